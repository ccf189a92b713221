import { boundedCache } from '../bounded-cache.js'
import type { TextContext } from '../locale.js'
import { printDate } from './date-printer.js'
import { readDate } from './date-reader.js'
import { hasLetter, parsableDateTokens, type DateToken } from './date-tokens.js'

/** Reads and writes dates in one pattern, always in the Gregorian calendar. */
export interface DatePattern {
  /** The date that the whole text names, or undefined. What the pattern leaves out is from 1970-01-01T00:00. */
  parse(text: string, context: TextContext): Date | undefined
  /** Text that `parse` reads back. Throws a RangeError for an Invalid Date. */
  print(date: Date, context: TextContext): string
}

/**
 * Compiles a pattern of Java's SimpleDateFormat, such as `MMM d, yyyy`, for strict reading. `Y` means `y` unless there
 * is a `w`. Under `yy` two digits are a year from 80 before today to 20 after, and other years are written in full.
 * Throws a ConfigurationError for an unsupported or mistaken letter, or an open quote.
 */
export function datePattern(pattern: string): DatePattern {
  return patterns(pattern)
}

/** Whether the pattern has a `Y`, the year of the week, but no week. That is nearly always a mistake for `y`. */
export function usesWeekYear(pattern: string): boolean {
  return hasLetter(pattern, 'Y') && !hasLetter(pattern, 'w')
}

const patterns = boundedCache(500, (pattern): DatePattern => {
  const tokens = parsableDateTokens(pattern)
  const toRead = trimmed(tokens)
  return {
    parse: (text, context) => readDate(toRead, text.trim(), context),
    print: (date, context) => printDate(tokens, date, context, 'parsable'),
  }
})

/** Input is trimmed, so white space at either end of the pattern is not required. */
function trimmed(tokens: readonly DateToken[]): DateToken[] {
  const hasContent = (token: DateToken): boolean => token.kind !== 'literal' || token.text.trim() !== ''
  return tokens.slice(tokens.findIndex(hasContent), tokens.findLastIndex(hasContent) + 1).map((token, index, kept) => {
    if (token.kind !== 'literal') return token
    const text = index === 0 ? token.text.trimStart() : token.text
    return { kind: 'literal', text: index === kept.length - 1 ? text.trimEnd() : text }
  })
}
