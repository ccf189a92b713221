import { ConfigurationError } from '../../errors.js'
import { boundedCache } from '../bounded-cache.js'
import { currencyOf } from './currency.js'
import { withFallback } from '../locale.js'
import { plainDecimal } from './decimal.js'
import { printLocalizedNumber } from './localized-number.js'
import { grouped, numberSymbols } from './number-symbols.js'
import { quote } from '../wording.js'

/** Writes a number for people to read, rounded half to even. */
export type NumberFormat = (value: number | bigint, locale: string) => string

/** The text before or after the digits, with the symbols that a locale replaces. */
type Affix = readonly { readonly text: string; readonly symbol: boolean }[]

const AFFIX = /(?:'[^']*'|[^'#0,.;])*/.source
const DECIMAL_PATTERN = new RegExp(`^(${AFFIX})([#0,.]+)(${AFFIX})(?:;(${AFFIX})(?:[#0,.]+(${AFFIX}))?)?$`)
const NO_CURRENCY = 'XXX'

/**
 * The format for the style of a `number` placeholder: none (up to three decimals), `integer`, `percent`, `currency`,
 * or a pattern of Java's DecimalFormat such as `#,##0.00;(#)`. Throws a ConfigurationError for a broken pattern.
 */
export function numberFormat(style: string): NumberFormat {
  switch (style.trim().toLowerCase()) {
    case '':
      return (value, locale) => printRounded(value, 3, locale)
    case 'integer':
      return (value, locale) => printRounded(value, 0, locale)
    case 'percent':
      return (value, locale) => printWith(percentFormats(locale), times(value, 100), 0, 'e-2')
    case 'currency':
      return (value, locale) => {
        const { format, decimals } = currencyFormats(locale)
        return printWith(format, value, decimals, '')
      }
    default:
      return decimalFormat(style)
  }
}

function printRounded(value: number | bigint, decimals: number, locale: string): string {
  const sign = value < 0 ? numberSymbols(locale).minus : ''
  if (!isFiniteNumber(value)) return sign + nameOf(value)
  const { whole, fraction } = rounded(value, decimals)
  return sign + printLocalizedNumber(fraction === '' ? whole : `${whole}.${fraction}`, locale)
}

/** Lets `Intl` place the symbols around digits that are rounded here, as Java rounds them. */
function printWith(format: Intl.NumberFormat, value: number | bigint, decimals: number, exponent: string): string {
  let exact: number | bigint | Intl.StringNumericLiteral = value
  if (isFiniteNumber(value)) {
    const { whole, fraction } = rounded(value, decimals)
    exact = `${value < 0 ? '-' : ''}${whole}.${fraction}0${exponent}` as Intl.StringNumericLiteral
  }
  return format.format(exact).replace(NO_CURRENCY, '¤')
}

function decimalFormat(pattern: string): NumberFormat {
  const [, before = '', digits = '', after = '', negativeBefore, negativeAfter = ''] =
    DECIMAL_PATTERN.exec(pattern) ?? []
  const [, integer, required, optional = ''] = /^([#,]*(?:0[0,]*)?)(?:\.(0*)(#*))?$/.exec(digits) ?? []
  if (integer === undefined || integer.endsWith(',') || !/[#0]/.test(digits)) {
    const fault = /[#0.]E0/.test(pattern) ? 'has an exponent, which is not supported' : 'is malformed'
    throw new ConfigurationError(
      `The number pattern ${quote(pattern)} ${fault}. Write integer, percent, currency or a pattern such as #,##0.00.`,
    )
  }

  const positive = [affixOf(before), affixOf(after)] as const
  const ownNegative = (negativeBefore || negativeAfter) && (negativeBefore !== before || negativeAfter !== after)
  const negative = ownNegative
    ? ([affixOf(negativeBefore!), affixOf(negativeAfter)] as const)
    : ([affixOf(`-${before}`), positive[1]] as const)
  const factor = factorOf(positive.flat())
  const groupSize = integer.includes(',') ? integer.length - integer.lastIndexOf(',') - 1 : Infinity
  const mostDecimals = (required?.length ?? 0) + optional.length
  // Java takes a pattern with a point and no 0 to have one next to the point: #.## is 0.## and .## is .0#.
  const impliedZero = required !== undefined && !digits.includes('0')
  const fewestWhole = impliedZero && integer !== '' ? 1 : integer.replace(/[#,]/g, '').length
  const fewestDecimals = impliedZero && integer === '' ? 1 : (required?.length ?? 0)

  const printSize = (value: number | bigint, locale: string) => {
    if (!isFiniteNumber(value)) return nameOf(value)
    const { group, decimal, localDigits } = numberSymbols(locale)
    const size = rounded(value, mostDecimals)
    const fraction = size.fraction.padEnd(fewestDecimals, '0')
    const whole = (size.whole === '0' && fraction !== '' ? '' : size.whole).padStart(fewestWhole, '0')
    const point = fraction !== '' || digits.endsWith('.') ? decimal : ''
    return localDigits(grouped(whole, group, groupSize, groupSize) + point + fraction)
  }
  return (value, locale) => {
    if (Number.isNaN(value)) return 'NaN'
    const [prefix, suffix] = value < 0 ? negative : positive
    return printAffix(prefix, locale) + printSize(times(value, factor), locale) + printAffix(suffix, locale)
  }
}

function affixOf(source: string): Affix {
  return [...source.matchAll(/''|'((?:[^']|'')*)'|(¤¤?|[-%‰])|[^]/g)].map(([text, quoted, symbol]) => ({
    text: (quoted ?? text).replaceAll("''", "'"),
    symbol: symbol !== undefined,
  }))
}

function factorOf(affix: Affix): number {
  const has = (sign: string): boolean => affix.some(({ text, symbol }) => symbol && text === sign)
  if (has('%')) return 100
  return has('‰') ? 1000 : 1
}

function printAffix(affix: Affix, locale: string): string {
  return affix.map(({ text, symbol }) => (symbol ? localSymbol(text, locale) : text)).join('')
}

function localSymbol(symbol: string, locale: string): string {
  const partOf = (format: Intl.NumberFormat, type: string) =>
    format.formatToParts(1).find((part) => part.type === type)?.value ?? symbol
  if (symbol === '-') return numberSymbols(locale).minus
  if (symbol === '%') return partOf(percentFormats(locale), 'percentSign')
  if (symbol === '¤') return partOf(currencyFormats(locale).format, 'currency').replace(NO_CURRENCY, '¤')
  return symbol === '¤¤' ? (currencyOf(locale) ?? NO_CURRENCY) : symbol
}

/** The digits of a finite value without its sign, rounded half to even; the fraction has no trailing zeros. */
function rounded(value: number | bigint, decimals: number): { whole: string; fraction: string } {
  const size = value < 0 ? -value : value
  const [whole = '', fraction = ''] = (plainDecimal(String(size)) ?? String(size)).split('.')
  if (fraction.length <= decimals) return { whole, fraction }

  const kept = BigInt(whole + fraction.slice(0, decimals))
  let up = fraction[decimals]! >= '5'
  if (fraction.slice(decimals) === '5' && decimals <= 100) {
    // 0.125 is a tie, but 0.15 only looks like one: the double is a little less, and toFixed goes by its exact value.
    const tied = Number.isInteger(Number(size) * 2 ** (decimals + 1))
    up = tied ? kept % 2n === 1n : BigInt(Number(size).toFixed(decimals).replace('.', '')) > kept
  }
  const digits = String(up ? kept + 1n : kept).padStart(decimals + 1, '0')
  const point = digits.length - decimals
  return { whole: digits.slice(0, point), fraction: digits.slice(point).replace(/0+$/, '') }
}

function times(value: number | bigint, factor: number): number | bigint {
  return typeof value === 'bigint' ? value * BigInt(factor) : value * factor
}

function isFiniteNumber(value: number | bigint): boolean {
  return typeof value === 'bigint' || Number.isFinite(value)
}

function nameOf(notFinite: number | bigint): string {
  return Number.isNaN(notFinite) ? 'NaN' : '∞'
}

const percentFormats = boundedCache(
  200,
  (locale) => new Intl.NumberFormat(withFallback(locale), { style: 'percent', useGrouping: 'always' }),
)

const currencyFormats = boundedCache(200, (locale) => {
  const currency = currencyOf(locale) ?? NO_CURRENCY
  const format = new Intl.NumberFormat(withFallback(locale), { style: 'currency', currency, useGrouping: 'always' })
  return { format, decimals: format.resolvedOptions().maximumFractionDigits ?? 2 }
})
