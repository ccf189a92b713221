import { grouped, type NumberSymbols } from './number-symbols.js'
import { digitsOf, rounded, type Numeric } from './rounding.js'

/** What the digits of a DecimalFormat pattern ask for: the `#,##0.00` or `0.##E0` between its prefix and suffix. */
export interface DigitLayout {
  readonly fewestWhole: number
  /** Counts only with an exponent. */
  readonly mostWhole: number
  readonly fewestDecimals: number
  readonly mostDecimals: number
  readonly groupSize: number
  readonly alwaysHasPoint: boolean
  /** 0 if the pattern has no exponent. */
  readonly exponentDigits: number
}

/** Reads the digits of a pattern and the zeros after its `E`. Gives undefined if they are malformed. */
export function digitLayout(digits: string, exponent: string): DigitLayout | undefined {
  const [, integer, required, optional = ''] = /^([#,]*(?:0[0,]*)?)(?:\.(0*)(#*))?$/.exec(digits) ?? []
  if (integer === undefined || integer.endsWith(',') || !/[#0]/.test(digits)) return undefined
  // Java takes a pattern with a point and no 0 to have one next to the point: #.## is #0.## and .## is .0#.
  const impliedZero = required !== undefined && !digits.includes('0')
  return {
    fewestWhole: impliedZero && integer !== '' ? 1 : integer.replace(/[#,]/g, '').length,
    mostWhole: integer.replaceAll(',', '').length,
    fewestDecimals: impliedZero && integer === '' ? 1 : (required?.length ?? 0),
    mostDecimals: (required?.length ?? 0) + optional.length,
    groupSize: integer.includes(',') ? integer.length - integer.lastIndexOf(',') - 1 : Infinity,
    alwaysHasPoint: digits.endsWith('.') || digits.startsWith('.'),
    exponentDigits: exponent.length,
  }
}

/** Prints a finite value without its sign. */
export function printDigits(value: Numeric, layout: DigitLayout, symbols: NumberSymbols): string {
  if (layout.exponentDigits > 0) return printScientific(value, layout, symbols)
  const size = rounded(value, layout.mostDecimals)
  const fraction = size.fraction.padEnd(layout.fewestDecimals, '0')
  const whole = (size.whole === '0' && fraction !== '' ? '' : size.whole).padStart(layout.fewestWhole, '0')
  const point = fraction !== '' || layout.alwaysHasPoint ? symbols.decimal : ''
  return symbols.localDigits(grouped(whole, symbols.group, layout.groupSize, layout.groupSize) + point + fraction)
}

/** With optional digits before the point, as in `##0.##E0`, the exponent is a multiple of their number. */
function printScientific(value: Numeric, layout: DigitLayout, symbols: NumberSymbols): string {
  const { fewestWhole, mostWhole, fewestDecimals, mostDecimals } = layout
  const decimals = mostWhole + mostDecimals - significant(digitsOf(value)).magnitude
  const { digits, magnitude } = significant(rounded(value, decimals))
  const isEngineering = mostWhole > 1 && mostWhole > fewestWhole
  let exponent = isEngineering ? Math.floor((magnitude - 1) / mostWhole) * mostWhole : magnitude - fewestWhole
  let wholeDigits = magnitude - exponent
  if (digits === '') [exponent, wholeDigits] = [0, isEngineering ? 1 : fewestWhole]

  const all = digits.padEnd(Math.max(fewestWhole + fewestDecimals, wholeDigits), '0')
  const fraction = all.slice(wholeDigits)
  const point = fraction !== '' || layout.alwaysHasPoint ? symbols.decimal : ''
  const power = (exponent < 0 ? symbols.minus : '') + String(Math.abs(exponent)).padStart(layout.exponentDigits, '0')
  return symbols.localDigits(`${all.slice(0, wholeDigits)}${point}${fraction}E${power}`)
}

/** 0.0120 has the digits `12` and the magnitude -1: it is 0.12 times ten to that power. */
function significant({ whole, fraction }: { whole: string; fraction: string }): { digits: string; magnitude: number } {
  const digits = (whole + fraction).replace(/^0+/, '')
  return { digits: digits.replace(/0+$/, ''), magnitude: digits.length - fraction.length }
}
