import type { TextContext } from '../locale.js'
import { numberSymbols } from '../numbers/number-symbols.js'
import { HOUR, instantOf, padded, wallClock, type WallClock } from './calendar.js'
import { MIDYEAR, nearYear } from './date-fields.js'
import { isYear, type DateField, type DateToken, type NumberToken } from './date-tokens.js'
import { offsetAt } from './time-zone.js'
import { weekFields, type WeekFields } from './weeks.js'
import { printOffset, zoneNames } from './zone-text.js'

/** `display` prints what Java prints. `parsable` adds the digits of a year or an offset that are needed to parse it. */
export type PrintMode = 'display' | 'parsable'

/** Prints a date as the tokens describe it. Throws a RangeError for an Invalid Date. */
export function printDate(tokens: readonly DateToken[], date: Date, context: TextContext, mode: PrintMode): string {
  const instant = instantOf(date)
  const offset = offsetAt(instant, context.timeZone)
  const clock = wallClock(instant + offset)
  const { localDigits } = numberSymbols(context.locale)

  const valueOf = (field: DateField): number => {
    if (field === 'era') return clock.year > 0 ? 1 : 0
    if (field === 'halfDay') return clock.hour < 12 ? 0 : 1
    if (field === 'hourOfHalfDay') return clock.hour % 12
    return clock[field as keyof WallClock] ?? weekFields(instant + offset, context.locale)[field as keyof WeekFields]
  }
  const printNumber = (token: NumberToken): string => {
    const value = valueOf(token.field)
    if (!isYear(token.field)) return padded(token.wraps && value === 0 ? token.highest : value, token.width)
    return mode === 'display' ? displayYear(value, token) : parsableYear(value, token, clock, tokens)
  }

  let text = ''
  for (const token of tokens) {
    switch (token.kind) {
      case 'literal':
        text += token.text
        break
      case 'number':
        text += localDigits(printNumber(token))
        break
      case 'name':
        text += token.names(context.locale)[token.length][valueOf(token.field) - token.first]
        break
      case 'iso': {
        const shown = mode === 'display' && token.style === 'hours' ? offset - (offset % HOUR) : offset
        text += offset === 0 ? 'Z' : printOffset(shown, token.style)
        break
      }
      case 'rfc':
        text += printOffset(offset, 'compact')
        break
      case 'zone':
        text += zoneNames(context)[token.length].get(offset) ?? printOffset(offset, 'gmt')
    }
  }
  return text
}

function displayYear(year: number, { width }: NumberToken): string {
  const ofEra = year > 0 ? year : 1 - year
  return padded(width === 2 ? ofEra % 100 : ofEra, width)
}

function parsableYear(year: number, token: NumberToken, clock: WallClock, tokens: readonly DateToken[]): string {
  const { field, width, packed } = token
  const isNear = (): boolean => nearYear(year % 100, field === 'year' ? clock : MIDYEAR) === year
  if (width === 2 && year > 0 && (packed || isNear())) return padded(year % 100, 2)
  const fullWidth = width === 2 ? 4 : width
  if (year > 0) return padded(year, fullWidth)
  // Without an era, 44 BC must not look like AD 44. It is printed as -0043, which does not parse.
  const hasEra = tokens.some((other) => other.kind === 'name' && other.field === 'era')
  return hasEra ? padded(1 - year, fullWidth) : `${year < 0 ? '-' : ''}${padded(-year, fullWidth)}`
}
