// Numbers and days as spreadsheets and people write them. A cell has one reading for each way in which it makes sense.
import { datePattern } from '../dates/date-pattern.js'
import { withFallback } from '../locale.js'
import { parseLocalizedNumber } from '../numbers/localized-number.js'

/** A cell in the built-in notation, read in two ways: with a decimal point or comma, or with the day or the month first. */
export type Readings = readonly [first: string | undefined, second: string | undefined]

/** Locales that between them have every way to group digits, before a decimal point and before a comma. */
const NUMBER_LOCALES = [
  ['en', 'de-CH', 'en-IN'],
  ['de', 'fr'],
]
const YEAR_FIRST = /^(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)[.日일]?$/
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})\.?$/
const SHORT_YEAR = /^\d\d?[-/. ]+(?:\d\d?|\p{L}+)[-/. ]+\d\d$/u
const TIME = /(?:^|,? |T)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)(?: ?([ap])\.? ?m\.?)?$/i
const NAMED_MONTHS = ['d MMM yyyy', 'd. MMM yyyy', 'd-MMM-yyyy', 'MMM d, yyyy', 'MMM d yyyy', "d 'de' MMM 'de' yyyy"]

/** The plain numeral of a cell with a decimal point, and with a decimal comma. Accountants write -4 as (4) or 4-. */
export function numberReadings(cell: string): Readings {
  if (/^-?\d+$/.test(cell)) return [cell, cell]
  const signed = cell.replace(/^\((.+)\)$|^(.+)-$/, '-$1$2')
  const [, digits = '', exponent = ''] = /^(.*?)(e[-+]?\d+)?$/is.exec(signed)!
  const [point, comma] = NUMBER_LOCALES.map((locales) => {
    for (const locale of locales) {
      const numeral = parseLocalizedNumber(digits, locale)
      if (numeral !== undefined) return numeral + exponent
    }
    return undefined
  })
  return [point, comma]
}

/** A cell in ISO 8601, with its day first and with its month first. Nowhere is the month written first before a dot. */
export function dateReadings(cell: string, locale: string): Readings {
  const day = cell.replace(TIME, '')
  const time = day === cell ? '' : ` ${timeIn(cell)}`
  const iso = (year: string, month: string, date: string): string | undefined =>
    Number(month) > 12 ? undefined : `${year}-${month.padStart(2, '0')}-${date.padStart(2, '0')}${time}`
  const [, first, mark, second = '', year = ''] = YEAR_LAST.exec(day) ?? []
  if (first && mark !== '.') return [iso(year, second, first), iso(year, first, second)]
  const parts = first ? [year, second, first] : (YEAR_FIRST.exec(day)?.slice(1) ?? withNamedMonth(day, locale))
  const only = parts && iso(parts[0]!, parts[1]!, parts[2]!)
  return [only, only]
}

/** Whether a date leaves its century open. */
export function hasShortYear(cell: string): boolean {
  return SHORT_YEAR.test(cell.replace(TIME, ''))
}

/** The time at the end of a cell, in ISO 8601: `2:05 PM` gives `14:05`. */
export function timeIn(cell: string): string | undefined {
  const [, hours, rest, half] = TIME.exec(cell) ?? []
  if (hours === undefined || (half && Number(hours) > 12)) return undefined
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours)
  return String(hour).padStart(2, '0') + rest
}

/** Which of `dateReadings` a locale means, if it writes dates as the cell does. English needs a country for that. */
export function usualDateReading(cell: string, locale: string): 0 | 1 | undefined {
  if (locale === 'en') return undefined
  const parts = new Intl.DateTimeFormat(withFallback(locale)).formatToParts(0)
  if (!parts[1]!.value.includes(YEAR_LAST.exec(cell.replace(TIME, ''))![2]!)) return undefined
  return parts[0]!.type === 'day' ? 0 : parts[0]!.type === 'month' ? 1 : undefined
}

function withNamedMonth(day: string, ownLocale: string): string[] | undefined {
  for (const locale of /\p{L}/u.test(day) && /\d{4}$/.test(day) ? [ownLocale, 'en'] : []) {
    for (const pattern of NAMED_MONTHS) {
      const date = datePattern(pattern).parse(day, { locale, timeZone: 'UTC' })
      if (date) return date.toISOString().slice(0, 10).split('-')
    }
  }
  return undefined
}
