import type { Context } from 'koa'
import { RequestError, StoreError } from '../../errors.js'
import { hasClientLeft } from '../body/body-stream.js'
import { holdsSecretField, seal, unseal, warnOfUnusableKeys, type ApplicationKeys } from './seal.js'
import { canExchange, takesOptions, type Store, type StoreOptions } from './store.js'

/** The version of everything that we store. A later release must go on reading every earlier one. */
const FORMAT = 1
/** A record of format 1 inside `{ sealed }`. */
const SEALED_FORMAT = 2
/** `setTimeout` takes anything longer for 1 ms. */
const LONGEST_TIMER = 2 ** 31 - 1

/** How `Records.replace` ended. If it did not write, `found` is the record that the key holds instead. */
export type Replacement<T> =
  { readonly isReplaced: true } | { readonly isReplaced: false; readonly found: T | undefined }

/** The store as one request uses it: versioned records, and locks. What goes wrong in it comes out as a `StoreError`. */
export class Records {
  /** Set once the client has come back with a session. Until then, what it causes to be stored is provisional. */
  isReturningClient = false
  readonly #store: Store
  readonly #ctx: Context
  readonly #lockSeconds: number
  /** The locks that this request holds, with their fencing tokens. */
  readonly #held = new Map<string, unknown>()
  /** A record that was sealed once stays so: the digest of a finished form's values would help to guess its secret. */
  readonly #sealed = new Set<string>()
  /** The text that this request last read or wrote under each key. */
  readonly #seen = new Map<string, string | undefined>()

  constructor(store: Store, ctx: Context, lockSeconds: number) {
    this.#store = store
    this.#ctx = ctx
    this.#lockSeconds = lockSeconds
  }

  /** A record that is damaged, of an unknown format, or sealed with a key that is gone, counts as absent. */
  async read<T extends object>(key: string): Promise<T | undefined> {
    return this.#open<T>(key, await this.#get(key))
  }

  /** With `sealSecrets`, a record that holds a command with a secret field is encrypted, if the application has keys. */
  write(key: string, record: object, ttlSeconds: number, { sealSecrets = false } = {}): Promise<void> {
    return this.#put(key, this.#textOf(key, record, sealSecrets), ttlSeconds)
  }

  delete(key: string): Promise<void> {
    return this.#put(key, undefined, 0)
  }

  /**
   * Writes a record, or deletes it for `undefined`, only if the key still holds what this request last read, wrote or
   * found there. For a key that the request has not touched, that is nothing. Our stores do this in one round trip.
   */
  async replace<T extends object>(
    key: string,
    record: T | undefined,
    ttlSeconds: number,
    { sealSecrets = false } = {},
  ): Promise<Replacement<T>> {
    const text = record && this.#textOf(key, record, sealSecrets)
    let expected = this.#seen.get(key)
    let before = await this.#exchange(key, expected, text, ttlSeconds)
    // A record that cannot be read counts as absent here too.
    if (expected === undefined && before !== undefined && !this.#open(key, before))
      before = await this.#exchange(key, (expected = before), text, ttlSeconds)
    this.#seen.set(key, before === expected ? text : before)
    return before === expected ? { isReplaced: true } : { isReplaced: false, found: this.#open<T>(key, before) }
  }

  /**
   * Runs `work` under a lock, which a forward may ask for again. The wait ends after `limits.lockSeconds`. What `work`
   * throws is its own, and passes unchanged.
   */
  lock<T>(key: string, work: () => Promise<T>): Promise<T> {
    return this.#lock(key, work, false)
  }

  /** Takes a lock before the action is called, and gives the function that frees it. The wait also ends when the client leaves. */
  hold(key: string): Promise<() => Promise<void>> {
    return new Promise((resolve, reject) => {
      const untilFreed = (): Promise<void> => new Promise((free) => resolve(() => (free(), held)))
      const held: Promise<void> = this.#lock(key, untilFreed, true)
      held.catch(reject)
    })
  }

  /** Fails if the request has lost one of its locks. It is for a write that does not go through this store. */
  async confirmLocks(): Promise<void> {
    if (this.#options('delete')[0]?.tokens?.length) await this.delete('nothing')
  }

  async #get(key: string): Promise<string | undefined> {
    const text = (await guarded(() => this.#store.get(key, ...this.#options('get')))) ?? undefined
    this.#seen.set(key, text)
    return text
  }

  async #put(key: string, text: string | undefined, ttlSeconds: number): Promise<void> {
    await guarded(() =>
      text === undefined
        ? this.#store.delete(key, ...this.#options('delete'))
        : this.#store.set(key, text, wholeSeconds(ttlSeconds), ...this.#options('set')),
    )
    this.#seen.set(key, text)
  }

  #exchange(
    key: string,
    expected: string | undefined,
    text: string | undefined,
    ttlSeconds: number,
  ): Promise<string | undefined> {
    const store = this.#store
    if (canExchange(store)) {
      const options = this.#options('compareAndExchange')
      return guarded(
        async () =>
          (await store.compareAndExchange!(key, expected, text, wholeSeconds(ttlSeconds), ...options)) ?? undefined,
      )
    }
    return this.lock(`exchange:${key}`, async () => {
      const before = await this.#get(key)
      if (before === expected) await this.#put(key, text, ttlSeconds)
      return before
    })
  }

  #open<T>(key: string, text: string | undefined): T | undefined {
    let record = parse(text)
    if (record?.v === SEALED_FORMAT && typeof record.sealed === 'string') {
      this.#sealed.add(key)
      record = parse(unseal(record.sealed, key, this.#keys))
    }
    return record?.v === FORMAT ? (record as T) : undefined
  }

  #textOf(key: string, record: object, sealSecrets: boolean): string {
    const json = JSON.stringify({ v: FORMAT, ...record })
    if (sealSecrets && this.#keys !== undefined && holdsSecretField(json)) this.#sealed.add(key)
    const sealed = this.#sealed.has(key) ? seal(json, key, this.#keys) : undefined
    if (this.#sealed.has(key)) warnOfUnusableKeys(this.#ctx.app)
    return sealed === undefined ? json : JSON.stringify({ v: SEALED_FORMAT, sealed })
  }

  async #lock<T>(key: string, work: () => Promise<T>, whileConnected: boolean): Promise<T> {
    if (this.#held.has(key)) return work()
    const wait = this.#startWait(whileConnected)
    let outcome: Promise<T> | undefined
    const enter = async (token?: unknown): Promise<void> => {
      // A store that ignores the signal grants the lock to a request that has ended.
      if (wait.signal.aborted) return
      wait.end()
      this.#held.set(key, token)
      await Promise.allSettled([(outcome = work())])
      this.#held.delete(key)
    }
    try {
      await Promise.race([
        wait.failure,
        guarded(() => this.#store.lock(key, enter, ...this.#options('lock', wait.signal))),
      ])
    } catch (error) {
      // Once the work has run, a lock that cannot be freed is no reason to have the client send it again.
      if (!outcome) throw error
      this.#ctx.app.emit('error', error, this.#ctx)
    } finally {
      wait.end()
    }
    if (!outcome) throw new StoreError("The store's lock() returned without running its work.")
    return outcome
  }

  get #keys(): ApplicationKeys {
    return this.#ctx.app.keys as ApplicationKeys
  }

  /** A store that was written without options may hand whatever it gets to a client library. */
  #options(method: keyof Store, signal?: AbortSignal): [StoreOptions?] {
    if (!takesOptions(this.#store, method)) return []
    const tokens = [...this.#held.values()].filter((token) => token !== undefined)
    return [{ tokens, provisional: !this.isReturningClient, signal }]
  }

  #startWait(whileConnected: boolean): { signal: AbortSignal; failure: Promise<never>; end(): void } {
    const { res } = this.#ctx
    const controller = new AbortController()
    let giveUp!: (reason: Error) => void
    const failure = new Promise<never>((_, reject) => {
      giveUp = (reason) => {
        reject(reason)
        controller.abort(reason)
      }
    })
    const onLeave = (): void => giveUp(RequestError.own('The client left before its turn came.', { code: 'aborted' }))
    const onDeadline = (): void => giveUp(new LockTimeoutError(this.#lockSeconds))
    const timer = setTimeout(onDeadline, Math.min(this.#lockSeconds * 1000, LONGEST_TIMER))
    if (whileConnected && hasClientLeft(this.#ctx)) onLeave()
    else if (whileConnected) res.once('close', onLeave)
    const end = (): void => {
      clearTimeout(timer)
      res.off('close', onLeave)
    }
    return { signal: controller.signal, failure, end }
  }
}

/** A request has waited too long for its turn. */
export class LockTimeoutError extends StoreError {
  override readonly code = 'lockTimeout'

  constructor(seconds: number) {
    super(`An earlier request of this session or form still holds its lock after limits.lockSeconds (${seconds}).`)
  }
}

function wholeSeconds(seconds: number): number {
  return Math.max(1, Math.ceil(seconds))
}

function parse(text: string | undefined): { v?: unknown; sealed?: unknown } | null | undefined {
  try {
    return text == null ? undefined : (JSON.parse(text) as object | null)
  } catch {
    return undefined
  }
}

async function guarded<T>(call: () => Promise<T>): Promise<T> {
  try {
    return await call()
  } catch (cause) {
    throw cause instanceof StoreError ? cause : new StoreError('The store failed.', { cause })
  }
}
