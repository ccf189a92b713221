import { parseIsoDate, printIsoDate } from '../text/dates/iso-date.js'
import { canonicalLocale } from '../text/locale.js'
import { parseLocalizedNumber, printLocalizedNumber } from '../text/numbers/localized-number.js'
import { doubleOf, MOST_DIGITS, plainDecimal } from '../text/numbers/decimal.js'
import type { Converter, EditorType } from './editor.js'
import { isUpload } from './upload.js'

/** How one type of single value is read, printed and recognised. */
export interface Scalar {
  /** The type under which editors are registered for it. */
  readonly type?: EditorType
  /** The built-in notation, which is also that of JSON and XML. */
  readonly plain?: Converter
  /** Whether a value from an editor or from parsed data is one of this type. */
  fits(value: unknown): boolean
}

const INTEGER = /^[+-]?\d+$/
const HEXADECIMAL = /^([+-]?)(0x[\da-f]+)$/i
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const TRUTHS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
])

/** Text as it was typed. */
export const STRING: Scalar = {
  type: String,
  plain: { read: (text) => text, print: String },
  fits: (value) => typeof value === 'string',
}

/** `true`, `on`, `yes`, `1` and their opposites. */
export const BOOLEAN: Scalar = {
  type: Boolean,
  plain: trimmed((text) => TRUTHS.get(text.toLowerCase())),
  fits: (value) => typeof value === 'boolean',
}

/** A whole number that a double holds exactly. Adding 0 turns -0 into 0. */
export const WHOLE_NUMBER: Scalar = {
  type: Number,
  plain: trimmed((text) => (INTEGER.test(text) ? Number(text) + 0 : Number(readBigInt(text)))),
  fits: Number.isSafeInteger,
}

/** A finite double. */
export const REAL_NUMBER: Scalar = {
  type: Number,
  plain: trimmed((text) => (NUMBER.test(text) ? doubleOf(text) : undefined)),
  fits: Number.isFinite,
}

/** A whole number of any size. */
export const BIG_INTEGER: Scalar = {
  type: BigInt,
  plain: trimmed(readBigInt),
  fits: (value) => typeof value === 'bigint',
}

/** An exact decimal, held as its plain spelling. It has no type for editors: those for `String` mean text. */
export const DECIMAL: Scalar = {
  plain: trimmed(plainDecimal),
  fits: (value) => typeof value === 'string' && plainDecimal(value) === value,
}

/** An http or https address. */
export const WEB_ADDRESS: Scalar = {
  type: URL,
  // The URL parser would drop tabs and line breaks, and supply missing slashes.
  plain: trimmed((text) => (/^https?:\/\/[^\t\n\r]+$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined)),
  fits: (value) => value instanceof URL && (value.protocol === 'http:' || value.protocol === 'https:'),
}

/** A language tag, also in Java's spelling `de_CH`. */
export const LOCALE: Scalar = {
  type: Intl.Locale,
  plain: trimmed((text) => {
    const tag = canonicalLocale(text)
    return tag === undefined ? undefined : new Intl.Locale(tag)
  }),
  fits: (value) => value instanceof Intl.Locale,
}

/** An upload, which no text can stand for. */
export const FILE: Scalar = { fits: isUpload }

/** An instant in ISO 8601. Without an offset it is read in `timeZone`, or else in the request's. */
export function dateScalar(timeZone: string | undefined): Scalar {
  const plain: Converter<Date> = {
    read: (text, context) => parseIsoDate(text.trim(), timeZone ?? context.timeZone),
    print: (date, context) => printIsoDate(date, timeZone ?? context.timeZone),
    example: () => '1990-01-20',
  }
  return { type: Date, plain, fits: (value) => value instanceof Date && !Number.isNaN(value.getTime()) }
}

/** One of `values`, spelled exactly. */
export function enumScalar(values: readonly (string | number)[]): Scalar {
  const byText = new Map(values.map((value) => [String(value).trim(), value]))
  const members = new Set<unknown>(values)
  return {
    plain: { ...trimmed((text) => byText.get(text)), example: () => values.join(', ') },
    fits: (value) => members.has(value),
  }
}

/** An instance of a class of the application's, which only an editor can read. */
export function classScalar(type: EditorType): Scalar {
  return { type, fits: (value) => Object(value) instanceof type }
}

/** The numbers of `plain`, written as the request's locale writes them. */
export function localized(plain: Converter): Converter {
  return {
    read(text, context) {
      const decimal = parseLocalizedNumber(text, context.locale)
      return decimal === undefined ? undefined : plain.read(decimal, context)
    },
    print: (value, context) => printLocalizedNumber(plainDecimal(plain.print(value, context)) ?? '0', context.locale),
  }
}

function trimmed(read: (text: string) => unknown): Converter {
  return { read: (text) => read(text.trim()), print: String }
}

function readBigInt(text: string): bigint | undefined {
  if (text.length > MOST_DIGITS) return undefined
  if (INTEGER.test(text)) return BigInt(text)
  const hexadecimal = HEXADECIMAL.exec(text)
  return hexadecimal ? BigInt(hexadecimal[2]!) * (hexadecimal[1] === '-' ? -1n : 1n) : undefined
}
