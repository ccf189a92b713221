import { boundedCache } from '../bounded-cache.js'
import { localeCandidates, withFallback, type TextContext } from '../locale.js'
import { printDate } from './date-printer.js'
import { dateTokens } from './date-tokens.js'
import { STYLE_PATTERNS } from './style-patterns.js'
import { checkTimeZone } from './time-zone.js'

/** Prints a date for people to read. Unlike the text of a `DatePattern`, it need not parse back. */
export type DateFormat = (date: Date, context: TextContext) => string

/** Java's styles of dates and times, from the shortest. */
export const DATE_STYLES = ['short', 'medium', 'long', 'full'] as const

/** One of `DATE_STYLES`. */
export type DateStyle = (typeof DATE_STYLES)[number]

/** The style that a text names, in any letter case. No text and `default` are `medium`; a pattern gives undefined. */
export function dateStyleOf(text: string): DateStyle | undefined {
  const name = text.trim().toLowerCase()
  return name === '' || name === 'default' ? 'medium' : DATE_STYLES.find((style) => style === name)
}

/** The format for a pattern of Java's SimpleDateFormat. Throws a ConfigurationError for a broken pattern. */
export const patternFormat: (pattern: string) => DateFormat = boundedCache(500, (pattern) => {
  const tokens = dateTokens(pattern)
  return (date, context) => printDate(tokens, date, context, 'display')
})

/** The format for a date, a time or both, as Java prints it. A language whose patterns are not recorded gets `Intl`'s. */
export function javaStyleFormat(dateStyle: DateStyle | undefined, timeStyle: DateStyle | undefined): DateFormat {
  return (date, context) => {
    const patterns = stylePatterns(context.locale)
    const format = patterns && patternFormat(patternFor(patterns, dateStyle, timeStyle))
    return (format ?? intlStyleFormat(dateStyle, timeStyle))(date, context)
  }
}

/** The format for a date, a time or both, as `Intl` prints it. */
export function intlStyleFormat(dateStyle: DateStyle | undefined, timeStyle: DateStyle | undefined): DateFormat {
  return (date, { locale, timeZone }) => {
    checkTimeZone(timeZone)
    return intlFormats(`${dateStyle ?? ''} ${timeStyle ?? ''} ${timeZone} ${locale}`).format(date)
  }
}

function patternFor(patterns: readonly string[], dateStyle?: DateStyle, timeStyle?: DateStyle): string {
  const dateIndex = DATE_STYLES.indexOf(dateStyle!)
  const timeIndex = DATE_STYLES.indexOf(timeStyle!)
  const date = patterns[dateIndex]!
  const time = patterns[4 + timeIndex]!
  if (!dateStyle || !timeStyle) return dateStyle ? date : time
  return patterns[8 + Math.min(dateIndex, timeIndex)]!.replace('{1}', date).replace('{0}', time)
}

const stylePatterns = boundedCache(200, (locale) => {
  const rows = Object.entries(STYLE_PATTERNS)
  for (const candidate of localeCandidates(locale)) {
    const row = rows.find(([locales]) => locales.split(' ').includes(candidate))
    if (row) return row[1].split('|')
  }
  return undefined
})

const intlFormats = boundedCache(200, (key) => {
  const [dateStyle, timeStyle, timeZone, locale = ''] = key.split(' ')
  const styles = { dateStyle: dateStyle || undefined, timeStyle: timeStyle || undefined } as Intl.DateTimeFormatOptions
  return new Intl.DateTimeFormat(withFallback(locale), { ...styles, timeZone, calendar: 'gregory' })
})
