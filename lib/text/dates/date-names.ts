import { boundedCache } from '../bounded-cache.js'
import { DAY, HOUR } from './calendar.js'
import { withFallback } from '../locale.js'
import { numberSymbols } from '../numbers/number-symbols.js'

/** One accepted spelling of a value, after `caseless`. */
export interface Spelling {
  readonly text: string
  readonly value: number
}

/** A locale's words for the values of one field, counted from 0. */
export interface Names {
  readonly short: readonly string[]
  readonly long: readonly string[]
  /** Every spelling that is accepted, the longest first. */
  readonly spellings: readonly Spelling[]
}

type Options = Intl.DateTimeFormatOptions

const MONTHS = Array.from({ length: 12 }, (_, month) => Date.UTC(2001, month, 15))
const WEEKDAYS = Array.from({ length: 7 }, (_, day) => Date.UTC(2001, 0, 1) + day * DAY)
const ERAS = [Date.UTC(-100, 0), Date.UTC(2001, 0)]
const HALVES_OF_DAY = [9 * HOUR, 15 * HOUR]
const WHOLE_DATE: Options = { year: 'numeric', month: 'long', day: 'numeric' }

/** Months as they stand in a date (Russian `марта`) and on their own (`март`). Parsing accepts both. */
export const monthNames: (locale: string) => { inDate: Names; alone: Names } = boundedCache(200, (locale) => {
  const alone = (month: 'short' | 'long') => {
    const format = formatOf(locale, { month })
    return MONTHS.map((instant) => format.format(instant))
  }
  const inDate = (options: Options) => wordsOf(locale, options, 'month', MONTHS)
  // Where a locale writes dates with numbers (3月14日, 14. 3.), the month is not a name, so the next form is used.
  const areNames = (words: string[]) =>
    new Set(words.map(caseless)).size === 12 && words.every((word) => /\p{L}/u.test(numberSymbols(locale).plain(word)))

  const withDay = [inDate({ month: 'long', day: 'numeric' }), inDate(WHOLE_DATE)].filter(areNames)
  const withoutDay = [alone('long'), inDate({ month: 'long', year: 'numeric' })].filter(areNames)
  const longForms = [...withDay, ...withoutDay]
  const shortForms = [inDate({ month: 'short', day: 'numeric' }), alone('short')].filter(areNames)
  const long = longForms[0] ?? alone('long')
  // Greek shows its nominative only next to a year.
  const ownForm = withoutDay.find((words) => withDay.every((other) => other.join() !== words.join()))
  const longAlone = ownForm ?? withoutDay[0] ?? long
  const forms = [long, ...longForms, ...shortForms]
  if (long[8] === 'September' && long[9] === 'October') forms.push(long.with(8, 'Sep'), long.with(8, 'Sept'))
  const spellings = spellingsOf(locale, forms)
  return {
    inDate: { short: shortForms[0] ?? long, long, spellings },
    alone: { short: shortForms.at(-1) ?? longAlone, long: longAlone, spellings },
  }
})

/** The days of the week, from Monday. */
export const weekdayNames: (locale: string) => Names = boundedCache(200, (locale) => {
  const words = (options: Options) => wordsOf(locale, options, 'weekday', WEEKDAYS)
  const short = words({ ...WHOLE_DATE, weekday: 'short' })
  const long = words({ ...WHOLE_DATE, weekday: 'long' })
  const alone = [words({ weekday: 'short' }), words({ weekday: 'long' })]
  return { short, long, spellings: spellingsOf(locale, [short, long, ...alone]) }
})

/** BC and AD. */
export const eraNames: (locale: string) => Names = boundedCache(200, (locale) => {
  const words = (era: 'short' | 'long') => pairOr(['BC', 'AD'], wordsOf(locale, { era, year: 'numeric' }, 'era', ERAS))
  const short = words('short')
  const long = words('long')
  return { short, long, spellings: spellingsOf(locale, [short, long]) }
})

/** AM and PM. */
export const halfDayNames: (locale: string) => Names = boundedCache(200, (locale) => {
  const english = ['AM', 'PM']
  // Some versions of Intl give the English letters for Korean, whose own words are the ones that people type.
  const words = /^ko\b/.test(locale)
    ? ['오전', '오후']
    : pairOr(english, wordsOf(locale, { hour: 'numeric', hourCycle: 'h12' }, 'dayPeriod', HALVES_OF_DAY))
  return { short: words, long: words, spellings: spellingsOf(locale, [words, english]) }
})

/** Folds letter case without changing the length. Turkish `İ` and `ı` become `i`, and Greek `ς` becomes `σ`. */
export function caseless(text: string): string {
  return text.replace(/[A-Z\u0080-\u{10ffff}]/gu, (character) => {
    const folded = character === 'İ' ? 'i' : character.toUpperCase().toLowerCase()
    return folded.length === character.length ? folded : character
  })
}

function spellingsOf(locale: string, forms: readonly (readonly string[])[]): Spelling[] {
  const { plain } = numberSymbols(locale)
  const all = forms.flatMap((words) => words.map((word, value) => ({ text: caseless(plain(word)), value })))
  const distinct = new Map(all.map((spelling) => [`${spelling.value} ${spelling.text}`, spelling]))
  return [...distinct.values()].filter(({ text }) => text !== '').sort((a, b) => b.text.length - a.text.length)
}

function pairOr(fallback: string[], words: string[]): string[] {
  return words[0] === words[1] ? fallback : words
}

function wordsOf(locale: string, options: Options, type: Intl.DateTimeFormatPartTypes, instants: number[]): string[] {
  const format = formatOf(locale, options)
  return instants.map((instant) => format.formatToParts(instant).find((part) => part.type === type)?.value ?? '')
}

function formatOf(locale: string, options: Options): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat(withFallback(locale), { ...options, calendar: 'gregory', timeZone: 'UTC' })
}
