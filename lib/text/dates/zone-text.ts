import { boundedCache } from '../bounded-cache.js'
import { HOUR, MINUTE, SECOND, durationOf, padded } from './calendar.js'
import { caseless, type Spelling } from './date-names.js'
import { withFallback, type TextContext } from '../locale.js'
import { numberSymbols } from '../numbers/number-symbols.js'
import { offsetAt } from './time-zone.js'

/** How a pattern writes an offset: `+01` (with minutes if it has any), `+0100`, `+01:00` or `GMT+01:00`. */
export type OffsetStyle = 'hours' | 'compact' | 'colon' | 'gmt'

/** What a zone is called under each of its present offsets. */
export interface ZoneNames {
  readonly short: ReadonlyMap<number, string>
  readonly long: ReadonlyMap<number, string>
  /** Each name with its offset, and UTC and GMT; the longest first. */
  readonly spellings: readonly Spelling[]
}

const OFFSETS: Record<OffsetStyle, RegExp> = {
  hours: /([-+])([01]\d|2[0-3])(?:([0-5]\d)([0-5]\d)?)?/y,
  compact: /([-+])([01]\d|2[0-3])([0-5]\d)([0-5]\d)?/y,
  colon: /([-+])([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?/y,
  gmt: /(?:GMT|UTC)([-+])(2[0-3]|[01]?\d)(?::([0-5]\d)(?::([0-5]\d))?)?/iy,
}

const UNIVERSAL: Spelling[] = [
  { text: 'utc', value: 0 },
  { text: 'gmt', value: 0 },
]

/** Writes an offset. Historical offsets can have seconds, which are printed so that the text parses back exactly. */
export function printOffset(offset: number, style: OffsetStyle): string {
  const size = Math.abs(offset)
  const parts = [Math.floor(size / HOUR)]
  if (style !== 'hours' || size % HOUR !== 0) parts.push(Math.floor(size / MINUTE) % 60)
  if (size % MINUTE !== 0) parts.push((size % MINUTE) / SECOND)
  const digits = parts.map((part) => padded(part, 2)).join(style === 'colon' || style === 'gmt' ? ':' : '')
  return `${style === 'gmt' ? 'GMT' : ''}${offset < 0 ? '-' : '+'}${digits}`
}

/** The offset that is written at `start`, if there is one in this style. */
export function readOffset(text: string, start: number, style: OffsetStyle): Spelling | undefined {
  const expression = OFFSETS[style]
  expression.lastIndex = start
  const match = expression.exec(text)
  if (match === null) return undefined
  const [written, sign, hours, minutes, seconds] = match
  const size = durationOf(hours, minutes, seconds)
  return { text: written, value: sign === '+' ? size : 0 - size }
}

/**
 * The names that the context's zone has this year, each tied to one offset. Other zones' names are left out, because
 * they cannot be read exactly: CST is used in Chicago, Havana and Shanghai.
 */
export function zoneNames({ locale, timeZone }: TextContext): ZoneNames {
  return namesByZone(`${timeZone} ${locale}`)
}

const namesByZone = boundedCache(200, (key): ZoneNames => {
  const [timeZone = '', locale = ''] = key.split(' ')
  // Few locales have abbreviations for zones abroad; the English ones are known everywhere.
  const short = timeZone === 'UTC' ? new Map([[0, 'UTC']]) : namesIn([locale, 'en-US', 'en-GB'], timeZone, 'short')
  const long = namesIn([locale], timeZone, 'long')
  const { plain } = numberSymbols(locale)
  const own = [...short, ...long].map(([value, name]) => ({ text: caseless(plain(name)), value }))
  return { short, long, spellings: [...own, ...UNIVERSAL].sort((a, b) => b.text.length - a.text.length) }
})

function namesIn(locales: string[], timeZone: string, timeZoneName: 'short' | 'long'): Map<number, string> {
  const year = new Date().getUTCFullYear()
  const names = new Map<number, string>()
  for (const instant of [Date.UTC(year, 0, 15), Date.UTC(year, 6, 15)]) {
    const offset = offsetAt(instant, timeZone)
    for (const locale of locales) {
      if (names.has(offset)) break
      const format = new Intl.DateTimeFormat(withFallback(locale), { timeZone, timeZoneName, numberingSystem: 'latn' })
      const name = format.formatToParts(instant).find(({ type }) => type === 'timeZoneName')?.value
      // If it has no name, Intl gives an offset such as GMT+1.
      if (name !== undefined && !/\d/.test(name) && ![...names.values()].includes(name)) names.set(offset, name)
    }
  }
  return names
}
