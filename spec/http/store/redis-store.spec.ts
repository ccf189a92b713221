import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import { describe, it } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { RedisStore, StoreError } from 'koa-multiaction'
import { createClient, createClientPool, RESP_TYPES } from 'redis'
import { gate, until } from '../../support/forms.js'
import { serve } from '../../support/http.js'
import { CLIENTS, describeWithRedis, freePort, RedisServer } from '../../support/redis.js'
import { ask } from '../../support/redis-topologies.js'
import { sessionSite } from '../session/sessions-site.js'
import { sharedSuite } from './shared-suite.js'

it('stops the start for a RedisStore without a client, or with a bad option', () => {
  assert.throws(() => new RedisStore('redis://127.0.0.1' as never), /needs a client/)
  assert.throws(() => new RedisStore({ call: async () => 0 }, { leaseSeconds: 0 }), /above 0/)
})

it('warns of an ioredis client that would miss a planned failover', (t) => {
  const { mock } = t.mock.method(process, 'emitWarning', () => undefined)
  const sentinels = [{ host: '127.0.0.1', port: 1 }]
  for (const failoverDetector of [true, false])
    new RedisStore(new Redis({ name: 'a', sentinels, failoverDetector, lazyConnect: true }))
  assert.equal(mock.callCount(), 1)
  assert.match(String(mock.calls[0]!.arguments[0]), /failoverDetector: true/)
})

it('lets a RedisStore recover with a client that never settles the commands of a lost connection', async () => {
  const client = Object.assign(new EventEmitter(), { call: () => new Promise<unknown>(() => {}) })
  const store = new RedisStore(client, { timeoutSeconds: 0.01 })
  await assert.rejects(store.get('a'), StoreError)
  client.call = async () => 'back'
  await assert.rejects(store.get('a'), /not reachable/)
  client.emit('ready')
  assert.equal(await store.get('a'), 'back')
})

describeWithRedis('RedisStore', (redis) => {
  let prefixes = 0
  sharedSuite(async (t) => {
    const prefix = `shared${prefixes++}:`
    const connect = async (library: (typeof CLIENTS)[number]) =>
      new RedisStore(await redis.connect(t, library), { prefix })
    return {
      stores: [await connect('node-redis'), await connect('ioredis')],
      command: (name, key, ...args) => ask(redis, name, prefix + key, ...args),
    }
  })

  it("waits for another process's lock while the timers are faked", async (t) => {
    const stores = [
      new RedisStore(await redis.connect(t, 'ioredis')),
      new RedisStore(await redis.connect(t, 'ioredis')),
    ]
    t.mock.timers.enable({ apis: ['setTimeout', 'setInterval', 'Date'] })
    const [waiting] = await stores[0]!.lock('faked', async () => {
      const next = stores[1]!.lock('faked', async () => 'next')
      await stores[1]!.get('sent after its first try')
      return [next]
    })
    assert.equal(await waiting, 'next')
  })

  it('passes over a waiter whose process has died', async (t) => {
    const [living, dying] = [await redis.connect(t, 'node-redis'), (await redis.connect(t, 'ioredis')) as Redis]
    const store = new RedisStore(living)
    await store.lock('queue', async () => {
      const waiting = new RedisStore(dying).lock('queue', async () => undefined)
      await until(() => ask(redis, 'exists', 'multiaction:queue:{multiaction:lock:queue}'))
      dying.disconnect()
      await assert.rejects(waiting, StoreError)
    })
    assert.equal(await store.lock('queue', async () => 'next'), 'next')
  })

  it('works through a plain client on a server that keeps slots apart, as a hosted cluster does', async (t) => {
    const server = await new RedisServer('redis-server', [
      'cluster-enabled yes',
      `cluster-port ${await freePort()}`,
    ]).start()
    const store = new RedisStore(await server.connect(t, 'node-redis'))
    t.after(() => server.stop())
    await ask(server, 'cluster', 'addslotsrange', 0, 16383)
    await until(async () => String(await ask(server, 'cluster', 'info')).includes('cluster_state:ok'))
    await store.lock('a', (token) => store.set('b', 'x', 60, { tokens: [token] }))
    assert.equal(await store.get('b'), 'x')
  })

  it("puts every key under its prefix and the client's, and lets each expire", async (t) => {
    const client = new Redis(redis.url, { keyPrefix: 'app:' })
    t.after(() => client.disconnect())
    const store = new RedisStore(client, { prefix: 'own:' })
    await store.set('a', 'x', 60)
    await store.lock('a', async () => {
      assert.deepEqual((await client.keys('app:*')).sort(), ['app:own:a', 'app:own:lock:a'])
      assert.ok((await client.pttl('own:a')) > 0 && (await client.pttl('own:lock:a')) > 0)
    })
    assert.deepEqual(await client.keys('app:*'), ['app:own:a'])
  })

  it('keeps to the keyPrefix of node-redis, of a pool too, and reads replies that are Buffers', async (t) => {
    const plain = (await redis.connect(t, 'ioredis')) as Redis
    const client = await createClient({ url: redis.url, keyPrefix: 'one:', RESP: 3 }).connect()
    const pool = createClientPool({ url: redis.url, keyPrefix: 'two:' })
    t.after(() => [client, pool].forEach((one) => one.destroy()))
    await pool.connect()
    const binary = client.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer, [RESP_TYPES.SIMPLE_STRING]: Buffer })
    for (const [start, store] of [
      ['one', new RedisStore(binary)],
      ['two', new RedisStore(pool)],
    ] as const) {
      await store.set('a', 'ü', 60)
      const keys = await store.lock('a', () => plain.keys(`${start}:*`))
      assert.deepEqual(keys.sort(), [`${start}:multiaction:a`, `${start}:multiaction:lock:a`])
      assert.deepEqual(await plain.keys(`${start}:*`), [`${start}:multiaction:a`])
      assert.equal(await store.get('a'), 'ü')
    }
  })

  it('does not free a lock that has passed to another holder', async (t) => {
    const client = (await redis.connect(t, 'ioredis')) as Redis
    await new RedisStore(client).lock('taken', () => client.set('multiaction:lock:taken', 'another'))
    assert.equal(await client.get('multiaction:lock:taken'), 'another')
  })

  for (const library of CLIENTS) {
    describe(library, () => {
      it('does not take its own busy process for a Redis that is slow', async (t) => {
        const store = new RedisStore(await redis.connect(t, library), { timeoutSeconds: 0.5 })
        await nextTurn()
        const reply = store.get('absent')
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600)
        assert.equal(await reply, undefined)
      })

      it('gives 503 at once while Redis is stopped, serves what needs no store, and recovers', async (t) => {
        const connection = await redis.connect(t, library)
        // With an hour to answer, only a store that does not wait at all gets through this.
        const { dispatcher, send } = sessionSite({ store: new RedisStore(connection, { timeoutSeconds: 3600 }) })
        const client = await serve(t, dispatcher.middleware())
        const status = async (path?: string) => (await send(client, (session) => session.set('a', 1), path)).status
        assert.equal(await status(), 200)

        const lost = new Promise((resolve) => connection.once('reconnecting', resolve))
        await redis.stop()
        await lost
        assert.deepEqual([await status(), await status('/in-turn'), await status('/untouched')], [503, 503, 200])
        await redis.start()
        await until(async () => (await status()) === 200)
        assert.equal(await status('/in-turn'), 200)
      })

      it('gives up on a Redis that hangs, sends nothing more to it, and recovers', async (t) => {
        const store = new RedisStore(await redis.connect(t, library), { timeoutSeconds: 0.5 })
        await store.set('kept', 'before', 60)
        redis.signal('SIGSTOP')
        try {
          await assert.rejects(store.get('kept'), /failed on GET/)
          await assert.rejects(store.set('kept', 'late', 60), /not reachable/)
        } finally {
          redis.signal('SIGCONT')
        }
        await until(() => store.get('kept').catch(() => false))
        assert.equal(await store.get('kept'), 'before')
      })

      it('leaves no lock behind when Redis hangs as it is taken or held', async (t) => {
        const store = new RedisStore(await redis.connect(t, library), { timeoutSeconds: 0.2, leaseSeconds: 3600 })
        const hang = () => redis.signal('SIGSTOP')
        const ways = {
          taken: (key: string) => (hang(), store.lock(key, async () => undefined)),
          held: (key: string) => store.lock(key, () => (hang(), store.get('any'))),
        }
        for (const [way, fail] of Object.entries(ways)) {
          await assert.rejects(fail(library + way), StoreError).finally(() => redis.signal('SIGCONT'))
          await until(() =>
            store.get('any').then(
              () => true,
              () => false,
            ),
          )
          assert.equal(await store.get(`lock:${library}${way}`), undefined, way)
        }
      })

      it('gives the result of work that outlives Redis', async (t) => {
        const store = new RedisStore(await redis.connect(t, library), { timeoutSeconds: 0.5 })
        const hold = gate()
        const result = store.lock('work', () => hold.pass().then(() => 'done'))
        await hold.reached
        await redis.stop()
        hold.open()
        assert.equal(await result.finally(() => redis.start()), 'done')
      })
    })
  }
})
