import { randomUUID } from 'node:crypto'
import { performance } from 'node:perf_hooks'
import { ConfigurationError, StoreError } from '../../errors.js'
import { checkOptions } from '../../text/wording.js'
import { LockQueue } from './lock-queue.js'
import { pause } from './pause.js'
import { RedisConnection, type RedisClient } from './redis-connection.js'
import { GET, IF_HELD, IF_LATEST, LOCK_LOST, RELEASE, RENEW, TAKE } from './redis-scripts.js'
import { takeOptions, type Store, type StoreOptions } from './store.js'

/** Options of a `RedisStore`. */
export interface RedisStoreOptions {
  /** Stands before every key. Default: `multiaction:`. */
  prefix?: string
  /** How long the lock of a process that died is held. A living one keeps renewing it. Default: 10. */
  leaseSeconds?: number
  /** How long Redis may take to answer. Default: 2. */
  timeoutSeconds?: number
}

/** In milliseconds: how long a waiter that has stopped asking keeps its place, and the longest pause between its tries. */
const PLACE_KEPT = 1000
const LONGEST_PAUSE = 25
/** A write could pass a cluster's fence only if it took longer than this to arrive, once its lease had been confirmed. */
const FENCE_KEPT = 600_000

/** One turn at a lock. `token` is higher than that of every earlier turn. */
class Lease {
  constructor(
    readonly issuer: RedisStore,
    readonly lock: string,
    readonly holder: string,
    readonly token: string,
  ) {}
}

/** A store that several processes share: on one Redis or Valkey, behind Sentinel, or on a cluster. */
export class RedisStore implements Store {
  declare readonly takesOptions: boolean
  static {
    takeOptions(this)
  }
  readonly #redis: RedisConnection
  readonly #prefix: string
  readonly #lease: number
  /** Of this process's waiters for a lock, only the first asks Redis. */
  readonly #waiters = new LockQueue()
  /** Work in this process takes turns even if Redis has lost the lock. */
  readonly #holders = new LockQueue()
  /** Ends the pause of the first waiter for a lock. */
  readonly #wakers = new Map<string, () => void>()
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
  }

  async get(key: string, options?: StoreOptions): Promise<string | undefined> {
    const text = await this.#read(this.#prefix + key, this.#leasesIn(options))
    return (text as string | Buffer | null)?.toString()
  }

  async set(key: string, text: string, ttlSeconds: number, options?: StoreOptions): Promise<void> {
    const expiry = String(Math.max(1, Math.ceil(ttlSeconds * 1000)))
    await this.#write('SET', this.#prefix + key, [text, 'PX', expiry], this.#leasesIn(options))
  }

  async delete(key: string, options?: StoreOptions): Promise<void> {
    await this.#write('DEL', this.#prefix + key, [], this.#leasesIn(options))
  }

  async lock<T>(key: string, work: (token?: unknown) => Promise<T>, options?: StoreOptions): Promise<T> {
    const lock = `${this.#prefix}lock:${key}`
    const { signal } = options ?? {}
    const arrival = performance.now()
    const lease = await this.#waiters.run(lock, () => this.#take(lock, arrival, signal), signal)
    // If Redis is away, the lease ends the lock by itself, and the fence refuses what the work writes after that.
    const renewal = setInterval(() => void this.#renew(lease).catch(() => false), this.#lease / 3).unref()
    try {
      return await this.#holders.run(lock, () => work(lease), signal)
    } finally {
      clearInterval(renewal)
      await this.#release(lock, lease.holder)
    }
  }

  async #take(lock: string, arrival: number, signal: AbortSignal | undefined): Promise<Lease> {
    const holder = randomUUID()
    try {
      for (let wait = 1; ; wait = Math.min(wait * 1.5, LONGEST_PAUSE)) {
        const woken = new Promise<void>((resolve) => this.#wakers.set(lock, resolve))
        const times = [this.#lease, performance.now() - arrival, PLACE_KEPT].map(String)
        const token = String(await this.#redis.script(TAKE, this.#keysOf(lock), [holder, ...times]))
        if (token !== '') return new Lease(this, lock, holder, token)
        await Promise.race([woken, pause(wait)])
        signal?.throwIfAborted()
      }
    } catch (error) {
      // A try that timed out may yet take the lock. One that was never sent needs nothing behind it.
      if (!(error instanceof StoreError) || error.cause || signal?.aborted)
        this.#redis.scriptLater(RELEASE, this.#keysOf(lock), [holder])
      throw error
    } finally {
      this.#wakers.delete(lock)
    }
  }

  async #renew({ lock, holder }: Lease): Promise<boolean> {
    return Number(await this.#redis.script(RENEW, [lock], [holder, String(this.#lease)])) === 1
  }

  async #release(lock: string, holder: string): Promise<void> {
    if (this.#redis.isAway) this.#redis.scriptLater(RELEASE, this.#keysOf(lock), [holder])
    else await this.#redis.script(RELEASE, this.#keysOf(lock), [holder]).catch(() => undefined)
    this.#wakers.get(lock)?.()
  }

  /** On a cluster a read raises the fence too, so that no earlier holder can write between it and the write to come. */
  #read(key: string, leases: readonly Lease[]): Promise<unknown> {
    if (this.#isSharded && leases.length > 0) return this.#ifLatest('GET', key, [], leases)
    return this.#redis.readsFromReplicas ? this.#redis.script(GET, [key], []) : this.#redis.command('GET', key)
  }

  async #write(command: string, key: string, args: readonly string[], leases: readonly Lease[]): Promise<unknown> {
    if (leases.length === 0) return this.#redis.command(command, key, ...args)
    if (this.#isSharded) {
      if ((await Promise.all(leases.map((lease) => this.#renew(lease)))).includes(false)) throw lockLost()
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
      throw failedWith(error, LOCK_LOST) ? lockLost() : error
    }
  }

  #leasesIn(options: StoreOptions | undefined): Lease[] {
    return options?.tokens?.filter((token): token is Lease => token instanceof Lease && token.issuer === this) ?? []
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

function lockLost(): StoreError {
  return new StoreError(
    'This request lost its lock, so its changes were not stored. The process stalled for longer than leaseSeconds, ' +
      'or Redis restarted or failed over.',
  )
}
