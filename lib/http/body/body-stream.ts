import type { IncomingMessage } from 'node:http'
import type { Readable, Transform } from 'node:stream'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import type { Context } from 'koa'
import { quote } from '../../text/wording.js'
import { aborted, malformed, unsupported } from './body-errors.js'
import { limitExceeded, type Limits } from '../limits.js'

/** The events that show whether a stream has any bytes. */
const SIGNS = ['readable', 'end', 'close']

/** Where a body's bytes go. Any of these may throw, which refuses the request. */
export interface BodySink {
  /** Returns `false` to pause the body until `resume` is called. */
  write(chunk: Buffer, resume: () => void): boolean
  end(): void
  fail(error: unknown): void
}

/**
 * Feeds a request's body to `sink`, decompressed, and tells it exactly one outcome: the end, or a failure if the
 * client goes away, stalls, or sends corrupt data. Returns a function that abandons the body.
 */
export function feedBody(req: IncomingMessage, limits: Limits, sink: BodySink): () => void {
  const inflater = inflaterFor(req)
  const source: Readable = inflater ?? req
  let isOver = false
  let timer: NodeJS.Timeout | undefined

  const stop = (): void => {
    isOver = true
    clearTimeout(timer)
    if (inflater) req.unpipe(inflater)
    inflater?.destroy()
    // What is left is read and dropped, so that the client gets to see the refusal.
    if (!req.readableEnded) req.resume()
  }
  const fail = (error: unknown): void => {
    if (isOver) return
    stop()
    sink.fail(error)
  }
  const resume = (): void => void source.resume()
  const onClose = (): void => {
    if (!req.readableEnded) fail(aborted())
  }

  source.on('data', (chunk: Buffer) => {
    if (isOver) return
    timer?.refresh()
    try {
      if (!sink.write(chunk, resume) && !isOver) source.pause()
    } catch (error) {
      fail(error)
    }
  })
  source.on('end', () => {
    // Node also ends the body of an HTTP/2 request that was cancelled half way.
    if (req.aborted) fail(aborted())
    if (isOver) return
    stop()
    sink.end()
  })
  // A parser in front that refuses a body leaves it paused, and a listener alone does not undo that.
  resume()
  req.on('close', onClose)
  if (inflater)
    req
      .pipe(inflater)
      .on('error', (cause) => fail(malformed(`The compressed body is corrupt: ${cause.message}.`, cause)))
  if (req.destroyed) onClose()
  else if (!req.complete) timer = afterBodySeconds(limits, fail)
  return stop
}

/** Whether the client has gone. Koa takes the response to a cancelled HTTP/2 request for one that can still be sent. */
export function hasClientLeft(ctx: Context): boolean {
  return !ctx.writable || (ctx.req as { stream?: { destroyed?: boolean } }).stream?.destroyed === true
}

/**
 * Over HTTP/2 a request without a length does not say whether it has a body, so this waits for its first byte or its end.
 * Nothing is taken from the stream.
 */
export async function isEmptyOverHttp2(req: IncomingMessage, limits: Limits): Promise<boolean> {
  const { stream } = req as { stream?: Readable }
  if (!stream || 'content-length' in req.headers) return false
  const hasBytes = (): boolean => stream.readableDidRead || stream.readableLength > 0
  if (hasBytes() || stream.readableEnded || stream.destroyed) return !hasBytes()
  await new Promise<void>((resolve, reject) => {
    const settle = (error?: Error): void => {
      clearTimeout(timer)
      for (const event of SIGNS) stream.off(event, onSign)
      if (error) reject(error)
      else resolve()
    }
    const onSign = (): void => settle(req.aborted ? aborted() : undefined)
    const timer = afterBodySeconds(limits, settle)
    for (const event of SIGNS) stream.on(event, onSign)
  })
  return !hasBytes()
}

/** A whole body, of at most `bodySize` after decompression. */
export async function readBytes(req: IncomingMessage, limits: Limits): Promise<Buffer> {
  const { headers } = req
  const length = headers['content-encoding'] === undefined ? Number(headers['content-length']) : NaN
  if (length > limits.bodySize) throw limitExceeded('The body', 'bodySize', limits)
  // A small body comes with its headers, and is in the stream's buffer by now. It needs no listeners and no timer.
  const isBuffered = length > 0 && req.readableLength === length && req.readableFlowing === null && !req.destroyed
  if (!isBuffered) return collectBytes(req, limits)
  const bytes = req.read() as Buffer
  req.resume()
  return bytes
}

function collectBytes(req: IncomingMessage, limits: Limits): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    feedBody(req, limits, {
      write(chunk) {
        size += chunk.length
        if (size > limits.bodySize) throw limitExceeded('The body', 'bodySize', limits)
        chunks.push(chunk)
        return true
      },
      end: () => resolve(chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks, size)),
      fail: reject,
    })
  })
}

function afterBodySeconds(limits: Limits, fail: (error: Error) => void): NodeJS.Timeout | undefined {
  if (!Number.isFinite(limits.bodySeconds)) return undefined
  return setTimeout(
    () => fail(limitExceeded('The wait for the body', 'bodySeconds', limits)),
    limits.bodySeconds * 1000,
  )
}

function inflaterFor(req: IncomingMessage): Transform | undefined {
  const encoding = req.headers['content-encoding']?.trim().toLowerCase()
  if (!encoding || encoding === 'identity') return undefined
  if (encoding === 'gzip' || encoding === 'x-gzip' || encoding === 'deflate') return createUnzip()
  if (encoding === 'br') return createBrotliDecompress()
  throw unsupported(`The Content-Encoding ${quote(encoding)} is not supported. Use gzip, deflate or br.`)
}
