import { boundedCache } from '../bounded-cache.js'
import { withFallback } from '../locale.js'

/** How a locale writes numbers. */
export interface NumberSymbols {
  readonly decimal: string
  readonly group: string
  /** What goes before a negative number, with any marks of writing direction. */
  readonly minus: string
  /** Digits in the group next to the decimal separator. */
  readonly lastGroupSize: number
  /** Digits in the groups before it: 2 in India's 12,34,567. */
  readonly groupSize: number
  /** Replaces ASCII digits with the locale's own. */
  readonly localDigits: (text: string) => string
  /** Replaces the locale's digits with ASCII ones and every kind of space with a plain one. */
  readonly plain: (text: string) => string
}

const SPACES = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g

/** The symbols of a locale, or of English if `Intl` does not know it. */
export const numberSymbols: (locale: string) => NumberSymbols = boundedCache(200, (locale) =>
  symbolsOf(new Intl.NumberFormat(withFallback(locale))),
)

/** The symbols that a locale uses together with ASCII digits. */
export const latinNumberSymbols: (locale: string) => NumberSymbols = boundedCache(200, (locale) =>
  symbolsOf(new Intl.NumberFormat(withFallback(locale), { numberingSystem: 'latn' })),
)

/** Puts `separator` between groups of digits, counted from the right. */
export function grouped(digits: string, separator: string, lastSize: number, size: number): string {
  let end = digits.length - lastSize
  if (end <= 0) return digits
  let text = digits.slice(end)
  for (; end > 0; end -= size) text = digits.slice(Math.max(0, end - size), end) + separator + text
  return text
}

function symbolsOf(format: Intl.NumberFormat): NumberSymbols {
  const parts = format.formatToParts(-1234567890123.5)
  const symbol = (type: string) => parts.find((part) => part.type === type)?.value
  const sizes = parts.filter(({ type }) => type === 'integer').map(({ value }) => Array.from(value).length)
  const firstDigit = parts.findIndex(({ type }) => type === 'integer')
  const digits = Array.from({ length: 10 }, (_, digit) => format.format(digit))
  const anyDigit = new RegExp(digits.join('|'), 'g')
  const ascii = digits[0] === '0'
  return {
    decimal: symbol('decimal') ?? '.',
    group: symbol('group') ?? ',',
    minus: parts.slice(0, firstDigit).reduce((text, { value }) => text + value, ''),
    lastGroupSize: sizes.length > 1 ? sizes.at(-1)! : 3,
    groupSize: sizes.length > 2 ? sizes.at(-2)! : 3,
    localDigits: (text) => (ascii ? text : text.replace(/\d/g, (digit) => digits[Number(digit)]!)),
    plain: (text) =>
      (ascii ? text : text.replace(anyDigit, (digit) => String(digits.indexOf(digit)))).replace(SPACES, ' '),
  }
}
