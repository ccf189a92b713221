import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { sql } from 'kysely'
import { openDatabase } from '../../samples/database.js'
import { FROM_SOURCE, newFolder, ordersOf, PIXEL, startSamples } from '../support/samples.js'

test('every contact that was confirmed is there after kill -9 and a restart', async (t) => {
  const DATA_DIR = join(newFolder(), 'not', 'yet')
  const first = await startSamples(t, { DATA_DIR })
  assert.ok(existsSync(join(DATA_DIR, 'contacts.db')))
  const confirmed = new Map<string, string>()
  const saves = Array.from({ length: 60 }, async (_, index) => {
    const { headers } = await first.visitor().post('/contacts', { json: { name: `Contact ${index}` } })
    if (confirmed.set(headers.location!, `Contact ${index}`).size === 10) await first.kill()
  })
  await Promise.allSettled(saves)
  assert.ok(confirmed.size >= 10)

  const client = (await startSamples(t, { DATA_DIR })).visitor()
  for (const [address, name] of confirmed) assert.equal((await client.get(`${address}.json`)).json.contact.name, name)
  assert.equal((await client.post('/contacts', { json: { name: 'Afterwards' } })).status, 303)
})

test('a process killed in the middle of a write leaves no lock and no half of it', async (t) => {
  const folder = (process.env.DATA_DIR = newFolder())
  const migrations = ['CREATE TABLE rows (changed, padding)']
  const db = openDatabase('test.db', migrations)
  t.after(() => db.destroy())
  await sql`WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 500)
            INSERT INTO rows SELECT 0, randomblob(2000) FROM n`.execute(db)
  // With so small a cache, SQLite writes to disk before the commit.
  const script = `
    import { sql } from 'kysely'
    import { openDatabase } from './samples/database.ts'
    await openDatabase('test.db', ${JSON.stringify(migrations)}).transaction().execute(async (trx) => {
      await sql.raw('PRAGMA cache_size = 5').execute(trx)
      await sql.raw('UPDATE rows SET changed = 1, padding = randomblob(2000)').execute(trx)
      process.kill(process.pid, 'SIGKILL')
    })`
  assert.equal(spawnSync(process.execPath, [...FROM_SOURCE, '--input-type=module', '-e', script]).signal, 'SIGKILL')
  assert.ok(statSync(join(folder, 'test.db-journal')).size > 0)

  const rowsOf = async (query: string) => (await sql.raw(query).execute(db)).rows
  assert.deepEqual(await rowsOf('SELECT changed, count(*) AS count FROM rows GROUP BY 1'), [{ changed: 0, count: 500 }])
  assert.deepEqual(await rowsOf('PRAGMA integrity_check'), [{ integrity_check: 'ok' }])
})

test('two servers on one folder lose none of their writes', async (t) => {
  const env = { DATA_DIR: newFolder() }
  const servers = await Promise.all([startSamples(t, env), startSamples(t, env)])
  const saves = Array.from({ length: 60 }, (_, index) =>
    servers[index % 2]!.visitor().post('/contacts', { json: { name: `Contact ${index}` } }),
  )
  assert.equal(new Set((await Promise.all(saves)).map((answer) => answer.headers.location)).size, 60)
  for (const server of servers) assert.equal((await server.visitor().get('/contacts.json')).json.total, 60)
})

test('the databases of schema version 1 open', async (t) => {
  const DATA_DIR = newFolder()
  cpSync('spec/samples/fixtures/version-1', DATA_DIR, { recursive: true })
  const client = (await startSamples(t, { DATA_DIR })).visitor()
  const { name, address, groups } = (await client.get('/contacts/1.json')).json.contact
  assert.deepEqual([name, address.city, groups], ['Sherlock Holmes', 'London', ['work']])
  assert.match((await client.get('/contacts/1')).text, /January 6, 1854/)
  assert.deepEqual((await client.get('/contacts/1/photo')).bytes, PIXEL)
  assert.deepEqual(await ordersOf(client, 'Sherlock Holmes'), [{ items: '2 × Assam', cents: 1300 }])
})

test('an older schema is migrated with its rows, and a newer one is refused', async () => {
  process.env.DATA_DIR = newFolder()
  const rowsUnder = async (migrations: string[]) =>
    (await sql`SELECT * FROM rows`.execute(openDatabase('test.db', migrations))).rows
  const first = ['CREATE TABLE rows (a); INSERT INTO rows VALUES (1)']
  await rowsUnder(first)
  assert.deepEqual(await rowsUnder([...first, 'ALTER TABLE rows ADD b DEFAULT 2']), [{ a: 1, b: 2 }])
  await assert.rejects(rowsUnder(first), /has schema version 2; this program knows 1/)
})
