import type { Context } from 'koa'

const OF_THE_BODY = [
  'Content-Type',
  'Content-Length',
  'Content-Encoding',
  'Content-Disposition',
  'Location',
  'Last-Modified',
  'ETag',
]

/** Whether someone has set the status. Koa's own 404 stands until then, and it tells only through a private mark. */
export function hasStatus(ctx: Context): boolean {
  return (ctx.response as { _explicitStatus?: boolean })._explicitStatus === true
}

/** Whether someone has begun to answer: with a status, a body, or on the socket itself. */
export function isAnswered(ctx: Context): boolean {
  return hasStatus(ctx) || ctx.body != null || ctx.respond === false || ctx.res.headersSent
}

/** Takes back what was written for an answer that will not be sent, so that an error is neither cached nor saved. */
export function discardAnswer(ctx: Context, status: number): void {
  const { res } = ctx
  for (const name of OF_THE_BODY) res.removeHeader(name)
  if (ctx.body != null) ctx.body = undefined
  if (/max-age=[1-9]/.test(String(res.getHeader('Cache-Control')))) {
    res.removeHeader('Cache-Control')
    res.removeHeader('Expires')
  }
  ctx.respond = true
  ctx.status = status
}

/**
 * Keeps a browser from taking data for something else. It would save `/export/setup.bat` under that name, so unless
 * the path ends in the data's own extension, the name is ours.
 */
export function markAsData(ctx: Context, path: string, contentType: string): void {
  const { res } = ctx
  res.setHeader('X-Content-Type-Options', 'nosniff')
  const dot = path.lastIndexOf('.')
  if (dot <= path.lastIndexOf('/') || res.hasHeader('Content-Disposition')) return
  const subtype = /([a-z\d]+)\s*(?:;|$)/i.exec(contentType)?.[1]?.toLowerCase()
  const extension = subtype === undefined || subtype === 'plain' || subtype.length > 4 ? 'txt' : subtype
  if (path.slice(dot + 1) !== extension)
    res.setHeader('Content-Disposition', `inline; filename="response.${extension}"`)
}
