import assert from 'node:assert/strict'
import { after, before, describe, it, type TestContext } from 'node:test'
import { Cluster, Redis } from 'ioredis-5'
import * as redis4 from 'redis-4'
import * as redis5 from 'redis-5'
import { RedisStore } from '../../lib/index.js'
import { storeSuite } from '../http/store/store-suite.js'
import { ask, ClusterTopology } from '../support/redis-topologies.js'
import { describeWithRedis, skipWithout } from '../support/redis.js'

let prefixes = 0

function storeOn(t: TestContext, client: ConstructorParameters<typeof RedisStore>[0] & { disconnect(): unknown }) {
  t.after(() => client.disconnect())
  return new RedisStore(client, { prefix: `${prefixes++}:` })
}

describeWithRedis('earlier clients', (server) => {
  describe('ioredis 5.8', () => {
    storeSuite(async (t) => storeOn(t, new Redis(server.url)))

    it('puts its keyPrefix before every key', async (t) => {
      await ask(server, 'flushall')
      const store = storeOn(t, new Redis(server.url, { keyPrefix: 'app:' }))
      const keys = await store.lock('a', async (token) => {
        await Promise.all([store.set('a', 'x', 60), store.set('b', 'x', 60, { tokens: [token] })])
        return (await ask(server, 'keys', '*')) as string[]
      })
      assert.deepEqual(keys.map((key) => key.replace(/\d+:/, '')).sort(), ['app:a', 'app:b', 'app:lock:a'])
    })
  })
  for (const [version, { createClient }] of Object.entries({ 4: redis4, 5: redis5 })) {
    describe(`node-redis ${version}`, () =>
      storeSuite(async (t) => storeOn(t, await createClient({ url: server.url }).connect())))
  }
})

describe('earlier clients on a cluster', { skip: skipWithout('redis-server') }, () => {
  const cluster = new ClusterTopology('redis-server')
  before(() => cluster.start())
  after(() => cluster.stop())
  const node = async () => ({ host: '127.0.0.1', port: (await cluster.serversOf('any')).primary.port })

  describe('ioredis 5.8', () => storeSuite(async (t) => storeOn(t, new Cluster([await node()], { keyPrefix: 'app:' }))))
  for (const [version, { createCluster }] of Object.entries({ 4: redis4, 5: redis5 })) {
    describe(`node-redis ${version}`, () =>
      storeSuite(async (t) => {
        const client = createCluster({ rootNodes: [{ socket: await node() }] })
        await client.connect()
        return storeOn(t, client)
      }))
  }
})
