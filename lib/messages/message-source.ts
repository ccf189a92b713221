import { ConfigurationError } from '../errors.js'
import { boundedCache } from '../text/bounded-cache.js'
import { canonicalLocale, type TextContext } from '../text/locale.js'
import { compileMessage } from '../text/message-format/message-format.js'
import { checkOptions, quote } from '../text/wording.js'
import { BUILT_IN } from './built-in.js'
import { bundlesFrom, fallbackChain, readBundles, type Bundles, type Message } from './bundles.js'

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
}

/** The key of an error's `Wording`. */
export const WORDING: unique symbol = Symbol('wording')

/** The application's messages, in Java's properties files and MessageFormat, with our built-in sentences as the fallback. */
export class MessageSource {
  /** @internal */
  readonly bundles: Bundles
  readonly #chain = boundedCache(200, (locale) => {
    const chain = fallbackChain(locale)
    return {
      bundles: chain.flatMap((name) => this.bundles.get(name) ?? []),
      sentences: BUILT_IN[chain.find((name) => Object.hasOwn(BUILT_IN, name)) ?? 'en']!,
    }
  })

  /** `basename` is a path such as `config/messages`; `bundles` gives the same in code: `{ '': {…}, de: {…} }`. */
  constructor(options: { basename?: string; bundles?: Record<string, Record<string, string>> }) {
    checkOptions('MessageSource', options, ['basename', 'bundles'])
    const { basename, bundles } = options
    if ((basename === undefined) === (bundles === undefined)) {
      throw new ConfigurationError('A MessageSource needs either a basename or bundles.')
    }
    this.bundles = basename === undefined ? bundlesFrom(bundles ?? {}) : readBundles(basename)
  }

  /**
   * The message for a code or an error. A message without arguments is given as written, as in Java. A code that has
   * no message is given back as it is, so that a page shows what is missing.
   */
  message(codeOrError: string | Resolvable, args?: readonly unknown[] | null, locale = 'en'): string {
    return this.resolve(codeOrError, args ?? undefined, { locale: canonicalLocale(locale) ?? 'en', timeZone: 'UTC' })
  }

  /** `message`, with dates printed in a time zone. @internal */
  resolve(subject: string | Resolvable, given: readonly unknown[] | undefined, context: TextContext): string {
    const { bundles, sentences } = this.#chain(context.locale)
    const resolvable = typeof subject === 'string' ? { codes: [subject] } : subject
    const wording = (resolvable as { [WORDING]?: Wording })[WORDING]
    const args = given?.length ? given : (resolvable.args ?? [])
    const found = bundles.length === 0 ? undefined : find(bundles, resolvable.codes)
    if (!wording) {
      if (found) return this.#formatWritten(found, args, context)
      const [code = ''] = resolvable.codes
      const isBuiltIn = typeof subject === 'string' && Object.hasOwn(sentences, code)
      return isBuiltIn ? this.#format(sentences[code]!, args, context) : (resolvable.message ?? code)
    }

    const labelled = wording.label && args[0] !== wording.label ? [wording.label, ...args] : args
    if (found) {
      const { text } = found
      // Every built-in error has arguments, so MessageFormat would drop the apostrophe of a plain "Can't be empty".
      if (!text.includes('{')) return args.length > 0 ? text.replaceAll("''", "'") : text
      return this.#formatWritten(found, args.length > 0 ? args : labelled, context)
    }
    if (wording.given !== undefined) return this.#formatGiven(wording.given, args, context)
    const sentence = wording.sentences.find((key) => Object.hasOwn(sentences, key) && fills(sentences[key]!, labelled))
    const shown = wording.limit === undefined ? labelled : [wording.label, wording.limit]
    return this.#format(sentences[sentence ?? (wording.label ? 'invalid' : 'invalidForm')]!, shown, context)
  }

  /** A message without arguments need not be a pattern, so a broken pattern is reported only when it is used. */
  #formatWritten({ code, text, place }: Message, args: readonly unknown[], context: TextContext): string {
    try {
      return this.#format(text, args, context)
    } catch (cause) {
      throw new ConfigurationError(`${place}: ${quote(code)} cannot be shown. ${(cause as Error).message}`, { cause })
    }
  }

  #format(pattern: string, args: readonly unknown[], context: TextContext): string {
    if (args.length === 0) return pattern
    const values = args.map((value) => (isResolvable(value) ? this.resolve(value, undefined, context) : value))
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
  if (sentence.includes('{1,choice')) return typeof args[1] === 'number'
  if (sentence.includes('{1')) return args.length > 1
  return args.length > 0 || !sentence.includes('{0')
}

function isResolvable(value: unknown): value is Resolvable {
  return Array.isArray((value as Partial<Resolvable> | null | undefined)?.codes)
}
