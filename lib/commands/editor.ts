import { ConfigurationError } from '../errors.js'
import { datePattern } from '../text/dates/date-pattern.js'
import { canonicalLocale, isTimeZone, type TextContext } from '../text/locale.js'
import { parseLocalizedNumber, printLocalizedNumber } from '../text/numbers/localized-number.js'
import { checkOptions, quote } from '../text/wording.js'
import { doubleOf, plainDecimal } from '../text/numbers/decimal.js'
import { trimText } from './typed-text.js'

/** The locale and time zone of the request that is being bound or printed. */
export interface EditorContext {
  readonly locale: string
  readonly timeZone: string
}

/** Turns what a person typed into a value, and back. `parse` throws on text that it cannot read. */
export interface Editor<T> {
  parse(text: string, context: EditorContext): T | null
  print(value: T, context: EditorContext): string
}

/** An editor whose `parse` may be async. A promise that rejects is a text that cannot be read. */
export interface AsyncEditor<T> {
  parse(text: string, context: EditorContext): T | null | PromiseLike<T | null>
  print(value: T, context: EditorContext): string
}

/** One of our own editors, which can also be called without a context. */
export interface BuiltInEditor<T> extends Editor<T> {
  parse(text: string, context?: EditorContext): T | null
  print(value: T, context?: EditorContext): string
}

/** Whatever an editor can be registered for: `String`, `Number`, `Boolean`, `BigInt`, `Date` or any class. */
export type EditorType = (abstract new (...args: never[]) => unknown) | BigIntConstructor

/** The form in which the binder uses an editor. Bad text is data here, since throwing is slow. */
export interface Converter<T = unknown> {
  /** The value, or `undefined` for text that is not one. An async editor gives a promise of either, which never rejects. */
  read(text: string, context: TextContext): T | null | undefined
  print(value: T, context: TextContext): string
  /** For an editor of numbers: the same number as a decimal, with the digits that a double would lose. */
  readDigits?(text: string, context: TextContext): string | undefined
  /** A well-formed text, to show in an error message. */
  example?(context: TextContext): string
  readonly refusesBlank?: boolean
  /** Whether `read` is known to give promises. */
  isAsync?: boolean
  /** Whether this is an editor of the application's, which gets a text just as it was typed. */
  readonly isCustom?: boolean
  /** The pattern of a `dateEditor`. */
  readonly datePattern?: string
}

/** What applies where there is no request and no option. */
export const DEFAULT_CONTEXT: TextContext = { locale: 'en', timeZone: 'UTC' }

const EXAMPLE_DATE = new Date('1990-01-20T12:00:00Z')

/** Reads and prints dates in a Java pattern such as `d-MM-yyyy`. Locale and zone default to the request's. */
export function dateEditor(
  pattern: string,
  options: { allowEmpty?: boolean; locale?: string; timeZone?: string } = {},
): BuiltInEditor<Date> {
  checkOptions('dateEditor()', options, ['allowEmpty', 'locale', 'timeZone'])
  const compiled = datePattern(pattern)
  const own = overriding(options)
  return new ConvertingEditor<Date>(`a date in the pattern ${pattern}`, {
    datePattern: pattern,
    refusesBlank: options.allowEmpty === false,
    read: (text, context) => compiled.parse(text.trim(), own(context)),
    print: (date, context) => compiled.print(date, own(context)),
    example: (context) => compiled.print(EXAMPLE_DATE, own(context)),
  })
}

/** Reads and prints numbers as a locale writes them (`1.234,50`), by default the request's. */
export function numberEditor(options: { locale?: string } = {}): BuiltInEditor<number> {
  checkOptions('numberEditor()', options, ['locale'])
  const own = overriding(options)
  const readDigits = (text: string, context: TextContext): string | undefined =>
    parseLocalizedNumber(text, own(context).locale)
  return new ConvertingEditor<number>('a number', {
    read(text, context) {
      const value = doubleOf(readDigits(text, context) ?? 'NaN')
      return Number.isFinite(value) ? value : undefined
    },
    readDigits,
    print: (value, context) => printLocalizedNumber(plainDecimal(String(value)) ?? String(value), own(context).locale),
  })
}

/** Removes the white space around strings; with `emptyAsNull`, a blank one becomes `null`. */
export function trimEditor(options: { emptyAsNull?: boolean } = {}): BuiltInEditor<string> {
  checkOptions('trimEditor()', options, ['emptyAsNull'])
  return {
    parse: (text) => trimText(text) || (options.emptyAsNull ? null : ''),
    print: (value) => value,
  }
}

/** The converter behind one of our editors, or one that calls a user's editor and catches its refusal. */
export function converterOf(editor: AsyncEditor<unknown>): Converter {
  if (editor instanceof ConvertingEditor) return editor.converter
  if (typeof editor?.parse !== 'function' || typeof editor.print !== 'function') {
    throw new ConfigurationError('An editor is an object with the methods parse(text) and print(value).')
  }
  return {
    isCustom: true,
    isAsync: editor.parse.constructor.name === 'AsyncFunction',
    read(text, { locale, timeZone }) {
      try {
        const value = editor.parse(text, { locale, timeZone })
        if (!isThenable(value)) return value
        this.isAsync = true
        return Promise.resolve(value).catch((error) => refused(editor, error))
      } catch (error) {
        return refused(editor, error)
      }
    },
    print: (value, { locale, timeZone }) => editor.print(value, { locale, timeZone }),
  }
}

const suspected = new WeakSet<object>()

/**
 * An editor refuses a text by throwing, so its own bugs would pass for bad input. The errors that those usually are get
 * logged once, without their message, which may quote the text. Node's own refusals, as of a URL, have a `code`.
 */
function refused(editor: object, error: unknown): undefined {
  const isSuspect = error instanceof ReferenceError || (error instanceof TypeError && !('code' in error))
  if (!isSuspect || suspected.has(editor)) return undefined
  suspected.add(editor)
  const message = `An editor threw a ${error.name}, which counts as a typeMismatch. If that is no bug, throw a plain Error.`
  process.emitWarning(message, { type: 'ConfigurationWarning', detail: error.stack?.match(/^ +at .*/gm)?.join('\n') })
  return undefined
}

/** Whether one of the application's functions has returned a promise. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function'
}

/** Checks a locale and a time zone that were given as options, and lays them over the request's. */
export function overriding(options: { locale?: string; timeZone?: string }): (context: TextContext) => TextContext {
  const { timeZone } = options
  if (options.locale === undefined && timeZone === undefined) return (context) => context
  const locale = options.locale === undefined ? undefined : canonicalLocale(options.locale)
  if (options.locale !== undefined && locale === undefined) {
    throw new ConfigurationError(`${quote(options.locale)} is not a locale. Write it like "en" or "de-CH".`)
  }
  if (timeZone !== undefined && !isTimeZone(timeZone)) {
    throw new ConfigurationError(`${quote(timeZone)} is not a time zone. Write it like "UTC" or "Europe/Berlin".`)
  }
  return (context) => ({ locale: locale ?? context.locale, timeZone: timeZone ?? context.timeZone })
}

class ConvertingEditor<T> implements BuiltInEditor<T> {
  constructor(
    readonly expected: string,
    readonly converter: Converter<T>,
  ) {}

  parse(text: string, context = DEFAULT_CONTEXT): T | null {
    if (text.trim() === '' && !this.converter.refusesBlank) return null
    const value = this.converter.read(text, context)
    if (value === undefined) throw new TypeError(`${quote(text)} is not ${this.expected}.`)
    return value
  }

  print(value: T | null | undefined, context = DEFAULT_CONTEXT): string {
    return value == null ? '' : this.converter.print(value, context)
  }
}
