import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Database } from '../../samples/database.js'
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

test('a process killed in the middle of a write leaves no lock and no half of it', async () => {
  const file = join(newFolder(), 'test.db')
  const migrations = ['CREATE TABLE rows (changed, padding)']
  const database = new Database(file, migrations)
  await database.transaction((sql) => {
    for (let count = 0; count < 500; count++) sql.run('INSERT INTO rows VALUES (0, randomblob(2000))')
  })
  // With so small a cache, SQLite writes to disk before the commit.
  const script = `
    import { Database } from './samples/database.ts'
    await new Database(${JSON.stringify(file)}, ${JSON.stringify(migrations)}).transaction((sql) => {
      sql.exec('PRAGMA cache_size = 5; UPDATE rows SET changed = 1, padding = randomblob(2000)')
      process.kill(process.pid, 'SIGKILL')
    })`
  assert.equal(spawnSync(process.execPath, [...FROM_SOURCE, '--input-type=module', '-e', script]).signal, 'SIGKILL')
  assert.ok(statSync(`${file}.lock`).isDirectory())

  await database.transaction((sql) => {
    assert.deepEqual(sql.all('SELECT changed, count(*) AS count FROM rows GROUP BY 1'), [{ changed: 0, count: 500 }])
    assert.deepEqual(sql.get('PRAGMA integrity_check'), { integrity_check: 'ok' })
  })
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
  const file = join(newFolder(), 'test.db')
  const first = ['CREATE TABLE rows (a); INSERT INTO rows VALUES (1)']
  await new Database(file, first).transaction(() => {})
  const second = new Database(file, [...first, 'ALTER TABLE rows ADD b DEFAULT 2'])
  assert.deepEqual(await second.transaction((sql) => sql.all('SELECT * FROM rows')), [{ a: 1, b: 2 }])
  await assert.rejects(
    new Database(file, first).transaction(() => {}),
    /has schema version 2; this program knows 1/,
  )
})
