import { spawn, spawnSync, type ChildProcess } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, before, describe, type TestContext } from 'node:test'
import { Redis } from 'ioredis'
import { FileStore, MemoryStore, PostgresStore, RedisStore, type Store } from 'koa-multiaction'
import { createClient } from 'redis'
import { freePort } from './free-port.js'
import { describeWithPostgres, poolFor } from './postgres.js'

export { freePort }

const ADVICE = {
  'redis-server': 'apt-get install redis-server, or brew install redis',
  'valkey-server': 'micromamba install -c conda-forge valkey-server, or brew install valkey',
}

export type Program = keyof typeof ADVICE

export const CLIENTS = ['node-redis', 'ioredis'] as const

/** Why the specs that need a server are skipped. Under CI redis-server must be there, and under `.ci/run` both. */
export function skipWithout(program: Program) {
  const isRequired = process.env.REQUIRE_ALL_SPECS || (program === 'redis-server' && process.env.CI)
  const isInstalled = spawnSync(program, ['--version']).status === 0
  return !isInstalled && !isRequired && `${program} was not found: install it (${ADVICE[program]}).`
}

/** A real server on a free loopback port, in a folder that lasts while it runs. `settings` are lines of its config. */
export class RedisServer {
  port = 0
  #process: ChildProcess | undefined

  constructor(
    private readonly program: Program = 'redis-server',
    private readonly settings: readonly string[] = [],
  ) {}

  get url() {
    return `redis://127.0.0.1:${this.port}`
  }

  /** After `stop`, it starts on the same port again, empty. */
  async start() {
    this.port ||= await freePort()
    const folder = mkdtempSync(join(tmpdir(), 'redis-'))
    const config = join(folder, 'redis.conf')
    writeFileSync(
      config,
      ['bind 127.0.0.1', `port ${this.port}`, 'save ""', `dir "${folder}"`, ...this.settings].join('\n'),
    )
    const mode = this.settings.some((line) => line.startsWith('sentinel ')) ? ['--sentinel'] : []
    const server = (this.#process = spawn(this.program, [config, ...mode], { stdio: ['ignore', 'pipe', 'inherit'] }))
    server.once('close', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
    let log = ''
    await new Promise<void>((resolve, reject) => {
      server.stdout.on('data', (chunk) => /Ready to accept connections|\+monitor/.test((log += chunk)) && resolve())
      server.once('error', reject)
      server.once('exit', () => reject(new Error(`${this.program} did not start:\n${log}`)))
    })
    return this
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

/** A suite with a Redis of its own. */
export function describeWithRedis(
  name: string,
  suite: (redis: RedisServer) => void,
  program: Program = 'redis-server',
) {
  describe(name, { skip: skipWithout(program) }, () => {
    const redis = new RedisServer(program)
    before(() => redis.start())
    after(() => redis.stop())
    suite(redis)
  })
}

/** Gives an empty store. */
export type NewStore = (t: TestContext) => Promise<Store>

/** Runs one suite on a `MemoryStore`, a `FileStore`, a `PostgresStore`, and a `RedisStore` through each client. */
export function describeOnEveryStore(name: string, suite: (newStore: NewStore) => void) {
  describe(`${name}, in memory`, () => suite(async () => new MemoryStore()))
  describe(`${name}, in files`, () => {
    const parent = mkdtempSync(join(tmpdir(), 'file-store-'))
    after(() => rmSync(parent, { recursive: true, force: true, maxRetries: 3 }))
    suite(async () => new FileStore(join(parent, randomUUID())))
  })
  describeWithPostgres(`${name}, in PostgreSQL`, (postgres) =>
    suite(async (t) => new PostgresStore(poolFor(t, await postgres.createSchema()))),
  )
  describeWithRedis(`${name}, in Redis`, (redis) => {
    for (const library of CLIENTS) {
      describe(library, () =>
        suite(async (t) => new RedisStore(await redis.connect(t, library), { prefix: `${randomUUID()}:` })),
      )
    }
  })
}

/** A store with only the four methods. It notes each call, as `set form:…`, and passes it on. */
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
