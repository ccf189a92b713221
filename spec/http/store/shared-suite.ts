import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import type { PostgresStore, RedisStore } from 'koa-multiaction'
import { gate, until } from '../../support/forms.js'
import { increment } from '../session/sessions-site.js'
import { count, signedIn } from './store-suite.js'

/** Two stores on one server, as two processes have, and a way to make the server forget a lock. */
export interface TwoStores {
  readonly stores: readonly [RedisStore, RedisStore] | readonly [PostgresStore, PostgresStore]
  readonly loseLock: (key: string) => Promise<unknown>
}

/** Two stores on one Redis, and a way to run a command on a key under their prefix. */
export interface TwoRedisStores {
  readonly stores: readonly [RedisStore, RedisStore]
  readonly command: (name: string, key: string, ...args: string[]) => Promise<unknown>
}

/** What a store on a server promises across processes. */
export function leaseSuite(start: (t: TestContext) => Promise<TwoStores>) {
  it('serves waiters in the order of their arrival, whichever process they are in', async (t) => {
    const { stores } = await start(t)
    const hold = gate()
    const order: number[] = []
    const all = [stores[0].lock('a', hold.pass)]
    await hold.reached
    for (const [place, which] of [0, 0, 0, 1, 0, 1, 1, 0].entries()) {
      all.push(stores[which]!.lock('a', async () => void order.push(place)))
      // Arrivals are told apart to within the time that a command takes.
      await sleep(100)
    }
    hold.open()
    await Promise.all(all)
    assert.deepEqual(order, [0, 1, 2, 3, 4, 5, 6, 7])
  })

  it('refuses the changes of a request that lost its lock, and fails it', async (t) => {
    const { stores, loseLock } = await start(t)
    const [stale, other] = [await signedIn(t, stores[0]), await signedIn(t, stores[1])]
    Object.assign(other.client, { cookies: stale.client.cookies })
    const id = stale.client.cookies.get('multiaction.sid')!
    const { owner } = JSON.parse((await stores[0].get(`session:${id}`))!)
    const hold = gate()
    const late = stale.client.post(stale.url((session) => increment(session).then(hold.pass), '/in-turn'))
    await hold.reached
    await loseLock(`turn:${owner}`)
    for (let updates = 0; updates < 5; updates++) await other.send(other.client, increment, '/in-turn')
    hold.open()
    assert.deepEqual([(await late).json.code, await other.run(other.client, count)], ['sessionNotSaved', 5])
    assert.match((stale.client.errors[0]!.cause as Error).message, /lost its lock/)
  })

  it('refuses a stale write and a stale delete while the next holder has only read', async (t) => {
    const { stores, loseLock } = await start(t)
    await stores[0].set('value', 'before', 60)
    await stores[0].lock('a', async (stale) => {
      await loseLock('a')
      await stores[1].lock('a', async (token) => {
        assert.equal(await stores[1].get('value', { tokens: [token] }), 'before')
        await assert.rejects(stores[0].set('value', 'stale', 60, { tokens: [stale] }), /lost its lock/)
        await assert.rejects(stores[0].delete('value', { tokens: [stale] }), /lost its lock/)
        const exchange = stores[0].compareAndExchange('value', 'before', 'stale', 60, { tokens: [stale] })
        await assert.rejects(exchange, /lost its lock/)
        assert.equal(await stores[1].compareAndExchange('value', 'before', 'next', 60, { tokens: [token] }), 'before')
        await stores[1].set('value', 'after', 60, { tokens: [token] })
      })
    })
    assert.equal(await stores[0].get('value'), 'after')
  })

  it('lets one of 20 exchanges from two processes succeed', async (t) => {
    const { stores } = await start(t)
    for (const expected of [undefined, 'first']) {
      const exchange = (index: number) =>
        stores[index % 2]!.compareAndExchange('a', expected, expected ? 'second' : 'first', 60)
      const all = await Promise.all(Array.from({ length: 20 }, (_, index) => exchange(index)))
      assert.equal(all.filter((before) => before === expected).length, 1)
    }
  })
}

/** What a `RedisStore` promises across processes, on any topology. */
export function sharedSuite(start: (t: TestContext) => Promise<TwoRedisStores>) {
  leaseSuite(async (t) => {
    const { stores, command } = await start(t)
    return { stores, loseLock: (key) => command('DEL', `lock:${key}`) }
  })

  it('excludes, and is excluded by, a process of version 0.1, which only sets the lock if it is absent', async (t) => {
    const { stores, command } = await start(t)
    const takeAsBefore = () => command('SET', 'lock:a', 'earlier', 'NX', 'PX', '60000')
    assert.equal(await stores[0].lock('a', takeAsBefore), null)
    assert.equal(await takeAsBefore(), 'OK')
    const work = t.mock.fn(async () => undefined)
    await assert.rejects(stores[0].lock('a', work, { signal: AbortSignal.timeout(150) }), { name: 'TimeoutError' })
    const waiting = stores[1].lock('a', work)
    assert.equal(work.mock.callCount(), 0)
    await command('DEL', 'lock:a')
    await waiting
    await until(async () => !(await command('EXISTS', 'lock:a')))
    assert.equal(work.mock.callCount(), 1)
  })
}
