import { randomUUID } from 'node:crypto'
import { LongNumber } from '../../binding/submission.js'
import { plainDecimal, scaleOf } from '../../text/numbers/decimal.js'
import { malformed } from './body-errors.js'
import { limitExceeded, type Limits } from '../limits.js'

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`
const NUMBER = String.raw`-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`
const STRING_OR_NUMBER = new RegExp(`${STRING}|${NUMBER}`, 'g')
const TOKEN = new RegExp(String.raw`[ \t\r\n]*(${STRING}|${NUMBER}|true|false|null|[[\]{},:])?`, 'y')

/** Fifteen digits always survive a double, unless the exponent is out of its range. */
const LONG_NUMBER = /\d(?:[\d.]{15}|[eE][+-]?\d{3})/
/** `87.50`, but not the time in a string such as `12:00:00.000Z`. */
const ENDS_IN_ZERO = /\.\d*0(?:[\s,\]}]|$)/
const LOSES_DIGITS = new RegExp(`${LONG_NUMBER.source}|${ENDS_IN_ZERO.source}`)

/** A JSON body, as `JSON.parse` gives it and with its long numbers kept whole for the binder. */
export interface JsonBody {
  readonly data: unknown
  readonly exact: unknown
  readonly values: number
}

/** Parses JSON within the limits. An error says where, and quotes nothing: the body may hold a secret. */
export function parseJson(text: string, limits: Limits): JsonBody {
  let data: unknown
  try {
    data = JSON.parse(text)
  } catch (error) {
    const before = text.slice(0, faultIn(text, (error as Error).message)).split('\n')
    throw malformed(`The JSON is malformed at line ${before.length}, column ${before.at(-1)!.length + 1}.`)
  }
  const values = countValues(data, limits, 0)
  return { data, exact: LOSES_DIGITS.test(text) ? parseExactly(text) : data, values }
}

/** Counts the values in parsed data, and refuses it if it is too deep or they are too many. */
export function countValues(data: unknown, limits: Limits, depth: number): number {
  if (typeof data !== 'object' || data === null) return 1
  if (depth >= limits.depth) throw limitExceeded("The body's nesting", 'depth', limits)
  let count = 0
  if (Array.isArray(data)) for (const value of data) count += countValues(value, limits, depth + 1)
  else
    for (const key of Object.keys(data)) count += countValues((data as Record<string, unknown>)[key], limits, depth + 1)
  if (count > limits.parameters) throw limitExceeded('The number of values', 'parameters', limits)
  return count || 1
}

function parseExactly(text: string): unknown {
  const mark = randomUUID()
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] !== '"' && (isLong(token) || ENDS_IN_ZERO.test(token)) ? `"${mark}${token}"` : token,
  )
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? keptWhole(value.slice(mark.length)) : value,
  )
}

function keptWhole(numeral: string): LongNumber {
  const plain = plainDecimal(numeral)
  if (plain === undefined || !isLong(numeral))
    return new LongNumber(numeral, isLong(numeral) ? undefined : Number(numeral))
  const point = plain.indexOf('.')
  const scale = scaleOf(plain)
  const short = point < 0 ? plain : plain.slice(0, scale === 0 ? point : point + 1 + scale)
  // A whole number that was written with an exponent may have been rounded by its sender.
  if (isLong(short)) return new LongNumber(numeral, /e/i.test(numeral) ? undefined : new LongNumber(short))
  return new LongNumber(numeral, Number(short))
}

function isLong(numeral: string): boolean {
  return LONG_NUMBER.test(numeral) && !isExact(numeral)
}

function isExact(numeral: string): boolean {
  const value = Number(numeral)
  return String(value) === numeral && Math.abs(value) <= Number.MAX_SAFE_INTEGER
}

/** V8 gives a position for every fault but a missing value, which is found here. */
function faultIn(text: string, message: string): number {
  const position = /^[^"]* at position (\d+)/.exec(message)?.[1]
  if (position !== undefined) return Number(position)
  TOKEN.lastIndex = 0
  for (let previous = ':'; ;) {
    const token = TOKEN.exec(text)![1]
    if (token === undefined) return TOKEN.lastIndex
    if (':,['.includes(previous) && ':,]}'.includes(token) && previous + token !== '[]') return TOKEN.lastIndex - 1
    previous = token
  }
}
