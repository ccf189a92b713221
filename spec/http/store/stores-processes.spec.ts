import assert from 'node:assert/strict'
import { fork, type ChildProcess } from 'node:child_process'
import { after, before, it, type TestContext } from 'node:test'
import type { Redis } from 'ioredis'
import { openTab, outline, until } from '../../support/forms.js'
import { Client } from '../../support/http.js'
import { describeWithPostgres, poolFor, type PostgresServer } from '../../support/postgres.js'
import { describeWithRedis, type RedisServer } from '../../support/redis.js'

describeWithRedis('two server processes on one Redis', (server) => twoProcesses(server))
describeWithPostgres('two server processes on one PostgreSQL', (postgres) =>
  describeWithRedis('with their runs counted in Redis', (server) => twoProcesses(server, postgres)),
)

function twoProcesses(server: RedisServer, postgres?: PostgresServer) {
  const children: ChildProcess[] = []
  const cleanUps: (() => unknown)[] = []
  let origins: string[]
  let redis: Redis
  let database: string | undefined

  function launch(library: string) {
    const execArgv = ['--conditions=koa-multiaction-source', '--import=tsx']
    const child = fork(new URL('stores-server.ts', import.meta.url), [server.url, library, database ?? ''], {
      execArgv,
    })
    children.push(child)
    return new Promise<string>((resolve, reject) => {
      child.once('message', (port: number) => resolve(`http://127.0.0.1:${port}`))
      child.once('exit', () => reject(new Error('The server process ended.')))
    })
  }

  /** One visitor, whose requests go to the first process or the second. */
  function visitor() {
    const cookies = new Map<string, string>()
    return origins.map((origin) => Object.assign(new Client(origin), { cookies })) as [Client, Client]
  }

  const runsOf = async (name: string) => Number(await redis.get(`runs:${name}`))

  /** How many milliseconds each lock has left. */
  async function leasesLeft(t: TestContext) {
    if (!database) return Promise.all((await redis.keys('multiaction:lock:*')).map((lock) => redis.pttl(lock)))
    const { rows } = await poolFor(t, database).query<{ left: number }>(
      `select 1000 * extract(epoch from expires - clock_timestamp())::float8 as left from multiaction_store
       where key like 'lock:%' and arrived is null`,
    )
    return rows.map(({ left }) => left)
  }

  before(async () => {
    database = await postgres?.createSchema()
    origins = await Promise.all([launch('node-redis'), launch('ioredis')])
    redis = (await server.connect({ after: (cleanUp) => cleanUps.push(cleanUp as () => unknown) }, 'ioredis')) as Redis
  })
  after(() => {
    for (const child of children) child.kill('SIGKILL')
    for (const cleanUp of cleanUps) cleanUp()
  })

  it('take turns at every step of a wizard', async () => {
    const [a, b] = visitor()
    const { post } = await openTab(a, '/wizard')
    assert.equal(outline(await post('name=Ada&_target1=', b)), '200 day')
    assert.equal(outline(await post('day=soon&_target0=', a)), '200 name day:typeMismatch')
    assert.equal((await post('name=Bo&_target1=', b)).json.typed.day, 'soon')
    assert.equal(outline(await post('day=2030-05-01&_target2=', a)), '200 seats')
    assert.equal((await post('seats=2&_finish=', b)).json.booked, 'Bo, 2 seats, back in 2030')
  })

  it('lose none of 200 concurrent updates under synchronizeOnSession', async () => {
    const both = visitor()
    await both[0].get('/count')
    const answers = await Promise.all(Array.from({ length: 200 }, (_, index) => both[index % 2]!.get('/count')))
    const counts = answers.map(({ json }) => json.count as number).sort((x, y) => x - y)
    assert.deepEqual(
      counts,
      Array.from({ length: 200 }, (_, index) => index + 2),
    )
  })

  it('run a fifty-fold submit once', async () => {
    const both = visitor()
    const { post } = await openTab(both[0])
    const copies = Promise.all(Array.from({ length: 50 }, (_, index) => post('name=fifty&hold=', both[index % 2])))
    await until(() => runsOf('fifty'))
    // The action is held until both processes have got to requests that were sent after the copies.
    for (const client of both) await client.get('/count')
    await redis.set('go:fifty', 'yes')
    const answers = await copies
    assert.equal(new Set(answers.map(({ status, text }) => status + text)).size, 1)
    assert.deepEqual([answers[0]!.json.run, await runsOf('fifty')], [1, 1])
  })

  it('let a slow action keep its lock for longer than the lease', async () => {
    const [a, b] = visitor()
    const { post } = await openTab(a)
    const first = post('name=slow&hold=', a)
    await until(() => runsOf('slow'))
    const copy = post('name=slow&hold=', b)
    await redis.set('two leases', '', 'PX', 2200)
    await until(async () => !(await redis.exists('two leases')))
    await redis.set('go:slow', 'yes')
    assert.deepEqual([(await copy).text, await runsOf('slow')], [(await first).text, 1])
  })

  it('refuse the write of one that was frozen past its lease', async () => {
    const [a, b] = visitor()
    await a.get('/count')
    const id = a.cookies.get('multiaction.sid')!
    const frozen = a.post('/count?hold')
    await until(() => runsOf(id))
    children[0]!.kill('SIGSTOP')
    try {
      for (let updates = 0; updates < 5; updates++) await b.get('/count')
      await redis.set(`go:${id}`, 'yes')
    } finally {
      children[0]!.kill('SIGCONT')
    }
    assert.deepEqual([(await frozen).json.code, (await b.get('/count')).json.count], ['sessionNotSaved', 7])
  })

  // Last, since it leaves one process.
  it('free the locks of one that is killed, and do not run its submit again unasked', async (t) => {
    const [a, b] = visitor()
    const { post } = await openTab(a)
    const id = a.cookies.get('multiaction.sid')!
    const lost = Promise.allSettled([post('name=killed&hold=', a), a.get('/count?hold')])
    await until(async () => (await runsOf('killed')) && (await runsOf(id)))
    const waiting = post('name=killed&hold=', b)
    const leases = await leasesLeft(t)
    assert.deepEqual(
      leases.map((left) => left > 0 && left <= 1000),
      [true, true],
    )
    children[0]!.kill('SIGKILL')
    assert.deepEqual(
      (await lost).map(({ status }) => status),
      ['rejected', 'rejected'],
    )

    assert.equal((await b.get('/count')).json.count, 1)
    const pages = [await waiting, await post('name=killed&hold=', b)]
    assert.deepEqual(pages.map(outline), ['422 form formInterrupted', '422 form formInterrupted'])
    assert.deepEqual([pages[0]!.json.command.name, await runsOf('killed')], ['killed', 1])
    assert.equal((await b.post('/form', { form: `_form=${pages[0]!.json.formId}&name=killed` })).json.run, 2)
  })
}
