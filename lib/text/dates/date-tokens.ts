import { ConfigurationError } from '../../errors.js'
import { eraNames, halfDayNames, monthNames, weekdayNames, type Names } from './date-names.js'
import type { WallClock } from './calendar.js'
import { quote } from '../wording.js'
import type { WeekFields } from './weeks.js'
import type { OffsetStyle } from './zone-text.js'

/** What a letter of a pattern stands for. `era` and `halfDay` are 0 or 1; `offset` is in milliseconds. */
export type DateField =
  keyof WallClock | keyof WeekFields | 'shortYear' | 'era' | 'halfDay' | 'hourOfHalfDay' | 'offset'

/** A field that is written in digits. */
export interface NumberToken {
  readonly kind: 'number'
  readonly field: DateField
  readonly lowest: number
  readonly highest: number
  /** Whether 0 is written as the highest value: 12 for `h`, 24 for `k`. */
  readonly wraps: boolean
  /** The minimum number of digits to print. */
  readonly width: number
  readonly fewestDigits: number
  readonly mostDigits: number
  /** Whether another number touches this one, as in `yyyyMMdd`. */
  readonly packed: boolean
  /** Whether two digits stand for a year near the present. */
  readonly pivots: boolean
}

/** A field that is written as a word. Its first name stands for the value `first`. */
export interface NameToken {
  readonly kind: 'name'
  readonly field: DateField
  readonly names: (locale: string) => Names
  readonly first: number
  readonly length: 'short' | 'long'
}

/** One piece of a date pattern. `iso` is the letter X, `rfc` is Z and `zone` is z. */
export type DateToken =
  | NumberToken
  | NameToken
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'iso'; readonly style: OffsetStyle }
  | { readonly kind: 'rfc' }
  | { readonly kind: 'zone'; readonly length: 'short' | 'long' }

const NUMBERS: Record<string, readonly [field: DateField, lowest: number, highest: number]> = {
  y: ['year', 1, 275_760],
  Y: ['weekYear', 1, 275_760],
  M: ['month', 1, 12],
  L: ['month', 1, 12],
  d: ['day', 1, 31],
  D: ['dayOfYear', 1, 366],
  w: ['week', 1, 53],
  W: ['weekOfMonth', 0, 6],
  F: ['weekdayInMonth', 1, 5],
  u: ['weekday', 1, 7],
  H: ['hour', 0, 23],
  k: ['hour', 1, 24],
  K: ['hourOfHalfDay', 0, 11],
  h: ['hourOfHalfDay', 1, 12],
  m: ['minute', 0, 59],
  s: ['second', 0, 59],
  S: ['millisecond', 0, 999],
}

const SUPPORTED = 'G y Y M L d D E w W F u a H k K h m s S z Z X'
const ISO_STYLES: OffsetStyle[] = ['hours', 'compact', 'colon']
const PIECES = /([A-Za-z])\1*|''|'((?:[^']|'')*)('?)|[^A-Za-z']+/g

/** Splits a pattern as Java does. Throws a ConfigurationError for an unknown letter or an open quote. */
export function dateTokens(pattern: string): DateToken[] {
  const pieces = [...pattern.matchAll(PIECES)]
  const onlyField = pieces.filter(([, letter]) => letter !== undefined).length === 1
  return pieces.map(([text, letter, quoted, closing]): DateToken => {
    if (letter !== undefined) return fieldToken(pattern, letter, text.length, onlyField)
    if (closing === '') throw patternError(pattern, "opens a quote that is never closed. Write '' for an apostrophe")
    return { kind: 'literal', text: (quoted ?? text).replaceAll("''", "'") }
  })
}

/**
 * The tokens of a pattern whose output must parse back. `Y` without `w` means `y`, a single `y` has four digits, and
 * numbers that touch get widths that keep them apart. Also throws for a letter that is almost certainly a mistake.
 */
export function parsableDateTokens(pattern: string): DateToken[] {
  const hasWeek = hasLetter(pattern, 'w')
  const tokens = dateTokens(pattern).map((token): DateToken => {
    if (token.kind !== 'number' || !isYear(token.field)) return token
    return { ...token, field: hasWeek ? token.field : 'year', width: token.width === 1 ? 4 : token.width }
  })
  checkLookAlikes(pattern, [...pattern.matchAll(PIECES)].map(([, letter]) => letter).join(''))
  return tokens.map((token, index) =>
    token.kind === 'number' ? withPackedWidth(token, numbersAround(tokens, index)) : token,
  )
}

/** Whether a field is the calendar year or the year of the week. */
export function isYear(field: DateField): boolean {
  return field === 'year' || field === 'weekYear'
}

/** Whether a letter occurs outside quotes. The pattern may be broken. */
export function hasLetter(pattern: string, letter: string): boolean {
  return [...pattern.matchAll(PIECES)].some((piece) => piece[1] === letter)
}

/** Other libraries write `yyyy-mm-dd` and `YYYY-MM-DD`. Java's letters would read 2030-03-15 as 15 January, or not at all. */
function checkLookAlikes(pattern: string, letters: string): void {
  const has = (any: RegExp): boolean => any.test(letters)
  if (has(/m/) && !has(/[MLDw]/) && (has(/[yY]/) || (has(/d/) && !has(/[HhKk]/)))) {
    throw patternError(pattern, 'has minutes but no month. Write M for the month')
  }
  if (has(/D/) && has(/[ML]/) && !has(/d/)) {
    throw patternError(pattern, 'has a month and the day of the year. Write d for the day of the month')
  }
  if (has(/w/) && has(/y/) && !has(/[YMLD]/)) {
    throw patternError(pattern, 'has a week and the calendar year. Write Y for the year of the week')
  }
}

function fieldToken(pattern: string, letter: string, count: number, onlyField: boolean): DateToken {
  const length = count < 4 ? 'short' : 'long'
  if ((letter === 'M' || letter === 'L') && count >= 3) {
    const form = letter === 'L' || onlyField ? 'alone' : 'inDate'
    return { kind: 'name', field: 'month', names: (locale) => monthNames(locale)[form], first: 1, length }
  }
  if (letter in NUMBERS) return numberToken(letter, count)
  switch (letter) {
    case 'E':
      return { kind: 'name', field: 'weekday', names: weekdayNames, first: 1, length }
    case 'a':
      return { kind: 'name', field: 'halfDay', names: halfDayNames, first: 0, length }
    case 'G':
      return { kind: 'name', field: 'era', names: eraNames, first: 0, length: 'short' }
    case 'z':
      return { kind: 'zone', length }
    case 'Z':
      return { kind: 'rfc' }
    case 'X':
      if (count > 3) throw patternError(pattern, 'repeats the letter "X" too often. Write X, XX or XXX')
      return { kind: 'iso', style: ISO_STYLES[count - 1]! }
    default:
      throw patternError(
        pattern,
        `has the unsupported letter "${letter}". The letters are ${SUPPORTED}; put other text in single quotes`,
      )
  }
}

function numberToken(letter: string, count: number): NumberToken {
  const [field, lowest, highest] = NUMBERS[letter]!
  return {
    kind: 'number',
    field,
    lowest,
    highest,
    wraps: letter === 'h' || letter === 'k',
    width: count,
    // Taken as Java takes them, "90" for yyyy would be the year 90 and ".5" for .SSS five milliseconds.
    fewestDigits: isYear(field) || field === 'millisecond' ? count : 1,
    mostDigits: Math.max(count, String(highest).length),
    packed: false,
    pivots: isYear(field) && count <= 2,
  }
}

/** The numbers that touch one another around `index`, that one included. */
function numbersAround(tokens: DateToken[], index: number): NumberToken[] {
  let start = index
  let end = index
  while (tokens[start - 1]?.kind === 'number') start--
  while (tokens[end]?.kind === 'number') end++
  return tokens.slice(start, end) as NumberToken[]
}

/** Only widths tell packed numbers apart, so one may vary in width (`Hmm`); if several would (`yMd`), none does. */
function withPackedWidth(token: NumberToken, run: NumberToken[]): NumberToken {
  if (run.length === 1) return token
  const varies = ({ field, width, mostDigits }: NumberToken) => !isYear(field) && width < mostDigits
  if (varies(token) && run.filter(varies).length === 1) return { ...token, fewestDigits: token.width, packed: true }
  const yearWidth = token.width === 3 ? 4 : token.width
  const width = isYear(token.field) ? yearWidth : token.mostDigits
  return { ...token, width, fewestDigits: width, mostDigits: width, packed: true }
}

function patternError(pattern: string, fault: string): ConfigurationError {
  return new ConfigurationError(`The date pattern ${quote(pattern)} ${fault}.`)
}
