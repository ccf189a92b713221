import { ConfigurationError } from '../../errors.js'
import { boundedCache } from '../bounded-cache.js'
import { currencyOf } from './currency.js'
import { withFallback } from '../locale.js'
import { digitLayout, printDigits } from './digit-layout.js'
import { printLocalizedNumber } from './localized-number.js'
import { numberSymbols } from './number-symbols.js'
import { isNegative, rounded, timesPowerOfTen, type Numeric } from './rounding.js'
import { quote } from '../wording.js'

/** Writes a number for people to read, rounded half to even. */
export type NumberFormat = (value: Numeric, locale: string) => string

/** The text before or after the digits, with the symbols that a locale replaces. */
type Affix = readonly { readonly text: string; readonly symbol: boolean }[]

const AFFIX = /(?:'[^']*'|[^'#0,.;])*/.source
const DECIMAL_PATTERN = new RegExp(
  `^(${AFFIX})([#0,.]+)(?:E(0+))?(${AFFIX})(?:;(${AFFIX})(?:[#0,.]+(?:E0+)?(${AFFIX}))?)?$`,
)
const NO_CURRENCY = 'XXX'

/**
 * The format for the style of a `number` placeholder: none (up to three decimals), `integer`, `percent`, `currency`,
 * or a pattern of Java's DecimalFormat such as `#,##0.00;(#)`. Throws a ConfigurationError for a broken pattern.
 * A currency has the decimals that `Intl` shows, unless `decimalsOf` gives others.
 */
export function numberFormat(style: string, decimalsOf?: (currency: string) => number): NumberFormat {
  switch (style.trim().toLowerCase()) {
    case '':
      return (value, locale) => printRounded(value, 3, locale)
    case 'integer':
      return (value, locale) => printRounded(value, 0, locale)
    case 'percent':
      return (value, locale) => printWith(percentFormats(locale), timesPowerOfTen(value, 2), 0, 'e-2')
    case 'currency': {
      const formats = decimalsOf ? boundedCache(200, (locale) => currencyFormat(locale, decimalsOf)) : currencyFormats
      return (value, locale) => {
        const { format, decimals } = formats(locale)
        return printWith(format, value, decimals, '')
      }
    }
    default:
      return decimalFormat(style)
  }
}

function printRounded(value: Numeric, decimals: number, locale: string): string {
  const sign = isNegative(value) ? numberSymbols(locale).minus : ''
  if (!isFiniteNumber(value)) return sign + nameOf(value)
  const { whole, fraction } = rounded(value, decimals)
  return sign + printLocalizedNumber(fraction === '' ? whole : `${whole}.${fraction}`, locale)
}

/** Lets `Intl` place the symbols around digits that are rounded here, as Java rounds them. */
function printWith(format: Intl.NumberFormat, value: Numeric, decimals: number, exponent: string): string {
  let exact = value as number | Intl.StringNumericLiteral
  if (isFiniteNumber(value)) {
    const { whole, fraction } = rounded(value, decimals)
    exact = `${isNegative(value) ? '-' : ''}${whole}.${fraction}0${exponent}` as Intl.StringNumericLiteral
  }
  return format.format(exact).replace(NO_CURRENCY, '¤')
}

function decimalFormat(pattern: string): NumberFormat {
  const [, before = '', digits = '', exponent = '', after = '', negativeBefore, negativeAfter = ''] =
    DECIMAL_PATTERN.exec(pattern) ?? []
  const layout = digitLayout(digits, exponent)
  if (layout === undefined) {
    throw new ConfigurationError(
      `The number pattern ${quote(pattern)} is malformed. Write integer, percent, currency or a pattern such as #,##0.00.`,
    )
  }

  const positive = [affixOf(before), affixOf(after)] as const
  const ownNegative = (negativeBefore || negativeAfter) && (negativeBefore !== before || negativeAfter !== after)
  const negative = ownNegative
    ? ([affixOf(negativeBefore!), affixOf(negativeAfter)] as const)
    : ([affixOf(`-${before}`), positive[1]] as const)
  const power = powerOf(positive.flat())

  return (value, locale) => {
    if (Number.isNaN(value)) return 'NaN'
    const [prefix, suffix] = isNegative(value) ? negative : positive
    const scaled = timesPowerOfTen(value, power)
    const size = isFiniteNumber(scaled) ? printDigits(scaled, layout, numberSymbols(locale)) : nameOf(scaled)
    return printAffix(prefix, locale) + size + printAffix(suffix, locale)
  }
}

function affixOf(source: string): Affix {
  return [...source.matchAll(/''|'((?:[^']|'')*)'|(¤¤?|[-%‰])|[^]/g)].map(([text, quoted, symbol]) => ({
    text: (quoted ?? text).replaceAll("''", "'"),
    symbol: symbol !== undefined,
  }))
}

function powerOf(affix: Affix): number {
  const has = (sign: string): boolean => affix.some(({ text, symbol }) => symbol && text === sign)
  if (has('%')) return 2
  return has('‰') ? 3 : 0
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

function isFiniteNumber(value: Numeric): boolean {
  return typeof value !== 'number' || Number.isFinite(value)
}

function nameOf(notFinite: Numeric): string {
  return Number.isNaN(notFinite) ? 'NaN' : '∞'
}

const percentFormats = boundedCache(
  200,
  (locale) => new Intl.NumberFormat(withFallback(locale), { style: 'percent', useGrouping: 'always' }),
)

const currencyFormats = boundedCache(200, (locale) => currencyFormat(locale))

function currencyFormat(locale: string, decimalsOf?: (currency: string) => number) {
  const currency = currencyOf(locale) ?? NO_CURRENCY
  const decimals = decimalsOf?.(currency)
  const digits = { useGrouping: 'always', minimumFractionDigits: decimals, maximumFractionDigits: decimals } as const
  const format = new Intl.NumberFormat(withFallback(locale), { style: 'currency', currency, ...digits })
  return { format, decimals: format.resolvedOptions().maximumFractionDigits ?? 2 }
}
