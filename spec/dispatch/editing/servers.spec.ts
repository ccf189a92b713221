import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { after, before, describe, it } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { connect, serverProcess, withTables, type Database } from '../../support/databases.js'
import type { Client } from '../../support/http.js'
import { describeWithPostgres, type PostgresServer } from '../../support/postgres.js'
import { describeWithRedis, type RedisServer } from '../../support/redis.js'

const TABLES = [
  'create table counters (id int primary key, count int not null default 0, version int not null default 1)',
  'insert into counters (id) select generate_series(0, 99)',
  'create table orders (id serial, name text)',
]

/** For each step at which the first request's process is killed: what a repeat gets, and how many orders there then are. */
const DEATHS = {
  arrived: '201 1',
  claimed: '409 0',
  written: '409 0',
  committed: '409 1',
  rendering: '409 1',
  stored: '201 1',
}

function suite(postgres: PostgresServer, redis?: RedisServer) {
  const cleanUps: (() => unknown)[] = []
  let address: string
  let database: Database
  let servers: Client[]
  let doomed: Awaited<ReturnType<typeof serverProcess>>
  const start = () =>
    serverProcess(
      { after: (cleanUp) => cleanUps.push(cleanUp as never) },
      new URL('server.ts', import.meta.url),
      address,
      redis?.url ?? '',
    )
  const order = (server: Client, name: string, headers = {}) =>
    server.post('/orders', { json: { name }, headers: { 'idempotency-key': name, ...headers } })
  const ordersOf = (name: string) => database.query`select id from orders where name = ${name}`

  before(async () => {
    address = await withTables(await postgres.createDatabase(), TABLES)
    database = connect(address)
    ;[doomed, ...servers] = await Promise.all([start(), start(), start()])
  })
  after(() => Promise.all([database.root.destroy(), ...cleanUps.map((cleanUp) => cleanUp())]))

  for (const [way, first] of [
    ['locking', 0],
    ['comparing', 50],
  ] as const) {
    it(`lose no update in 200 cycles at once, by ${way}`, async () => {
      let refusals = 0
      async function cycle(index: number) {
        const path = `/${way}/${first + (index % 50)}`
        for (let tries = 1; ; tries++) {
          const server = servers[(Math.floor(index / 50) + tries) % 2]!
          const read = await server.get(path)
          const headers = { 'if-match': read.headers.etag!, 'idempotency-key': randomUUID() }
          const { status, text } = await server.send('PATCH', path, { json: { count: read.json.count + 1 }, headers })
          if (status === 200) return
          assert.equal(status, 412, text)
          refusals++
          await sleep(Math.random() * 200)
        }
      }
      await Promise.all(Array.from({ length: 200 }, (_, index) => cycle(index)))
      const counts =
        await database.query`select distinct count from counters where id between ${first} and ${first + 49}`
      assert.deepEqual(counts, [{ count: 4 }])
      assert.ok(refusals > 0, 'The cycles did not overlap.')
    })
  }

  it('run one of 50 copies of a submit, and give all its response', async () => {
    const answers = await Promise.all(Array.from({ length: 50 }, (_, index) => order(servers[index % 2]!, 'copied')))
    const stored = (await ordersOf('copied')).map((one) => `201 ${JSON.stringify({ order: one })}`)
    assert.deepEqual([...new Set(answers.map(({ status, text }) => `${status} ${text}`))], stored)
  })

  it('do nothing twice after kill -9 at any step, and report no success that did not commit', async () => {
    const exit = once(doomed.child, 'exit')
    const stopAt = (step: string) => assert.rejects(order(doomed, step, { 'x-stop': step }))
    const held: Promise<void>[] = []
    for (const step of Object.keys(DEATHS).filter((one) => one !== 'rendering')) {
      held.push(stopAt(step))
      assert.equal((await Promise.race([once(doomed.child, 'message'), held.at(-1)]))?.[0], step)
    }
    await Promise.all([...held, stopAt('rendering')])
    assert.deepEqual(await exit, [null, 'SIGKILL'])

    const outcomes = Object.keys(DEATHS).map(async (step) => {
      const repeats = await Promise.all(servers.map((server) => order(server, step)))
      const orders = await ordersOf(step)
      for (const { status, json } of repeats)
        assert.deepEqual(json.order ?? json.code, status === 201 ? orders[0] : 'formInterrupted', step)
      return [step, `${[...new Set(repeats.map(({ status }) => status))].join()} ${orders.length}`]
    })
    assert.deepEqual(Object.fromEntries(await Promise.all(outcomes)), DEATHS)
  })
}

describeWithPostgres('two servers on one PostgreSQL', (postgres) => {
  describe('with PostgresStore', () => suite(postgres))
  describeWithRedis('with Redis', (redis) => suite(postgres, redis))
})
