import { shortPlace } from '../../../dispatch/routing/caller.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { fallbackChain, loneQuoteAdvice, type Bundles, type Message } from '../../../messages/bundles.js'
import { compileMessage, hasLoneQuote } from '../../../text/message-format/message-format.js'
import { branchesOf, splitMessage } from '../../../text/message-format/message-syntax.js'
import { quote } from '../../../text/wording.js'
import { checkYear } from './check-dates.js'
import { counted } from '../outcome.js'
import { error, warning, type Finding } from './findings.js'

/** Each message's format, and what each locale lacks. */
export function checkMessages(config: DispatcherConfig): Finding[] {
  const { families, skipped } = config.messages
  return [
    ...skipped.map((reason) => warning('skippedBundle', undefined, reason)),
    ...families.flatMap((bundles) => {
      const messages = [...bundles.values()].flatMap((bundle) => [...bundle.values()])
      const codes = new Set(messages.map(({ code }) => code))
      return [...messages.flatMap(checkFormat), ...checkLocales(config.locales, bundles, codes)]
    }),
  ]
}

function checkFormat(written: Message): Finding[] {
  const { code, text } = written
  const place = shortPlace(written.place)
  const findings = hasLoneQuote(text) ? [warning('loneQuote', place, loneQuoteAdvice(written))] : []
  try {
    compileMessage(text)
  } catch (cause) {
    const { message } = cause as Error
    // Without arguments a message is shown as written, so a brace in it may be meant.
    return /\{\s*-?\d/.test(text)
      ? [error('brokenMessage', place, `${quote(code)} cannot be shown. ${message}`), ...findings]
      : [warning('brokenMessage', place, `${quote(code)} can be shown only without arguments. ${message}`)]
  }
  return [...findings, ...datePatternsIn(text).flatMap((pattern) => checkYear(pattern, quote(code), place))]
}

function datePatternsIn(text: string): string[] {
  return splitMessage(text).parts.flatMap((part) => {
    if (typeof part === 'string') return []
    return part.type === 'date' || part.type === 'time' ? part.style : branchesOf(part).flatMap(datePatternsIn)
  })
}

/** The base bundle is taken to be in the language of the default locale. Every other language needs its own texts. */
function checkLocales(locales: readonly string[], bundles: Bundles, codes: ReadonlySet<string>): Finding[] {
  const languageOf = (locale: string): string => new Intl.Locale(locale).language
  return [...new Set([...locales, ...bundles.keys()])].filter(Boolean).flatMap((locale) => {
    const isDefault = languageOf(locale) === languageOf(locales[0]!)
    const own = fallbackChain(locale).flatMap((name) => (name === '' && !isDefault ? [] : (bundles.get(name) ?? [])))
    const missing = [...codes].filter((code) => !own.some((bundle) => bundle.has(code)))
    if (missing.length === 0) return []
    const [first] = own[0]?.values() ?? []
    const place = first && shortPlace(first.place.replace(/:\d+$/, ''))
    const message = `The locale ${locale} lacks ${counted(missing.length, 'message')}: ${missing.join(', ')}.`
    return warning('missingMessage', place, message)
  })
}
