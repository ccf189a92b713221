import { boundedCache } from './bounded-cache.js'

/** The settings for parsing and printing: a BCP 47 locale such as `de-DE` and an IANA time zone such as `Europe/Berlin`. */
export interface TextContext {
  readonly locale: string
  readonly timeZone: string
}

const LONGEST_NAME = 100

/** The BCP 47 spelling of a locale (`de_de` gives `de-DE`), or undefined if it is malformed. */
export function canonicalLocale(text: string): string | undefined {
  return text.length > LONGEST_NAME ? undefined : canonicalLocales(text)
}

/** Whether `Intl` knows a time zone by this name. */
export function isTimeZone(name: string): boolean {
  return name === 'UTC' || (name.length <= LONGEST_NAME && knownZones(name))
}

/** The locales to hand to `Intl`, which would otherwise fall back to the server's own language instead of English. */
export function withFallback(locale: string): string[] {
  return [canonicalLocale(locale) ?? 'en', 'en']
}

const canonicalLocales = boundedCache(500, (text) => {
  try {
    return Intl.getCanonicalLocales(text.replaceAll('_', '-'))[0]
  } catch {
    return undefined
  }
})

const knownZones = boundedCache(1000, (timeZone) => {
  try {
    new Intl.DateTimeFormat('en', { timeZone })
    return true
  } catch {
    return false
  }
})
