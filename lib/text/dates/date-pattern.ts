import { boundedCache } from '../bounded-cache.js'
import { instantOf, padded, wallClock, type WallClock } from './calendar.js'
import { nearYear } from './date-fields.js'
import { readDate } from './date-reader.js'
import { dateTokens, hasLetter, type DateField, type DateToken, type NumberToken } from './date-tokens.js'
import type { TextContext } from '../locale.js'
import { numberSymbols } from '../numbers/number-symbols.js'
import { offsetAt } from './time-zone.js'
import { printOffset, zoneNames } from './zone-text.js'

/** Reads and writes dates in one pattern, always in the Gregorian calendar. */
export interface DatePattern {
  /** The date that the whole text names, or undefined. What the pattern leaves out is from 1970-01-01T00:00. */
  parse(text: string, context: TextContext): Date | undefined
  /** Text that `parse` reads back. Throws a RangeError for an Invalid Date. */
  print(date: Date, context: TextContext): string
}

/**
 * Compiles a pattern of Java's SimpleDateFormat, such as `MMM d, yyyy`, for strict reading. `Y` means `y`. Under `yy`
 * two digits are a year from 80 before today to 20 after, and other years are written in full. Throws a
 * ConfigurationError for an unsupported or mistaken letter, or an open quote.
 */
export function datePattern(pattern: string): DatePattern {
  return patterns(pattern)
}

/** Whether the pattern has a `Y`, which is the year of the week in Java and nearly always a slip for `y`. */
export function usesWeekYear(pattern: string): boolean {
  return hasLetter(pattern, 'Y')
}

const patterns = boundedCache(500, (pattern): DatePattern => {
  const tokens = dateTokens(pattern)
  const hasEra = hasLetter(pattern, 'G')
  return {
    parse: (text, context) => readDate(tokens, text, context),
    print: (date, context) => printDate(tokens, hasEra, instantOf(date), context),
  }
})

function printDate(tokens: readonly DateToken[], hasEra: boolean, instant: number, context: TextContext): string {
  const offset = offsetAt(instant, context.timeZone)
  const clock = wallClock(instant + offset)
  const { localDigits } = numberSymbols(context.locale)
  let text = ''
  for (const token of tokens) {
    switch (token.kind) {
      case 'literal':
        text += token.text
        break
      case 'number':
        text += localDigits(token.field === 'year' ? printYear(token, clock, hasEra) : printNumber(token, clock))
        break
      case 'name':
        text += token.names(context.locale)[token.length][valueOf(token.field, clock) - token.first]
        break
      case 'iso':
        text += offset === 0 ? 'Z' : printOffset(offset, token.style)
        break
      case 'rfc':
        text += printOffset(offset, 'compact')
        break
      case 'zone':
        text += zoneNames(context)[token.length].get(offset) ?? printOffset(offset, 'gmt')
    }
  }
  return text
}

function printNumber({ field, wraps, highest, width }: NumberToken, clock: WallClock): string {
  const value = valueOf(field, clock)
  return padded(wraps && value === 0 ? highest : value, width)
}

function printYear({ width, packed }: NumberToken, clock: WallClock, hasEra: boolean): string {
  const { year } = clock
  if (width === 2 && year > 0 && (packed || nearYear(year % 100, clock) === year)) return padded(year % 100, 2)
  const fullWidth = width === 2 ? 4 : width
  if (year > 0) return padded(year, fullWidth)
  // With no era to tell them apart, 44 BC must not pass for AD 44: it is -0043, which is refused when read.
  return hasEra ? padded(1 - year, fullWidth) : `${year < 0 ? '-' : ''}${padded(-year, fullWidth)}`
}

function valueOf(field: DateField, clock: WallClock): number {
  if (field === 'era') return clock.year > 0 ? 1 : 0
  if (field === 'halfDay') return clock.hour < 12 ? 0 : 1
  if (field === 'hourOfHalfDay') return clock.hour % 12
  return clock[field as keyof WallClock]
}
