import { boundedCache } from '../bounded-cache.js'
import { withFallback, type TextContext } from '../locale.js'
import { DAY, midnightOf, wallClock } from './calendar.js'
import type { DateStyle } from './date-format.js'
import { parseIsoDate } from './iso-date.js'

/** A value to print as a date. One that has no time zone, such as `'09:30'`, is held and printed in UTC. */
export interface DateValue extends TextContext {
  readonly kind: 'instant' | 'time' | 'month' | 'week'
  readonly date: Date
}

/** Reads the values of `field.day`, `field.time`, `field.month` and `field.week`, or a date and time in ISO 8601. */
export function parseDateValue(text: string, { locale, timeZone }: TextContext): DateValue | undefined {
  const read = (kind: DateValue['kind'], iso: string, zone = 'UTC'): DateValue | undefined => {
    const date = parseIsoDate(iso, zone)
    return date && { kind, date, locale, timeZone: zone }
  }
  if (/^\d\d:\d\d(?::[\d.]+)?$/.test(text)) return read('time', `1970-01-01T${text}`)
  if (/^\d{4}-\d\d$/.test(text)) return read('month', `${text}-01`)
  const [, year, week] = /^(\d{4})-W(\d\d)$/.exec(text) ?? []
  if (week !== undefined) return isoWeek(Number(year), Number(week), locale)
  // A day or a time that the zone's clocks skip is still printed as it is written.
  return read('instant', text, timeZone) ?? read('instant', text)
}

/** A month and its year, without the day that the style of a date would add. */
export function printMonth({ date, locale }: DateValue, style: DateStyle): string {
  return monthFormats(`${style} ${locale}`).format(date)
}

/** The Monday of an ISO week, with a locale under which `w` and `Y` count weeks as ISO 8601 does. */
function isoWeek(year: number, week: number, locale: string): DateValue | undefined {
  const inFirstWeek = midnightOf(year, 1, 4)!
  const monday = inFirstWeek + (7 * (week - 1) + 1 - wallClock(inFirstWeek).weekday) * DAY
  if (wallClock(monday + 3 * DAY).year !== year) return undefined
  const isoLocale = new Intl.Locale(withFallback(locale)[0]!, { calendar: 'iso8601' }).toString()
  return { kind: 'week', date: new Date(monday), locale: isoLocale, timeZone: 'UTC' }
}

const monthFormats = boundedCache(200, (key) => {
  const [style, locale = ''] = key.split(' ')
  const month = ({ short: 'numeric', medium: 'short' } as const)[style as 'short' | 'medium'] ?? 'long'
  return new Intl.DateTimeFormat(withFallback(locale), { year: 'numeric', month, calendar: 'gregory', timeZone: 'UTC' })
})
