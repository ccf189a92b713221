import type { Context } from 'koa'
import { unsupported } from '../body/body-errors.js'
import { readBytes } from '../body/body-stream.js'
import type { Body } from '../body/body.js'
import { destroyed, rawBodyOf } from '../body/host-body.js'
import type { Limits } from '../limits.js'

/** The bytes of a body that has been through `readBody`, with any compression undone. */
export async function bytesOf(ctx: Context, body: Body | undefined, limits: Limits): Promise<Buffer> {
  const { req, request } = ctx
  if (!body) return Buffer.alloc(0)
  if (body.uploads) throw unsupported('This address needs the bytes of the body, so it cannot be multipart.')
  if (!req.readableEnded && !req.readableDidRead) return readBytes(req, limits)

  const raw = rawBodyOf(ctx, false)
  if (typeof raw !== 'string') return raw ?? body.bytes ?? emptyBytes(body)
  // A parser in front has decoded the text. If that dropped a byte-order mark or changed the charset, the length shows it.
  const bytes = Buffer.from(raw)
  const sentLength = req.headers['content-encoding'] ? undefined : request.length
  if (raw.includes('\ufffd') ? sentLength === bytes.length : (sentLength ?? bytes.length) === bytes.length) return bytes
  throw destroyed('decoded the body, and left none of its bytes', 'Put it behind the dispatcher.')
}

function emptyBytes({ source, values, data, pairs }: Body): Buffer {
  if (source && values === 0 && !data && !pairs) return Buffer.alloc(0)
  throw destroyed('read the body, and left none of its bytes')
}
