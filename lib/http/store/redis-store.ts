import { setTimeout as sleep } from 'node:timers/promises'
import { ConfigurationError, StoreError } from '../../errors.js'
import { checkOptions } from '../../text/wording.js'
import { LockQueue } from './lock-queue.js'
import { newId, type Store } from './store.js'

/** A client of ioredis, or a connected one of node-redis. */
export type RedisClient =
  { call(command: string, ...args: string[]): Promise<unknown> } | { sendCommand(args: string[]): Promise<unknown> }

/** Options of a `RedisStore`. */
export interface RedisStoreOptions {
  /** Stands before every key. Default: `multiaction:`. */
  prefix?: string
  /** How long the lock of a process that died is held. A living one keeps renewing it. Default: 10. */
  leaseSeconds?: number
  /** How long Redis may take to answer. Default: 2. */
  timeoutSeconds?: number
}

const IF_OURS = "if redis.call('get', KEYS[1]) ~= ARGV[1] then return 0 end return "
const RENEW = `${IF_OURS}redis.call('pexpire', KEYS[1], ARGV[2])`
const RELEASE = `${IF_OURS}redis.call('del', KEYS[1])`

/** A store that several processes share. While Redis is away, calls fail at once instead of queueing in the client. */
export class RedisStore implements Store {
  readonly #client: RedisClient & { isReady?: boolean; status?: string }
  readonly #prefix: string
  readonly #lease: number
  readonly #timeout: number
  /** Only the first in line for a lock asks Redis for it. */
  readonly #queue = new LockQueue()
  /** The commands that have timed out and are still unanswered. Only releases of locks are sent behind them. */
  readonly #overdue = new Set<unknown>()
  #wasReady: boolean

  constructor(client: RedisClient, options: RedisStoreOptions = {}) {
    checkOptions('RedisStore', options, ['prefix', 'leaseSeconds', 'timeoutSeconds'])
    if (!('call' in Object(client)) && !('sendCommand' in Object(client))) {
      throw new ConfigurationError('RedisStore needs a client of node-redis or ioredis.')
    }
    if (!('call' in client) && ('masters' in client || 'getMasterNode' in client)) {
      throw new ConfigurationError("RedisStore cannot use node-redis's cluster or sentinel client. Use createClient().")
    }
    this.#client = client
    // ioredis adds its `keyPrefix` to every command, but node-redis not to those of `sendCommand`.
    const { _keyPrefix: keyPrefix = '' } = client as { _keyPrefix?: string | Buffer }
    this.#prefix = keyPrefix.toString() + (options.prefix ?? 'multiaction:')
    this.#lease = Math.ceil((options.leaseSeconds ?? 10) * 1000)
    this.#timeout = (options.timeoutSeconds ?? 2) * 1000
    if (!(this.#lease > 0 && this.#timeout > 0)) throw new ConfigurationError('RedisStore: seconds must be above 0.')
    this.#wasReady = this.#isReady
    const events = client as Partial<NodeJS.EventEmitter>
    // Without a listener, a lost connection would end the process. Requests report it as a StoreError.
    events.on?.('error', () => undefined)
    events.on?.('ready', () => {
      this.#wasReady = true
      // A client may drop what it sent on the old connection, and never settle it.
      this.#overdue.clear()
    })
  }

  async get(key: string): Promise<string | undefined> {
    const text = (await this.#send('GET', this.#prefix + key)) as string | Buffer | null
    return text?.toString()
  }

  async set(key: string, text: string, ttlSeconds: number): Promise<void> {
    await this.#send('SET', this.#prefix + key, text, 'PX', String(Math.max(1, Math.ceil(ttlSeconds * 1000))))
  }

  async delete(key: string): Promise<void> {
    await this.#send('DEL', this.#prefix + key)
  }

  lock<T>(key: string, work: () => Promise<T>): Promise<T> {
    return this.#queue.run(key, async () => {
      const [name, token, lease] = [`${this.#prefix}lock:${key}`, newId(), String(this.#lease)]
      // If Redis is away, the lease ends the lock by itself, so neither failure is the work's.
      const run = (script: string): Promise<unknown> =>
        this.#send('EVAL', script, '1', name, token, lease).catch(() => 0)
      // A Redis that hangs may yet run what it was sent, so the release goes in line behind that, and is not awaited.
      const releaseLate = (): void => void this.#call('EVAL', RELEASE, '1', name, token).catch(() => 0)
      const take = (): Promise<unknown> =>
        this.#send('SET', name, token, 'NX', 'PX', lease).catch((error: StoreError) => {
          if (error.cause) releaseLate()
          throw error
        })
      for (let pause = 2; !(await take()); pause = Math.min(pause * 2, 50)) await sleep(pause * (0.5 + Math.random()))
      const renewal = setInterval(() => void run(RENEW), this.#lease / 3).unref()
      try {
        return await work()
      } finally {
        clearInterval(renewal)
        if (this.#isAway) releaseLate()
        else await run(RELEASE)
      }
    })
  }

  get #isReady(): boolean {
    const { isReady, status = 'ready' } = this.#client
    return isReady ?? status === 'ready'
  }

  /** A client that is still making its first connection is not away: it may queue a command. */
  get #isAway(): boolean {
    return this.#overdue.size > 0 || (!this.#isReady && (this.#wasReady || this.#client.status === 'reconnecting'))
  }

  #call(command: string, ...args: string[]): Promise<unknown> {
    const client = this.#client
    return 'call' in client ? client.call(command, ...args) : client.sendCommand([command, ...args])
  }

  async #send(command: string, ...args: string[]): Promise<unknown> {
    if (this.#isAway) throw new StoreError('Redis is not reachable.')
    try {
      return await this.#inTime(this.#call(command, ...args))
    } catch (cause) {
      throw new StoreError(`Redis failed on ${command}.`, { cause })
    }
  }

  #inTime(reply: Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.#overdue.add(reply)
        reject(new Error(`no answer within ${this.#timeout} ms`))
      }
      // In two halves: if this process was too busy to send or to read, it gets the time to do so before we blame Redis.
      let timer = setTimeout(() => (timer = setTimeout(giveUp, this.#timeout / 2)), this.#timeout / 2)
      void reply.then(resolve, reject).finally(() => {
        clearTimeout(timer)
        this.#overdue.delete(reply)
      })
    })
  }
}
