import { DAY, HOUR, MINUTE, SECOND, dateAt, midnightOf, wallClock, type WallClock } from './calendar.js'
import type { DateField } from './date-tokens.js'
import type { TextContext } from '../locale.js'
import { instantAt, startOfDay } from './time-zone.js'
import { weekFields } from './weeks.js'

/** The fields that have been read from a text. */
export type DateFields = Record<DateField, number | undefined>

const DAY_FIELDS = [
  'year',
  'month',
  'day',
  'dayOfYear',
  'weekday',
  'weekYear',
  'week',
  'weekOfMonth',
  'weekdayInMonth',
] as const

/** The day by which two digits of a week year are placed in their century. */
export const MIDYEAR = { month: 7, day: 1 } as const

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
    weekYear: undefined,
    week: undefined,
    weekOfMonth: undefined,
    weekdayInMonth: undefined,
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
export function dateFrom(fields: DateFields, { locale, timeZone }: TextContext): Date | undefined {
  const hasWeek = (fields.week ?? fields.weekOfMonth ?? fields.weekdayInMonth) !== undefined
  const midnight = hasWeek ? dayFromWeek(fields, locale) : dayFrom(fields)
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

/** The first day that agrees with every field. A week year can start or end up to a week outside its calendar year. */
function dayFromWeek(fields: DateFields, locale: string): number | undefined {
  const year = yearFrom(fields)
  if (year === undefined) return undefined
  const hasOnlyWeekYear = fields.weekYear !== undefined && (fields.year ?? fields.shortYear) === undefined
  const wanted = { ...fields, year: hasOnlyWeekYear ? undefined : year }
  const newYear = midnightOf(fields.weekYear ?? year, 1, 1)!
  for (let midnight = newYear - 7 * DAY; midnight < newYear + 373 * DAY; midnight += DAY) {
    const found = { ...wallClock(midnight), ...weekFields(midnight, locale) }
    if (DAY_FIELDS.every((field) => agrees(wanted[field], found[field]))) return midnight
  }
  return undefined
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
