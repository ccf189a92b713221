import type { OutgoingHttpHeaders } from 'node:http'
import { Readable } from 'node:stream'
import type { Context } from 'koa'
import { RequestError, StatusError, StoreError } from '../../errors.js'
import { cookiesSet } from '../../http/session/cookies.js'

/** Format 1 of how a submit ended: what was sent, or the error that nothing handled. */
export type StoredAnswer =
  | {
      readonly status: number
      readonly headers: OutgoingHttpHeaders
      readonly cookies: string[]
      readonly body?: string
    }
  | { readonly failure: { readonly status: number; readonly code?: string; readonly message: string } }

const LARGEST_BODY = 1024 * 1024

/** Starts to watch a response. The function gives what was written since, unless that is large or has been sent. */
export function recordAnswer(ctx: Context): () => Promise<StoredAnswer | undefined> {
  // What middleware in front has set, such as a request's id, belongs to each request alone.
  const before = ctx.res.getHeaders()
  const cookiesBefore = cookiesSet(ctx)
  return async () => {
    if (ctx.respond === false || ctx.res.headersSent) return undefined
    const bytes = await bytesOf(ctx)
    if (bytes && bytes.length > LARGEST_BODY) return undefined
    const written = Object.entries(ctx.res.getHeaders()).filter(([name, value]) => value !== before[name])
    return {
      status: ctx.status,
      headers: Object.fromEntries(written.filter(([name]) => name !== 'set-cookie' && name !== 'content-length')),
      cookies: cookiesSet(ctx).filter((cookie) => !cookiesBefore.includes(cookie)),
      body: bytes?.toString('base64'),
    }
  }
}

/** An error, as far as another request may learn of it. */
export function storedFailure(error: unknown): StoredAnswer {
  const { status = 500, expose, message = '' } = error as Partial<StatusError>
  const code = error instanceof StatusError ? error.code : undefined
  return { failure: { status, code, message: expose ? message : '' } }
}

/** Answers as the stored submit did, or throws its failure again. */
export function replay(ctx: Context, answer: StoredAnswer): void {
  if ('failure' in answer) {
    const { status, code } = answer.failure
    const message = answer.failure.message || 'This request repeats a submit that failed.'
    if (code === undefined) throw Object.assign(new Error(message), { status, expose: answer.failure.message !== '' })
    if (status < 500) throw new RequestError(message, { status, code })
    throw Object.assign(new StoreError(message), { status, code, expose: answer.failure.message !== '' })
  }
  if (answer.body !== undefined) ctx.body = Buffer.from(answer.body, 'base64')
  ctx.status = answer.status
  for (const [name, value] of Object.entries(answer.headers)) ctx.res.setHeader(name, value!)
  if (answer.cookies.length > 0) ctx.set('Set-Cookie', [...cookiesSet(ctx), ...answer.cookies])
}

/** The body, or of a large stream just too much. A stream can be read only once, so another takes its place. */
async function bytesOf(ctx: Context): Promise<Buffer | undefined> {
  const body: unknown = ctx.body
  if (body == null || Buffer.isBuffer(body)) return body ?? undefined
  if (typeof body === 'string') return Buffer.from(body)
  // Of a `Response`, Koa has taken over the status and the headers already.
  const content =
    body instanceof Blob ? body.stream() : body instanceof Response ? (body.body ?? Readable.from([])) : body
  const stream = content as Partial<AsyncIterable<Uint8Array | string>>
  const rest = stream[Symbol.asyncIterator]?.()
  if (!rest) return Buffer.from(JSON.stringify(body))

  const chunks: Buffer[] = []
  for (let size = 0; size <= LARGEST_BODY; size += chunks.at(-1)!.length) {
    const next = await rest.next()
    if (next.done) return (ctx.body = Buffer.concat(chunks))
    chunks.push(Buffer.from(next.value))
  }
  const start = Buffer.concat(chunks)
  ctx.body = Readable.from(joined(start, rest), { objectMode: false })
  return start
}

async function* joined(start: Buffer, rest: AsyncIterator<unknown>): AsyncGenerator {
  yield start
  yield* { [Symbol.asyncIterator]: () => rest }
}
