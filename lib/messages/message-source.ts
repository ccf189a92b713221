import { ConfigurationError } from '../errors.js'
import { boundedCache } from '../text/bounded-cache.js'
import { canonicalLocale, type TextContext } from '../text/locale.js'
import { compileMessage } from '../text/message-format/message-format.js'
import { checkOptions, quote } from '../text/wording.js'
import { BUILT_IN } from './built-in.js'
import {
  bundlesFrom,
  fallbackChain,
  loneQuoteWarning,
  misnamedBundles,
  readBundles,
  type Bundles,
  type Message,
} from './bundles.js'

/** Something that has a message under one of several codes: an error, or a label among an error's arguments. */
export interface Resolvable {
  /** Tried in order. */
  readonly codes: readonly string[]
  readonly args?: readonly unknown[]
  /** Used if no code has a message. */
  readonly message?: string
}

/** What the binder's errors know beyond their public properties, so that they can be worded again in any locale. */
export interface Wording {
  /** The message that the application gave, before any was looked up. */
  readonly given: string | undefined
  /** The built-in sentences to fall back to. */
  readonly sentences: readonly string[]
  readonly label: Resolvable | undefined
  /** The limit as the field prints it, for the built-in sentence: `1900`, where `{1}` would give `1,900`. */
  readonly limit?: string | undefined
  /** The message that stands for this error, and has the error's own as an argument. */
  readonly whole?: Resolvable
}

/** The key of an error's `Wording`. */
export const WORDING: unique symbol = Symbol('wording')

/** Turns plain text into the text of the result: unchanged, or escaped where the message is markup. */
type Escape = (value: unknown) => string

/** The key of the option through which a dispatcher passes its `locales`. */
const OFFERED: unique symbol = Symbol('offered locales')

/** The application's messages, in Java's properties files and MessageFormat, with our built-in sentences as the fallback. */
export class MessageSource {
  /** The bundles of each base name, in the order in which they are searched. @internal */
  readonly families: readonly Bundles[]
  /** Why files were skipped: they are misnamed, or faulty and of a locale that is not offered. @internal */
  readonly skipped: readonly string[]
  readonly #chain = boundedCache(200, (locale) => {
    const chain = fallbackChain(locale)
    return {
      bundles: this.families.flatMap((family) => chain.flatMap((name) => family.get(name) ?? [])),
      sentences: BUILT_IN[chain.find((name) => Object.hasOwn(BUILT_IN, name)) ?? 'en']!(),
    }
  })

  /** Reads several families of files. The first that has a code wins. */
  constructor(options: { basename: string | readonly string[] })
  /** `basename` is a path such as `config/messages`. `bundles` gives the messages in code: `{ '': {…}, de: {…} }`. */
  constructor(options: { basename?: string; bundles?: Record<string, Record<string, string>> })
  constructor(options: { basename?: string | readonly string[]; bundles?: Record<string, Record<string, string>> }) {
    checkOptions('MessageSource', options, ['basename', 'bundles'])
    const { basename, bundles } = options
    if ((basename === undefined) === (bundles === undefined)) {
      throw new ConfigurationError('A MessageSource needs either a basename or bundles.')
    }
    const offered = (options as { [OFFERED]?: readonly string[] })[OFFERED]?.flatMap(fallbackChain)
    const isOffered = (locale: string): boolean => offered?.includes(locale) ?? true
    const skipped: string[] = (this.skipped = [])
    const onFault = (locale: string, error: ConfigurationError): void => {
      if (isOffered(locale)) throw error
      skipped.push(`${error.message} The file is skipped, since the locale ${locale} is not offered.`)
    }
    this.families = bundles ? [bundlesFrom(bundles)] : [basename!].flat().map((base) => readBundles(base, onFault))
    skipped.push(...[basename ?? []].flat().flatMap(misnamedBundles))

    const inUse = this.families.flatMap((family) => [...family].filter(([locale]) => isOffered(locale)))
    for (const warning of [...skipped, ...inUse.flatMap(([, bundle]) => loneQuoteWarning(bundle) ?? [])]) {
      process.emitWarning(warning, 'ConfigurationWarning')
    }
  }

  /**
   * The message for a code or an error. A message without arguments is given as written, as in Java. A code that has
   * no message is given back as it is, so that a page shows what is missing.
   */
  message(codeOrError: string | Resolvable, args?: readonly unknown[] | null, locale = 'en'): string {
    return this.resolve(codeOrError, args ?? undefined, { locale: canonicalLocale(locale) ?? 'en', timeZone: 'UTC' })
  }

  /** `message`, with dates printed in a time zone. `escape` is applied to all but the text of a bundle. @internal */
  resolve(
    subject: string | Resolvable,
    given: readonly unknown[] | undefined,
    context: TextContext,
    escape?: Escape,
  ): string {
    if (typeof subject !== 'string' && (typeof subject !== 'object' || subject === null)) {
      throw new TypeError(`message() needs a code or an error, but got ${String(subject)}.`)
    }
    const { bundles } = this.#chain(context.locale)
    const resolvable = typeof subject === 'string' ? { codes: [subject] } : subject
    const wording = (resolvable as { [WORDING]?: Wording })[WORDING]
    if (wording?.whole) return this.resolve(wording.whole, undefined, context, escape)
    const args = given?.length ? given : (resolvable.args ?? [])
    const found = bundles.length === 0 ? undefined : find(bundles, resolvable.codes)
    if (!found) {
      const text = wording ? this.#builtInError(wording, args, context) : this.#fallback(subject, args, context)
      return escape ? escape(text) : text
    }
    if (!wording) return this.#formatWritten(found, args, context, escape)
    // Every built-in error has arguments, so MessageFormat would drop the apostrophe of a plain "Can't be empty".
    if (!found.text.includes('{')) return args.length > 0 ? found.text.replaceAll("''", "'") : found.text
    return this.#formatWritten(found, args.length > 0 ? args : withLabel(wording, args), context, escape)
  }

  /** The pattern that a locale has for a code, from a bundle or built in. @internal */
  textOf(code: string, locale: string): string | undefined {
    const { bundles, sentences } = this.#chain(locale)
    return find(bundles, [code])?.text ?? sentences[code]
  }

  /** The text for a code that no bundle has: a built-in sentence, the default message, or the code itself. */
  #fallback(subject: string | Resolvable, args: readonly unknown[], context: TextContext): string {
    if (typeof subject !== 'string') return subject.message ?? subject.codes[0] ?? ''
    const { sentences } = this.#chain(context.locale)
    return Object.hasOwn(sentences, subject) ? this.#format(sentences[subject]!, args, context) : subject
  }

  /** The text for a binding error that no bundle has: the message that it was given, or a built-in sentence. */
  #builtInError(wording: Wording, args: readonly unknown[], context: TextContext): string {
    if (wording.given !== undefined) return this.#formatGiven(wording.given, args, context)
    const { sentences } = this.#chain(context.locale)
    const labelled = withLabel(wording, args)
    const sentence = wording.sentences.find((key) => Object.hasOwn(sentences, key) && fills(sentences[key]!, labelled))
    const shown = wording.limit === undefined ? labelled : [wording.label, wording.limit]
    return this.#format(sentences[sentence ?? (wording.label ? 'invalid' : 'invalidForm')]!, shown, context)
  }

  /** A message without arguments need not be a pattern, so a broken pattern is reported only when it is used. */
  #formatWritten(
    { code, text, place }: Message,
    args: readonly unknown[],
    context: TextContext,
    escape?: Escape,
  ): string {
    try {
      return this.#format(text, args, context, escape)
    } catch (cause) {
      throw new ConfigurationError(`${place}: ${quote(code)} cannot be shown. ${(cause as Error).message}`, { cause })
    }
  }

  #format(pattern: string, args: readonly unknown[], context: TextContext, escape?: Escape): string {
    if (args.length === 0) return pattern
    const values = args.map((arg) => {
      const value = isResolvable(arg) ? this.resolve(arg, undefined, context) : arg
      const isFormatted =
        value == null || value instanceof Date || typeof value === 'number' || typeof value === 'bigint'
      return escape && !isFormatted ? escape(value) : value
    })
    return compileMessage(pattern)(values, context)
  }

  /** A message given in code may hold what a user typed, so only plain placeholders are filled in. */
  #formatGiven(message: string, args: readonly unknown[], context: TextContext): string {
    if (args.length === 0) return message
    return message.replace(/\{(\d)\}/g, (placeholder) => this.#format(placeholder, args, context))
  }
}

/** The source of an application that has no messages of its own. */
export const BUILT_IN_MESSAGES: MessageSource = new MessageSource({ bundles: {} })

/** The source for a dispatcher's option `messages`. Only a fault in the files of its `locales` is an error. */
export function messageSourceFor(
  messages: string | readonly string[] | MessageSource | undefined,
  locales: readonly string[],
): MessageSource {
  if (messages instanceof MessageSource) return messages
  if (messages === undefined) return BUILT_IN_MESSAGES
  const options = { basename: messages, [OFFERED]: locales }
  return new MessageSource(options)
}

function withLabel({ label }: Wording, args: readonly unknown[]): readonly unknown[] {
  return label && args[0] !== label ? [label, ...args] : args
}

function find(bundles: readonly Map<string, Message>[], codes: readonly string[]): Message | undefined {
  for (const code of codes) {
    for (const bundle of bundles) {
      const message = bundle.get(code)
      if (message) return message
    }
  }
  return undefined
}

/** Whether `args` fill the sentence's placeholders. An application may use one of our codes without a limit. */
function fills(sentence: string, args: readonly unknown[]): boolean {
  if (/\{1,(?:choice|plural)/.test(sentence)) return typeof args[1] === 'number'
  if (sentence.includes('{1')) return args.length > 1
  return args.length > 0 || !sentence.includes('{0')
}

function isResolvable(value: unknown): value is Resolvable {
  return Array.isArray((value as Partial<Resolvable> | null | undefined)?.codes)
}
