import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { Command, field, MemoryStore, RedisStore, SimpleFormController, type Store } from 'koa-multiaction'
import { openTab, outline, views } from '../../support/forms.js'
import { Client, serve } from '../../support/http.js'
import { CLIENTS, describeOnEveryStore, describeWithRedis, watched, type NewStore } from '../../support/redis.js'
import { tsc } from '../../support/tsc.js'
import { increment, sessionSite } from '../session/sessions-site.js'
import { count, exchangeSuite, signedIn, storeSuite } from './store-suite.js'

function wholeSuite(newStore: NewStore) {
  storeSuite(newStore)
  exchangeSuite(newStore)
}

describeOnEveryStore('a store', wholeSuite)

it('every kind of Redis client, and a store with four methods, fits the types', () => {
  assert.equal(tsc([new URL('stores.types.ts', import.meta.url)]), '')
})

describeWithRedis(
  'a store, in Valkey',
  (valkey) => {
    let stores = 0
    for (const library of CLIENTS) {
      describe(library, () =>
        wholeSuite(async (t) => new RedisStore(await valkey.connect(t, library), { prefix: `${stores++}:` })),
      )
    }
  },
  'valkey-server',
)

describe('a subclass of one of our stores', () => {
  class Tenants extends MemoryStore {
    override get(key: string, tenant: unknown = 'north') {
      return super.get(`${String(tenant)}:${key}`)
    }

    override set(key: string, text: string, ttlSeconds: number) {
      return super.set(`north:${key}`, text, ttlSeconds)
    }
  }

  async function countTwice(t: TestContext, store: Store) {
    const { dispatcher, run } = sessionSite({ store })
    const client = await serve(t, dispatcher.middleware())
    for (let times = 0; times < 2; times++) await run(client, increment)
    return run(client, count)
  }

  it('keeps a parameter of its own', async (t) => {
    assert.equal(await countTwice(t, new Tenants()), 2)
  })

  it('gets options in the methods that it overrides if it asks for them', async (t) => {
    const provisional: unknown[] = []
    class Asking extends MemoryStore {
      override readonly takesOptions = true

      override set(...call: Parameters<Store['set']>) {
        provisional.push(call[3]?.provisional)
        return super.set(...call)
      }
    }
    await countTwice(t, new Asking())
    assert.deepEqual(provisional, [true, false])
  })
})

describe("an application's own store, with four methods", () => {
  storeSuite(async () => watched(new MemoryStore()))

  it('is passed nothing but their arguments', async (t) => {
    const inner = new MemoryStore()
    const lengths = new Set<string>()
    const methods = (['get', 'set', 'delete', 'lock'] as const).map((name) => [
      name,
      (...args: unknown[]) => (lengths.add(`${name} ${args.length}`), Reflect.apply(inner[name], inner, args)),
    ])
    const { client, send } = await signedIn(t, Object.fromEntries(methods) as Store)
    await send(client, (session) => session.regenerate(), '/in-turn')
    assert.deepEqual([...lengths].sort(), ['delete 1', 'get 1', 'lock 2', 'set 3'])
  })

  it('does not fail a request whose lock it cannot free', async (t) => {
    const inner = new MemoryStore()
    const lock: Store['lock'] = (key, work) => inner.lock(key, work).then(() => Promise.reject(new Error('unlock')))
    const { client, run, send } = await signedIn(t, { ...watched(inner), lock })
    assert.equal((await send(client, increment, '/in-turn')).status, 200)
    assert.deepEqual([await run(client, count), (client.errors[0]!.cause as Error).message], [1, 'unlock'])
  })
})

describe('a session that cannot be saved', () => {
  async function start(t: TestContext, idleSeconds?: number) {
    const store = new MemoryStore()
    const site = await signedIn(t, store, { sessions: { idleSeconds } })
    const broken = t.mock.method(store, 'set', () => Promise.reject(new Error('down')))
    return { ...site, mend: () => broken.mock.restore() }
  }

  for (const [method, status, code] of [
    ['POST', 500, 'sessionNotSaved'],
    ['GET', 503, 'storeUnavailable'],
  ] as const) {
    it(`tells a ${method} that it may have gone through`, async (t) => {
      const { client, url } = await start(t)
      const { json } = await client.send(method, url(increment))
      assert.deepEqual([json.status, json.code], [status, code])
      assert.match(json.detail, /may have gone through/)
    })
  }

  it('leaves the client the id that still works', async (t) => {
    const { client, send, run, mend } = await start(t)
    await send(client, (session) => session.regenerate())
    mend()
    assert.equal(await run(client, count), 0)
  })

  it('costs a request that only kept it alive nothing', async (t) => {
    const { client, run } = await start(t, 100)
    const later = Date.now() + 50_000
    t.mock.method(Date, 'now', () => later)
    assert.deepEqual([await run(client, count), client.errors.length], [0, 1])
  })
})

describe('MemoryStore', () => {
  for (const options of [{ maxEntries: 2 }, { maxSize: 10 }]) {
    it(`drops what was used longest ago at ${Object.keys(options)[0]}`, async () => {
      const store = new MemoryStore(options)
      for (const key of ['a', 'b']) await store.set(key, 'four', 60)
      await store.get('a')
      await store.set('c', 'four', 60)
      assert.deepEqual(await Promise.all(['a', 'b', 'c'].map((key) => store.get(key))), ['four', undefined, 'four'])
    })
  }

  it('refuses a value that could never fit, and keeps the others', async () => {
    const store = new MemoryStore({ maxSize: 10 })
    await store.set('a', 'four', 60)
    await assert.rejects(store.set('b', 'x'.repeat(11), 60), /maxSize/)
    assert.equal(await store.get('a'), 'four')
  })

  class Note extends Command({ text: field.string().optional() }) {}
  class NoteForm extends SimpleFormController<Note> {
    override onSubmit = () => 'saved'
  }

  async function start(t: TestContext) {
    const site = sessionSite({ views, store: new MemoryStore({ maxEntries: 60 }) })
    site.dispatcher.map('/form', new NoteForm({ commandClass: Note, sessionForm: true }))
    const { origin } = await serve(t, site.dispatcher.middleware())
    const warnings = t.mock.method(process, 'emitWarning', () => undefined).mock
    const comeTwice = async () => {
      const client = new Client(origin)
      for (let times = 0; times < 2; times++) await site.run(client, increment)
      return client
    }
    return { ...site, origin, warnings, comeTwice }
  }

  it('lets no crawler push out the session or the form of a client that came back', async (t) => {
    const { origin, run, warnings, comeTwice } = await start(t)
    const user = await comeTwice()
    const tab = await openTab(user)
    const justSignedIn = new Client(origin)
    await run(justSignedIn, increment)
    for (let visits = 0; visits < 100; visits++) await new Client(origin).get('/form')
    assert.deepEqual([await run(user, count), outline(await tab.post()), warnings.callCount()], [2, '200 saved', 0])
    assert.equal(await run(justSignedIn, count), 1)
  })

  it('has room for a new visitor when it is full of sessions in use, and warns once of those it drops', async (t) => {
    const { origin, warnings, comeTwice } = await start(t)
    for (let users = 0; users < 70; users++) await comeTwice()
    assert.equal(outline(await (await openTab(new Client(origin))).post()), '200 saved')
    assert.equal(warnings.callCount(), 1)
    assert.match(String(warnings.calls[0]!.arguments[0]), /MemoryStore is full \(maxEntries: 60/)
  })

  it('drops what has expired before anything that has not', async (t) => {
    const store = new MemoryStore({ maxEntries: 2 })
    await store.set('long', 'x', 60)
    await store.set('brief', 'x', 1)
    const later = Date.now() + 2000
    t.mock.method(Date, 'now', () => later)
    await store.set('new', 'x', 60)
    assert.equal(await store.get('long'), 'x')
  })
})
