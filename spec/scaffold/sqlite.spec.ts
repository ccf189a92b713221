import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { join } from 'node:path'
import { test, type TestContext } from 'node:test'
import { setImmediate, setTimeout } from 'node:timers/promises'
import { Kysely, sql } from 'kysely'
import Database from 'libsql'
import { sqliteDialect } from '../../lib/tools/templates/site/sqlite.js'
import { scratch } from './projects.js'

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS rows (n INTEGER PRIMARY KEY);
  CREATE TABLE IF NOT EXISTS late (n REFERENCES rows DEFERRABLE INITIALLY DEFERRED);
  CREATE TABLE IF NOT EXISTS strict (n REFERENCES rows ON DELETE RESTRICT)`
const BUSY = { status: 503, code: 'databaseBusy' }
const FOREIGN_KEY = { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' }

type Tables = Record<'rows' | 'late' | 'strict', { n: number }>

async function opened(t: TestContext, waitSeconds = 30, file = join(scratch(t), 'test.db')) {
  const dialect = sqliteDialect({ file: () => file, migrate: (database) => database.exec(SCHEMA), waitSeconds })
  const db = new Kysely<Tables>({ dialect })
  const numbers = async (from = db) => (await from.selectFrom('rows').selectAll().execute()).map(({ n }) => n)
  const add = (n: number, to = db) => to.insertInto('rows').values({ n }).execute()
  await numbers()
  const other = new Database(file)
  /** What another program finds. It fails if we have kept any lock. */
  const committed = () => (other.exec('BEGIN EXCLUSIVE; COMMIT'), other.prepare('SELECT n FROM rows').pluck().all())
  return { db, file, other, numbers, add, committed }
}

const LOCKS = { writing: 'BEGIN IMMEDIATE', committing: 'BEGIN EXCLUSIVE', reading: 'BEGIN; SELECT * FROM rows' }

for (const [doing, lock] of Object.entries(LOCKS)) {
  test(`after queries have failed because another program was ${doing}, every write is committed`, async (t) => {
    const { db, other, add, numbers, committed } = await opened(t, 0.05)
    other.exec(lock)
    await assert.rejects(add(1), BUSY)
    await assert.rejects(db.insertInto('rows').values({ n: 2 }).returning('n').execute(), BUSY)
    await assert.rejects(
      db.transaction().execute((trx) => add(3, trx)),
      BUSY,
    )
    await assert.rejects(sql`VACUUM`.execute(db), BUSY)
    await assert.rejects(sql`PRAGMA user_version = 7`.execute(db), BUSY)
    if (doing === 'committing') await assert.rejects(numbers(), BUSY)
    other.exec('COMMIT')

    await add(4)
    await db.transaction().execute((trx) => add(5, trx))
    assert.deepEqual(await numbers(), [4, 5])
    assert.deepEqual(committed(), [4, 5])
  })

  test(`a write waits while another program is ${doing}, and the process goes on`, async (t) => {
    const { other, add, numbers, committed } = await opened(t)
    other.exec(lock)
    const writes = Promise.all([add(1), add(2)])
    assert.equal(await Promise.race([writes, setTimeout(30, 'waiting')]), 'waiting')
    if (doing === 'writing') assert.deepEqual(await numbers(), [])
    other.exec('COMMIT')
    await writes
    assert.deepEqual(committed(), [1, 2])
  })
}

test('transactions that read and then write at the same time, on two servers, lose nothing and mix nothing', async (t) => {
  const one = await opened(t)
  const servers = [one, await opened(t, 30, one.file)]
  const current = new AsyncLocalStorage<Kysely<Tables>>()
  const requests = Array.from({ length: 60 }, (_, index) => {
    const { db, add, numbers } = servers[index % 2]!
    const work = async () => {
      const { length } = await numbers(current.getStore())
      await setImmediate()
      await add(length, current.getStore())
      assert.equal((await numbers()).length, length, 'Others must not see the row yet.')
      if (index % 3 === 0) throw new Error('halfway')
    }
    return db.transaction().execute((trx) => current.run(trx, work))
  })
  const failures = (await Promise.allSettled(requests)).flatMap((one) => ('reason' in one ? one.reason.message : []))
  assert.deepEqual(failures, Array(20).fill('halfway'))
  assert.deepEqual(one.committed(), [...Array(40).keys()])
})

test('a COMMIT that fails on a deferred constraint leaves nothing behind', async (t) => {
  const { db, add, committed } = await opened(t)
  const broken = (to: Kysely<Tables>) => to.insertInto('late').values({ n: 9 }).execute()
  await assert.rejects(
    db.transaction().execute((trx) => add(1, trx).then(() => broken(trx))),
    FOREIGN_KEY,
  )
  await assert.rejects(broken(db), FOREIGN_KEY)
  await add(2)
  assert.deepEqual(committed(), [2])
})

test('nothing is written in the name of a transaction that SQLite has ended', async (t) => {
  const { db, add, committed } = await opened(t)
  const work = async (trx: Kysely<Tables>) => {
    await add(1, trx)
    await assert.rejects(sql`INSERT OR ROLLBACK INTO rows VALUES (1)`.execute(trx), /UNIQUE/)
    await assert.rejects(add(2, trx), /rolled this transaction back/)
  }
  await assert.rejects(db.transaction().execute(work), /rolled this transaction back/)
  assert.deepEqual(committed(), [])
})

test('a write that waits for its own transaction fails, and later ones run', async (t) => {
  const { db, add, committed } = await opened(t, 0.05)
  await assert.rejects(
    db.transaction().execute(() => add(1)),
    BUSY,
  )
  await add(2)
  assert.deepEqual(committed(), [2])
})

test('savepoints, and a stream that is left early, keep no lock', async (t) => {
  const { db, committed } = await opened(t)
  const trx = await db.startTransaction().execute()
  await sql`WITH RECURSIVE c(i) AS (SELECT 1 UNION SELECT i + 1 FROM c WHERE i < 300) INSERT INTO rows SELECT i FROM c`.execute(
    trx,
  )
  const saved = await trx.savepoint('full').execute()
  await saved.deleteFrom('rows').execute()
  await saved.rollbackToSavepoint('full').execute()
  await trx.commit().execute()
  for await (const _ of db.selectFrom('rows').selectAll().stream()) break
  assert.equal(committed().length, 300)
})

test('ON DELETE RESTRICT fails as any other foreign key does', async (t) => {
  const { db, add } = await opened(t)
  await add(1)
  await db.insertInto('strict').values({ n: 1 }).execute()
  await assert.rejects(db.deleteFrom('rows').execute(), FOREIGN_KEY)
})

test('an INTEGER is never rounded', async (t) => {
  const { db, numbers } = await opened(t)
  const values = [-(2n ** 63n), -(2n ** 53n) - 1n, 2 ** 53 - 1, 2n ** 53n, 2n ** 53n + 1n]
  for (const value of values) {
    const { insertId } = await sql`INSERT INTO rows VALUES (${value})`.execute(db)
    assert.ok(insertId === undefined || insertId === BigInt(value))
  }
  assert.deepEqual(await numbers(), values)
})
