import { domainToASCII } from 'node:url'
import type { Ajv, ValidateFunction } from 'ajv'
import { ConfigurationError } from '../errors.js'
import libraries from '../libraries.cjs'
import type { TextContext } from '../text/locale.js'
import { quote, suggestion } from '../text/wording.js'

/** What a field asks of its value beyond its type, in the form in which forms and schemas need it. */
export interface Constraints {
  readonly minLength?: number
  readonly maxLength?: number
  /** Must match the whole value, as in HTML. */
  readonly pattern?: string
  readonly format?: string
  readonly minimum?: number | string | Date
  readonly maximum?: number | string | Date
  readonly minItems?: number
  readonly maxItems?: number
  readonly maxSize?: number
  readonly mustBe?: true
  readonly accept?: readonly string[]
}

/** A broken constraint, and the limit to name in its message. */
export interface Violation {
  readonly code: string
  readonly limit: unknown
}

/** Finds the first constraint that a converted value breaks. */
export type ConstraintCheck = (value: never, context: TextContext) => Violation | undefined

/** An ajv with the formats of ajv-formats. Types are never coerced: values are converted before they get here. */
export function createAjv(options: { allErrors?: boolean } = {}, Dialect = libraries.ajv()): Ajv {
  const bare = new Dialect({ ...options, ownProperties: true, strictTypes: false, strictTuples: false })
  const ajv = libraries.ajvFormats()(bare).addFormat('byte', isBase64)
  for (const [name, toAscii] of Object.entries(INTERNATIONAL)) {
    const format = ajv.formats[name] as RegExp | ((text: string) => boolean)
    const test = typeof format === 'function' ? format : (text: string) => format.test(text)
    ajv.addFormat(name, (text) => test(NOT_ASCII.test(text) && text.length <= LONGEST_FORMATTED ? toAscii(text) : text))
  }
  return ajv
}

const NOT_ASCII = /[^\0-\x7f]/
const LETTERS = /^[\p{L}\p{M}\p{N}.-]+$/u
const asciiHost = (host: string): string => (LETTERS.test(host) ? domainToASCII(host) : host)

/** The formats whose values people write with the letters of their own language, and how those are sent on the wire. */
const INTERNATIONAL: Record<string, (text: string) => string> = {
  email: (text) => text.replace(/(?<=@)[^@]+$/, asciiHost),
  hostname: asciiHost,
  uri: (text) => text.replace(/(?![\0-\x7f])[\p{L}\p{M}\p{N}]/gu, encodeURIComponent),
}

/** The expression of ajv-formats is content if any one line is base64, even an empty one. */
function isBase64(text: string): boolean {
  const joined = text.replace(/\r?\n/g, '')
  return joined.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(joined)
}

let shared: Ajv | undefined
const ajv = (): Ajv => (shared ??= createAjv())
const compiled = new Map<string, ValidateFunction>()
/** An action may declare a field anew for each request, with a pattern of its own. */
const MOST_COMPILED = 1000

/** Some of the formats' expressions take more than linear time, and no address or name is longer than this. */
export const LONGEST_FORMATTED = 2048
const BULK_FORMATS = ['byte', 'binary', 'password']

/** The expression that JSON Schema, which does not anchor, needs for a field's `pattern`. */
export function anchored(pattern: string): string {
  return `^(?:${pattern})$`
}

/** A pattern for the flag `u` of ajv and browsers, which refuses `\-`, `\@` and `[\w-.]` though Java takes them. */
export function unicodePattern(pattern: string): string {
  try {
    new RegExp(pattern, 'u')
    return pattern
  } catch {
    return pattern.replace(/\\.|\[(?:\\.|[^\]\\])*\]/gs, (part) =>
      part[0] === '[' ? strictClass(part) : strictEscape(part),
    )
  }
}

function strictClass(text: string): string {
  const members = text.match(/\\.|./gs)!
  const isShorthand = (member = ''): boolean => /^\\[dsw]$/i.test(member)
  const isLoneHyphen = (at: number): boolean =>
    members[at] === '-' && (isShorthand(members[at - 1]) || isShorthand(members[at + 1]))
  return members.map((member, at) => (member === '\\-' || isLoneHyphen(at) ? '\\-' : strictEscape(member))).join('')
}

function strictEscape(text: string): string {
  return /^\\[ !"#%&',:;<=>@_`~-]$/.test(text) ? text[1]! : text
}

/** Checks `minLength`, `maxLength`, `pattern` and `format`. */
export function stringCheck(constraints: Constraints): ConstraintCheck | undefined {
  const { minLength, maxLength, pattern, format } = constraints
  if (format !== undefined && !Object.hasOwn(ajv().formats, format)) {
    throw new ConfigurationError(`${quote(format)} is not a format. ${suggestion(format, Object.keys(ajv().formats))}`)
  }
  if (format !== undefined && (ajv().formats[format] as { type?: string }).type === 'number') {
    throw new ConfigurationError(`${quote(format)} is a format of numbers. Use field.integer() or field.number().`)
  }
  // On its own first, since the brackets that anchor it would make `a)|(b` pass for an expression.
  if (pattern !== undefined) schemaCheck('string', { pattern })
  const longest = maxLength ?? (format === undefined || BULK_FORMATS.includes(format) ? undefined : LONGEST_FORMATTED)
  const length = schemaCheck('string', { minLength, maxLength: longest })
  const shape = schemaCheck('string', { pattern: pattern && anchored(pattern), format }, { pattern, format })
  if (!length) return shape
  // A browser counts a line break as one character, and sends it as two.
  const asCounted = (text: unknown): unknown =>
    typeof text === 'string' && text.includes('\r') ? text.replaceAll('\r\n', '\n') : text
  return (value, context) => length(asCounted(value) as never, context) ?? shape?.(value, context)
}

/** A `minimum` and a `maximum` in words, for a schema that has no keyword for them. */
export function rangeInWords({ minimum, maximum }: Constraints): string[] {
  const print = (limit: number | string | Date): string => (limit instanceof Date ? limit.toISOString() : String(limit))
  return [
    ...(minimum === undefined ? [] : [`From ${print(minimum)}.`]),
    ...(maximum === undefined ? [] : [`Up to ${print(maximum)}.`]),
  ]
}

/** Checks JSON Schema keywords. Fields with the same ones share one compiled function, which keeps the start quick. */
export function schemaCheck(
  type: string,
  keywords: Record<string, unknown>,
  limits = keywords,
): ConstraintCheck | undefined {
  if (Object.values(keywords).every((limit) => limit === undefined)) return undefined
  const schema = JSON.stringify({ type, ...keywords })
  const validate = compiled.get(schema) ?? compile(schema)
  return (value) => {
    if (validate(value)) return undefined
    const { keyword } = validate.errors![0]!
    return { code: keyword === 'type' ? 'typeMismatch' : keyword, limit: limits[keyword] }
  }
}

function compile(schema: string): ValidateFunction {
  if (compiled.size >= MOST_COMPILED) {
    compiled.clear()
    // An ajv holds on to everything that it has compiled.
    shared = undefined
  }
  try {
    const validate = ajv().compile(JSON.parse(schema) as object)
    compiled.set(schema, validate)
    return validate
  } catch (cause) {
    throw new ConfigurationError(`A field's constraints are not valid: ${(cause as Error).message}`, { cause })
  }
}
