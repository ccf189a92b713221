import { posix } from 'node:path'
import type { Context } from 'koa'
import { RequestError } from '../errors.js'

/** The name of the catch-all in `dispatcher.router()`. */
export const REST = 'multiactionPath'

/** A path as it was sent, cut where the dispatcher is mounted. */
export interface MountedPath {
  readonly prefix: string
  readonly inner: string
  /** The prefix as the router's pattern spells it, if the request's letter case differs. */
  readonly declaredPrefix?: string
  /** Whether `inner` is the whole URL as it arrived, and in its one spelling. */
  readonly isPlain?: boolean
}

/** A path that a @koa/router matched. */
export interface RoutedPath extends MountedPath {
  /** What the router saw, with the fixed segments of its prefix as they are declared. */
  readonly routed: string
}

/** A path in its one spelling. */
export interface PathSpelling {
  /** Still percent-encoded. */
  readonly clean: string
  readonly decoded: string
  /** Why no spelling of it is served. */
  readonly flaw?: string
}

const NEEDS_A_LOOK = /[%;\\]|\/[/.]|[^!-~]/
/** Most URLs: no query, and nothing that Koa or `spellingOf` would change. */
const PLAIN_URL = /^(?:\/[\w~-][\w.~-]*)+$/

/** The path of the request as it arrived. */
export function originalPath({ originalUrl }: Context): string {
  const path = originalUrl.replace(/^https?:\/\/[^/]*/i, '').split(/[?#]/, 1)[0]!
  return path.startsWith('/') ? path : `/${path}`
}

/** Finds the mount under `app.use` and koa-mount, whose `mountPath` holds only the innermost prefix. */
export function mountedPath(ctx: Context): MountedPath {
  const { mountPath, originalUrl: url } = ctx
  if (mountPath === undefined && url === ctx.req.url && PLAIN_URL.test(url))
    return { prefix: '', inner: url, isPlain: true }
  const path = pathOf(ctx)
  const inner = path.startsWith('/') ? path : `/${path}`
  if (typeof mountPath !== 'string') return { prefix: '', inner }
  const original = originalPath(ctx)
  if (original.endsWith(inner)) return { prefix: original.slice(0, -inner.length), inner }
  // The mount's own address, or a URL that was rewritten on the way here.
  return { prefix: inner === '/' && original.endsWith(mountPath) ? original : mountPath.replace(/\/$/, ''), inner }
}

/** Finds the mount inside a @koa/router, which hands over its catch-all decoded and ignores letter case. */
export function routedPath(ctx: Context): RoutedPath {
  const { prefix: outer, inner: mounted } = mountedPath(ctx)
  const path = (ctx.newRouterPath as string | undefined) || mounted
  const rest = (ctx.params as Record<string, string | undefined> | undefined)?.[REST] ?? ''
  let cut = path.endsWith('/') ? path.length - 1 : path.length
  for (let at = 0; rest !== '' && at >= 0; at = path.indexOf('/', at + 1)) {
    const tail = path.slice(at + 1)
    if (tail !== rest && tryDecode(tail) !== rest) continue
    cut = at
    break
  }
  const sent = path.slice(0, cut).split('/')
  const pattern = String(ctx.routerPath ?? '')
    .split('{/*', 1)[0]!
    .split('/')
  const declared = sent
    .map((segment, i) => (pattern[i]?.toLowerCase() === segment.toLowerCase() ? pattern[i] : segment))
    .join('/')
  const inner = path.slice(cut)
  return {
    prefix: outer + sent.join('/'),
    inner: inner || '/',
    declaredPrefix: outer + declared,
    routed: declared + inner,
  }
}

/** Removes doubled slashes, `;parameters` and needless percent-encoding, and finds what cannot be mended. */
export function spellingOf(path: string): PathSpelling {
  if (!NEEDS_A_LOOK.test(path)) return { clean: path, decoded: path }
  const clean = path
    .replace(/;[^/]*/g, '')
    .replace(/\/{2,}/g, '/')
    .replace(/%([\da-f]{2})/gi, (escape, hex: string) => {
      const character = String.fromCharCode(parseInt(hex, 16))
      return /[\w.-]/.test(character) ? character : escape
    })
  const decoded = tryDecode(clean)
  return { clean, decoded: decoded ?? clean, flaw: flawOf(path, decoded) }
}

/** What else a path with a flaw may be taken for: as it is spelled, or as a lenient server would resolve it. */
export function otherReadings({ clean, decoded }: PathSpelling): string[] {
  return [clean, posix.normalize(decoded.replaceAll('\\', '/'))]
}

/**
 * Finds what makes Koa's path differ from the one that was sent. For an address with a fragment, or one that does not
 * start with a slash, Koa uses `url.parse`, which turns backslashes into slashes and drops `//user@host` or `scheme:`.
 */
export function flawOfTarget({ originalUrl, req }: Context): string | undefined {
  if (originalUrl.includes('#')) return 'a fragment'
  if (req.url === originalUrl && originalUrl[0] === '/') return undefined
  if (/^[^?]*\\/.test(originalUrl)) return 'a backslash'
  // koa-mount leaves no slash at the start if its prefix ends in one.
  return originalUrl[0] === '/' && /^[a-z\d.+-]+:/i.test(req.url!) ? 'a colon just after the mount' : undefined
}

/** The refusal of a path that has `flaw`. */
export function malformedPath(flaw: string): RequestError {
  return RequestError.own(`The path has ${flaw}.`, { code: 'malformedPath' })
}

/** Percent-encodes what may not stand in a URL or a header, and leaves existing escapes alone. */
export function encodeUrl(url: string): string {
  return url.replace(/[^!#-;=?-[\]_a-z~]+|%(?![\da-fA-F]{2})/g, (text) => encodeURIComponent(wellFormed(text)))
}

/** A decoded path as it stands in a URL, in its one spelling. */
export function encodePath(path: string): string {
  return path.replace(/[^\w/.~@:,+=!$*()-]+/g, (text) => encodeComponent(text))
}

/** One segment of a path, or a name or value in a query. */
export function encodeComponent(text: string): string {
  return encodeURIComponent(wellFormed(text)).replaceAll("'", '%27')
}

/** Text with any lone surrogate replaced, since `encodeURIComponent` throws on one. */
function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, '\ufffd')
}

/** Koa gives `null` for `x://host`, and throws for `http://[`. */
function pathOf(ctx: Context): string {
  try {
    return ctx.request.path ?? '/'
  } catch {
    throw malformedPath('a host that cannot be read')
  }
}

function flawOf(path: string, decoded: string | undefined): string | undefined {
  if (decoded === undefined || tryDecode(path) === undefined) return 'broken percent-encoding'
  if (/\\|%5c/i.test(path)) return 'a backslash'
  if (/%2f/i.test(path)) return 'an encoded slash'
  if (/\p{Cc}/u.test(tryDecode(path)!)) return 'a control character'
  if (/[^!-~]/.test(path)) return 'a character that is not percent-encoded'
  return /\/\.\.?(?:\/|$)/.test(decoded) ? 'a dot segment' : undefined
}

function tryDecode(text: string): string | undefined {
  try {
    return decodeURIComponent(text)
  } catch {
    return undefined
  }
}
