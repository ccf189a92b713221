import { readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { ConfigurationError } from '../errors.js'
import { canonicalLocale, localeCandidates } from '../text/locale.js'
import { hasLoneQuote } from '../text/message-format/message-format.js'
import type { PropertiesEntry } from '../text/properties/properties-entry.js'
import { readProperties } from '../text/properties/properties.js'
import { quote } from '../text/wording.js'

/** One message, and where it was written. */
export interface Message {
  readonly code: string
  readonly text: string
  readonly place: string
}

/** Messages by code, for each locale; `''` is the bundle that all fall back to. */
export type Bundles = Map<string, Map<string, Message>>

/** The base file and the languages that windows-1252 can write. A file in any other language must be Unicode. */
const WESTERN = [
  '',
  ...'af br ca da de en es et eu fi fil fo fr ga gl id is it lb ms nb nl nn no pt sq sv sw'.split(' '),
]

/** One file of a family such as `messages.properties`, `messages_de.properties` and `messages_de_CH.xml`. */
export interface BundleFile {
  readonly path: string
  readonly locale: string
}

const MOST_LINES_IN_A_WARNING = 10

/** Reads a family of files. `onFault` is given the error of a file that cannot be read, and may throw it. */
export function readBundles(base: string, onFault: (locale: string, error: ConfigurationError) => void): Bundles {
  const bundles: Bundles = new Map()
  for (const file of bundleFiles(base)) {
    try {
      bundles.set(file.locale, new Map([...(bundles.get(file.locale) ?? []), ...readBundle(file)]))
    } catch (error) {
      if (!(error instanceof ConfigurationError)) throw error
      onFault(file.locale, error)
    }
  }
  return bundles
}

/** The files of the family with this base name. Throws a ConfigurationError if there is none. */
export function bundleFiles(base: string): BundleFile[] {
  if (typeof base !== 'string') throw new ConfigurationError("A base name is a path such as 'config/messages'.")
  const folder = dirname(base)
  const stem = basename(base).replace(/\.properties$/, '')
  const files = filesIn(folder).flatMap((file) => {
    const suffix = file.startsWith(stem) ? /^(?:_([\w-]+))?\.(?:properties|xml)$/.exec(file.slice(stem.length)) : null
    const locale = suffix?.[1] === undefined ? '' : canonicalLocale(suffix[1].replace(/^no_NO_NY$/, 'nn_NO'))
    return suffix && locale !== undefined ? { path: join(folder, file), locale } : []
  })
  if (files.length > 0) return files
  throw new ConfigurationError(
    `There is no ${join(folder, stem)}.properties, nor one for a locale. The path is relative to ${process.cwd()}.`,
  )
}

/** A warning for each file beside a family that seems to belong to it, but is not read: `messages-de.properties`. */
export function misnamedBundles(base: string): string[] {
  const folder = dirname(base)
  const stem = basename(base).replace(/\.properties$/, '')
  const read = new Set(bundleFiles(base).map(({ path }) => basename(path)))
  return filesIn(folder).flatMap((file) => {
    if (read.has(file) || !file.toLowerCase().startsWith(stem.toLowerCase())) return []
    const [, name = '', ending] = NEARLY_A_BUNDLE.exec(file.slice(stem.length)) ?? []
    const locale = name && canonicalLocale(name.replace(/[. ]/g, '-'))
    const isLanguage = locale === '' || (locale !== undefined && Intl.Collator.supportedLocalesOf(locale).length > 0)
    if (ending === undefined || !isLanguage) return []
    const right = `${stem}${locale && `_${locale.replaceAll('-', '_')}`}.${ending.toLowerCase()}`
    return `${join(folder, file)} is not read. If it belongs to these messages, name it ${right}.`
  })
}

const NEARLY_A_BUNDLE = /^(?:[-_. ]+([a-z]{2,3}(?:[-_.][a-z\d]{2,4})*))? ?\.(properties|xml)(?:\.(?:txt|properties))?$/i

/** The entries of one file, by key. */
export function readBundle({ path, locale }: BundleFile): Map<string, Message> {
  const encoding = path.endsWith('.xml') || WESTERN.includes(locale.split('-')[0]!) ? undefined : 'utf-8'
  const entries = readProperties(readFileSync(path), { source: path, encoding })
  return new Map(
    entries.flatMap(withPlainSpaces).flatMap(({ key, value, line }) => {
      const code = key.replace(ESCAPED_BYTE_ORDER_MARK, '')
      const isCommentOrBlank = code !== key && /^(?:[#!]|$)/.test(code)
      return isCommentOrBlank ? [] : [[code, { code, text: value, place: `${path}:${line}` }]]
    }),
  )
}

/** Text that was pasted from a page or a word processor has other spaces around its keys, which Java takes for letters. */
function withPlainSpaces(entry: PropertiesEntry): PropertiesEntry[] {
  const [head = ''] = KEY_AND_SEPARATOR.exec(entry.raw) ?? []
  if (entry.raw.startsWith('<')) return [{ ...entry, key: entry.key.replace(OUTER_SPACES, '') }]
  const plain = head.replace(OTHER_SPACE, ' ')
  if (plain === head) return [entry]
  return readProperties(plain + entry.raw.slice(head.length)).map((read) => ({ ...read, line: entry.line }))
}

/** White space, and the characters that take no room. */
const SPACE = String.raw`[\s\u200b\u200e\u200f\u2060]`
const OTHER_SPACE = new RegExp(`(?![ \\t\\n])${SPACE}`, 'g')
const OUTER_SPACES = new RegExp(`^${SPACE}+|${SPACE}+$`, 'g')
/** The indentation, and the key with what follows it: up to its `=` or `:`, or one space if the line has neither. */
const KEY_AND_SEPARATOR = new RegExp(`^${SPACE}*(?:(?:(?!${SPACE})[^=:])+(?:${SPACE}*[=:]|${SPACE}(?=[^=:]*$)))?`)

/** What Java's native2ascii makes of a byte order mark, from UTF-8 or from ISO-8859-1. */
const ESCAPED_BYTE_ORDER_MARK = /^(?:\ufeff|ï»¿)+/

/** A warning that names each message of a bundle in which MessageFormat would drop an apostrophe or a placeholder. */
export function loneQuoteWarning(bundle: ReadonlyMap<string, Message>): string | undefined {
  const lines = [...bundle.values()]
    .filter(({ text }) => hasLoneQuote(text))
    .map((message) => `${message.place}: ${loneQuoteAdvice(message)}`)
  if (lines.length === 0) return undefined
  const more = lines.splice(MOST_LINES_IN_A_WARNING).length
  return [...lines, ...(more > 0 ? [`koa-multiaction check lists ${more} more in this bundle.`] : [])].join('\n')
}

/** What to say of a message for which `hasLoneQuote` is true. */
export function loneQuoteAdvice({ code }: Message): string {
  return `${quote(code)} has arguments and a lone apostrophe, which is dropped and can hide a placeholder. Write ''.`
}

/** Bundles that were written in code. */
export function bundlesFrom(written: Readonly<Record<string, Readonly<Record<string, string>>>>): Bundles {
  return new Map(
    Object.entries(written).map(([name, messages]) => {
      const locale = name === '' ? '' : canonicalLocale(name)
      if (locale === undefined) throw new ConfigurationError(`The bundle ${quote(name)} is not named for a locale.`)
      const place = `bundles[${quote(name)}]`
      return [locale, new Map(Object.entries(messages).map(([code, text]) => [code, { code, text, place }]))]
    }),
  )
}

/** The bundles to ask for a locale, in order: `de-CH` gives itself, `de` and `''`. */
export function fallbackChain(locale: string): string[] {
  return [...localeCandidates(locale), '']
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort()
  } catch {
    return []
  }
}
