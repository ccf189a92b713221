import { DAY, HOUR, MINUTE, SECOND, dateAt, midnightOf, wallClock, type WallClock } from './calendar.js'
import type { DateField } from './date-tokens.js'
import { instantAt, startOfDay } from './time-zone.js'

/** The fields that have been read from a text. */
export type DateFields = Record<DateField, number | undefined>

/** All fields, unset. */
export function noFields(): DateFields {
  return {
    era: undefined,
    year: undefined,
    shortYear: undefined,
    month: undefined,
    day: undefined,
    dayOfYear: undefined,
    weekday: undefined,
    halfDay: undefined,
    hour: undefined,
    hourOfHalfDay: undefined,
    minute: undefined,
    second: undefined,
    millisecond: undefined,
    offset: undefined,
  }
}

/** The date that the fields describe, with 1970-01-01T00:00 for what they leave out; undefined if there is none. */
export function dateFrom(fields: DateFields, timeZone: string): Date | undefined {
  const midnight = dayFrom(fields)
  if (midnight === undefined) return undefined
  const { halfDay, hourOfHalfDay, minute, second, millisecond, offset } = fields
  const hour = fields.hour ?? (halfDay ?? 0) * 12 + (hourOfHalfDay ?? 0)
  if (!agrees(halfDay, Math.floor(hour / 12)) || !agrees(hourOfHalfDay, hour % 12)) return undefined

  const wall = midnight + hour * HOUR + (minute ?? 0) * MINUTE + (second ?? 0) * SECOND + (millisecond ?? 0)
  const bareDay = wall === midnight && fields.hour === undefined && hourOfHalfDay === undefined
  if (offset !== undefined) return dateAt(wall - offset)
  return dateAt(bareDay ? startOfDay(midnight, timeZone) : instantAt(wall, timeZone))
}

/** The year that ends in these two digits and puts the day within 80 years before today and 20 after. */
export function nearYear(twoDigits: number, { month, day }: Pick<WallClock, 'month' | 'day'>): number {
  const today = wallClock(Date.now())
  const earliest = today.year - (month < today.month || (month === today.month && day < today.day) ? 79 : 80)
  return earliest + ((twoDigits - (earliest % 100) + 100) % 100)
}

function dayFrom(fields: DateFields): number | undefined {
  const { month, day, dayOfYear, weekday } = fields
  const year = yearFrom(fields)
  if (year === undefined) return undefined
  let midnight = dayOfYear === undefined ? midnightOf(year, month ?? 1, day ?? 1) : midnightOf(year, 1, 1)
  if (midnight === undefined || (dayOfYear === undefined && weekday === undefined)) return midnight

  if (dayOfYear !== undefined) midnight += (dayOfYear - 1) * DAY
  else if (day === undefined) midnight += ((weekday! - wallClock(midnight).weekday + 7) % 7) * DAY
  const found = wallClock(midnight)
  const sameDay = found.year === year && agrees(month, found.month) && agrees(day, found.day)
  return sameDay && agrees(weekday, found.weekday) ? midnight : undefined
}

function yearFrom({ era, year, shortYear, month = 1, day = 1, dayOfYear }: DateFields): number | undefined {
  if (year === undefined && shortYear !== undefined) {
    year = nearYear(shortYear, dayOfYear === undefined ? { month, day } : wallClock((dayOfYear - 1) * DAY))
  }
  year ??= 1970
  if (!agrees(shortYear, year % 100)) return undefined
  return era === 0 ? 1 - year : year
}

function agrees(written: number | undefined, actual: number): boolean {
  return written === undefined || written === actual
}
