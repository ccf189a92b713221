import type { AddressInfo } from 'node:net'
import Koa from 'koa'
import { MemoryStore, RedisStore, type Store } from 'koa-multiaction'
import { createDispatcher, openData } from './application.js'

const { PORT, DATA_DIR, REDIS_URL } = process.env

async function connectStore(): Promise<Store> {
  if (!REDIS_URL) return new MemoryStore()
  const { createClient } = await import('redis')
  const client = createClient({ url: REDIS_URL })
  client.once('error', (error: Error) => console.error(`Redis is not reachable; trying again. ${error.message}`))
  client.connect().catch(console.error) // Not awaited: pages that need no session are served without Redis.
  return new RedisStore(client)
}

const data = openData(DATA_DIR)
await Promise.all([data.contacts.prepare(), data.orders.prepare()])

const app = new Koa().use(createDispatcher(data, await connectStore()).middleware())

const server = app.listen(Number(PORT || 3000), '127.0.0.1', () => {
  console.log(`The samples are at http://127.0.0.1:${(server.address() as AddressInfo).port}/`)
})
