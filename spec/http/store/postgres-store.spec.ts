import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { it, type TestContext } from 'node:test'
import { PostgresStore, StoreError, type PostgresStoreOptions } from 'koa-multiaction'
import pg from 'pg'
import { gate, until } from '../../support/forms.js'
import { freePort } from '../../support/free-port.js'
import { describeWithPostgres, poolFor } from '../../support/postgres.js'
import { leaseSuite } from './shared-suite.js'

it('stops the start for a PostgresStore without a pool, or with a bad option', () => {
  assert.throws(() => new PostgresStore('postgres://127.0.0.1' as never), /needs a pool/)
  assert.throws(() => new PostgresStore(new pg.Pool(), { leaseSeconds: 0 }), /above 0/)
  assert.throws(() => new PostgresStore(new pg.Pool(), { createTabel: true } as never), /createTable/)
})

it('fails with a StoreError while PostgreSQL is away, and runs no work', async (t) => {
  const store = new PostgresStore(poolFor(t, `postgres://postgres@127.0.0.1:${await freePort()}/none`))
  await assert.rejects(store.get('a'), StoreError)
  await assert.rejects(store.lock('a', assert.fail as never), StoreError)
})

describeWithPostgres('PostgresStore', (postgres) => {
  async function start(t: TestContext, options?: PostgresStoreOptions, config?: pg.PoolConfig) {
    const url = await postgres.createSchema()
    const pool = poolFor(t, url, config)
    return { url, pool, store: new PostgresStore(pool, options) }
  }

  leaseSuite(async (t) => {
    const { url, pool, store } = await start(t)
    const rowOf = (key: string) => `lock:${createHash('sha256').update(key).digest('hex')}`
    return {
      stores: [store, new PostgresStore(poolFor(t, url))],
      loseLock: (key) => pool.query('delete from multiaction_store where key = $1', [rowOf(key)]),
    }
  })

  it('lets eight servers create the table at once', async (t) => {
    const url = await postgres.createSchema()
    const pools = Array.from({ length: 8 }, () => poolFor(t, url))
    await Promise.all(pools.map((pool) => pool.query('select')))
    await Promise.all(pools.map((pool, index) => new PostgresStore(pool).set(`key ${index}`, 'x', 60)))
    assert.equal((await pools[0]!.query('select from multiaction_store')).rowCount, 8)
  })

  it('names the missing table under createTable: false, and works with the one in the manual', async (t) => {
    const { pool, store } = await start(t, { createTable: false })
    await assert.rejects(store.get('a'), /multiaction_store is missing/)
    const manual = readFileSync(new URL('../../../docs/reference/sessions.md', import.meta.url), 'utf8')
    await pool.query(/```sql\n([^`]+)/.exec(manual)![1]!)
    await store.lock('a', (token) => store.set('a', 'x', 60, { tokens: [token] }))
    assert.equal(await store.get('a'), 'x')
  })

  it('needs one statement for each call under a lock, and no connection for the lock itself', async (t) => {
    const { pool, store } = await start(t, {}, { max: 1 })
    await store.set('first', 'x', 60)
    await store.lock('a', async (token) => {
      const options = { tokens: [token] }
      const { mock } = t.mock.method(pool, 'query')
      await store.set('a', 'x', 60, options)
      await store.get('a')
      await store.compareAndExchange('a', 'x', 'y', 60, options)
      await store.delete('a', options)
      assert.deepEqual([mock.callCount(), pool.idleCount], [4, 1])
    })
  })

  it('takes any key and any lifetime', async (t) => {
    const { store } = await start(t)
    for (const key of ['', "'; --\0", 'lock:a', 'ü'.repeat(100_000)]) {
      await store.lock(key, () => store.set(key, key, Infinity))
      assert.equal(await store.get(key), key)
    }
  })

  it('removes expired rows, however many, and no others', async (t) => {
    const { pool, store } = await start(t)
    await store.get('a')
    await pool.query("insert into multiaction_store select n, '', now() from generate_series(1, 12000) as n")
    await store.lock('a', async () => {
      await store.set('a', 'x', 60)
      await until(async () => (await pool.query('select from multiaction_store')).rowCount === 2)
    })
    assert.equal(await store.get('a'), 'x')
  })

  it('keeps a lock, and the process, when its connections are killed', async (t) => {
    const url = await postgres.createDatabase()
    const pool = new pg.Pool({ connectionString: url })
    t.after(() => pool.end())
    const store = new PostgresStore(pool)
    await store.lock('a', async (token) => {
      await poolFor(t, url).query(
        'select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
      )
      await until(() => pool.totalCount === 0)
      await store.set('a', 'x', 60, { tokens: [token] })
    })
    assert.equal(await store.get('a'), 'x')
  })

  it('leaves no row behind for a waiter that gave up', async (t) => {
    const { url, pool, store } = await start(t)
    const hold = gate()
    const holding = store.lock('a', hold.pass)
    await hold.reached
    const waiting = new PostgresStore(poolFor(t, url)).lock('a', assert.fail as never, {
      signal: AbortSignal.timeout(100),
    })
    await assert.rejects(waiting, { name: 'TimeoutError' })
    hold.open()
    await holding
    await until(async () => (await pool.query('select from multiaction_store')).rowCount === 0)
  })

  it('loses no update in a database whose default isolation is serializable', async (t) => {
    const url = await postgres.createDatabase()
    await poolFor(t, url).query(
      `alter database ${new URL(url).pathname.slice(1)} set default_transaction_isolation = serializable`,
    )
    const stores = [0, 1, 2].map(() => new PostgresStore(poolFor(t, url)))
    const add = (store: PostgresStore) =>
      store.lock('n', async (token) => store.set('n', `${(await store.get('n')) ?? ''}x`, 60, { tokens: [token] }))
    await Promise.all(Array.from({ length: 30 }, (_, index) => add(stores[index % 3]!)))
    assert.equal(await stores[0]!.get('n'), 'x'.repeat(30))
  })
})
