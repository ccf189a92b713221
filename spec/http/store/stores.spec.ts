import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import { describe, it } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { MemoryStore, RedisStore, StoreError } from 'koa-multiaction'
import { createClient, createClientPool, RESP_TYPES } from 'redis'
import { gate, until } from '../../support/forms.js'
import { serve } from '../../support/http.js'
import { CLIENTS, describeOnEveryStore, describeWithRedis } from '../../support/redis.js'
import { sessionSite } from '../session/sessions-site.js'

describeOnEveryStore('a store', (newStore) => {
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
})

it('stops the start for a RedisStore without a client, or with a bad option', () => {
  assert.throws(() => new RedisStore('redis://127.0.0.1' as never), /needs a client/)
  assert.throws(() => new RedisStore({ call: async () => 0 }, { leaseSeconds: 0 }), /above 0/)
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
