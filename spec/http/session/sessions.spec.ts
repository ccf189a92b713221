import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import Koa from 'koa'
import { Dispatcher, MemoryStore, type DispatcherOptions, type Session, type Store } from 'koa-multiaction'
import { gate, until } from '../../support/forms.js'
import { Client, listen } from '../../support/http.js'
import { describeOnEveryStore, watched } from '../../support/redis.js'
import { increment, sessionSite } from './sessions-site.js'

const COOKIE = 'multiaction.sid'
const logIn = (session: Session) => session.set('user', 'ada')
const user = (session: Session) => session.get('user')

async function start(t: TestContext, inner: Store = new MemoryStore(), sessions?: DispatcherOptions['sessions']) {
  const store = watched(inner)
  const site = sessionSite({ store, sessions })
  const client = await listen(t, new Koa({ proxy: true }).use(site.dispatcher.middleware()))
  /** Another client with the cookie that this one has now. */
  const twin = (id = client.cookies.get(COOKIE)!) => {
    const other = new Client(client.origin)
    other.cookies.set(COOKIE, id)
    return other
  }
  return { ...site, store, client, twin }
}

describeOnEveryStore('a session', (newStore) => {
  it('keeps, changes in place and deletes values, for one client', async (t) => {
    const { client, run } = await start(t, await newStore(t))
    await run(client, (session) => [logIn(session), session.set('cart', ['a'])])
    await run(client, (session) => [session.get<string[]>('cart')!.push('b'), session.delete('user')])
    assert.deepEqual(await run(client, (session) => [session.get('cart'), user(session)]), [['a', 'b'], null])
    assert.equal(await run(new Client(client.origin), (session) => session.get('cart')), undefined)
  })

  it('lists its keys', async (t) => {
    const { client, run } = await start(t, await newStore(t))
    await run(client, (session) => [logIn(session), session.set('old', 1)])
    const keys = await run(client, (session) => (session.delete('old'), session.set('new', 1), session.keys()))
    assert.deepEqual(keys, ['user', 'new'])
  })

  it('costs no store call and no cookie unless it is touched, and one read unless it is changed', async (t) => {
    const { client, run, exists, store } = await start(t, await newStore(t))
    await client.get('/untouched')
    assert.deepEqual([await exists(client), store.calls, client.cookies.size], [false, [], 0])
    await run(client, logIn)
    store.calls.length = 0
    assert.deepEqual([(await client.get('/untouched')).headers['set-cookie'], store.calls], [undefined, []])
    await run(client, user)
    assert.deepEqual(store.calls, [`get session:${client.cookies.get(COOKIE)}`])
  })

  it('never takes an id that the client chose', async (t) => {
    const { run, twin } = await start(t, await newStore(t))
    for (const chosen of ['a'.repeat(32), 'x', '../*']) {
      const client = twin(chosen)
      const id = await run(client, (session) => session.id)
      assert.match(id as string, /^[\w-]{32}$/)
      assert.deepEqual([id === chosen, client.cookies.get(COOKIE)], [false, id])
    }
  })

  it('ends when it is idle, and at its greatest age however it is used', async (t) => {
    const { client, run, exists } = await start(t, await newStore(t), { idleSeconds: 100, maxSeconds: 250 })
    t.mock.timers.enable({ apis: ['Date'], now: Date.now() })
    const after = (seconds: number) => {
      t.mock.timers.tick(seconds * 1000)
      return exists(client)
    }
    await run(client, logIn)
    assert.equal(await after(101), false)
    await run(client, logIn)
    assert.deepEqual([await after(90), await after(90), await after(90)], [true, true, false])
  })

  for (const [end, left] of [
    ['regenerate', 'ada'],
    ['invalidate', undefined],
  ] as const) {
    it(`ends its old id with ${end}, which a request in flight cannot undo`, async (t) => {
      const { client, run, send, exists, twin } = await start(t, await newStore(t))
      await run(client, logIn)
      const old = twin()
      const hold = gate()
      let loaded = 0
      const late = (work: (session: Session) => void) =>
        send(old, async (session) => {
          loaded++
          await hold.pass()
          work(session)
        })
      const slow = [late((session) => session.set('user', 'eve')), late((session) => session.regenerate())]
      await until(() => loaded === 2)
      await run(client, (session) => session[end]())
      hold.open()
      for (const answer of slow) assert.equal((await answer).headers['set-cookie'], undefined)
      assert.deepEqual([await exists(old), client.cookies.has(COOKIE)], [false, left !== undefined])
      assert.equal(await run(client, user), left)
    })
  }

  it('keeps the keys that requests side by side have set', async (t) => {
    const { client, run } = await start(t, await newStore(t))
    await run(client, logIn)
    const keys = Array.from({ length: 20 }, (_, index) => `key${index}`)
    let arrived = 0
    const set = (key: string) => async (session: Session) => {
      arrived++
      await until(() => arrived === keys.length)
      session.set(key, key)
    }
    await Promise.all(keys.map((key) => run(client, set(key))))
    assert.deepEqual(await run(client, (session) => keys.map((key) => session.get(key))), keys)
  })

  it('loses none of 200 concurrent updates under synchronizeOnSession', async (t) => {
    const { client, run, send } = await start(t, await newStore(t))
    await run(client, logIn)
    await Promise.all(Array.from({ length: 200 }, () => send(client, increment, '/in-turn')))
    assert.equal(await run(client, (session) => session.get('count')), 200)
  })
})

describe('a session', () => {
  it('has a cookie that is HttpOnly and SameSite=Lax, and Secure over HTTPS', async (t) => {
    const { client, send } = await start(t)
    const attributes = ({ headers }: Awaited<ReturnType<typeof send>>) =>
      headers['set-cookie']![0]!.replace(/=.*?;/, ';')
    assert.equal(attributes(await send(client, logIn)), `${COOKIE}; Path=/; HttpOnly; SameSite=Lax`)
    const secure = await new Client(client.origin).get('/run?work=0', { 'x-forwarded-proto': 'https' })
    assert.equal(attributes(secure), `${COOKIE}; Path=/; HttpOnly; SameSite=Lax; Secure`)

    const own = await start(t, undefined, { cookie: { name: 'id', path: '/a', sameSite: 'strict', secure: true } })
    assert.equal(attributes(await own.send(own.client, logIn)), 'id; Path=/a; HttpOnly; SameSite=Strict; Secure')
  })

  it('can be followed by a new one in the request that invalidates it', async (t) => {
    const { client, run, exists, twin } = await start(t)
    await run(client, logIn)
    const old = twin()
    await run(client, async (session, request) => {
      session.invalidate()
      assert.throws(() => logIn(session), /has ended/)
      ;(await request.session()).set('notice', 'bye')
    })
    assert.deepEqual(await run(client, (session) => [user(session), session.get('notice')]), [null, 'bye'])
    assert.equal(await exists(old), false)
  })

  it('is stored, and its cookie sent, though the action throws', async (t) => {
    const { client, run, send } = await start(t)
    const { status } = await send(client, (session) => Promise.reject(new Error(String(logIn(session)))))
    assert.deepEqual([status, await run(client, user)], [500, 'ada'])
  })

  it('is required again of a request that waited its turn behind a logout', async (t) => {
    const { client, run, send, store } = await start(t)
    await run(client, logIn)
    const hold = gate()
    const logout = send(client, (session) => hold.pass().then(() => session.invalidate()), '/in-turn')
    await hold.reached
    const waiting = send(client, user, '/in-turn')
    await until(() => store.count('lock turn:') === 2)
    hold.open()
    assert.deepEqual([(await logout).status, (await waiting).status], [200, 403])
  })

  it('holds up no other session while it has its turn', async (t) => {
    const { client, run, send } = await start(t)
    const other = new Client(client.origin)
    await Promise.all([run(client, logIn), run(other, logIn)])
    const hold = gate()
    const slow = send(client, hold.pass, '/in-turn')
    await hold.reached
    assert.equal((await send(other, user, '/in-turn')).json.value, 'ada')
    hold.open()
    await slow
  })

  it("is a 503 that tells nothing of the cause when the application's own store fails", async (t) => {
    const broken = Object.assign(new MemoryStore(), { set: () => Promise.reject(new Error('db.internal is down')) })
    const { client, send } = await start(t, broken)
    const { status, json, text } = await send(client, logIn)
    assert.deepEqual([status, json.code, text.includes('db.internal')], [503, 'storeUnavailable', false])
    assert.match((client.errors[0]!.cause as Error).message, /db.internal/)
  })

  it("warns of sameSite: 'none' without secure", (t) => {
    const { mock } = t.mock.method(process, 'emitWarning', () => undefined)
    for (const secure of [true, undefined, false])
      new Dispatcher({ sessions: { cookie: { sameSite: 'none', secure } } })
    assert.equal(mock.callCount(), 2)
    assert.match(String(mock.calls[0]!.arguments[0]), /Add secure: true/)
  })

  it('stops the start for a mistake in its options', () => {
    for (const [sessions, message] of [
      ['koa', /an object, or 'host'/],
      [{ idleSeconds: 0 }, /above 0/],
      [{ idelSeconds: 1 }, /idleSeconds/],
      [{ cookie: 'a b' }, /not valid in a cookie/],
      [{ cookie: { path: '/; Domain=x' } }, /not valid in a cookie/],
    ] as const) {
      assert.throws(() => new Dispatcher({ sessions: sessions as never }), message)
    }
  })
})
