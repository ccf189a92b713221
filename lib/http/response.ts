import { Stream } from 'node:stream'
import type { Context } from 'koa'
import { originalPath } from './paths.js'

const OF_THE_BODY = [
  'content-type',
  'content-length',
  'content-encoding',
  'content-disposition',
  'location',
  'last-modified',
  'etag',
]

/** Whether someone has set the status. Until then Koa reports 404, and only a private flag shows the difference. */
export function hasStatus(ctx: Context): boolean {
  return (ctx.response as { _explicitStatus?: boolean })._explicitStatus === true
}

/** Whether someone has begun to answer: with a status, a body, or on the socket itself. */
export function isAnswered(ctx: Context): boolean {
  return hasStatus(ctx) || ctx.body != null || ctx.respond === false || ctx.res.headersSent
}

/** `ctx.vary`, which parses and prints the header even when there is none yet. */
export function varyBy({ res, response }: Context, header: string): void {
  if (res.hasHeader('vary') || res.headersSent) response.vary(header)
  else res.setHeader('Vary', header)
}

/** Takes back what was written for an answer that will not be sent, so that an error is neither cached nor saved. */
export function discardAnswer(ctx: Context, status: number): void {
  const { res, response } = ctx
  for (const name of res.getHeaderNames()) if (OF_THE_BODY.includes(name)) res.removeHeader(name)
  if (response.body != null) response.body = undefined
  if (res.hasHeader('cache-control') && /max-age=[1-9]/.test(String(res.getHeader('cache-control')))) {
    res.removeHeader('Cache-Control')
    res.removeHeader('Expires')
  }
  // The rest of a body that has stalled is not waited for.
  if (status === 408 && ctx.req.httpVersionMajor === 1) res.setHeader('Connection', 'close')
  ctx.respond = true
  response.status = status
}

/** Notes the status, the headers and the body as they are now. The function puts them back, and can be called again. */
export function markAnswer(ctx: Context): () => void {
  const { res, response } = ctx
  const { status, body } = response
  const isExplicit = hasStatus(ctx)
  const headers = structuredClone(Object.entries(res.getHeaders()))
  return () => {
    if (res.headersSent) return
    if (response.body !== body) response.body = body
    response.status = status
    Object.assign(response, { _explicitStatus: isExplicit, _explicitNullBody: false })
    for (const name of res.getHeaderNames()) res.removeHeader(name)
    for (const [name, value] of structuredClone(headers)) res.setHeader(name, value!)
  }
}

/**
 * Keeps a browser from taking data for something else. It would save `/export/setup.bat` under that name, so unless
 * the path ends in the data's own extension, the name is ours.
 */
export function markAsData(ctx: Context, inner: string, contentType: string): void {
  const { res } = ctx
  res.setHeader('X-Content-Type-Options', 'nosniff')
  // At the mount's own address the last segment is the prefix's, which may be a router's parameter.
  const path = inner === '/' ? originalPath(ctx) : inner
  if (!path.includes('.')) return
  const dot = path.lastIndexOf('.')
  if (dot <= path.lastIndexOf('/') || res.hasHeader('Content-Disposition')) return
  const subtype = /([a-z\d]+)\s*(?:;|$)/i.exec(contentType)?.[1]?.toLowerCase()
  const extension = subtype === undefined || subtype === 'plain' || subtype.length > 4 ? 'txt' : subtype
  if (path.slice(dot + 1) !== extension)
    res.setHeader('Content-Disposition', `inline; filename="response.${extension}"`)
}

/** If a stream breaks while it is being sent, Koa 2 leaves the connection open, and the client waits for ever. */
export function cutIfBodyBreaks({ res, response: { body } }: Context): void {
  if (body instanceof Stream) body.once('error', () => res.headersSent && !res.writableEnded && res.destroy())
}
