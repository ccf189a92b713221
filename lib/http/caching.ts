import type { Context } from 'koa'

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

/** Answers a GET with 304 if the client's copy is as new as `modified`, and otherwise sets `Last-Modified`. */
export function answersNotModified(ctx: Context, modified: Date): boolean {
  const { method, headers } = ctx.req
  const { 'if-modified-since': date = '', 'if-none-match': tags } = headers
  // Date.parse reads almost anything, and in the server's own time zone.
  const since = tags === undefined && date.endsWith(' GMT') ? Date.parse(date) : NaN
  const isFresh = method === 'GET' && since >= Math.floor(modified.getTime() / 1000) * 1000
  if (isFresh) ctx.status = 304
  else ctx.res.setHeader('Last-Modified', modified.toUTCString())
  return isFresh
}
