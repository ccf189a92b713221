import { createHash } from 'node:crypto'
import type { Context } from 'koa'
import { ConfigurationError } from '../../errors.js'
import { quote } from '../../text/wording.js'
import { isId, newId } from '../store/ids.js'
import type { Records } from '../store/records.js'
import { hostOf, type Host, type HostStore, type HostValues } from './hosts.js'
import { SessionNotSavedError, type OwnedSession, type SessionAccess, type SessionContext } from './session.js'

/** The key in the host's session under which our ids are kept. koa-session would drop one that starts with `_`. */
const IDS = 'multiaction'

interface Ids {
  readonly id: string
  readonly owner: string
  /** Names the session's lock in place of `owner`, if several requests may have made these ids at once. */
  readonly turn?: string
  /** Counts the changes that were stored under that lock. */
  readonly revision?: number
}

const warned = new WeakSet<object>()

/** The application's own `ctx.session`, which the host loads and stores. */
export class HostSession implements SessionAccess, OwnedSession {
  readonly #ctx: Context
  readonly #records: Records
  readonly #host: Host
  #needsNewId = false
  /** The values as JSON, when they were last known to be those in the host's store. */
  #known: ReadonlyMap<string, string>
  /** Whether the request has had the session's lock, and so stores the session itself. */
  #hadTurn = false

  constructor({ ctx, records }: SessionContext) {
    this.#ctx = ctx
    this.#records = records
    this.#host = hostOf(ctx)
    this.#known = this.#snapshot()
    if (this.get(IDS)) records.isReturningClient = true
  }

  get id(): string {
    return this.#ids().id
  }

  get owner(): string {
    return this.#ids().owner
  }

  get identity(): string | undefined {
    return this.#host.store?.id ?? this.get<Ids>(IDS)?.owner
  }

  /** Requests that all find a session without our ids must still agree on a lock, so the host's id then names it. */
  get turnKey(): string {
    const { store } = this.#host
    if (store && !this.get(IDS)) {
      this.set(IDS, { ...this.#ids(), turn: createHash('sha256').update(String(store.id)).digest('base64url') })
    }
    const { turn, owner } = this.#ids()
    return `turn:${turn ?? owner}`
  }

  async open(create: boolean): Promise<OwnedSession | undefined> {
    return create || this.#keysOf(this.#values).length > 0 ? this : undefined
  }

  get<T>(key: string): T | undefined {
    const values = this.#values
    return values && Object.hasOwn(values, key) ? (values[key] as T) : undefined
  }

  set(key: string, value: unknown): void {
    if (!this.#values) this.#ctx.session = {}
    const values = this.#values!
    if ((key in values && !Object.hasOwn(values, key)) || this.#host.isReserved(key)) {
      throw new TypeError(`The host's session cannot keep a value named ${quote(key)}. Choose another key.`)
    }
    values[key] = value
  }

  delete(key: string): void {
    delete this.#values?.[key]
  }

  keys(): string[] {
    return this.#keysOf(this.#values).filter((key) => key !== IDS && this.get(key) !== undefined)
  }

  regenerate(): void {
    if (!this.#host.regenerate) {
      throw new ConfigurationError(
        "regenerate() cannot give this ctx.session a new id. Use koa-session or koa-generic-session, or remove sessions: 'host'.",
      )
    }
    this.set(IDS, { ...this.#ids(), id: newId() })
    this.#needsNewId = true
  }

  invalidate(): void {
    this.#ctx.session = null
    this.#needsNewId = true
  }

  /** If a request before this one changed the session, takes its values, and puts this request's changes over them. */
  async refresh(): Promise<void> {
    const { store } = this.#host
    if (!store) return warnOfLostUpdates(this.#ctx)
    const values = this.#values
    if (!values || this.#needsNewId) return
    const stored = await store.read()
    const theirs = stored?.[IDS] as Ids | undefined
    // Without a stored session, this one is either new or has been ended by the request before.
    const hasEnded = !stored && this.#known.has(IDS)
    if (hasEnded || (stored && theirs?.revision !== this.#ids().revision)) {
      const now = this.#snapshot()
      const isOwn = (key: string): boolean => !hasEnded && key !== IDS && now.get(key) !== this.#known.get(key)
      for (const key of this.#keysOf(values)) if (!isOwn(key)) delete values[key]
      for (const key of this.#keysOf(stored)) if (!isOwn(key)) values[key] = stored![key]
      this.#known = this.#snapshot(stored ?? null)
      store.saveOnlyIf(() => this.#isChanged)
      this.#needsNewId = hasEnded
    }
    this.#hadTurn = true
  }

  /** A host stores its session as JSON, so that is all there is to put back. */
  mark(): () => void {
    const needsNewId = this.#needsNewId
    const texts = this.#textsOf(this.#values)
    return () => {
      this.#needsNewId = needsNewId
      if (!this.#values) this.#ctx.session = {}
      const values = this.#values!
      for (const key of this.#keysOf(values)) if (texts.get(key) === undefined) delete values[key]
      for (const [key, text] of texts) if (JSON.stringify(values[key]) !== text) values[key] = JSON.parse(text)
    }
  }

  commit(): Promise<void> {
    return this.#save(this.#hadTurn)
  }

  publish(): Promise<void> {
    return this.#save(true)
  }

  async #save(isUrgent: boolean): Promise<void> {
    const store = this.#hadTurn ? this.#host.store : undefined
    try {
      if (store) await this.#prepareTurnsSave(store)
      if (this.#needsNewId && this.#keysOf(this.#values).length > 0) {
        this.#needsNewId = false
        await this.#host.regenerate?.()
      }
      if (isUrgent && this.#keysOf(this.#values).length > 0) await this.#host.save()
    } catch (error) {
      this.#needsNewId = false
      throw new SessionNotSavedError(this.#ctx, error)
    } finally {
      // The host would store the session again when the lock is free, over what the next request has stored.
      if (store && this.#values) {
        this.#known = this.#snapshot()
        store.saveOnlyIf(() => this.#isChanged)
      }
    }
  }

  async #prepareTurnsSave(store: HostStore): Promise<void> {
    if (!this.#isChanged) return
    await this.#records.confirmLocks()
    if (!this.#values) {
      await store.destroy()
      return
    }
    const ids = this.#ids()
    this.set(IDS, { ...ids, revision: (ids.revision ?? 0) + 1 })
    store.saveOnlyIf(() => true)
  }

  get #values(): HostValues | null {
    return this.#ctx.session as HostValues | null
  }

  get #isChanged(): boolean {
    const now = this.#snapshot()
    const differs = now.size !== this.#known.size || [...now].some(([key, json]) => json !== this.#known.get(key))
    return differs || this.#values === null
  }

  #keysOf(values: HostValues | null | undefined): string[] {
    return Object.keys(values ?? {}).filter((key) => !this.#host.isReserved(key))
  }

  #snapshot(values: HostValues | null = this.#values): Map<string, string> {
    return this.#host.store ? this.#textsOf(values) : new Map()
  }

  #textsOf(values: HostValues | null): Map<string, string> {
    return new Map(this.#keysOf(values).map((key) => [key, JSON.stringify(values![key])]))
  }

  #ids(): Ids {
    const known = this.get<Ids>(IDS)
    if (isId(known?.owner)) return known
    const ids = { id: newId(), owner: newId() }
    this.set(IDS, ids)
    return ids
  }
}

function warnOfLostUpdates({ app }: Context): void {
  if (warned.has(app)) return
  warned.add(app)
  process.emitWarning(
    'synchronizeOnSession cannot read this ctx.session again, so requests that overlap can lose updates. ' +
      "Give koa-session a store, or remove sessions: 'host'.",
    'ConfigurationWarning',
  )
}
