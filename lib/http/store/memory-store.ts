import { ConfigurationError, StoreError } from '../../errors.js'
import { bytesIn } from '../../text/byte-size.js'
import { checkOptions } from '../../text/wording.js'
import { LockQueue } from './lock-queue.js'
import type { Store } from './store.js'

/** A store within one process. When it is full, what was used least recently goes first. */
export class MemoryStore implements Store {
  readonly #entries = new Map<string, { text: string; expires: number }>()
  readonly #locks = new LockQueue()
  readonly #maxEntries: number
  readonly #maxSize: number
  #size = 0

  /** By default it holds 10,000 entries (`maxEntries`) and 64 MB of text (`maxSize`). */
  constructor(options: { maxEntries?: number; maxSize?: number | string } = {}) {
    checkOptions('MemoryStore', options, ['maxEntries', 'maxSize'])
    this.#maxEntries = options.maxEntries ?? 10_000
    this.#maxSize = bytesIn(options.maxSize ?? '64mb')
    if (!(this.#maxEntries >= 1)) throw new ConfigurationError('MemoryStore: maxEntries must be at least 1.')
  }

  async get(key: string): Promise<string | undefined> {
    const entry = this.#entries.get(key)
    if (!entry) return undefined
    this.#remove(key)
    if (entry.expires <= Date.now()) return undefined
    this.#add(key, entry)
    return entry.text
  }

  async set(key: string, text: string, ttlSeconds: number): Promise<void> {
    if (text.length > this.#maxSize) throw new StoreError("A value is larger than the whole MemoryStore's maxSize.")
    this.#remove(key)
    const now = Date.now()
    for (const [oldest, { expires }] of this.#entries) {
      const hasRoom = this.#entries.size < this.#maxEntries && this.#size + text.length <= this.#maxSize
      if (hasRoom && expires > now) break
      this.#remove(oldest)
    }
    this.#add(key, { text, expires: now + ttlSeconds * 1000 })
  }

  async delete(key: string): Promise<void> {
    this.#remove(key)
  }

  lock<T>(key: string, work: () => Promise<T>): Promise<T> {
    return this.#locks.run(key, work)
  }

  /** The key is copied, since an id that was cut from a request would keep the whole request alive. */
  #add(key: string, entry: { text: string; expires: number }): void {
    this.#entries.set(structuredClone(key), entry)
    this.#size += entry.text.length
  }

  #remove(key: string): void {
    this.#size -= this.#entries.get(key)?.text.length ?? 0
    this.#entries.delete(key)
  }
}
