import { StoreError } from '../../errors.js'
import { isId, newId } from '../store/ids.js'
import { fromStored, toStored } from '../store/stored-value.js'
import { SessionNotSavedError, type OwnedSession, type SessionAccess, type SessionContext } from './session.js'

/** Format 1 of `session:<id>`. Times are epoch milliseconds. */
interface SessionRecord {
  readonly owner: string
  readonly created: number
  readonly touched: number
  readonly values: readonly (readonly [key: string, stored: unknown])[]
}

const DELETED = Symbol('deleted')

/** Our own sessions: an id in a cookie and a record in the store, which is not asked until the session is. */
export class StoredSessions implements SessionAccess {
  #loading: Promise<void> | undefined
  readonly #sessions: StoredSession[] = []

  constructor(private readonly context: SessionContext) {}

  async open(create: boolean): Promise<OwnedSession | undefined> {
    await (this.#loading ??= this.#load())
    const latest = this.#sessions.at(-1)
    if (latest && !latest.isEnded) return latest
    if (!create) return undefined
    const now = Date.now()
    const session = new StoredSession(this.context, undefined, {
      owner: newId(),
      created: now,
      touched: now,
      values: [],
    })
    this.#sessions.push(session)
    return session
  }

  async refresh(): Promise<void> {
    await this.#sessions.at(-1)?.refresh()
  }

  mark(): () => void {
    const loading = this.#loading
    const resets = this.#sessions.map((session) => session.mark())
    return () => {
      this.#loading = loading
      this.#sessions.length = resets.length
      for (const reset of resets) reset()
    }
  }

  async commit(): Promise<void> {
    for (const session of this.#sessions) await session.commit()
  }

  publish(): Promise<void> {
    return this.commit()
  }

  /** An id that the store does not know is never adopted, so a client cannot choose its own. */
  async #load(): Promise<void> {
    const id = this.context.settings.cookie.read(this.context.ctx)
    const record = isId(id) ? await readLive(this.context, id) : undefined
    if (!record) return
    this.context.records.isReturningClient = true
    this.#sessions.push(new StoredSession(this.context, id, record))
  }
}

class StoredSession implements OwnedSession {
  readonly #context: SessionContext
  #id: string
  /** The id under which the store has it now. */
  #storedId: string | undefined
  #record: SessionRecord
  #stored: Map<string, unknown>
  #isEnded = false
  #hasFailed = false
  /** What this request set or deleted. Only that is written, so that requests side by side keep each other's keys. */
  readonly #changes = new Map<string, unknown>()
  /** The objects that were handed out, which may have been changed in place, with their stored form at that time. */
  readonly #lent = new Map<string, { value: unknown; before: string }>()

  constructor(context: SessionContext, id: string | undefined, record: SessionRecord) {
    this.#context = context
    this.#id = id ?? this.#issueId()
    this.#storedId = id
    this.#record = record
    this.#stored = new Map(record.values)
  }

  get id(): string {
    return this.#id
  }

  get owner(): string {
    return this.#record.owner
  }

  get identity(): string {
    return this.owner
  }

  get turnKey(): string {
    return `turn:${this.owner}`
  }

  get isEnded(): boolean {
    return this.#isEnded
  }

  get<T>(key: string): T | undefined {
    if (this.#isEnded) return undefined
    const change = this.#changes.get(key)
    if (this.#changes.has(key)) return change === DELETED ? undefined : (change as T)
    const value = this.#lent.get(key)?.value ?? fromStored(this.#stored.get(key), this.#context.editors)
    if (typeof value === 'object' && !this.#lent.has(key)) this.#lent.set(key, { value, before: this.#textOf(value) })
    return value as T
  }

  set(key: string, value: unknown): void {
    this.#checkLive()
    // A value that cannot be stored is refused here, where the stack shows who set it.
    toStored(value, this.#context.editors)
    this.#changes.set(key, value === undefined ? DELETED : value)
  }

  delete(key: string): void {
    this.#changes.set(key, DELETED)
  }

  keys(): string[] {
    const keys = this.#isEnded ? [] : new Set([...this.#stored.keys(), ...this.#changes.keys()])
    return [...keys].filter((key) => this.#changes.get(key) !== DELETED)
  }

  regenerate(): void {
    this.#checkLive()
    this.#id = this.#issueId()
  }

  invalidate(): void {
    if (!this.#isEnded) this.#context.settings.cookie.write(this.#context.ctx, '')
    this.#isEnded = true
  }

  async refresh(): Promise<void> {
    if (this.#storedId === undefined || this.#isEnded) return
    this.#collectChanges()
    this.#lent.clear()
    this.#adopt(await readLive(this.#context, this.#storedId))
  }

  /** The changes are kept in their stored form, since an object may be changed in place afterwards. */
  mark(): () => void {
    const { editors } = this.#context
    this.#collectChanges()
    const [id, isEnded] = [this.#id, this.#isEnded]
    const changes = [...this.#changes].map(
      ([key, value]) => [key, value === DELETED ? DELETED : toStored(value, editors)] as const,
    )
    return () => {
      this.#id = id
      this.#isEnded = isEnded
      this.#lent.clear()
      this.#changes.clear()
      for (const [key, stored] of changes)
        this.#changes.set(key, stored === DELETED ? DELETED : fromStored(stored, editors))
    }
  }

  async commit(): Promise<void> {
    const { ctx, settings } = this.#context
    if (this.#hasFailed || (this.#isEnded && this.#storedId === undefined)) return
    this.#collectChanges()
    const isChanged = this.#isEnded || this.#changes.size > 0 || this.#storedId !== this.#id
    // An unchanged session is written only to keep it alive: after a tenth of its idle time, or at most a minute.
    const isDue = Date.now() - this.#record.touched > Math.min(60_000, settings.idleSeconds * 100)
    try {
      if (isChanged || isDue) await this.#save()
    } catch (error) {
      if (!(error instanceof StoreError)) throw error
      this.#hasFailed = true
      if (!isChanged) return void ctx.app.emit('error', error, ctx)
      // The client keeps the id that the store still knows.
      if (!this.#isEnded && this.#storedId !== this.#id) settings.cookie.withdraw(ctx)
      throw new SessionNotSavedError(ctx, error)
    }
  }

  async #save(): Promise<void> {
    const { records } = this.#context
    const storedId = this.#storedId
    if (storedId === undefined) return this.#write()
    await records.lock(`session:${storedId}`, async () => {
      // Read again: if another request has ended the session meanwhile, this one must not bring it back.
      if (!this.#isEnded) this.#adopt(await readLive(this.#context, storedId))
      if (!this.#isEnded) await this.#write()
      if (this.#isEnded || storedId !== this.#id) await records.delete(`session:${storedId}`)
      if (this.#isEnded) this.#storedId = undefined
    })
  }

  async #write(): Promise<void> {
    const { records, settings, editors } = this.#context
    for (const [key, value] of this.#changes) {
      if (value === DELETED) this.#stored.delete(key)
      else this.#stored.set(key, toStored(value, editors))
    }
    const { owner, created } = this.#record
    const record = { owner, created, touched: Date.now(), values: [...this.#stored] }
    const secondsLeft = settings.maxSeconds - (record.touched - created) / 1000
    await records.write(`session:${this.#id}`, record, Math.min(settings.idleSeconds, secondsLeft))
    for (const [key, value] of this.#changes) {
      if (value === DELETED) this.#lent.delete(key)
      else this.#lent.set(key, { value, before: JSON.stringify(this.#stored.get(key)) })
    }
    this.#changes.clear()
    this.#record = record
    this.#storedId = this.#id
  }

  #adopt(record: SessionRecord | undefined): void {
    if (record) {
      this.#record = record
      this.#stored = new Map(record.values)
      return
    }
    this.#isEnded = true
    // A new id that will never be stored must not take the place of one that the other request has given out.
    if (this.#id !== this.#storedId) this.#context.settings.cookie.withdraw(this.#context.ctx)
  }

  #collectChanges(): void {
    for (const [key, { value, before }] of this.#lent) {
      if (!this.#changes.has(key) && this.#textOf(value) !== before) this.#changes.set(key, value)
    }
  }

  #textOf(value: unknown): string {
    return JSON.stringify(toStored(value, this.#context.editors))
  }

  #issueId(): string {
    const id = newId()
    this.#context.settings.cookie.write(this.#context.ctx, id)
    return id
  }

  #checkLive(): void {
    if (this.#isEnded) throw new Error('This session has ended. Call request.session() for a new one.')
  }
}

async function readLive({ records, settings }: SessionContext, id: string): Promise<SessionRecord | undefined> {
  const record = await records.read<SessionRecord>(`session:${id}`)
  const now = Date.now()
  if (!record || now - record.touched > settings.idleSeconds * 1000) return undefined
  return now - record.created > settings.maxSeconds * 1000 ? undefined : record
}
