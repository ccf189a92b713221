import type { Records } from './store.js'

/** The store as one request uses it. It remembers the locks that the request holds. */
export class RequestStore {
  readonly #held = new Set<string>()

  constructor(readonly records: Records) {}

  /** Runs `work` under a lock in the store. A forward may ask again for one that this request holds. */
  async lock<T>(key: string, work: () => Promise<T>): Promise<T> {
    if (this.#held.has(key)) return work()
    this.#held.add(key)
    try {
      return await this.records.lock(key, work)
    } finally {
      this.#held.delete(key)
    }
  }
}
