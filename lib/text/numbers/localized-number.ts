import { grouped, latinNumberSymbols, numberSymbols, type NumberSymbols } from './number-symbols.js'
import { quote } from '../wording.js'

const DIRECTION_MARKS = /[\u061c\u200e\u200f]/g
const APOSTROPHES = /['’ʼ]/
/** Where digits are grouped by apostrophes, as in Switzerland, people also group them by spaces. */
const APOSTROPHES_OR_SPACES = /['’ʼ ]/
const ARABIC_DECIMAL = '\u066b'
const DIGITS = /^\d+$/

/**
 * Reads a number as a person writes it in `locale`, exactly: German `-1.234,50` gives `-1234.50`. Grouping is optional
 * but must be right, so that a separator meant as a decimal one (`1,5` in English) is refused, not dropped. The result
 * has no needless leading zero and no negative zero; it is undefined for text that is not such a number.
 */
export function parseLocalizedNumber(text: string, locale: string): string | undefined {
  const symbols = numberSymbols(locale)
  const plain = symbols.plain(text).replace(DIRECTION_MARKS, '').trim()
  const negative = plain[0] === '-' || plain[0] === '−'
  const unsigned = negative || plain[0] === '+' ? plain.slice(1) : plain
  let size = readUnsigned(unsigned, symbols)
  // Most keyboards lack the Arabic separators.
  if (symbols.decimal === ARABIC_DECIMAL) size ??= readUnsigned(unsigned, latinNumberSymbols(locale))
  return size !== undefined && negative && /[1-9]/.test(size) ? `-${size}` : size
}

/**
 * Writes a decimal such as `-1234.50` for `locale`, grouped and with every digit kept, so that it parses back.
 * Throws a TypeError for any other text, `1e21` too: `plainDecimal` gives the digits of a number.
 */
export function printLocalizedNumber(decimal: string, locale: string): string {
  const [, sign, whole, fraction] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(decimal) ?? []
  if (whole === undefined) throw new TypeError(`${quote(decimal)} is not a decimal such as "-1234.50".`)
  const symbols = numberSymbols(locale)
  const groups = grouped(withoutLeadingZeros(whole), symbols.group, symbols.lastGroupSize, symbols.groupSize)
  const size = symbols.localDigits(fraction === undefined ? groups : groups + symbols.decimal + fraction)
  return sign === '-' ? symbols.minus + size : size
}

function readUnsigned(text: string, symbols: NumberSymbols): string | undefined {
  const point = text.indexOf(symbols.decimal)
  if (point < 0) return readWhole(text, symbols)
  const whole = point === 0 ? '0' : readWhole(text.slice(0, point), symbols)
  const fraction = text.slice(point + symbols.decimal.length)
  return whole !== undefined && DIGITS.test(fraction) ? `${whole}.${fraction}` : undefined
}

function readWhole(text: string, { group, groupSize, lastGroupSize, plain }: NumberSymbols): string | undefined {
  if (DIGITS.test(text)) return withoutLeadingZeros(text)
  const groups = text.split(APOSTROPHES.test(group) ? APOSTROPHES_OR_SPACES : plain(group))
  const wellGrouped = groups.every(({ length }, index) => {
    if (index === 0) return length >= 1 && length <= groupSize
    return length === (index === groups.length - 1 ? lastGroupSize : groupSize)
  })
  const digits = groups.join('')
  return wellGrouped && digits[0] !== '0' && DIGITS.test(digits) ? digits : undefined
}

function withoutLeadingZeros(digits: string): string {
  return digits[0] === '0' ? digits.replace(/^0+/, '') || '0' : digits
}
