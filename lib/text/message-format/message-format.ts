import { ConfigurationError } from '../../errors.js'
import { boundedCache } from '../bounded-cache.js'
import { dateStyleOf, intlStyleFormat, type DateFormat } from '../dates/date-format.js'
import { datePattern } from '../dates/date-pattern.js'
import { parseDateValue, printMonth, type DateValue } from '../dates/date-value.js'
import type { TextContext } from '../locale.js'
import { branchesOf, splitChoice, splitMessage, splitPlural, withCount, type Placeholder } from './message-syntax.js'
import { plainDecimal } from '../numbers/decimal.js'
import { numberFormat } from '../numbers/number-format.js'
import { quote, suggestion } from '../wording.js'

type Compiled = (args: readonly unknown[], context: TextContext) => string
type Format = (value: unknown, context: TextContext, args: readonly unknown[]) => string

const TYPES = ['number', 'date', 'time', 'choice', 'plural']
const CATEGORIES = ['zero', 'one', 'two', 'few', 'many', 'other']
const LIMIT = /^[-+]?(?:∞|Infinity|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)$/

/**
 * Compiles a pattern of Java's MessageFormat, such as `{0} has {1,choice,0#no books|1#a book|1<{1} books}`. A
 * placeholder without an argument stays as `{1}`, and arguments are never read as patterns. Throws a
 * ConfigurationError for a broken pattern; the result throws a TypeError for an argument of the wrong type.
 */
export function compileMessage(pattern: string): (args: readonly unknown[], context: TextContext) => string {
  return messages(pattern)
}

/**
 * Whether a message with placeholders has an apostrophe that would vanish (`{0} isn't`) or turn a placeholder into
 * text (`It's {0}`, `'{0}'`). Quotes that escape a brace (`'{'`) or belong to a date or number pattern are fine.
 */
export function hasLoneQuote(pattern: string): boolean {
  return /\{\d/.test(pattern) && dropsQuote(pattern)
}

function dropsQuote(pattern: string, isBranch = false): boolean {
  const { parts, quotations, unclosed = '' } = splitMessage(pattern)
  return (
    quotations.some(
      ({ text, closed }) => !closed || (!/[{}]/.test(text) && !(isBranch && text === '#')) || /\{\d+[,}]/.test(text),
    ) ||
    unclosed.split("'").length % 2 === 0 ||
    parts.some(
      (part) =>
        typeof part !== 'string' &&
        (part.type === 'choice'
          ? choiceHasLoneQuote(part.style)
          : branchesOf(part).some((text) => dropsQuote(text, true))),
    )
  )
}

function choiceHasLoneQuote(style: string): boolean {
  const { branches, quotations } = splitChoice(style)
  // A quotation that runs from one branch over the limit of the next comes from two unrelated apostrophes.
  const accidental = (text: string) => !/[{}|#<≤]/.test(text) || /^[^{]*\|\s*-?[\d.∞]+\s*[#<≤]/.test(text)
  return quotations.some(({ text }) => accidental(text)) || branches.some(({ text }) => hasLoneQuote(text))
}

const messages = boundedCache(2000, (pattern) => {
  try {
    return compile(pattern, pattern)
  } catch (cause) {
    if (!(cause instanceof ConfigurationError)) throw cause
    throw new ConfigurationError(`The message ${quote(pattern)} is broken. ${cause.message}`, { cause })
  }
})

/** Compiles `pattern`, which is the message `whole` or a branch of a choice in it. */
function compile(pattern: string, whole: string): Compiled {
  const { parts, unclosed } = splitMessage(pattern)
  if (unclosed !== undefined) {
    throw new ConfigurationError(
      `The brace at ${quote(unclosed)} is never closed. Write '{' for a brace and '' for an apostrophe.`,
    )
  }
  const pieces = parts.map((part) => (typeof part === 'string' ? part : compilePlaceholder(part, whole)))
  return (args, context) => {
    let text = ''
    for (const piece of pieces) text += typeof piece === 'string' ? piece : piece(args, context)
    return text
  }
}

function compilePlaceholder(placeholder: Placeholder, whole: string): Compiled {
  if (!/^\d{1,9}$/.test(placeholder.index)) {
    throw new ConfigurationError(
      `${quote(placeholder.index)} is not the number of an argument. Write {0} for the first, or '{' for a brace.`,
    )
  }
  const index = Number(placeholder.index)
  const format = formatFor(placeholder, whole)
  return (args, context) => {
    const value = args[index]
    if (value === undefined) return `{${index}}`
    return value === null ? 'null' : format(value, context, args)
  }
}

function formatFor({ index, type, style }: Placeholder, whole: string): Format {
  const refuse = (value: unknown, wanted: string): never => {
    throw new TypeError(`The message ${quote(whole)} needs ${wanted} for {${index}}, but got ${kindOf(value)}.`)
  }
  const asNumber = (value: unknown) =>
    (isNumeric(value) ? value : typeof value === 'string' ? plainDecimal(value) : undefined) ??
    refuse(value, 'a number')
  const asDate = (value: unknown) => {
    const date = isNumeric(value) ? new Date(Number(value)) : value
    return date instanceof Date && !Number.isNaN(date.getTime()) ? date : refuse(value, 'a date')
  }

  switch (type) {
    case '': {
      const printNumber = numberFormat('')
      const printDate = intlStyleFormat('short', 'short')
      return (value, context) => {
        if (isNumeric(value)) return printNumber(value, context.locale)
        return value instanceof Date ? printDate(asDate(value), context) : String(value)
      }
    }
    case 'number': {
      const print = numberFormat(style)
      return (value, { locale }) => print(asNumber(value), locale)
    }
    case 'date':
    case 'time': {
      const print = dateFormat(type, style)
      const named = dateStyleOf(style)
      return (value, context) => {
        if (typeof value !== 'string') return print(asDate(value), context)
        const shown = dateInText(value, context) ?? refuse(value, 'a date')
        // A style would add a day that these values do not have.
        if (!named || shown.kind === 'instant') return print(shown.date, shown)
        if (shown.kind === 'time') return dateFormat('time', style)(shown.date, shown)
        return shown.kind === 'month' ? printMonth(shown, named) : value
      }
    }
    case 'choice': {
      const choose = choiceFormat(style, whole)
      return (value, context, args) =>
        choose(typeof value === 'string' ? Number(asNumber(value)) : (asNumber(value) as number))(args, context)
    }
    case 'plural': {
      const choose = pluralFormat(index, style, whole)
      return (value, context, args) => choose(Number(asNumber(value)), context.locale)(args, context)
    }
    default:
      throw new ConfigurationError(`${quote(type)} is not a type of placeholder. ${suggestion(type, TYPES)}`)
  }
}

function choiceFormat(style: string, whole: string): (value: number | bigint) => Compiled {
  const branches = splitChoice(style).branches.map(({ limit, relation, text }) => {
    if (relation === '' || !LIMIT.test(limit)) {
      throw new ConfigurationError(
        `The choice ${quote(limit + relation + text)} does not start with a limit such as 1# or 1<.`,
      )
    }
    // As in Java, only a branch with a brace is read as a pattern again, and so loses a second level of quotes.
    const message: Compiled = text.includes('{') ? compile(text, whole) : () => text
    return { limit: Number(limit.replace('∞', 'Infinity')), above: relation === '<', message }
  })
  const [first] = branches
  if (first === undefined) throw new ConfigurationError('A choice needs branches, such as 0#none|1#one|1<many.')
  const ascending = branches.slice(1).every(({ limit, above }, index) => {
    const previous = branches[index]!
    return limit > previous.limit || (limit === previous.limit && above && !previous.above)
  })
  if (!ascending) throw new ConfigurationError(`The limits of the choice ${quote(style)} must ascend.`)
  return (value) => (branches.findLast(({ limit, above }) => (above ? value > limit : value >= limit)) ?? first).message
}

const pluralRules = boundedCache(100, (locale) => new Intl.PluralRules([locale, 'en']))

function pluralFormat(index: string, style: string, whole: string): (count: number, locale: string) => Compiled {
  const branches = new Map<string | number, Compiled>()
  for (const { selector, text } of splitPlural(style)) {
    const key = /^=-?\d+(?:\.\d+)?$/.test(selector) ? Number(selector.slice(1)) : selector
    if (text === undefined || (typeof key === 'string' && !CATEGORIES.includes(key)) || branches.has(key)) {
      throw new ConfigurationError(
        `The plural has a wrong or repeated branch at ${quote(selector)}. Write =0{…} or one of ${CATEGORIES.join('{…}, ')}{…}.`,
      )
    }
    branches.set(key, compile(withCount(text, `{${index},number}`), whole))
  }
  const other = branches.get('other')
  if (!other) throw new ConfigurationError('A plural needs the branch other{…}.')
  return (count, locale) => branches.get(count) ?? branches.get(pluralRules(locale).select(count)) ?? other
}

function dateFormat(type: 'date' | 'time', style: string): DateFormat {
  const named = dateStyleOf(style)
  if (named) return type === 'date' ? intlStyleFormat(named, undefined) : intlStyleFormat(undefined, named)
  const pattern = datePattern(style)
  return (date, context) => pattern.print(date, context)
}

/** A day is the same in every time zone. A timestamp without an offset is in UTC, as SQLite writes it. */
function dateInText(text: string, { locale, timeZone }: TextContext): DateValue | undefined {
  const value = parseDateValue(text, { locale, timeZone: 'UTC' })
  return value?.kind === 'instant' && text.includes(':') ? { ...value, timeZone } : value
}

function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint'
}

/** Names the type alone, since the value may be a secret. */
function kindOf(value: unknown): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an Invalid Date' : 'a Date'
  if (isNumeric(value)) return 'a number outside the range of dates'
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}
