// What is left of a body that a parser in front of the dispatcher has read.
import type { Context } from 'koa'
import { Undecided, type Source } from '../../binding/submission.js'
import type { FieldDefinition } from '../../commands/field-definition.js'
import { isRecord } from '../../binding/data-walk.js'
import { ConfigurationError, RequestError } from '../../errors.js'

/** Where the parsers leave their results: on Koa's request, or on Node's. */
interface Leftovers {
  readonly body?: unknown
  readonly rawBody?: unknown
  readonly file?: unknown
  readonly files?: unknown
}

const REMEDY =
  'Put the parser behind the dispatcher, which needs none, or have it keep ctx.request.rawBody (for koa-body, includeUnparsed: true).'
/** Where koa-body before version 7 keeps the text. */
const UNPARSED = Symbol.for('unparsedBody')
/** A double keeps any number of this many digits. */
const EXACT_DIGITS = 15

const warned = new WeakSet<object>()

/** One of the things that a parser in front may have left. */
export function leftover(ctx: Context, name: keyof Leftovers): unknown {
  return (ctx.request as Leftovers)[name] ?? (ctx.req as Leftovers)[name]
}

/** The body as it was sent, or as text, if the parser kept that. */
export function rawBodyOf(ctx: Context, isJson: boolean): string | Buffer | undefined {
  const body = leftover(ctx, 'body')
  const unparsed = typeof body === 'object' && body !== null ? (Reflect.get(body, UNPARSED) as unknown) : undefined
  // A string that comes out of a JSON parser is a value, and not the body's text.
  const isText = typeof body === 'string' && (!isJson || /^\s*[[{]/.test(body))
  const raw = leftover(ctx, 'rawBody') ?? unparsed ?? (isText || Buffer.isBuffer(body) ? body : undefined)
  return typeof raw === 'string' || Buffer.isBuffer(raw) ? raw : undefined
}

/** What the parser made of the body. */
export function parsedBodyOf(ctx: Context): object {
  const data = leftover(ctx, 'body')
  if (typeof data === 'object' && data !== null) return data
  throw destroyed('read the body, and left no ctx.request.rawBody or body')
}

/** The failure of a request whose body a parser in front has damaged. That is the application's mistake. */
export function destroyed(deed: string, remedy: string = REMEDY): ConfigurationError {
  return new ConfigurationError(`Middleware in front of the dispatcher ${deed}. ${remedy}`)
}

/** Some of what such a parser loses leaves no trace, so the application is told once. */
export function warnOfParsedBody({ app }: Context): void {
  if (warned.has(app)) return
  warned.add(app)
  process.emitWarning(
    'A parser in front of the dispatcher keeps only its own reading of a body, which renumbers the indexes in a form ' +
      `and rounds long numbers. ${REMEDY}`,
    'ConfigurationWarning',
  )
}

/** The failure of text in which a parser has put U+FFFD for bytes that were not UTF-8. */
export function notUtf8(): RequestError {
  const message = 'The body cannot be read: a parser in front decoded it as UTF-8, and its bytes are not valid UTF-8.'
  return RequestError.own(message, { code: 'invalidEncoding' })
}

/**
 * Parsed JSON, for the binder. If the length of the body shows that a number may have had more digits than it has now,
 * a field that would have kept them refuses it.
 */
export function parsedJsonSource(ctx: Context, data: object): Source {
  const spare = spareBytes(ctx, data)
  if (spare > 1 && JSON.stringify(data).includes('\ufffd')) throw notUtf8()
  const doubting = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(doubting)
    if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, doubting(part)]))
    if (typeof value !== 'number') return value
    const digits = String(value)
      .replace(/e.*|\D/g, '')
      .replace(/^0+/, '').length
    return digits + spare > EXACT_DIGITS ? new Undecided(value, (field) => unlessExact(field, value)) : value
  }
  return { data: doubting(data), notation: 'json', isBody: true }
}

/** The length of the text that the parser read, if the headers tell. */
export function sentLength({ request }: Context): number | undefined {
  return request.get('content-encoding') ? undefined : request.length
}

function unlessExact({ kind }: FieldDefinition, value: number): number {
  if (kind !== 'decimal' && kind !== 'bigint' && kind !== 'string') return value
  // Whatever was sent for a small whole number, it was no other whole number.
  if (kind === 'bigint' && Number.isSafeInteger(value)) return value
  throw destroyed('parsed JSON, and may have rounded a number in it')
}

/** How many bytes of the body `data` does not account for, unless it has just the length that some program would print. */
function spareBytes(ctx: Context, data: object): number {
  const sent = sentLength(ctx)
  if (sent === undefined) return Infinity
  const spaced = JSON.stringify(data, null, 1).replace(/(,?)\n */g, (_, comma: string) => comma && ', ')
  const printed = [0, 1, 2, 4].map((indent) => JSON.stringify(data, null, indent)).concat(spaced)
  const onWindows = printed
    .slice(1, -1)
    .flatMap((text) => [text, `${text}\n`].map((one) => one.replaceAll('\n', '\r\n')))
  const lengths = [...printed, ...onWindows].flatMap((text) => [
    Buffer.byteLength(text),
    text.replace(/[^\0-\x7f]/g, '\\uXXXX').length,
  ])
  // A file ends in a line break.
  const fitting = lengths.map((length) => sent - length).filter((spare) => spare === 0 || spare === 1)
  return fitting.length > 0 ? Math.min(...fitting) : Math.abs(sent - lengths[0]!)
}
