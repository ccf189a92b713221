import { DAY, dateAt, durationOf, instantOf, midnightOf, padded, wallClock } from './calendar.js'
import { instantAt, offsetAt, startOfDay } from './time-zone.js'

const CALENDAR_DAY = /(\d{4}|(?!-0{6})[-+]\d{6})-(\d\d)-(\d\d)/
const BARE_DAY = /^\d{4}-\d\d-\d\d$/
const TIME = /([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,3})\d*)?)?/
const OFFSET = /(Z)|([-+])([01]\d|2[0-3])(?::?([0-5]\d))?/
const ISO_DATE = new RegExp(`^${CALENDAR_DAY.source}(?:[T ]${TIME.source}(?:${OFFSET.source})?)?$`, 'i')

/**
 * Reads ISO 8601 as date inputs and JSON send it: `2019-03-14`, `2019-03-14T15:09`, `2019-03-14 15:09:26.535+01:00`.
 * Without an offset the time is in `timeZone`, and a bare day is its first instant there. Digits beyond milliseconds
 * are cut. Gives undefined for other text, an impossible day, or a time that the zone's clocks skip.
 */
export function parseIsoDate(text: string, timeZone: string): Date | undefined {
  if (text.length === 10 && BARE_DAY.test(text)) {
    // What a date input sends, read without cutting it into pieces.
    const midnight = midnightOf(digitsAt(text, 0) * 100 + digitsAt(text, 2), digitsAt(text, 5), digitsAt(text, 8))
    return midnight === undefined ? undefined : dateAt(startOfDay(midnight, timeZone))
  }
  const match = ISO_DATE.exec(text.trim())
  if (match === null) return undefined
  const midnight = midnightOf(Number(match[1]), Number(match[2]), Number(match[3]))
  if (midnight === undefined) return undefined
  if (match[4] === undefined) return dateAt(startOfDay(midnight, timeZone))

  const [hour, minute, second, fraction = '', utc, sign, offsetHours, offsetMinutes] = match.slice(4)
  const time = durationOf(hour, minute, second) + Number(fraction.padEnd(3, '0'))
  if (utc !== undefined) return dateAt(midnight + time)
  if (sign === undefined) return dateAt(instantAt(midnight + time, timeZone))
  const offset = durationOf(offsetHours, offsetMinutes)
  return dateAt(midnight + time + (sign === '-' ? offset : -offset))
}

/**
 * The shortest local form that `parseIsoDate` reads back as the same instant: `2019-03-14` at the start of a day,
 * else `2019-03-14T15:09` with seconds and milliseconds if it has any. The first pass through an hour that the clocks
 * repeat has no such form and is printed in UTC, with a `Z`. Throws a RangeError for an Invalid Date.
 */
export function printIsoDate(date: Date, timeZone: string): string {
  const instant = instantOf(date)
  const wall = instant + offsetAt(instant, timeZone)
  const { year, month, day, hour, minute, second, millisecond } = wallClock(wall)
  const calendarDay = `${isoYear(year)}-${padded(month, 2)}-${padded(day, 2)}`
  if (startOfDay(Math.floor(wall / DAY) * DAY, timeZone) === instant) return calendarDay
  if (instantAt(wall, timeZone) !== instant) return date.toISOString()

  const toMinute = `${calendarDay}T${padded(hour, 2)}:${padded(minute, 2)}`
  if (millisecond !== 0) return `${toMinute}:${padded(second, 2)}.${padded(millisecond, 3)}`
  return second === 0 ? toMinute : `${toMinute}:${padded(second, 2)}`
}

function digitsAt(text: string, at: number): number {
  return (text.charCodeAt(at) - 0x30) * 10 + text.charCodeAt(at + 1) - 0x30
}

function isoYear(year: number): string {
  if (year < 0) return `-${padded(-year, 6)}`
  return year > 9999 ? `+${padded(year, 6)}` : padded(year, 4)
}
