import type { Context } from 'koa'
import { ConfigurationError } from '../../errors.js'
import { checkOptions } from '../../text/wording.js'

/** The session's cookie. It is always `HttpOnly`. */
export interface CookieOptions {
  /** Default: `multiaction.sid`. */
  name?: string
  /** Default: `/`. */
  path?: string
  domain?: string
  /** Default: `lax`. */
  sameSite?: 'lax' | 'strict' | 'none'
  /** Default: whether the request came over HTTPS. */
  secure?: boolean
}

const SAME_SITE = { lax: 'Lax', strict: 'Strict', none: 'None' }
const EXPIRED = '; Max-Age=0; Expires=Thu, 01 Jan 1970 00:00:00 GMT'

/** A cookie of ours, whose values need no escaping. */
export class Cookie {
  readonly name: string
  readonly #attributes: string
  readonly #secure: boolean | undefined

  constructor(options: CookieOptions) {
    checkOptions('sessions.cookie', options, ['name', 'path', 'domain', 'sameSite', 'secure'])
    const { name = 'multiaction.sid', path = '/', domain, sameSite = 'lax', secure } = options
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^!-:<-~]/.test(path + (domain ?? '')) || !(sameSite in SAME_SITE)) {
      throw new ConfigurationError('sessions.cookie: the name, path, domain or sameSite is not valid in a cookie.')
    }
    this.name = name
    this.#attributes = `; Path=${path}${domain ? `; Domain=${domain}` : ''}; HttpOnly; SameSite=${SAME_SITE[sameSite]}`
    this.#secure = secure
  }

  read(ctx: Context): string | undefined {
    const header = ctx.req.headers.cookie
    if (!header?.includes(this.name)) return undefined
    const start = `${this.name}=`
    return header
      .split(';')
      .map((pair) => pair.trim())
      .find((pair) => pair.startsWith(start))
      ?.slice(start.length)
  }

  /** Sets the cookie, in place of any earlier setting in this response. An empty value removes it. */
  write(ctx: Context, value: string, seconds?: number): void {
    const secure = (this.#secure ?? ctx.secure) ? '; Secure' : ''
    const age = seconds ? `; Max-Age=${seconds}` : ''
    const own = `${this.name}=${value}${this.#attributes}${secure}${value === '' ? EXPIRED : age}`
    ctx.set('Set-Cookie', [...this.#others(ctx), own])
  }

  /** Takes back `write`, so that the client keeps what it has. */
  withdraw(ctx: Context): void {
    ctx.set('Set-Cookie', this.#others(ctx))
  }

  #others(ctx: Context): string[] {
    return cookiesSet(ctx).filter((line) => !line.startsWith(`${this.name}=`))
  }
}

/** The `Set-Cookie` lines of the response so far. */
export function cookiesSet(ctx: Context): string[] {
  return [ctx.res.getHeader('set-cookie') ?? []].flat().map(String)
}

/** Koa removes every header when it answers an error. This puts the cookies back as the answer goes out. */
export function keepCookies(ctx: Context): void {
  const kept = cookiesSet(ctx)
  if (kept.length === 0) return
  const { res } = ctx
  const writeHead = res.writeHead.bind(res) as (...args: unknown[]) => typeof res
  const withCookies = (...args: unknown[]): typeof res => {
    if (!res.hasHeader('set-cookie')) res.setHeader('Set-Cookie', kept)
    return writeHead(...args)
  }
  // V8 would put a function that is assigned as a literal in old space, and keep the request until a full collection.
  res.writeHead = withCookies
}
