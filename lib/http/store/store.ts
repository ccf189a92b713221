import { randomBytes } from 'node:crypto'
import { StoreError } from '../../errors.js'

/** Where sessions, forms and locks are kept. */
export interface Store {
  /** The text under `key`, or nothing if there is none or it has expired. */
  get(key: string): Promise<string | undefined | null>
  set(key: string, text: string, ttlSeconds: number): Promise<void>
  delete(key: string): Promise<void>
  /** Runs `work` while no one else, in any process, runs under the same key. The key's value is left alone. */
  lock<T>(key: string, work: () => Promise<T>): Promise<T>
}

/** The version of everything that we store. A later release must go on reading every earlier one. */
const FORMAT = 1

/** An unguessable id that is safe in a cookie, a URL and a key. */
export function newId(): string {
  return randomBytes(24).toString('base64url')
}

/** Whether a client's text could be one of our ids. Nothing else becomes part of a key. */
export function isId(text: string | null | undefined): text is string {
  return typeof text === 'string' && /^[\w-]{32}$/.test(text)
}

/** A store, seen as versioned records. Whatever goes wrong in it comes out as a `StoreError`. */
export class Records {
  constructor(private readonly store: Store) {}

  /** A record that is damaged, or of a format that this release does not know, counts as absent. */
  async read<T extends object>(key: string): Promise<T | undefined> {
    const text = await guarded(() => this.store.get(key))
    if (text == null) return undefined
    try {
      const record = JSON.parse(text) as (T & { v?: unknown }) | null
      return record?.v === FORMAT ? record : undefined
    } catch {
      return undefined
    }
  }

  write(key: string, record: object, ttlSeconds: number): Promise<void> {
    const text = JSON.stringify({ v: FORMAT, ...record })
    return guarded(() => this.store.set(key, text, Math.max(1, Math.ceil(ttlSeconds))))
  }

  delete(key: string): Promise<void> {
    return guarded(() => this.store.delete(key))
  }

  /** What `work` throws is its own, and passes unchanged. */
  async lock<T>(key: string, work: () => Promise<T>): Promise<T> {
    let outcome: Promise<T> | undefined
    await guarded(() => this.store.lock(key, () => Promise.allSettled([(outcome = work())])))
    if (!outcome) throw new StoreError("The store's lock() returned without running its work.")
    return outcome
  }
}

async function guarded<T>(call: () => Promise<T>): Promise<T> {
  try {
    return await call()
  } catch (cause) {
    throw cause instanceof StoreError ? cause : new StoreError('The store failed.', { cause })
  }
}
