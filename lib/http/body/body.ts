import type { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import type { Context } from 'koa'
import type { Source } from '../../binding/submission.js'
import { xmlData } from '../../binding/reading/xml-data.js'
import type { Upload } from '../../commands/upload.js'
import libraries from '../../libraries.cjs'
import { boundedCache } from '../../text/bounded-cache.js'
import { decodeDocument } from '../../text/charset.js'
import { fewestLeavesIn, parseXml, XmlDepthError, XmlSyntaxError, type XmlElement } from '../../text/xml.js'
import { essenceOf } from '../accept.js'
import { aborted, decoding, knownCharset, malformed } from './body-errors.js'
import { hasClientLeft, isEmptyOverHttp2, readBytes } from './body-stream.js'
import { headerParameters, isJsonType } from './header-parameters.js'
import { destroyed, notUtf8, parsedBodyOf, parsedJsonSource, rawBodyOf, warnOfParsedBody } from './host-body.js'
import { checkCharset, checkPlaces, checkValues, parsedFormPairs, withMarkersInPlace } from './host-form.js'
import { uploadsLeftByHost } from './host-uploads.js'
import type { FieldPath } from '../../commands/field-path.js'
import { countValues, parseJson } from './json-body.js'
import { refuseRepeatedKeys } from './repeated-keys.js'
import { limitExceeded, type Limits } from '../limits.js'
import { isFromBrowser } from '../request/browser.js'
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
  readonly uploadFolder?: string | undefined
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
      : isJsonType(essence)
        ? 'json'
        : /^(?:text\/|application\/(?:[^+]+\+)?)xml$/.test(essence)
          ? 'xml'
          : essence
  return {
    kind,
    isMergePatch: essence === 'application/merge-patch+json',
    charset: parameters.get('charset'),
    boundary: parameters.get('boundary'),
  }
})

/** Whether a request has a body, of whatever type. */
export function hasBody({ req }: Context): boolean {
  const { headers } = req
  const length = headers['content-length']
  // serverless-http gives the length as a number.
  if (length !== undefined) return Number(length) !== 0
  if (headers['transfer-encoding'] !== undefined) return true
  const { stream } = req as { stream?: { endAfterHeaders?: boolean } }
  return req.httpVersionMajor > 1 && (stream ? !stream.endAfterHeaders : 'content-type' in headers)
}

/** Reads a form, JSON or XML, from the stream or from what the host's own parser left. */
export async function readBody(ctx: Context, settings: BodySettings): Promise<Body> {
  const { req } = ctx
  const { limits } = settings
  const { kind, isMergePatch, charset, boundary } = contentTypes(req.headers['content-type'] ?? '')
  const isMultipart = kind === 'multipart/form-data'
  if (kind === '' && (await isEmptyOverHttp2(req, limits))) return EMPTY
  if (!isMultipart && kind !== 'json' && kind !== 'xml' && kind !== FORM) return { values: 0 }
  const declared = charset === undefined ? undefined : knownCharset(charset)
  const reading: FormReading = { declared, fallback: settings.charset, limits }

  const isSpent = req.readableEnded || req.readableDidRead
  if (isSpent && handedOver.has(ctx)) return handedOver.get(ctx)!
  try {
    if (isMultipart) return await multipartBody(ctx, isSpent, boundary, reading, settings)
    const body = isSpent ? bodyLeftByHost(ctx, kind, reading) : parseBody(await readBytes(req, limits), kind, reading)
    return isMergePatch && 'data' in body.source! ? { ...body, source: { ...body.source, isMergePatch } } : body
  } catch (error) {
    // When an HTTP/2 client leaves, Node drains its body, which then looks as if a parser had read it.
    throw isSpent && hasClientLeft(ctx) ? aborted() : error
  }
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
    const replay = replayOf(body.bytes)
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
  request.body ??= valuesByName(body.pairs?.filter(([, value]) => typeof value === 'string') ?? [])
}

/** A name that is repeated gives an array, as in a form that koa-bodyparser reads. */
function valuesByName(pairs: readonly Pair<unknown>[]): Record<string, unknown> {
  const byName = new Map<string, unknown[]>()
  for (const [name, value] of pairs) {
    if (!byName.has(name)) byName.set(name, [])
    byName.get(name)!.push(value)
  }
  return Object.fromEntries([...byName].map(([name, values]) => [name, values.length > 1 ? values : values[0]]))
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
  return { source: { pairs, isBody: true }, pairs, values: pairs.length, bytes }
}

async function multipartBody(
  ctx: Context,
  isSpent: boolean,
  boundary: string | undefined,
  reading: FormReading,
  settings: BodySettings,
): Promise<Body> {
  const uploads = new UploadFolder(settings.uploadFolder)
  // A cloud function's host has read every body, and keeps its bytes.
  const raw = isSpent ? rawBodyOf(ctx, false) : undefined
  try {
    if (isSpent && !Buffer.isBuffer(raw))
      return parsedForm(ctx, reading, await uploadsLeftByHost(ctx, uploads), uploads)
    const parts = await readMultipart(
      Buffer.isBuffer(raw) ? replayOf(raw) : ctx.req,
      boundary,
      uploads,
      reading,
      isFromBrowser(ctx.req),
    )
    return { source: { pairs: parts.forBinder, isBody: true }, pairs: parts.pairs, values: parts.pairs.length, uploads }
  } catch (error) {
    await uploads.remove()
    throw error
  }
}

function replayOf(bytes: Buffer): IncomingMessage {
  const stream = Readable.from([bytes], { objectMode: false })
  return Object.assign(stream, { headers: {}, complete: true }) as IncomingMessage
}

function jsonBody(bytes: Buffer, { declared, limits }: FormReading): Body {
  const text = decoding('The JSON', () => decodeDocument(bytes, declared))
  const { data, exact, values } = parseJson(text, limits)
  const check = (root: FieldPath): void => refuseRepeatedKeys(text, data, Array.isArray(data) ? undefined : root.field)
  return { source: { data: exact, notation: 'json', isBody: true, check }, data: () => data, values, bytes }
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
    return { source: { xml: root, isBody: true }, data: () => xmlData(root), values: countXmlValues(root), bytes }
  } catch (error) {
    if (error instanceof XmlDepthError) throw limitExceeded("The body's nesting", 'depth', limits)
    throw error instanceof XmlSyntaxError ? malformed(`The XML is malformed: ${error.message}`) : error
  }
}

function countXmlValues({ attributes, children }: XmlElement): number {
  return children.reduce((count, child) => count + countXmlValues(child), Object.keys(attributes).length) || 1
}

function bodyLeftByHost(ctx: Context, kind: string, reading: FormReading): Body {
  const { limits } = reading
  const raw = rawBodyOf(ctx, kind === 'json')
  if (raw === undefined) return kind === FORM ? parsedForm(ctx, reading) : parsedDocument(ctx, kind, limits)
  // A browser's form is printable ASCII, which is its own bytes already.
  if (kind === FORM && typeof raw === 'string' && raw.length <= limits.bodySize && !/[^ -~]/.test(raw)) {
    const pairs = parseUrlencoded(raw, reading)
    return { source: { pairs, isBody: true }, pairs, values: pairs.length }
  }
  const bytes = typeof raw === 'string' ? Buffer.from(raw) : raw
  if (bytes.length > limits.bodySize) throw limitExceeded('The body', 'bodySize', limits)
  const isDecoded = typeof raw === 'string' && bytes.length !== ctx.request.length
  if (isDecoded && raw.includes('\ufffd')) throw notUtf8()
  // A document that the host decoded is UTF-8 by now, whatever it was sent in.
  return parseBody(bytes, kind, isDecoded && kind !== FORM ? { ...reading, declared: 'utf-8' } : reading)
}

function parsedForm(ctx: Context, reading: FormReading, files: Pair<Upload>[] = [], uploads?: UploadFolder): Body {
  const parsed = parsedBodyOf(ctx)
  const values = countValues(parsed, reading.limits, 0) + files.length
  const data = uploads ? parsed : withMarkersInPlace(parsed)
  const texts = parsedFormPairs(data)
  if (!uploads) warnOfParsedBody(ctx)
  const pairs = [...(texts ?? textPairsOf(data)), ...files]
  if (!texts) return { source: { data: { ...data, ...valuesByName(files) }, notation: 'form' }, pairs, values, uploads }
  checkCharset(texts, reading, uploads && 'Put it behind the dispatcher.')
  // The parsers of multipart keep every name and index.
  if (uploads) return { source: { pairs, isBody: true }, pairs, values, uploads }
  checkValues(ctx, data, texts)
  return {
    source: { pairs, isBody: true, check: (root, target) => checkPlaces(ctx, data, root, target) },
    pairs,
    values,
  }
}

function textPairsOf(data: object): Pair[] {
  return Object.entries(data).flatMap(([name, value]) => parsedFormPairs({ [name]: value as unknown }) ?? [])
}

function parsedDocument(ctx: Context, kind: string, limits: Limits): Body {
  const data = parsedBodyOf(ctx)
  const values = countValues(data, limits, 0)
  if (kind === 'json') {
    warnOfParsedBody(ctx)
    return { source: parsedJsonSource(ctx, data), data: () => data, values }
  }
  // Every XML parser has a shape of its own. An action that reads that itself is not disturbed.
  const source = {
    notation: 'xml' as const,
    get data(): never {
      throw destroyed('parsed XML, and left none of its text')
    },
  }
  return { source, values }
}
