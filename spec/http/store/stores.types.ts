import { Cluster, Redis } from 'ioredis'
import { RedisStore, type Store } from 'koa-multiaction'
import { createClient, createClientPool, createCluster, createSentinel } from 'redis'

export const stores = (): Store[] => [
  new RedisStore(new Redis('')),
  new RedisStore(new Cluster([])),
  new RedisStore(createClient()),
  new RedisStore(createClientPool()),
  new RedisStore(createCluster({ rootNodes: [] })),
  new RedisStore(createSentinel({ name: 'main', sentinelRootNodes: [] })),
  // @ts-expect-error A URL is no client.
  new RedisStore('redis://127.0.0.1'),
]

export class FourMethods implements Store {
  async get(_key: string) {
    return undefined
  }
  async set(_key: string, _text: string, _ttlSeconds: number) {}
  async delete(_key: string) {}
  lock<T>(_key: string, work: () => Promise<T>) {
    return work()
  }
}
