import { createHash } from 'node:crypto'
import type { Call, CurrentUser } from './call.js'

/** The dispatcher's options that say who a request is from. */
export interface UserSettings {
  readonly authenticate: ((call: Call) => unknown) | undefined
  readonly userKey: ((user: CurrentUser) => unknown) | undefined
}

/** The users that the test client acts as, by Node's request. No header or cookie can put one here. */
export const TEST_USERS: WeakMap<object, CurrentUser> = new WeakMap()

/** The user of one request, under a dispatcher that has `authenticate`. */
export class RequestUser {
  value: CurrentUser | undefined
  #lookup: Promise<void> | undefined

  constructor(
    private readonly settings: UserSettings,
    private readonly call: Call,
  ) {}

  /** The text by which the user's keys and forms are known as theirs. */
  get key(): string | undefined {
    const { value, settings } = this
    if (value === undefined) return undefined
    const key: unknown = settings.userKey
      ? settings.userKey(value)
      : typeof value === 'object'
        ? Reflect.get(value, 'id')
        : value
    // A database's own class of ids prints itself, while any plain object would give the same text.
    const text = key == null ? '' : String(key as string)
    return text === '' || text.startsWith('[object ') ? undefined : text
  }

  /** A digest of `key`, for a cookie, a form or the store. */
  get digest(): string | undefined {
    const { key } = this
    return key && createHash('sha256').update(`user ${key}`).digest('base64url').slice(0, 22)
  }

  /** Calls `authenticate`, once for the request. */
  lookUp(): Promise<void> {
    return (this.#lookup ??= this.#authenticate())
  }

  /** `lookUp`, for the error page of a request that reached no action. A failure is logged, and means that there is no user. */
  async lookUpForErrorPage(): Promise<void> {
    const { ctx } = this.call
    if (!this.#lookup)
      await this.lookUp().catch((cause: unknown) =>
        ctx.app.emit('error', new Error('authenticate failed.', { cause }), ctx),
      )
  }

  async #authenticate(): Promise<void> {
    const found = TEST_USERS.get(this.call.ctx.req) ?? (await this.settings.authenticate!(this.call))
    this.value = (found as CurrentUser) || undefined
  }
}
