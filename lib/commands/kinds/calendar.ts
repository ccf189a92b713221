import { ConfigurationError } from '../../errors.js'
import { DAY, midnightOf } from '../../text/dates/calendar.js'
import { hasLetter } from '../../text/dates/date-tokens.js'
import { parseIsoDate } from '../../text/dates/iso-date.js'
import { checkOptions, quote } from '../../text/wording.js'
import type { Field } from '../command.js'
import { rangeInWords } from '../constraints.js'
import { converterOf, dateEditor, type Converter } from '../editor.js'
import type { JsonSchema } from '../field-definition.js'
import { neverJoined, trimmed } from '../scalar.js'
import { ISO_DAY, ISO_MONTH, ISO_TIME, ISO_WEEK, type CalendarNotation } from './iso-calendar.js'
import { checkOrder, define, refuseLimit } from './kind.js'

/** Options of `field.day`, `field.time` and `field.month`. The limits are written as the field holds its values. */
export interface CalendarOptions {
  /** A Java date pattern for forms, in place of the browser's own input. */
  pattern?: string
  minimum?: string
  maximum?: string
}

/** A kind whose value is the text that a browser's input sends. No time zone can move it. */
interface CalendarKind {
  readonly notation: CalendarNotation
  readonly inputType: string
  readonly sample: string
  readonly javaName?: string
  readonly schema: JsonSchema
  /** The letters that a pattern cannot have, since the value could not keep what they read. */
  readonly foreignLetters?: string
}

/** A day or a month as Java and .NET write it: with an offset, or as its midnight. Any other time would be lost. */
const START_OF_DAY =
  /^(\d{4}-\d\d(?:-\d\d)?)(?:[T ]00:00(?::00(?:\.0+)?)?)?(?:Z|[+-](?:0\d|1[0-4]):?[0-5]\d)?(?:\[[\w/+-]+\])?$/

const KINDS = {
  day: {
    notation: ISO_DAY,
    inputType: 'date',
    sample: '1990-01-20',
    javaName: 'java.time.LocalDate',
    schema: { format: 'date' },
    foreignLetters: 'HkKhamsSXZz',
  },
  month: {
    notation: ISO_MONTH,
    inputType: 'month',
    sample: '1990-01',
    javaName: 'java.time.YearMonth',
    schema: { pattern: '^\\d{4}-(0[1-9]|1[0-2])$' },
    foreignLetters: 'dDEuHkKhamsSXZz',
  },
  week: {
    notation: ISO_WEEK,
    inputType: 'week',
    sample: '1990-W03',
    schema: { pattern: '^\\d{4}-W(0[1-9]|[1-4]\\d|5[0-3])$' },
  },
  // The format `time` of JSON Schema asks for an offset.
  time: {
    notation: ISO_TIME,
    inputType: 'time',
    sample: '14:30',
    javaName: 'java.time.LocalTime',
    schema: { pattern: '^([01]\\d|2[0-3]):[0-5]\\d(:[0-5]\\d)?$' },
    foreignLetters: 'GyYMLdDEuSXZz',
  },
} satisfies Record<string, CalendarKind>

/** A day, a month, a week or a time of day. */
export function calendarField(kind: keyof typeof KINDS, options: CalendarOptions): Field<string> {
  const { notation, inputType, sample, javaName, schema, foreignLetters }: CalendarKind = KINDS[kind]
  const owner = `field.${kind}()`
  checkOptions(owner, options, ['minimum', 'maximum', ...(foreignLetters ? ['pattern'] : [])])
  const { pattern } = options
  const foreign = pattern && foreignLetters!.split('').find((letter) => hasLetter(pattern, letter))
  if (foreign) {
    throw new ConfigurationError(`${owner}: a ${kind} has no part for the ${foreign} in the pattern ${quote(pattern)}.`)
  }

  // A time has its seconds only if they were sent.
  const print = (wall: number, hasSeconds: boolean): string =>
    notation === ISO_TIME && !hasSeconds ? notation.print(wall).slice(0, 5) : notation.print(wall)
  const read = (text: string): string | undefined => {
    const wall = notation.read(text) ?? notation.read(START_OF_DAY.exec(text)?.[1] ?? '')
    return wall === undefined ? undefined : print(wall, text.length > 5)
  }
  const [minimum, maximum] = [options.minimum, options.maximum].map((limit) =>
    limit === undefined ? undefined : (read(String(limit)) ?? refuseLimit(owner, limit)),
  )
  const first = minimum === undefined ? -Infinity : notation.read(minimum)!
  const last = maximum === undefined ? Infinity : notation.read(maximum)!
  checkOrder(owner, first, last)
  const range = { min: minimum, max: maximum }
  return define({
    kind,
    javaNames: javaName ? [javaName] : [],
    scalar: {
      plain: trimmed(read),
      fits: (value) => typeof value === 'string' && read(value) === value,
      fromRecord: notation === ISO_TIME ? undefined : (value) => periodStartingAt(value, notation),
      input: {
        type: () => inputType,
        limits(type, text) {
          // A browser counts in minutes from `min`, unless it is told otherwise.
          const hasSeconds = type === 'time' && [text, minimum ?? ''].some(({ length }) => length > 5)
          return type !== inputType ? undefined : hasSeconds ? { ...range, step: 1 } : range
        },
      },
      sample,
      oneOf: neverJoined,
    },
    converter: pattern === undefined ? undefined : patterned(pattern, notation, print),
    constraints: { minimum, maximum },
    violation(value: string) {
      const wall = notation.read(value)
      if (wall === undefined) return { code: 'typeMismatch', limit: sample }
      if (wall < first) return { code: 'minimum', limit: minimum }
      return wall > last ? { code: 'maximum', limit: maximum } : undefined
    },
    schema: () => ({ type: 'string', ...schema }),
    limitsInWords: rangeInWords({ minimum, maximum }),
  })
}

/** The day, week or month that a database's date is the start of. */
function periodStartingAt(value: unknown, notation: CalendarNotation): string | undefined {
  const wall =
    value instanceof Date
      ? wallTimeOf(value)
      : typeof value === 'string'
        ? parseIsoDate(value, 'UTC')?.getTime()
        : undefined
  if (wall === undefined || wall % DAY !== 0) return undefined
  return notation.read(notation.print(wall)) === wall ? notation.print(wall) : undefined
}

/** pg gives a `date` as its first instant in the process's time zone, and other drivers as midnight in UTC. */
function wallTimeOf(date: Date): number | undefined {
  const isLocalMidnight = new Date(date).setHours(0, 0, 0, 0) === date.getTime()
  return isLocalMidnight ? midnightOf(date.getFullYear(), date.getMonth() + 1, date.getDate()) : date.getTime()
}

/** Reads and prints in a pattern, by way of the date that has the same wall time in UTC. */
function patterned(
  pattern: string,
  notation: CalendarNotation,
  print: (wall: number, hasSeconds: boolean) => string,
): Converter<string> {
  const dates = converterOf(dateEditor(pattern, { timeZone: 'UTC' }))
  const hasSeconds = hasLetter(pattern, 's')
  return {
    datePattern: pattern,
    read(text, context) {
      const date = dates.read(text, context) as Date | undefined
      return date && print(date.getTime(), hasSeconds)
    },
    print: (value, context) => dates.print(new Date(notation.read(value)!), context),
    example: (context) => dates.example!(context),
  }
}
