import { mkdir, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { Readable } from 'node:stream'
import type { Context } from 'koa'
import type { Upload } from '../../commands/upload.js'
import { RequestError } from '../../errors.js'
import { printBytes } from '../../text/byte-size.js'
import { essenceOf } from '../accept.js'
import type { Body } from './body.js'

/** Whether a request says that its body is a table. */
export function isCsv(ctx: Context): boolean {
  return ['text/csv', 'application/csv', 'text/tab-separated-values'].includes(essenceOf(ctx.get('Content-Type')))
}

/** A body as a form with one upload. `reading` gives its bytes, or fails with a 413 past `maxSize`. */
export async function csvBody(ctx: Context, name: string, maxSize: number, reading: Promise<Buffer>): Promise<Body> {
  const bytes = await reading.catch((error: unknown) => {
    if (!(error instanceof RequestError) || error.status !== 413) throw error
    throw new RequestError(`The body is larger than ${printBytes(maxSize)}.`, { status: 413, code: 'limitExceeded' })
  })
  const file: Upload = {
    name: 'body.csv',
    type: ctx.get('Content-Type'),
    size: bytes.length,
    stream: () => Readable.from([bytes], { objectMode: false }),
    moveTo: (path) => mkdir(dirname(path), { recursive: true }).then(() => writeFile(path, bytes)),
  }
  const pairs = [[name, file] as const]
  return { source: { pairs, isBody: true }, pairs, values: 1, bytes }
}
