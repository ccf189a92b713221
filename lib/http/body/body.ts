import { Readable } from 'node:stream'
import type { Context } from 'koa'
import type { Source } from '../../binding/submission.js'
import { xmlData } from '../../binding/xml-data.js'
import type { Upload } from '../../commands/upload.js'
import { RequestError } from '../../errors.js'
import libraries from '../../libraries.cjs'
import { boundedCache } from '../../text/bounded-cache.js'
import { decodeDocument } from '../../text/charset.js'
import { fewestLeavesIn, parseXml, XmlDepthError, XmlSyntaxError, type XmlElement } from '../../text/xml.js'
import { essenceOf } from '../accept.js'
import { decoding, knownCharset, malformed } from './body-errors.js'
import { readBytes } from './body-stream.js'
import { headerParameters } from './header-parameters.js'
import { countValues, parseJson } from './json-body.js'
import { limitExceeded, type Limits } from '../limits.js'
import { readMultipart } from './multipart.js'
import { UploadFolder } from './uploads.js'
import { parseUrlencoded, type FormReading, type Pair } from './urlencoded.js'

/** A request's body, read and parsed. */
export interface Body {
  /** What the binder gets. There is none if the type is not one that we read; the stream is then untouched. */
  readonly source?: Source
  /** The values of a form. */
  readonly pairs?: readonly Pair<string | Upload>[]
  /** Gives JSON or XML as plain data. */
  readonly data?: () => unknown
  readonly values: number
  readonly bytes?: Buffer
  readonly uploads?: UploadFolder
}

/** The dispatcher's options that bear on bodies. */
export interface BodySettings {
  readonly limits: Limits
  readonly charset: string
}

const FORM = 'application/x-www-form-urlencoded'
const EMPTY: Body = { source: { pairs: [] }, values: 0 }

/** Bodies that one dispatcher read and passed on, for a dispatcher behind it. */
const handedOver = new WeakMap<Context, Body>()

const contentTypes = boundedCache(100, (header) => {
  const essence = essenceOf(header)
  const parameters = headerParameters(header)
  const kind =
    essence === FORM
      ? FORM
      : /^application\/(?:[^+]+\+)?json$/.test(essence)
        ? 'json'
        : /^(?:text\/|application\/(?:[^+]+\+)?)xml$/.test(essence)
          ? 'xml'
          : essence
  return { kind, charset: parameters.get('charset'), boundary: parameters.get('boundary') }
})

/** Whether a request has a body, of whatever type. */
export function hasBody({ req }: Context): boolean {
  const { headers } = req
  const length = headers['content-length']
  if (length !== undefined) return length !== '0'
  return headers['transfer-encoding'] !== undefined || (req.httpVersionMajor > 1 && 'content-type' in headers)
}

/** Reads a form, JSON or XML, from the stream or from what the host's own parser left. */
export async function readBody(ctx: Context, settings: BodySettings): Promise<Body> {
  const { req } = ctx
  const { limits } = settings
  const { kind, charset, boundary } = contentTypes(req.headers['content-type'] ?? '')
  const isMultipart = kind === 'multipart/form-data'
  if (!isMultipart && kind !== 'json' && kind !== 'xml' && kind !== FORM) return { values: 0 }
  const declared = charset === undefined ? undefined : knownCharset(charset)
  const reading: FormReading = { declared, fallback: settings.charset, limits }

  if (req.readableEnded || req.readableDidRead) return handedOver.get(ctx) ?? bodyLeftByHost(ctx, kind, reading)
  if (isMultipart) return multipartBody(ctx, boundary, reading)
  return parseBody(await readBytes(req, limits), kind, reading)
}

/** Leaves a body that a resolver had to read where the middleware behind us expects it, since the stream is spent. */
export async function handOver(ctx: Context, body: Body): Promise<void> {
  if (!body.source) return
  handedOver.set(ctx, body)
  const request = ctx.request as { body?: unknown; rawBody?: string }
  // For a type that it does not read, koa-bodyparser in front leaves `{}` and no `rawBody`.
  if (request.rawBody !== undefined || Object.keys(request.body ?? {}).length > 0) return
  request.body = undefined
  if (body.bytes) {
    const replay = Object.assign(Readable.from([body.bytes], { objectMode: false }), { headers: {} })
    const parseAsKoaWould = libraries.bodyParser()({
      formLimit: '1gb',
      jsonLimit: '1gb',
      detectJSON: () => 'data' in body.source!,
      onerror: () => undefined,
    })
    const replayed = Object.create(ctx, { req: { value: replay }, disableBodyParser: { value: false } }) as Context
    await parseAsKoaWould(replayed, () => Promise.resolve())
    if (body.data && !request.rawBody)
      Object.assign(request, { body: body.bytes.toString(), rawBody: body.bytes.toString() })
  }
  request.body ??= textValuesOf(body.pairs ?? [])
}

/** A name that is repeated gives an array, as in a form that koa-bodyparser reads. */
function textValuesOf(pairs: readonly Pair<string | Upload>[]): Record<string, unknown> {
  const texts = new Map<string, string[]>()
  for (const [name, value] of pairs) {
    if (typeof value !== 'string') continue
    if (!texts.has(name)) texts.set(name, [])
    texts.get(name)!.push(value)
  }
  return Object.fromEntries([...texts].map(([name, values]) => [name, values.length > 1 ? values : values[0]]))
}

function parseBody(bytes: Buffer, kind: string, reading: FormReading): Body {
  if (bytes.length === 0) return EMPTY
  return (kind === 'json' ? jsonBody : kind === 'xml' ? xmlBody : formBody)(bytes, reading)
}

/** A form that was saved to a file may have gained a byte-order mark and a last line break. */
function formBody(bytes: Buffer, reading: FormReading): Body {
  const start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0
  const end = bytes.length - (bytes[bytes.length - 1] !== 0x0a ? 0 : bytes.at(-2) === 0x0d ? 2 : 1)
  const text = bytes.toString('latin1', start, end)
  if (text.includes('\0')) throw malformed('The form holds zero bytes, as UTF-16 does. Send it in UTF-8.')
  const pairs = parseUrlencoded(text, start === 0 ? reading : { ...reading, declared: 'utf-8' })
  return { source: { pairs }, pairs, values: pairs.length, bytes }
}

async function multipartBody(ctx: Context, boundary: string | undefined, reading: FormReading): Promise<Body> {
  const uploads = new UploadFolder()
  try {
    const pairs = await readMultipart(ctx.req, boundary, uploads, reading)
    return { source: { pairs }, pairs, values: pairs.length, uploads }
  } catch (error) {
    await uploads.remove()
    throw error
  }
}

function jsonBody(bytes: Buffer, { declared, limits }: FormReading): Body {
  const { data, exact, values } = parseJson(
    decoding('The JSON', () => decodeDocument(bytes, declared)),
    limits,
  )
  return { source: { data: exact, notation: 'json' }, data: () => data, values, bytes }
}

function xmlBody(bytes: Buffer, { declared, limits }: FormReading): Body {
  const text = decoding('The XML', () => decodeDocument(bytes, declared))
  // Building the tree for a megabyte of `<a/>` would take seconds.
  if (text.length > 4 * limits.parameters && fewestLeavesIn(text) > limits.parameters) {
    throw limitExceeded('The number of values', 'parameters', limits)
  }
  try {
    const { root, doctype } = parseXml(text, { depth: limits.depth + 1 })
    if (doctype?.internalSubset) throw malformed('The XML declares entities or other markup, which is not supported.')
    return { source: { xml: root }, data: () => xmlData(root), values: countXmlValues(root), bytes }
  } catch (error) {
    if (error instanceof XmlDepthError) throw limitExceeded("The body's nesting", 'depth', limits)
    throw error instanceof XmlSyntaxError ? malformed(`The XML is malformed: ${error.message}`) : error
  }
}

function countXmlValues({ attributes, children }: XmlElement): number {
  return children.reduce((count, child) => count + countXmlValues(child), Object.keys(attributes).length) || 1
}

function bodyLeftByHost(ctx: Context, kind: string, reading: FormReading): Body {
  const { rawBody } = ctx.request as { rawBody?: unknown }
  // A browser's form is printable ASCII, which is its own bytes already.
  if (
    kind === FORM &&
    typeof rawBody === 'string' &&
    rawBody.length <= reading.limits.bodySize &&
    !/[^ -~]/.test(rawBody)
  ) {
    const pairs = parseUrlencoded(rawBody, reading)
    return { source: { pairs }, pairs, values: pairs.length }
  }
  const bytes = bytesLeftByHost(ctx, reading.limits)
  if (!bytes) return dataLeftByHost(ctx, kind === 'json', reading.limits)
  // A document that the host decoded is UTF-8 by now, whatever it was sent in.
  const isDecoded = (kind === 'json' || kind === 'xml') && bytes !== rawBody && bytes.length !== ctx.request.length
  return parseBody(bytes, kind, isDecoded ? { ...reading, declared: 'utf-8' } : reading)
}

/** koa-bodyparser leaves the text that it decoded as UTF-8, in which a byte that was not valid has become U+FFFD. */
function bytesLeftByHost(ctx: Context, limits: Limits): Buffer | undefined {
  const { rawBody } = ctx.request as { rawBody?: unknown }
  if (typeof rawBody !== 'string' && !Buffer.isBuffer(rawBody)) return undefined
  const bytes = typeof rawBody === 'string' ? Buffer.from(rawBody) : rawBody
  if (bytes.length > limits.bodySize) throw limitExceeded('The body', 'bodySize', limits)
  if (typeof rawBody === 'string' && rawBody.includes('\ufffd') && bytes.length !== ctx.request.length) {
    const message = 'The body cannot be read: a parser in front decoded it as UTF-8, and its bytes are not valid UTF-8.'
    throw new RequestError(message, { code: 'invalidEncoding' })
  }
  return bytes
}

function dataLeftByHost(ctx: Context, isJson: boolean, limits: Limits): Body {
  const { body: data } = ctx.request as { body?: unknown }
  if (typeof data !== 'object' || data === null) {
    throw new Error('Middleware in front of the dispatcher read the body, and left no ctx.request.rawBody or body.')
  }
  const values = countValues(data, limits, 0)
  if (isJson) return { source: { data, notation: 'json' }, data: () => data, values }
  const pairs = Object.entries(data).flatMap(([name, value]) =>
    [value as unknown].flat().flatMap((one) => (typeof one === 'string' ? [[name, one] as const] : [])),
  )
  return { source: { data, notation: 'form' }, pairs, values }
}
