import type { AddressInfo } from 'node:net'
import Router from '@koa/router'
import Koa from 'koa'
import { MemoryStore, RedisStore, type Store } from 'koa-multiaction'
import { createDispatcher } from './application.js'
import { connectDatabases } from './database.js'
import { createTracker } from './tracker/tracker.js'
import { createWholesale } from './wholesale/wholesale.js'

const { PORT, REDIS_URL } = process.env

async function connectStore(): Promise<Store> {
  if (!REDIS_URL) return new MemoryStore()
  const { createClient } = await import('redis')
  const client = createClient({ url: REDIS_URL })
  client.once('error', (error: Error) => console.error(`Redis is not reachable; trying again. ${error.message}`))
  client.connect().catch(console.error) // Not awaited: pages that need no session are served without Redis.
  return new RedisStore(client)
}

await connectDatabases()
const store = await connectStore()
const app = new Koa()
  .use(createDispatcher(store).middleware())
  .use(new Router().use('/tracker', createTracker(store).router().routes()).routes())
  .use(new Router().use('/wholesale', createWholesale(store).router().routes()).routes())

const server = app.listen(Number(PORT || 3000), '127.0.0.1', () => {
  console.log(`The samples are at http://127.0.0.1:${(server.address() as AddressInfo).port}/`)
})
