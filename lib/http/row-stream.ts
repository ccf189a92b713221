import { PassThrough, Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Context } from 'koa'
import { aborted } from './body/body-errors.js'

/** The rows of a result, which may arrive one by one. */
export type Rows = Iterable<unknown> | AsyncIterable<unknown>

/** Writes rows as text. */
export interface RowWriter<Row> {
  /** Takes what is needed of a row, as soon as it arrives. */
  read(row: unknown, index: number): Row
  /** The text of some rows. The first and the last batch may be empty. */
  write(rows: Row[], batch: { isFirst: boolean; isLast: boolean }): string
}

const BATCH = 250

/** Whether a value gives its elements to `for await` alone. */
export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as Partial<AsyncIterable<unknown>> | null | undefined)?.[Symbol.asyncIterator] === 'function'
}

/** Closes a cursor when the response ends, also if it was never read, as after a failed commit. */
export function closeWithResponse(ctx: Context, rows: AsyncIterable<unknown>): void {
  // Whoever reads the stream gets its error. Until then, one without a listener would end the process.
  if (rows instanceof Readable) rows.on('error', () => {})
  const close = async (): Promise<unknown> =>
    rows instanceof Readable ? rows.destroy() : (rows as Partial<AsyncIterator<unknown>>).return?.()
  const closeAndReport = (): void => void close().catch((error: Error) => ctx.app.emit('error', error, ctx))
  if (ctx.writable) ctx.res.once('close', closeAndReport)
  else closeAndReport()
}

/** All the rows at once, for a view that cannot stream. */
export async function listOf(ctx: Context, rows: AsyncIterable<unknown>): Promise<unknown[]> {
  const list: unknown[] = []
  for await (const row of rows) {
    if (!ctx.writable) break
    list.push(row)
  }
  if (!ctx.writable) throw aborted()
  return list
}

/**
 * Makes rows the body, and reads them no faster than the client does. It rejects if they fail before anything is written.
 * A later failure cuts the connection, so that the client cannot take a part for the whole.
 */
export function streamRows<Row>(ctx: Context, rows: Rows, writer: RowWriter<Row>): Promise<void> {
  const body = new PassThrough().on('error', (error) => cut(ctx, error))
  let batch: Row[] = []
  let isFirst = true
  let whenIdle: NodeJS.Immediate | undefined

  return new Promise((started, failed) => {
    const flush = (isLast = false): void => {
      clearImmediate(whenIdle)
      whenIdle = undefined
      body.write(writer.write(batch, { isFirst, isLast }))
      if (isFirst) ctx.body = body
      batch = []
      isFirst = false
      started()
    }
    const pump = async (): Promise<void> => {
      let index = 0
      for await (const row of rows) {
        batch.push(writer.read(row, index++))
        if (ctx.method === 'HEAD') break
        if (batch.length === BATCH) {
          flush()
          await nextTurn()
        } else whenIdle ??= setImmediate(flush)
        if (body.writableNeedDrain) await drained(body)
        if (body.destroyed) return
      }
      if (!ctx.writable) throw aborted()
      flush(true)
      body.end()
    }
    pump().catch((error: unknown) => {
      clearImmediate(whenIdle)
      if (isFirst) failed(error as Error)
      else body.destroy(error instanceof Error ? error : new Error(String(error)))
    })
  })
}

function drained(body: PassThrough): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => resolve(void body.off('drain', done).off('close', done))
    body.on('drain', done).on('close', done)
  })
}

/** HTTP/1.0, which nginx speaks to a server by default, ends a body by closing. Only a reset differs from that. */
function cut({ req, res }: Context, error: Error): void {
  try {
    if (req.httpVersion === '1.0') req.socket.resetAndDestroy()
  } catch {
    // Only a TCP socket can be reset.
  }
  res.destroy(error)
}
