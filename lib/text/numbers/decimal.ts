/** Arithmetic on more digits than this takes more than linear time, and no form needs it. */
export const MOST_DIGITS = 1000

const NUMERAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i

/** A numeral in its one plain spelling, with every digit kept: `+.50` gives `0.50`, and `1e-7` gives `0.0000001`. */
export function plainDecimal(text: string): string | undefined {
  const match = text.length > MOST_DIGITS ? null : NUMERAL.exec(text)
  if (!match) return undefined
  const [, sign, whole = '', fraction = '', exponent = '0'] = match
  if (whole === '' && fraction === '') return undefined
  const point = whole.length + Number(exponent)
  const digits = '0'.repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, '0')
  const before = digits.slice(0, Math.max(point, 0)).replace(/^0+/, '') || '0'
  const after = digits.slice(Math.max(point, 0))
  return (sign === '-' && /[1-9]/.test(digits) ? '-' : '') + before + (after && `.${after}`)
}

/** The double nearest to a numeral. A whole number that would be rounded, or `1e-999`, which would be 0, gives `NaN`. */
export function doubleOf(numeral: string): number {
  // Adding 0 turns -0 into 0.
  const value = Number(numeral) + 0
  if (value === 0) return /^[^e]*[1-9]/i.test(numeral) ? NaN : 0
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || !Number.isFinite(value) || /[.e]/i.test(numeral)) return value
  const digits = plainDecimal(numeral)
  return digits === plainDecimal(String(value)) || digits === String(BigInt(value)) ? value : NaN
}

/** Orders two plain decimals exactly. */
export function compareDecimals(a: string, b: string): number {
  const [aWhole, aFraction = ''] = a.split('.')
  const [bWhole, bFraction = ''] = b.split('.')
  const scale = Math.max(aFraction.length, bFraction.length)
  const difference = BigInt(aWhole + aFraction.padEnd(scale, '0')) - BigInt(bWhole + bFraction.padEnd(scale, '0'))
  return difference < 0n ? -1 : Number(difference > 0n)
}

/** How many digits after the point count: 2 for `19.990`. */
export function scaleOf(decimal: string): number {
  const point = decimal.indexOf('.')
  if (point < 0) return 0
  let end = decimal.length
  while (decimal[end - 1] === '0') end--
  return end - point - 1
}
