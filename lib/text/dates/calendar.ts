// Arithmetic on wall time: what a clock shows, counted in milliseconds from 1970-01-01T00:00 on that same clock.
// The calendar is Gregorian for all time, as that of `Date` is; the year before 1 is 0.

/** Milliseconds in a second. */
export const SECOND = 1000
/** Milliseconds in a minute. */
export const MINUTE = 60_000
/** Milliseconds in an hour. */
export const HOUR = 3_600_000
/** Milliseconds in a day of wall time. */
export const DAY = 86_400_000
/** How far from 1970 a `Date` reaches, in either direction. */
export const LAST_INSTANT = 8.64e15

/** A wall time taken apart. Months and days count from 1; the weekday runs from 1 for Monday to 7. */
export interface WallClock {
  readonly year: number
  readonly month: number
  readonly day: number
  readonly dayOfYear: number
  readonly weekday: number
  readonly hour: number
  readonly minute: number
  readonly second: number
  readonly millisecond: number
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365]
const DAYS_BEFORE_1970 = 719_162

/** The wall time at which a day begins, or undefined if the calendar has no such day. */
export function midnightOf(year: number, month: number, day: number): number | undefined {
  if (month < 1 || month > 12 || day < 1) return undefined
  const dayOfYear = daysBeforeMonth(year, month) + day
  return dayOfYear > daysBeforeMonth(year, month + 1) ? undefined : (firstDayOf(year) + dayOfYear - 1) * DAY
}

/** Takes a wall time apart. Unlike the getters of `Date`, it works a few hours beyond the last instant too. */
export function wallClock(wall: number): WallClock {
  const days = Math.floor(wall / DAY)
  const time = wall - days * DAY
  let year = 1971 + Math.floor(days / 365.2425)
  while (firstDayOf(year) > days) year--
  const dayOfYear = days - firstDayOf(year) + 1
  let month = Math.ceil(dayOfYear / 31)
  if (dayOfYear > daysBeforeMonth(year, month + 1)) month++
  return {
    year,
    month,
    day: dayOfYear - daysBeforeMonth(year, month),
    dayOfYear,
    weekday: (((days % 7) + 10) % 7) + 1,
    hour: Math.floor(time / HOUR),
    minute: Math.floor(time / MINUTE) % 60,
    second: Math.floor(time / SECOND) % 60,
    millisecond: time % SECOND,
  }
}

/** The date of an instant, or undefined if there is none or `Date` cannot hold it. */
export function dateAt(instant: number | undefined): Date | undefined {
  return instant !== undefined && Math.abs(instant) <= LAST_INSTANT ? new Date(instant) : undefined
}

/** The instant of a date that is about to be printed. Throws a RangeError for an Invalid Date. */
export function instantOf(date: Date): number {
  const instant = date.getTime()
  if (Number.isNaN(instant)) throw new RangeError('An Invalid Date cannot be printed.')
  return instant
}

/** The milliseconds in a time of day or an offset, from its digits as they were written. */
export function durationOf(hours = '0', minutes = '0', seconds = '0'): number {
  return Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND
}

/** A whole number that is not negative, with zeros in front up to `width` digits. */
export function padded(value: number, width: number): string {
  return String(value).padStart(width, '0')
}

function firstDayOf(year: number): number {
  const past = year - 1
  return past * 365 + Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400) - DAYS_BEFORE_1970
}

function daysBeforeMonth(year: number, month: number): number {
  const afterLeapDay = month > 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)
  return DAYS_BEFORE_MONTH[month - 1]! + (afterLeapDay ? 1 : 0)
}
