import { ConfigurationError, StoreError } from '../../errors.js'
import { bytesIn } from '../../text/byte-size.js'
import { checkOptions } from '../../text/wording.js'
import { LockQueue } from './lock-queue.js'
import { takeOptions, type Store, type StoreOptions } from './store.js'

interface Entry {
  readonly text: string
  readonly expires: number
}

/** The part of a full store that each tier keeps, so that a new visitor has the time to come back. */
const SHARE = 0.1
const WARN_EVERY = 3_600_000

/** A store within one process. When it is full, it first drops what no client ever came back for. */
export class MemoryStore implements Store {
  declare readonly takesOptions: boolean
  static {
    takeOptions(this)
  }
  readonly #provisional = new Entries()
  /** Provisional sessions that hold values, as after a login. */
  readonly #filled = new Entries()
  /** A value moves here when it is read. */
  readonly #established = new Entries()
  /** In the order in which they make room. */
  readonly #tiers = [this.#provisional, this.#filled, this.#established]
  readonly #locks = new LockQueue()
  readonly #maxEntries: number
  readonly #maxSize: number
  #sweptAt = -Infinity
  #warnedAt = -Infinity

  /** By default it holds 10,000 entries (`maxEntries`) and 64 MB of text (`maxSize`). */
  constructor(options: { maxEntries?: number; maxSize?: number | string } = {}) {
    checkOptions('MemoryStore', options, ['maxEntries', 'maxSize'])
    this.#maxEntries = options.maxEntries ?? 10_000
    this.#maxSize = bytesIn(options.maxSize ?? '64mb')
    if (!(this.#maxEntries >= 1)) throw new ConfigurationError('MemoryStore: maxEntries must be at least 1.')
  }

  async get(key: string): Promise<string | undefined> {
    return this.#read(key)
  }

  async set(key: string, text: string, ttlSeconds: number, options?: StoreOptions): Promise<void> {
    this.#write(key, text, ttlSeconds, options)
  }

  async delete(key: string): Promise<void> {
    this.#take(key)
  }

  async compareAndExchange(
    key: string,
    expected: string | undefined,
    text: string | undefined,
    ttlSeconds: number,
    options?: StoreOptions,
  ): Promise<string | undefined> {
    const before = this.#read(key)
    if (before !== expected) return before
    if (text === undefined) this.#take(key)
    else this.#write(key, text, ttlSeconds, options)
    return before
  }

  lock<T>(key: string, work: () => Promise<T>, options?: StoreOptions): Promise<T> {
    return this.#locks.run(key, () => work(), options?.signal)
  }

  #read(key: string): string | undefined {
    const entry = this.#take(key)
    if (!entry || entry.expires <= Date.now()) return undefined
    this.#established.add(key, entry)
    return entry.text
  }

  #write(key: string, text: string, ttlSeconds: number, options: StoreOptions | undefined): void {
    if (text.length > this.#maxSize) throw new StoreError("A value is larger than the whole MemoryStore's maxSize.")
    this.#take(key)
    const now = Date.now()
    this.#dropExpired(now, this.#hasRoomFor(text))
    while (!this.#hasRoomFor(text)) this.#evict(now)
    const isFilled = key.startsWith('session:') && !text.includes('"values":[]')
    const tier = options?.provisional ? (isFilled ? this.#filled : this.#provisional) : this.#established
    tier.add(key, { text, expires: now + ttlSeconds * 1000 })
  }

  #take(key: string): Entry | undefined {
    return this.#established.take(key) ?? this.#filled.take(key) ?? this.#provisional.take(key)
  }

  #hasRoomFor(text: string): boolean {
    const total = (measure: 'count' | 'size'): number => this.#tiers.reduce((sum, tier) => sum + tier[measure], 0)
    return total('count') < this.#maxEntries && total('size') + text.length <= this.#maxSize
  }

  /** Looks at every entry: once a minute, or once a second while the store is full. */
  #dropExpired(now: number, hasRoom: boolean): void {
    if (Math.abs(now - this.#sweptAt) < (hasRoom ? 60_000 : 1000)) return
    this.#sweptAt = now
    for (const tier of this.#tiers) tier.dropExpired(now)
  }

  #evict(now: number): void {
    const tier =
      this.#tiers.find(({ count, size }) => Math.max(count / this.#maxEntries, size / this.#maxSize) > SHARE) ??
      this.#tiers.find(({ count }) => count > 0)!
    const [key, { expires }] = tier.takeOldest()
    const wasInUse = tier === this.#established && expires > now && /^(?:session|form):/.test(key)
    if (!wasInUse || now - this.#warnedAt < WARN_EVERY) return
    this.#warnedAt = now
    process.emitWarning(
      `The MemoryStore is full (maxEntries: ${this.#maxEntries}, maxSize: ${this.#maxSize}), and has dropped a session ` +
        'or form that was still in use. Raise its limits, or use a FileStore, a PostgresStore or a RedisStore.',
      'ConfigurationWarning',
    )
  }
}

/** Entries in the order in which they were added, with the length of their texts. */
class Entries {
  size = 0
  readonly #entries = new Map<string, Entry>()

  get count(): number {
    return this.#entries.size
  }

  /** The key is copied, since an id that was cut from a request would keep the whole request alive. */
  add(key: string, entry: Entry): void {
    this.#entries.set(structuredClone(key), entry)
    this.size += entry.text.length
  }

  take(key: string): Entry | undefined {
    const entry = this.#entries.get(key)
    this.size -= entry?.text.length ?? 0
    this.#entries.delete(key)
    return entry
  }

  takeOldest(): [string, Entry] {
    const [key] = this.#entries.keys()
    return [key!, this.take(key!)!]
  }

  dropExpired(now: number): void {
    for (const [key, { expires }] of this.#entries) if (expires <= now) this.take(key)
  }
}
