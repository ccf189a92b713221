import assert from 'node:assert/strict'
import { request } from 'node:http'
import { it, type TestContext } from 'node:test'
import type { DispatcherOptions, Session, Store } from 'koa-multiaction'
import { gate, until } from '../../support/forms.js'
import { serve, type Client } from '../../support/http.js'
import type { NewStore } from '../../support/redis.js'
import { increment, sessionSite } from '../session/sessions-site.js'

/** What every store must do. */
export function storeSuite(newStore: NewStore) {
  it('gets, sets and deletes any text', async (t) => {
    const store = await newStore(t)
    for (const text of ['', 'ü😀\r\n\0', 'x'.repeat(1_000_000)]) {
      await store.set('a b*', text, 60)
      assert.equal(await store.get('a b*'), text)
    }
    await store.delete('a b*')
    await store.delete('never set')
    assert.equal(await store.get('a b*'), undefined)
  })

  it('lets a value expire', async (t) => {
    const store = await newStore(t)
    await Promise.all([store.set('brief', 'x', 0.02), store.set('long', 'x', 60)])
    await until(async () => (await store.get('brief')) === undefined)
    assert.equal(await store.get('long'), 'x')
  })

  it('runs work one at a time for a key, passes on what it gives or throws, and leaves the value alone', async (t) => {
    const store = await newStore(t)
    await store.set('n', '0', 60)
    const add = async () => {
      const sum = Number(await store.get('n')) + 1
      await store.set('n', String(sum), 60)
      if (sum === 1) throw new RangeError('first')
      return sum
    }
    const sums = await Promise.all([1, 2, 3].map(() => store.lock('n', add).catch(String)))
    assert.deepEqual(sums, ['RangeError: first', 2, 3])
    assert.equal(await store.lock('a', () => store.lock('b', async () => 'both')), 'both')
  })

  it('lets the last of several writes stand', async (t) => {
    const store = await newStore(t)
    await Promise.all(['x'.repeat(500_000), 'second', 'last'].map((text) => store.set('a', text, 60)))
    assert.equal(await store.get('a'), 'last')
  })

  it('loses none of 20 concurrent updates under synchronizeOnSession', async (t) => {
    const { client, run, send } = await signedIn(t, await newStore(t))
    await Promise.all(Array.from({ length: 20 }, () => send(client, increment, '/in-turn')))
    assert.equal(await run(client, count), 20)
  })

  it('gives 503 to a request that has waited for lockSeconds, and never runs it', async (t) => {
    const { client, run, send } = await signedIn(t, await newStore(t), { limits: { lockSeconds: 0.3 } })
    const hold = gate()
    const first = send(client, hold.pass, '/in-turn')
    await hold.reached
    const { status, json } = await send(client, increment, '/in-turn')
    assert.deepEqual([status, json.code], [503, 'lockTimeout'])
    hold.open()
    assert.equal((await first).status, 200)
    await send(client, increment, '/in-turn')
    assert.equal(await run(client, count), 1)
  })

  it('ends the wait of a request whose client has left, quietly, and never runs it', async (t) => {
    const { client, run, send, url, seen } = await signedIn(t, await newStore(t))
    const hold = gate()
    const first = send(client, hold.pass, '/in-turn')
    await hold.reached
    const leaving = begin(client, url(increment, '/in-turn'))
    await until(() => seen.running === 2)
    leaving.destroy()
    await until(() => seen.running === 1)
    hold.open()
    await first
    await send(client, increment, '/in-turn')
    assert.deepEqual([await run(client, count), client.errors], [1, []])
  })

  it('stores the changes of a running action whose client has left', async (t) => {
    const { client, run, url, seen } = await signedIn(t, await newStore(t))
    const hold = gate()
    const leaving = begin(
      client,
      url((session) => hold.pass().then(() => increment(session)), '/in-turn'),
    )
    await hold.reached
    leaving.destroy()
    await until(() => seen.closed === 2)
    hold.open()
    await until(() => seen.running === 0)
    assert.equal(await run(client, count), 1)
  })
}

/** What a store that has `compareAndExchange` must do. */
export function exchangeSuite(newStore: NewStore) {
  it('exchanges a value only for the one that is expected, and gives what was there', async (t) => {
    const store = await newStore(t)
    const texts = [undefined, '', '=', 'ü😀\0']
    for (const [held, expected, text] of texts.flatMap((a) => texts.flatMap((b) => texts.map((c) => [a, b, c])))) {
      await (held === undefined ? store.delete('a') : store.set('a', held, 60))
      const before = await store.compareAndExchange!('a', expected, text, 60)
      assert.deepEqual([before, await store.get('a')], [held, held === expected ? text : held])
    }
  })

  it('exchanges what has expired as nothing, and gives a lifetime only to what it writes', async (t) => {
    const store = await newStore(t)
    await store.set('long', 'x', 60)
    await store.compareAndExchange!('long', 'other', 'y', 0.01)
    await store.compareAndExchange!('brief', undefined, 'x', 0.02)
    await until(async () => (await store.get('brief')) === undefined)
    assert.equal(await store.compareAndExchange!('brief', 'x', 'y', 60), undefined)
    assert.equal(await store.compareAndExchange!('brief', undefined, 'z', 60), undefined)
    assert.deepEqual([await store.get('brief'), await store.get('long')], ['z', 'x'])
  })

  it('lets one of 20 equal exchanges at once succeed', async (t) => {
    const store = await newStore(t)
    const all = await Promise.all(Array.from({ length: 20 }, () => store.compareAndExchange!('a', undefined, 'x', 60)))
    assert.deepEqual([all.filter((before) => before === 'x').length, all.includes(undefined)], [19, true])
  })
}

export const count = (session: Session) => session.get('count')

/** A site on a store, and a client that has a session. `seen` counts the requests. */
export async function signedIn(t: TestContext, store: Store, options?: DispatcherOptions) {
  const site = sessionSite({ store, ...options })
  const seen = { running: 0, closed: 0 }
  const counter = (ctx: { res: NodeJS.EventEmitter }, next: () => Promise<unknown>) => {
    seen.running++
    ctx.res.once('close', () => seen.closed++)
    return next().finally(() => seen.running--)
  }
  const client = await serve(t, counter, site.dispatcher.middleware())
  await site.run(client, (session) => session.set('count', 0))
  return { ...site, client, seen }
}

function begin({ origin, cookies }: Client, path: string) {
  const cookie = [...cookies].map((pair) => pair.join('=')).join('; ')
  return request(origin + path, { headers: { cookie }, agent: false })
    .on('error', () => undefined)
    .end()
}
