import { join } from 'node:path'
import { FileStore, RedisStore, type Store } from 'koa-multiaction'

async function connectToRedis(url: string): Promise<Store> {
  const { createClient } = await import('redis')
  return new RedisStore(await createClient({ url }).connect())
}

const { DATA_DIR, REDIS_URL } = process.env

/** Holds sessions and flash messages over a restart. Files serve one process; several processes need Redis. */
export const store = REDIS_URL ? await connectToRedis(REDIS_URL) : new FileStore(join(DATA_DIR || 'data', 'sessions'))
