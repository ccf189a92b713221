import { Cluster, Redis } from 'ioredis'
import { PostgresStore, RedisStore, type Store } from 'koa-multiaction'
import pg from 'pg'
import { createClient, createClientPool, createCluster, createSentinel } from 'redis'

export const stores = (): Store[] => [
  new RedisStore(new Redis('')),
  new RedisStore(new Cluster([])),
  new RedisStore(createClient()),
  new RedisStore(createClientPool()),
  new RedisStore(createCluster({ rootNodes: [] })),
  new RedisStore(createSentinel({ name: 'main', sentinelRootNodes: [] })),
  new PostgresStore(new pg.Pool()),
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
