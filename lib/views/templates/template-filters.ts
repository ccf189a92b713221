import { DATE_STYLES, dateStyleOf, patternFormat, javaStyleFormat } from '../../text/dates/date-format.js'
import type { DateFormat, DateStyle } from '../../text/dates/date-format.js'
import { parseDateValue, printMonth, type DateValue } from '../../text/dates/date-value.js'
import { boundedCache } from '../../text/bounded-cache.js'
import type { TextContext } from '../../text/locale.js'
import { decimalsOf, withCurrency } from '../../text/numbers/currency.js'
import { plainDecimal } from '../../text/numbers/decimal.js'
import { numberFormat } from '../../text/numbers/number-format.js'
import { checkOptions, quote, suggestion } from '../../text/wording.js'
import { unboxed } from './template-arguments.js'

/** Options of the filter `formatDate`. */
export interface FormatDateOptions {
  /** What a style prints. Default: `date`, or `time` for a time of day such as `'09:30'`. */
  type?: 'date' | 'time' | 'both'
  /** The style of the time, which implies `both`. Default: the style of the date. */
  timeStyle?: 'short' | 'medium' | 'long' | 'full'
  /** Default: the dispatcher's. */
  timeZone?: string
}

/** Options of the filter `formatNumber`. */
export interface FormatNumberOptions {
  /** A code such as `EUR`. Default: that of the locale's country. */
  currency?: string
}

const TYPES = ['date', 'time', 'both']

/** Prints a `Date`, milliseconds or ISO 8601 text in a pattern or style of Java's. A missing value prints nothing. */
export function formatDate(context: TextContext, value: unknown, format = '', options: FormatDateOptions = {}): string {
  checkOptions('formatDate', options, ['type', 'timeStyle', 'timeZone'])
  if (value == null || value === '') return ''
  const shown = dateValueOf(value, { locale: context.locale, timeZone: options.timeZone ?? context.timeZone })
  const style = dateStyleOf(format)
  if (style === undefined) return patternFormat(format)(shown.date, shown)
  // A style would add a day that these values do not have.
  if (shown.kind === 'week') return value as string
  if (shown.kind === 'month') return printMonth(shown, style)
  return formatFor(style, shown.kind === 'time' ? { ...options, type: 'time' } : options)(shown.date, shown)
}

/** Prints a number, a bigint or a decimal string in a pattern or style of Java's. A missing value prints nothing. */
export function formatNumber(
  { locale }: TextContext,
  value: unknown,
  format = '',
  options: FormatNumberOptions = {},
): string {
  checkOptions('formatNumber', options, ['currency'])
  const { currency } = options
  if (currency != null && !/^[a-z]{3}$/i.test(currency)) {
    throw new TypeError(`formatNumber: ${quote(String(currency))} is not the code of a currency, such as "EUR".`)
  }
  if (value == null || value === '') return ''
  const number = typeof value === 'number' || typeof value === 'bigint' ? value : decimalOf(value)
  const print = numberFormats(format === '' && currency ? 'currency' : format)
  return print(number, currency ? withCurrency(locale, currency) : locale)
}

/** Whether a value is missing, `''`, or a list, set, map or plain object without entries. `0` and `false` are not. */
export function isEmpty(subject: unknown): boolean {
  const value = unboxed(subject)
  // A function is a helper, which a template finds where the model lacks a key such as `message`.
  if (value == null || value === '' || typeof value === 'function') return true
  if (typeof value !== 'object') return false
  if (Symbol.iterator in value) {
    const { length, size } = value as { length?: unknown; size?: unknown }
    return (length ?? size) === 0
  }
  return [Object.prototype, null].includes(Object.getPrototypeOf(value)) && Object.keys(value).length === 0
}

function formatFor(style: DateStyle, { timeStyle, type = timeStyle ? 'both' : 'date' }: FormatDateOptions): DateFormat {
  if (!TYPES.includes(type)) throw new TypeError(`formatDate: ${quote(type)} is not a type. ${suggestion(type, TYPES)}`)
  const ofTime = timeStyle ? dateStyleOf(timeStyle) : style
  if (ofTime === undefined) {
    throw new TypeError(`formatDate: ${quote(timeStyle!)} is not a style. ${suggestion(timeStyle!, DATE_STYLES)}`)
  }
  return javaStyleFormat(type === 'time' ? undefined : style, type === 'date' ? undefined : ofTime)
}

function dateValueOf(value: unknown, context: TextContext): DateValue {
  const found = typeof value === 'string' ? parseDateValue(value.trim(), context) : undefined
  if (found) return found
  const isInstant = value instanceof Date || typeof value === 'number' || typeof value === 'bigint'
  const date = new Date(isInstant ? Number(value) : NaN)
  if (!Number.isNaN(date.getTime())) return { ...context, kind: 'instant', date }
  throw new TypeError(`formatDate needs a Date, milliseconds or text such as "1990-05-17", but got ${describe(value)}.`)
}

/** An object counts if it prints as a decimal, as those of decimal libraries and database drivers do. */
function decimalOf(value: unknown): string {
  const isPrintable = typeof (value as { toString?: unknown }).toString === 'function' && !Array.isArray(value)
  const decimal = isPrintable ? plainDecimal(String(value).trim()) : undefined
  if (decimal !== undefined) return decimal
  throw new TypeError(`formatNumber needs a number, or text such as "87.50", but got ${describe(value)}.`)
}

function describe(value: unknown): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an Invalid Date' : 'a Date'
  if (typeof value === 'string') return quote(value)
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}

const numberFormats = boundedCache(200, (style) => numberFormat(style, decimalsOf))
