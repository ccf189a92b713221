import { readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { ConfigurationError } from '../errors.js'
import { canonicalLocale } from '../text/locale.js'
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

/** Reads `messages.properties`, `messages_de.properties`, `messages_de_CH.xml` and so on. */
export function readBundles(base: string): Bundles {
  const folder = dirname(base)
  const stem = basename(base).replace(/\.properties$/, '')
  const bundles: Bundles = new Map()
  for (const file of filesIn(folder)) {
    const suffix = file.startsWith(stem) ? /^(?:_([\w-]+))?\.(?:properties|xml)$/.exec(file.slice(stem.length)) : null
    const locale = suffix?.[1] === undefined ? '' : canonicalLocale(suffix[1])
    if (!suffix || locale === undefined) continue
    const source = join(folder, file)
    const bundle = bundles.get(locale) ?? new Map<string, Message>()
    const encoding = file.endsWith('.xml') || WESTERN.includes(locale.split('-')[0]!) ? undefined : 'utf-8'
    for (const { key, value, line } of readProperties(readFileSync(source), { source, encoding })) {
      bundle.set(key, { code: key, text: value, place: `${source}:${line}` })
    }
    bundles.set(locale, bundle)
  }
  if (bundles.size > 0) return bundles
  throw new ConfigurationError(
    `There is no ${join(folder, stem)}.properties, nor one for a locale. The path is relative to ${process.cwd()}.`,
  )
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

/** The bundles to ask for a locale, in order: `zh-Hans-CN` gives itself, `zh-CN`, `zh-Hans`, `zh` and `''`. */
export function fallbackChain(locale: string): string[] {
  const tag = canonicalLocale(locale)
  if (tag === undefined) return ['']
  const { baseName, language, script, region } = new Intl.Locale(tag)
  const chain = [baseName, region && `${language}-${region}`, script && `${language}-${script}`, language, '']
  return [...new Set(chain)].filter((name) => name !== undefined)
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort()
  } catch {
    return []
  }
}
