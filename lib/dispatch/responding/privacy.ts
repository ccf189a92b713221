import type { Context } from 'koa'
import { isReading, keepPrivate } from '../../http/caching.js'
import { NOTHING } from '../../http/request/location.js'
import type { Request } from '../config.js'

/** Marks the response as `private` if it may depend on who asked. It is the last thing that the dispatcher does to it. */
export function protectVisitor(request: Request): void {
  const { ctx } = request
  // The browser's own cache must not give this page to the next person who logs in there.
  if (request.authentication?.value) ctx.vary('Cookie, Authorization')
  if (request.hasFreshKey) return keepFresh(ctx)
  if (request.authentication?.value) return keepPrivate(ctx, 'user')
  // No cache stores the response to a write unless it says how long it is fresh.
  if (!isReading(ctx.req.method) && !ctx.res.hasHeader('cache-control') && !ctx.res.hasHeader('expires')) return
  if (ctx.res.hasHeader('set-cookie')) keepPrivate(ctx, 'cookie')
  else if (dependsOnVisitor(request)) keepPrivate(ctx, 'visitor')
}

function dependsOnVisitor({ ctx, sessions, flash, optionalUser }: Request): boolean {
  const { cookie, authorization } = ctx.req.headers
  if (sessions || flash !== NOTHING || authorization !== undefined) return true
  // The application may have read its own session or login, which we cannot see.
  if ((optionalUser ?? ctx.state['user']) != null) return true
  return cookie !== undefined && ('session' in ctx || hasUsedCookies(ctx))
}

/** Koa makes `ctx.cookies` when it is first asked for, and keeps it under a symbol. */
function hasUsedCookies(ctx: Context): boolean {
  return Object.getOwnPropertySymbols(ctx).some(({ description }) => description === 'context#cookies')
}

/** A page with a key of `once` is asked for anew at each visit, or two submits would share that key. */
function keepFresh({ res }: Context): void {
  if (res.headersSent) return
  const isUnstored = String(res.getHeader('cache-control')).includes('no-store')
  for (const name of ['ETag', 'Last-Modified', 'Expires']) res.removeHeader(name)
  res.setHeader('Cache-Control', isUnstored ? 'private, no-cache, no-store' : 'private, no-cache')
}
