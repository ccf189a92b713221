import { plainDecimal } from './decimal.js'

/** A number to print. A string is a plain decimal such as `-87.50`, and is rounded exactly, like Java's BigDecimal. */
export type Numeric = number | bigint | string

/** The digits before and after the point. */
export interface Digits {
  readonly whole: string
  readonly fraction: string
}

/** Whether a value is below zero. */
export function isNegative(value: Numeric): boolean {
  return typeof value === 'string' ? value.startsWith('-') : value < 0
}

/** All the digits of a finite value, without its sign. */
export function digitsOf(value: Numeric): Digits {
  if (Number.isSafeInteger(value)) return { whole: String(Math.abs(value as number)), fraction: '' }
  const text = String(value).replace(/^-/, '')
  const [whole = '', fraction = ''] = (plainDecimal(text) ?? text).split('.')
  return { whole, fraction: fraction.replace(/0+$/, '') }
}

/**
 * The digits of a finite value without its sign, rounded half to even. The fraction has no trailing zeros. With
 * `decimals` below zero, it rounds to tens, hundreds and so on.
 */
export function rounded(value: Numeric, decimals: number): Digits {
  const { whole, fraction } = digitsOf(value)
  if (fraction.length <= decimals) return { whole, fraction }

  const cut = whole.length + decimals
  const kept = BigInt((whole + fraction).slice(0, cut))
  const dropped = (whole + fraction).slice(cut)
  const isUp = /^50*$/.test(dropped) ? roundsHalfUp(value, kept, decimals) : dropped[0]! >= '5'
  const digits = String(isUp ? kept + 1n : kept).padStart(decimals + 1, '0')
  if (decimals < 0) return { whole: digits + '0'.repeat(-decimals), fraction: '' }
  const point = digits.length - decimals
  return { whole: digits.slice(0, point), fraction: digits.slice(point).replace(/0+$/, '') }
}

/** A value times 100 or 1,000, for per cent and per mille. A double is multiplied as one, as in Java. */
export function timesPowerOfTen(value: Numeric, power: number): Numeric {
  if (typeof value === 'number') return value * 10 ** power
  return plainDecimal(`${value}e${power}`) ?? value
}

/** 0.125 is a tie, but 0.15 only looks like one: the double is a little less, and `toFixed` goes by its exact value. */
function roundsHalfUp(value: Numeric, kept: bigint, decimals: number): boolean {
  const isTie =
    typeof value !== 'number' || decimals < 0 || decimals > 100 || Number.isInteger(value * 2 ** (decimals + 1))
  return isTie ? kept % 2n === 1n : BigInt(Math.abs(value).toFixed(decimals).replace('.', '')) > kept
}
