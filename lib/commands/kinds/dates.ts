import { parseIsoDate, printIsoDate } from '../../text/dates/iso-date.js'
import { offsetAt } from '../../text/dates/time-zone.js'
import type { TextContext } from '../../text/locale.js'
import { checkOptions } from '../../text/wording.js'
import type { Field } from '../command.js'
import { rangeInWords, type Violation } from '../constraints.js'
import { converterOf, dateEditor, overriding, type Converter } from '../editor.js'
import type { Input } from '../scalar.js'
import { ISO_DAY, ISO_MONTH, ISO_TIME, ISO_WEEK, type CalendarNotation } from './iso-calendar.js'
import { checkOrder, define, refuseLimit } from './kind.js'

/** Options of `field.date` and `field.dateTime`. */
export interface DateOptions {
  /** A Java date pattern. Without one the field takes ISO 8601. */
  pattern?: string
  timeZone?: string
  /** A date, or ISO 8601 text that is read in the field's time zone. */
  minimum?: Date | string
  maximum?: Date | string
}

const LOCAL_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+$/
/** The inputs that name a day by the period that starts on it. */
const PERIODS: Partial<Record<string, CalendarNotation>> = { month: ISO_MONTH, week: ISO_WEEK }

/** An instant. Text without an offset is read in the field's time zone, or else in the request's. */
export function dateField(kind: 'date' | 'dateTime', options: DateOptions): Field<Date> {
  const owner = `field.${kind}()`
  checkOptions(owner, options, ['pattern', 'timeZone', 'minimum', 'maximum'])
  const { pattern, timeZone, minimum, maximum } = options
  overriding({ timeZone })
  const [earliest, latest] = [minimum, maximum].map((limit) =>
    limit === undefined ? undefined : (instantOf(limit, 'UTC') ?? refuseLimit(owner, limit)),
  )
  checkOrder(owner, earliest?.getTime(), latest?.getTime())
  const zoneOf = (context: TextContext): string => timeZone ?? context.timeZone
  const hasTime = kind === 'dateTime'
  const plain: Converter<Date> = {
    read: (text, context) => parseIsoDate(text.trim(), zoneOf(context)) ?? startOfPeriod(text.trim(), zoneOf(context)),
    print: (date, context) => (hasTime ? printWithTime : printIsoDate)(date, zoneOf(context)),
    example: () => (hasTime ? '1990-01-20T14:30' : '1990-01-20'),
  }
  const input: Input = {
    type: (text) => (hasTime || LOCAL_TIME.test(text) ? 'datetime-local' : 'date'),
    textFor(type, text, context) {
      const date = parseIsoDate(text, zoneOf(context))
      if (date && type === 'datetime-local' && !LOCAL_TIME.test(text)) return printWithTime(date, zoneOf(context))
      const day = date && type !== 'datetime-local' ? printIsoDate(date, zoneOf(context)) : ''
      const wall = ISO_DAY.read(day)
      if (type === 'date' || wall === undefined) return wall === undefined ? undefined : day
      const period = PERIODS[type]?.print(wall)
      return period && PERIODS[type]!.read(period) === wall ? period : undefined
    },
    limits(type, text, context) {
      if (type !== 'date' && type !== 'datetime-local') return {}
      const step = text.length > 16 ? 'any' : undefined
      if (!earliest && !latest) return step ? { step } : undefined
      const [min, max] = [minimum, maximum].map((limit) => {
        const date = instantOf(limit, zoneOf(context))
        return date && printWithTime(date, zoneOf(context)).slice(0, type === 'date' ? 10 : 16)
      })
      return { min, max, step }
    },
  }
  const violation = (value: Date, context: TextContext): Violation | undefined => {
    const first = instantOf(minimum, zoneOf(context))
    if (first && value < first) return { code: 'minimum', limit: first }
    const last = instantOf(maximum, zoneOf(context))
    return last && value > last ? { code: 'maximum', limit: last } : undefined
  }
  return define({
    kind,
    javaNames: ['java.util.Date'],
    type: Date,
    scalar: { plain, fits: isDate, fromRecord: timestampIn, input, takesLiteral: () => false },
    converter: pattern === undefined ? undefined : converterOf(dateEditor(pattern, { timeZone })),
    constraints: { minimum, maximum },
    violation: earliest || latest ? violation : undefined,
    schema: ({ isResult }) =>
      isResult
        ? { type: 'string', format: 'date-time' }
        : { anyOf: ['date', 'date-time'].map((format) => ({ type: 'string', format })) },
    limitsInWords: rangeInWords({ minimum, maximum }),
  })
}

/** A day's first instant is not always at 00:00, since the clocks may skip that. */
function printWithTime(date: Date, timeZone: string): string {
  const text = printIsoDate(date, timeZone)
  if (text.includes('T')) return text
  return `${text}T${ISO_TIME.print(date.getTime() + offsetAt(date.getTime(), timeZone)).replace(/:00$/, '')}`
}

/** The first instant of a month or a week, as those inputs send them, or of a day with an offset, as Java writes it. */
function startOfPeriod(text: string, timeZone: string): Date | undefined {
  if (/^\d{4}-\d\d-\d\d(?:Z|[+-]\d\d:\d\d)$/.test(text))
    return parseIsoDate(`${text.slice(0, 10)}T00:00${text.slice(10)}`, timeZone)
  const wall = ISO_MONTH.read(text) ?? ISO_WEEK.read(text)
  return wall === undefined ? undefined : parseIsoDate(ISO_DAY.print(wall), timeZone)
}

/** The instant that a `minimum` or `maximum` stands for. */
function instantOf(limit: Date | string | undefined, timeZone: string): Date | undefined {
  if (typeof limit === 'string') return parseIsoDate(limit, timeZone)
  return isDate(limit) ? limit : undefined
}

/** SQLite writes a timestamp in UTC, and without an offset. */
function timestampIn(value: unknown): Date | undefined {
  return typeof value === 'string' && value.includes(':') ? parseIsoDate(value, 'UTC') : undefined
}

function isDate(value: unknown): value is Date {
  return value instanceof Date && !Number.isNaN(value.getTime())
}
