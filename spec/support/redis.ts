import assert from 'node:assert/strict'
import { spawn, spawnSync, type ChildProcess } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { after, before, describe, type TestContext } from 'node:test'
import { Redis } from 'ioredis'
import { MemoryStore, RedisStore, type Store } from 'koa-multiaction'
import { createClient } from 'redis'

const MISSING = 'redis-server was not found: install it (apt-get install redis-server, or brew install redis).'
const isInstalled = spawnSync('redis-server', ['--version']).status === 0

export const CLIENTS = ['node-redis', 'ioredis'] as const

/** A real redis-server on a free loopback port, which saves nothing to disk. */
export class RedisServer {
  #port = 0
  #process: ChildProcess | undefined

  get url() {
    return `redis://127.0.0.1:${this.#port}`
  }

  /** After `stop`, it starts on the same port again, empty. */
  async start() {
    assert.ok(isInstalled, MISSING)
    this.#port ||= await freePort()
    const options = ['--bind', '127.0.0.1', '--port', String(this.#port), '--save', '', '--dir', tmpdir()]
    const server = (this.#process = spawn('redis-server', options, { stdio: ['ignore', 'pipe', 'inherit'] }))
    let log = ''
    await new Promise<void>((resolve, reject) => {
      server.stdout.on('data', (chunk) => (log += chunk).includes('Ready to accept connections') && resolve())
      server.once('exit', () => reject(new Error(`redis-server did not start:\n${log}`)))
    })
  }

  async stop() {
    if (this.#process?.kill('SIGKILL')) await once(this.#process, 'exit')
  }

  /** `SIGSTOP` makes it hang with its connections open, and `SIGCONT` lets it go on. */
  signal(name: 'SIGSTOP' | 'SIGCONT') {
    this.#process!.kill(name)
  }

  /** A client with its library's defaults, until the test ends. */
  async connect(t: Pick<TestContext, 'after'>, library: (typeof CLIENTS)[number]) {
    const client = library === 'ioredis' ? new Redis(this.url) : createClient({ url: this.url })
    t.after(() => (client instanceof Redis ? client.disconnect() : client.destroy()))
    await (client instanceof Redis ? once(client, 'ready') : client.connect())
    return client
  }
}

/** A suite with a Redis of its own. Without redis-server it is skipped, but fails if CI is set. */
export function describeWithRedis(name: string, suite: (redis: RedisServer) => void) {
  describe(name, { skip: !isInstalled && !process.env.CI && MISSING }, () => {
    const redis = new RedisServer()
    before(() => redis.start())
    after(() => redis.stop())
    suite(redis)
  })
}

/** Runs one suite on a `MemoryStore`, and on a `RedisStore` through each client. `newStore` gives an empty one. */
export function describeOnEveryStore(name: string, suite: (newStore: (t: TestContext) => Promise<Store>) => void) {
  describe(`${name}, in memory`, () => suite(async () => new MemoryStore()))
  describeWithRedis(`${name}, in Redis`, (redis) => {
    for (const library of CLIENTS) {
      describe(library, () =>
        suite(async (t) => new RedisStore(await redis.connect(t, library), { prefix: `${randomUUID()}:` })),
      )
    }
  })
}

/** A store that notes each call, as `set form:…`, and passes it on. */
export function watched(store: Store) {
  const calls: string[] = []
  const noting = <T>(name: string, key: string, call: T) => {
    calls.push(`${name} ${key}`)
    return call
  }
  return {
    calls,
    /** How many calls began with this. */
    count: (start: string) => calls.filter((call) => call.startsWith(start)).length,
    get: (key) => noting('get', key, store.get(key)),
    set: (key, text, seconds) => noting('set', key, store.set(key, text, seconds)),
    delete: (key) => noting('delete', key, store.delete(key)),
    lock: (key, work) => noting('lock', key, store.lock(key, work)),
  } satisfies Store & Record<string, unknown>
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
}
