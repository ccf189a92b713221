import type { Context } from 'koa'
import type { EditorTable } from '../../commands/editor-table.js'
import { ConfigurationError, StoreError } from '../../errors.js'
import { checkOptions } from '../../text/wording.js'
import type { Records } from '../store/records.js'
import { Cookie, type CookieOptions } from './cookies.js'

/** What the server keeps for one client. Changes are stored when the request ends, before the answer is sent. */
export interface Session {
  readonly id: string
  /** `T` is your word for what was stored; it is not checked. */
  get<T = unknown>(key: string): T | undefined
  /** Takes JSON's types, dates, maps, sets, bigints, URLs, bytes and commands. */
  set(key: string, value: unknown): void
  delete(key: string): void
  /** The keys that have a value. */
  keys(): string[]
  /** Moves the session to a new id and ends the old one. Call it at login. */
  regenerate(): void
  /** Ends the session, with its values and forms. */
  invalidate(): void
}

/** The `sessions` option. `'host'` wraps the application's own `ctx.session`, as from koa-session. */
export type SessionOptions =
  | 'host'
  | {
      /** The cookie's name, or more of its attributes. */
      cookie?: string | CookieOptions
      /** How long a session lives unused. Default: 30 minutes. */
      idleSeconds?: number
      /** How long it lives at most. Default: 24 hours. */
      maxSeconds?: number
    }

/** The `sessions` option, checked and with its defaults. */
export interface SessionSettings {
  readonly isHosted: boolean
  readonly cookie: Cookie
  readonly flashCookie: Cookie
  /** The cookies that outlive a login: the page to return to, the id of a waiting form, and who was last shown a form. */
  readonly loginCookies: Readonly<Record<'return' | 'form' | 'user', Cookie>>
  readonly idleSeconds: number
  readonly maxSeconds: number
}

/** What a request's session is made from. */
export interface SessionContext {
  readonly ctx: Context
  readonly records: Records
  readonly settings: SessionSettings
  readonly editors: EditorTable
}

/** A session with the id under which its forms and locks are kept. That id survives `regenerate`. */
export interface OwnedSession extends Session {
  readonly owner: string
  /** What requests that arrive together agree on as this session's name. A host's session in a cookie may have none. */
  readonly identity: string | undefined
  /** The key of the lock under which its requests take turns. */
  readonly turnKey: string
}

/** One request's way to its session. */
export interface SessionAccess {
  open(create: boolean): Promise<OwnedSession | undefined>
  /** Forgets what was read, so that the holder of a lock sees what the one before it stored. */
  refresh(): Promise<void>
  /** Notes the changes so far. The function takes back all later ones, and can be called again. */
  mark(): () => void
  /** Stores the changes so far. If that fails they are dropped, so that no later call stores them outside their lock. */
  commit(): Promise<void>
  /** `commit`, and has a host store its session now too, so that the response holds every cookie. */
  publish(): Promise<void>
}

/** Checks the `sessions` option and fills in its defaults. */
export function sessionSettings(options: SessionOptions = {}): SessionSettings {
  const own = options === 'host' ? {} : options
  if (typeof own !== 'object') throw new ConfigurationError("The option sessions is an object, or 'host'.")
  checkOptions('sessions', own, ['cookie', 'idleSeconds', 'maxSeconds'])
  const { idleSeconds = 30 * 60, maxSeconds = Math.max(24 * 3600, idleSeconds) } = own
  if (![idleSeconds, maxSeconds].every((seconds) => Number.isFinite(seconds) && seconds > 0)) {
    throw new ConfigurationError('sessions: idleSeconds and maxSeconds must be numbers above 0.')
  }
  const attributes = typeof own.cookie === 'string' ? { name: own.cookie } : (own.cookie ?? {})
  const cookie = new Cookie(attributes)
  if (attributes.sameSite === 'none' && attributes.secure !== true) {
    process.emitWarning(
      "sessions.cookie: browsers drop a cookie with sameSite: 'none' unless it is Secure. Add secure: true, and use HTTPS.",
      'ConfigurationWarning',
    )
  }
  const named = (ending: string): Cookie =>
    new Cookie({ ...attributes, name: `${attributes.name ?? 'multiaction'}.${ending}` })
  const loginCookies = { return: named('return'), form: named('form'), user: named('user') }
  return { isHosted: options === 'host', cookie, flashCookie: named('flash'), loginCookies, idleSeconds, maxSeconds }
}

/**
 * The store failed once the action had run, so the client is not told simply to try again. Clients and proxies repeat a
 * request on a 503, which only a GET may be given.
 */
export class SessionNotSavedError extends StoreError {
  override readonly expose = true

  constructor({ method }: Context, error: unknown) {
    const message =
      'This request may have gone through, but its session could not be saved. Check its result before you send it again.'
    super(message, { cause: (error instanceof StoreError && error.cause) || error })
    if (method !== 'GET' && method !== 'HEAD') Object.assign(this, { status: 500, code: 'sessionNotSaved' })
  }
}
