import type { Context } from 'koa'
import { ConfigurationError } from '../../errors.js'
import { quote } from '../../text/wording.js'
import type { OwnedSession, SessionAccess } from './session.js'
import { isId, newId } from '../store/store.js'

type HostValues = Record<string, unknown> & { toJSON?(): object; regenerate?(): unknown; manuallyCommit?(): unknown }

/** The key in the host's session under which our ids are kept. koa-session would drop one that starts with `_`. */
const IDS = 'multiaction'

/** The application's own `ctx.session`, which the host loads and stores. */
export class HostSession implements SessionAccess, OwnedSession {
  readonly #ctx: Context
  #needsNewId = false

  constructor(ctx: Context) {
    this.#ctx = ctx
  }

  get id(): string {
    return this.#ids().id
  }

  get owner(): string {
    return this.#ids().owner
  }

  async open(create: boolean): Promise<OwnedSession | undefined> {
    if (this.#ctx.session === undefined) {
      throw new ConfigurationError("sessions: 'host' needs ctx.session. Put koa-session in front of the dispatcher.")
    }
    if (create) return this
    const values = this.#values()
    return values && Object.keys(values.toJSON?.() ?? values).length > 0 ? this : undefined
  }

  get<T>(key: string): T | undefined {
    const values = this.#values()
    return values && Object.hasOwn(values, key) ? (values[key] as T) : undefined
  }

  set(key: string, value: unknown): void {
    if (!this.#values()) this.#ctx.session = {}
    const values = this.#values()!
    const isReserved = key in values && !Object.hasOwn(values, key)
    if (isReserved || (values.manuallyCommit && /^_|^isNew$/.test(key))) {
      throw new TypeError(`The host's session cannot keep a value named ${quote(key)}. Choose another key.`)
    }
    values[key] = value
  }

  delete(key: string): void {
    delete this.#values()?.[key]
  }

  regenerate(): void {
    this.set(IDS, { id: newId(), owner: this.owner })
    this.#needsNewId = true
  }

  invalidate(): void {
    this.#ctx.session = null
    this.#needsNewId = true
  }

  /** koa-session has no way to read its session again. */
  async refresh(): Promise<void> {}

  async commit(): Promise<void> {
    const values = this.#values()
    if (!this.#needsNewId || !values) return
    this.#needsNewId = false
    await values.regenerate?.()
  }

  async publish(): Promise<void> {
    await this.commit()
    await this.#values()?.manuallyCommit?.()
  }

  #values(): HostValues | null {
    return this.#ctx.session as HostValues | null
  }

  #ids(): { id: string; owner: string } {
    const known = this.get<{ id: string; owner: string }>(IDS)
    if (isId(known?.owner)) return known
    const ids = { id: newId(), owner: newId() }
    this.set(IDS, ids)
    return ids
  }
}
