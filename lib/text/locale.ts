import { boundedCache } from './bounded-cache.js'

/** The settings for parsing and printing: a BCP 47 locale such as `de-DE` and an IANA time zone such as `Europe/Berlin`. */
export interface TextContext {
  readonly locale: string
  readonly timeZone: string
}

const LONGEST_NAME = 100

/** Browsers ask for Norwegian as `nb` or `nn`, and Java applications store it under `no`. */
const SAME_LANGUAGE = new Map([
  ['nb', ['no']],
  ['nn', ['no']],
  ['no', ['nb']],
])

/** The BCP 47 spelling of a locale (`de_de` gives `de-DE`), or undefined if it is malformed. */
export function canonicalLocale(text: string): string | undefined {
  return text.length > LONGEST_NAME ? undefined : canonicalLocales(text)
}

/**
 * The locales whose data may serve a locale, the closest first, much as Java's ResourceBundle tries them: `zh-Hans-CN`
 * gives itself, `zh-CN`, `zh-Hans` and `zh`. Chinese infers a missing script or region, and Norwegian has three codes.
 */
export function localeCandidates(locale: string): string[] {
  const tag = canonicalLocale(locale)
  if (tag === undefined) return []
  const parsed = new Intl.Locale(tag)
  const { baseName, language } = parsed
  const { script, region } = language === 'zh' && baseName !== 'zh' ? parsed.maximize() : parsed
  const languages = [language, ...(SAME_LANGUAGE.get(language) ?? [])]
  const candidates = [
    baseName,
    script && region && `${language}-${script}-${region}`,
    ...languages.map((one) => region && `${one}-${region}`),
    script && `${language}-${script}`,
    language === 'zh' && script === 'Hant' ? 'zh-TW' : undefined,
    ...languages,
  ]
  return [...new Set(candidates)].filter((name) => name !== undefined)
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
