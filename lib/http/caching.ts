import type { Context } from 'koa'
import { RequestError } from '../errors.js'

/** How a controller's answers may be cached. */
export interface CacheOptions {
  /** 0 forbids caching, and more allows it for so long. Without it, or below 0, no cache headers are sent. */
  cacheSeconds?: number
  /** Default: `true`. */
  useExpiresHeader?: boolean
  /** Default: `true`. */
  useCacheControlHeader?: boolean
  /** Whether a `cacheSeconds` of 0 adds `no-store`. Default: `true`. */
  useCacheControlNoStore?: boolean
  /** Adds `must-revalidate`, as a `MultiActionController` does anyway. */
  alwaysMustRevalidate?: boolean
}

/** Writes the cache headers. An action may overwrite them. */
export function setCacheHeaders({ res }: Context, options: CacheOptions): void {
  const { cacheSeconds: seconds = -1, useExpiresHeader = true, useCacheControlHeader = true } = options
  if (seconds < 0) return
  if (seconds === 0) res.setHeader('Pragma', 'no-cache')
  const expires = seconds === 0 ? 0 : Date.now() + seconds * 1000
  if (useExpiresHeader) res.setHeader('Expires', new Date(expires).toUTCString())
  if (!useCacheControlHeader) return
  const uncached = options.useCacheControlNoStore === false ? 'no-cache' : 'no-cache, no-store'
  const cached = `max-age=${seconds}${options.alwaysMustRevalidate ? ', must-revalidate' : ''}`
  res.setHeader('Cache-Control', seconds === 0 ? uncached : cached)
}

/** Whether a method is one that changes nothing. */
export function isReading(method: string | undefined): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS'
}

/**
 * Keeps a response that depends on the visitor out of shared caches (RFC 9111). One that the application has marked
 * `public` stays so, unless it is for a user or sets a cookie.
 */
export function keepPrivate({ res }: Context, reason: 'user' | 'cookie' | 'visitor'): void {
  if (res.headersSent) return
  const given = String(res.getHeader('cache-control') ?? '')
  const isShared = /\b(?:public|s-maxage)\b/i.test(given)
  if (isShared ? reason === 'visitor' : /\b(?:no-store|private)\s*(?:,|$)/i.test(given)) return
  // A cache must ask before it reuses a `no-cache` response, and without a validator it then gets a new one.
  const hasValidator = res.hasHeader('etag') || res.hasHeader('last-modified')
  if (reason !== 'user' && !isShared && !hasValidator && /\bno-cache\s*(?:,|$)/i.test(given)) return
  const rest = given.split(/\s*,\s*/).filter((directive) => !/^(?:public|private|s-maxage=.*|)$/i.test(directive))
  res.setHeader('Cache-Control', ['private', ...rest].join(', '))
}

/** Whether the request has a header that makes it conditional. */
export function isConditional({ req: { headers } }: Context): boolean {
  const { 'if-match': a, 'if-none-match': b, 'if-modified-since': c, 'if-unmodified-since': d } = headers
  return (a ?? b ?? c ?? d) !== undefined
}

/**
 * Before the action, for a resource that last changed at `modified`: responds with 304 if the client's copy is current,
 * throws a 412 if a precondition fails, and otherwise gives a GET or HEAD its `Last-Modified`.
 */
export function answersNotModified(ctx: Context, modified: Date): boolean {
  if (isCurrent(ctx, Math.floor(modified.getTime() / 1000) * 1000, undefined)) ctx.status = 304
  else if (isRead(ctx)) ctx.res.setHeader('Last-Modified', new Date(Math.min(+modified, Date.now())).toUTCString())
  return ctx.status === 304
}

/** After a GET or HEAD: does the same by the `ETag` and `Last-Modified` that its successful response has. With `hasVersion`, `If-Match` is settled already. */
export function applyPreconditions(ctx: Context, hasVersion: boolean): void {
  const { res, status } = ctx
  if (!isConditional(ctx) || !isRead(ctx) || status < 200 || status > 299) return
  if (res.headersSent || ctx.respond === false) return
  const modified = httpDate(res.getHeader('last-modified')?.toString())
  const tag = res.getHeader('etag')?.toString()
  if ((tag !== undefined || !Number.isNaN(modified)) && isCurrent(ctx, modified, tag, hasVersion)) ctx.status = 304
}

/**
 * The steps of RFC 9110, 13.2.2, for a resource that exists. Without `tag`, a list of entity tags is left to the action
 * or to middleware that makes them. A date that is missing or invalid is `NaN`, with which every comparison is false.
 */
function isCurrent(ctx: Context, modified: number, tag: string | undefined, hasMatched = false): boolean {
  const { method, headers } = ctx.req
  if (method === 'OPTIONS') return false
  const { 'if-match': wanted, 'if-none-match': known } = headers
  if (wanted === undefined) {
    if (modified > httpDate(headers['if-unmodified-since'])) throw preconditionFailed('If-Unmodified-Since')
  } else if (wanted.trim() !== '*' && !hasMatched) {
    if (tag === undefined) return false
    if (tag.startsWith('W/') || !tagsIn(wanted).includes(tag)) throw preconditionFailed('If-Match')
  }
  if (known === undefined) return isRead(ctx) && modified <= httpDate(headers['if-modified-since'])
  const matches = known.trim() === '*' || (tag !== undefined && tagsIn(known).map(opaque).includes(opaque(tag)))
  if (matches && !isRead(ctx)) throw preconditionFailed('If-None-Match')
  return matches
}

function isRead({ req: { method } }: Context): boolean {
  return method === 'GET' || method === 'HEAD'
}

/** An entity tag may hold a comma. */
function tagsIn(header: string): string[] {
  return header.match(/(?:W\/)?"[^"]*"/g) ?? []
}

function opaque(tag: string): string {
  return tag.replace(/^W\//, '')
}

/** The 412 for a conditional header. */
export function preconditionFailed(header: string): RequestError {
  return RequestError.own(`The condition in ${header} does not hold.`, { status: 412, code: 'preconditionFailed' })
}

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec'
const TIME = String.raw`(?<time>(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)`
const DATE_FORMATS = [
  String.raw`[A-Z][a-z]{2}, (?<day>\d\d?) (?<month>[A-Z][a-z]{2}) (?<year>\d{4}) ${TIME} GMT`,
  String.raw`[A-Z][a-z]+day, (?<day>\d\d)-(?<month>[A-Z][a-z]{2})-(?<year>\d\d) ${TIME} GMT`,
  String.raw`[A-Z][a-z]{2} (?<month>[A-Z][a-z]{2}) +(?<day>\d\d?) ${TIME} (?<year>\d{4})`,
].map((format) => new RegExp(`^${format}$`))

/** A date in one of HTTP's three formats, or `NaN`. `Date.parse` reads almost anything, and in the server's own zone. */
function httpDate(text: string | undefined): number {
  const parts = text && DATE_FORMATS.map((format) => format.exec(text)?.groups).find(Boolean)
  if (!parts) return NaN
  const [month, day] = [MONTHS.indexOf(parts['month']!) / 3, Number(parts['day'])]
  let year = Number(parts['year'])
  // A year of two digits is the latest such year that is at most 50 years ahead.
  if (parts['year']!.length === 2) year += Math.floor((new Date().getUTCFullYear() + 50 - year) / 100) * 100
  const date = new Date(Date.UTC(year, month, day, ...parts['time']!.split(':').map(Number)))
  return date.getUTCMonth() === month && date.getUTCDate() === day ? date.getTime() : NaN
}
