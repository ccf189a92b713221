import { ConfigurationError, StoreError } from '../../../errors.js'
import { checkOptions } from '../../../text/wording.js'
import { LeasedLocks, lockLost, PLACE_KEPT, type Lease } from './leased-locks.js'
import { RedisConnection, type RedisClient } from './redis-connection.js'
import { EXCHANGE, GET, IF_HELD, IF_LATEST, LOCK_LOST, RELEASE, RENEW, TAKE } from './redis-scripts.js'
import { takeOptions, type Store, type StoreOptions } from '../store.js'

/** Options of a `RedisStore`. */
export interface RedisStoreOptions {
  /** Stands before every key. Default: `multiaction:`. */
  prefix?: string
  /** How long the lock of a process that died is held. A living one keeps renewing it. Default: 10. */
  leaseSeconds?: number
  /** How long Redis may take to answer. Default: 2. */
  timeoutSeconds?: number
}

/** A write could pass a cluster's fence only if it took longer than this to arrive, once its lease had been confirmed. */
const FENCE_KEPT = 600_000
const FAILOVER = 'Redis restarted or failed over'

/** A store that several processes share: on one Redis or Valkey, behind Sentinel, or on a cluster. */
export class RedisStore implements Store {
  declare readonly takesOptions: boolean
  static {
    takeOptions(this)
  }
  readonly #redis: RedisConnection
  readonly #prefix: string
  readonly #lease: number
  readonly #locks: LeasedLocks
  /** Whether a script may touch only the keys of one slot. */
  #isSharded: boolean

  constructor(client: RedisClient, options: RedisStoreOptions = {}) {
    checkOptions('RedisStore', options, ['prefix', 'leaseSeconds', 'timeoutSeconds'])
    const { prefix = 'multiaction:', leaseSeconds = 10, timeoutSeconds = 2 } = options
    this.#redis = new RedisConnection(client, timeoutSeconds * 1000)
    if (!(leaseSeconds > 0 && timeoutSeconds > 0)) throw new ConfigurationError('RedisStore: seconds must be above 0.')
    this.#prefix = prefix
    this.#lease = Math.ceil(leaseSeconds * 1000)
    this.#isSharded = this.#redis.isCluster
    this.#locks = new LeasedLocks(
      {
        take: (lock, holder, waited) => this.#take(lock, holder, waited),
        renew: (lock, holder) => this.#renew(lock, holder),
        release: (lock, holder) => this.#release(lock, holder),
        abandon: (lock, holder, reason) => {
          const wasNeverSent = reason instanceof StoreError && !reason.cause
          if (!wasNeverSent) this.#redis.scriptLater(RELEASE, this.#keysOf(lock), [holder])
        },
      },
      this.#lease,
    )
  }

  async get(key: string, options?: StoreOptions): Promise<string | undefined> {
    const text = await this.#read(this.#prefix + key, this.#locks.heldIn(options))
    return (text as string | Buffer | null)?.toString()
  }

  async set(key: string, text: string, ttlSeconds: number, options?: StoreOptions): Promise<void> {
    await this.#write('SET', this.#prefix + key, [text, 'PX', lifeOf(ttlSeconds)], this.#locks.heldIn(options))
  }

  async delete(key: string, options?: StoreOptions): Promise<void> {
    await this.#write('DEL', this.#prefix + key, [], this.#locks.heldIn(options))
  }

  async compareAndExchange(
    key: string,
    expected: string | undefined,
    text: string | undefined,
    ttlSeconds: number,
    options?: StoreOptions,
  ): Promise<string | undefined> {
    const texts = [expected, text].map((one) => (one === undefined ? '' : `=${one}`))
    const before = await this.#write(
      EXCHANGE,
      this.#prefix + key,
      [...texts, lifeOf(ttlSeconds)],
      this.#locks.heldIn(options),
    )
    return (before as string | Buffer | null)?.toString()
  }

  lock<T>(key: string, work: (token?: unknown) => Promise<T>, options?: StoreOptions): Promise<T> {
    return this.#locks.run(`${this.#prefix}lock:${key}`, work, options?.signal)
  }

  async #take(lock: string, holder: string, waited: number): Promise<string | undefined> {
    const times = [this.#lease, waited, PLACE_KEPT].map(String)
    return String(await this.#redis.script(TAKE, this.#keysOf(lock), [holder, ...times])) || undefined
  }

  async #renew(lock: string, holder: string): Promise<boolean> {
    return Number(await this.#redis.script(RENEW, [lock], [holder, String(this.#lease)])) === 1
  }

  async #release(lock: string, holder: string): Promise<void> {
    if (this.#redis.isAway) this.#redis.scriptLater(RELEASE, this.#keysOf(lock), [holder])
    else await this.#redis.script(RELEASE, this.#keysOf(lock), [holder])
  }

  /** On a cluster a read raises the fence too, so that no earlier holder can write between it and the write to come. */
  #read(key: string, leases: readonly Lease[]): Promise<unknown> {
    if (this.#isSharded && leases.length > 0) return this.#ifLatest('GET', key, [], leases)
    return this.#redis.readsFromReplicas ? this.#redis.script(GET, [key], []) : this.#redis.command('GET', key)
  }

  async #write(command: string, key: string, args: readonly string[], leases: readonly Lease[]): Promise<unknown> {
    if (leases.length === 0 && command !== EXCHANGE) return this.#redis.command(command, key, ...args)
    if (this.#isSharded && leases.length > 0) {
      if ((await Promise.all(leases.map(({ lock, holder }) => this.#renew(lock, holder)))).includes(false))
        throw lockLost(FAILOVER)
      return this.#ifLatest(command, key, args, leases)
    }
    try {
      const [locks, holders] = [leases.map(({ lock }) => lock), leases.map(({ holder }) => holder)]
      return await this.#fenced(IF_HELD, [key, ...locks], [command, ...holders, ...args])
    } catch (error) {
      // A hosted cluster may hide behind one address, and be used through a plain client.
      if (!failedWith(error, 'CROSSSLOT')) throw error
      this.#isSharded = true
      return this.#write(command, key, args, leases)
    }
  }

  #ifLatest(command: string, key: string, args: readonly string[], leases: readonly Lease[]): Promise<unknown> {
    const check = [String(FENCE_KEPT), String(leases.length), ...leases.flatMap(({ lock, token }) => [lock, token])]
    return this.#fenced(IF_LATEST, [key, this.#beside(key, 'fence')], [command, ...check, ...args])
  }

  async #fenced(script: string, keys: readonly string[], args: readonly string[]): Promise<unknown> {
    try {
      return await this.#redis.script(script, keys, args)
    } catch (error) {
      throw failedWith(error, LOCK_LOST) ? lockLost(FAILOVER) : error
    }
  }

  #keysOf(lock: string): string[] {
    return [lock, this.#beside(lock, 'queue')]
  }

  /** A key in the same slot of a cluster as `key`. If a key has text in braces, that text alone decides its slot. */
  #beside(key: string, purpose: string): string {
    const whole = this.#redis.keyPrefix + key
    return /^[^{]*\{[^}]+\}/.test(whole) ? `${key}:${purpose}` : `${this.#prefix}${purpose}:{${whole}}`
  }
}

function failedWith(error: unknown, code: string): boolean {
  return ((error as Error).cause as Error | undefined)?.message?.includes(code) === true
}

function lifeOf(ttlSeconds: number): string {
  return String(Math.max(1, Math.ceil(ttlSeconds * 1000)))
}
