import assert from 'node:assert/strict'
import { after, before, describe, it, type TestContext } from 'node:test'
import { Cluster } from 'ioredis'
import { RedisStore } from 'koa-multiaction'
import { gate, until } from '../../support/forms.js'
import { ask, ClusterTopology, SentinelTopology } from '../../support/redis-topologies.js'
import { CLIENTS, skipWithout } from '../../support/redis.js'
import { increment } from '../session/sessions-site.js'
import { sharedSuite } from './shared-suite.js'
import { count, exchangeSuite, signedIn, storeSuite } from './store-suite.js'

type Client = ConstructorParameters<typeof RedisStore>[0]

let prefixes = 0

for (const program of ['redis-server', 'valkey-server'] as const) {
  for (const [name, Kind] of Object.entries({ 'behind Sentinel': SentinelTopology, 'as a cluster': ClusterTopology })) {
    describe(`${program} ${name}`, { skip: skipWithout(program) }, () => {
      const topology = new Kind(program)
      before(() => topology.start())
      after(() => topology.stop())

      const newStore = async (t: TestContext, library: (typeof CLIENTS)[number], prefix = `${prefixes++}:`) =>
        new RedisStore((await topology.connect(t, library, 'app:')) as Client, { prefix })

      for (const library of CLIENTS) {
        describe(library, () => {
          for (const suite of [storeSuite, exchangeSuite]) suite((t) => newStore(t, library))
        })
      }

      for (const start of Kind === ClusterTopology ? ['', '{tag}'] : ['']) {
        describe(`with one process on each client${start && ', and a hash tag in the prefix'}`, () =>
          sharedSuite(async (t) => {
            const prefix = `${start}${prefixes++}:`
            return {
              stores: [await newStore(t, 'node-redis', prefix), await newStore(t, 'ioredis', prefix)],
              async command(command, key, ...args) {
                const whole = `app:${prefix}${key}`
                return ask((await topology.serversOf(whole)).primary, command, whole, ...args)
              },
            }
          }))
      }

      if (Kind === ClusterTopology) {
        it('refuses a write that is delayed on its way until the next holder has read', async (t) => {
          const client = (await topology.connect(t, 'ioredis')) as Cluster
          const slow = new RedisStore(client)
          const next = new RedisStore((await topology.connect(t, 'node-redis')) as Client)
          const delay = gate()
          const call = client.call.bind(client) as (...args: string[]) => Promise<unknown>
          t.mock.method(client, 'call', async (...args: string[]) => {
            if (args.includes('stale')) await delay.pass()
            return call(...args)
          })
          await slow.lock('a', async (stale) => {
            const write = slow.set('value', 'stale', 60, { tokens: [stale] })
            await delay.reached
            await client.del('multiaction:lock:a')
            await next.lock('a', (token) => next.get('value', { tokens: [token] }))
            delay.open()
            await assert.rejects(write, /lost its lock/)
          })
          assert.equal(await next.get('value'), undefined)
        })

        it('reads from the primary even if ioredis is told to prefer replicas', async (t) => {
          const { primary, replica } = await topology.serversOf('multiaction:read')
          const client = new Cluster([{ host: '127.0.0.1', port: primary.port }], { scaleReads: 'slave' })
          t.after(() => client.disconnect())
          const store = new RedisStore(client)
          await store.set('read', 'x', 60)
          await ask(replica, 'config', 'resetstat')
          assert.equal(await store.get('read'), 'x')
          assert.doesNotMatch(String(await ask(replica, 'info', 'commandstats')), /cmdstat_(?:get|eval):/)
        })
      }

      // Last, since it leaves a primary without a replica.
      it('keeps what the replica had through a failover, loses the rest, and lets no stale writer in', async (t) => {
        const a = await signedIn(t, await newStore(t, 'node-redis', '{all}:'))
        const b = await signedIn(t, await newStore(t, 'ioredis', '{all}:'))
        Object.assign(b.client, { cookies: a.client.cookies })
        const { primary, replica } = await topology.serversOf('{all}')
        const add = (site: typeof a) => site.send(site.client, increment, '/in-turn')
        for (const site of [a, b]) await add(site)
        const key = `app:{all}:session:${a.client.cookies.get('multiaction.sid')}`
        const offsetOf = async (server: typeof primary) =>
          Number(/master_repl_offset:(\d+)/.exec(String(await ask(server, 'info', 'replication')))![1])
        const written = await offsetOf(primary)
        await until(async () => (await offsetOf(replica)) >= written)

        // The replica is cut off, so it gets neither the third update nor the lock of the fourth.
        await ask(replica, 'config', 'set', 'masterauth', 'wrong', 'masteruser', 'nobody')
        await ask(primary, 'client', 'kill', 'type', 'replica')
        await add(a)
        assert.match(String(await ask(primary, 'get', key)), /"count",3/)
        const hold = gate()
        const stale = a.client.post(a.url((session) => hold.pass().then(() => session.set('count', -1)), '/in-turn'))
        await hold.reached
        // One primary dies, and the other goes silent with its connections open, as in a network partition.
        if (program === 'redis-server') await primary.stop()
        else primary.signal('SIGSTOP')

        for (const site of [a, b]) await until(async () => (await site.run(site.client, count)) !== undefined)
        assert.equal(await b.run(b.client, count), 2)
        assert.equal((await add(b)).status, 200)
        hold.open()
        assert.equal((await stale).json.code, 'sessionNotSaved')
        await Promise.all([a, b, a, b].map(add))
        assert.equal(await a.run(a.client, count), 7)
      })
    })
  }
}
