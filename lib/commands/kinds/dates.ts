import { parseIsoDate, printIsoDate } from '../../text/dates/iso-date.js'
import type { TextContext } from '../../text/locale.js'
import { checkOptions } from '../../text/wording.js'
import type { Field } from '../command.js'
import { rangeInWords, type Violation } from '../constraints.js'
import { converterOf, dateEditor, overriding, type Converter } from '../editor.js'
import type { Input } from '../scalar.js'
import { checkOrder, define, refuseLimit, type Sentences } from './kind.js'

/** Options of `field.date`. */
export interface DateOptions {
  /** A Java date pattern. Without one the field takes ISO 8601. */
  pattern?: string
  timeZone?: string
  /** A date, or ISO 8601 text that is read in the field's time zone. */
  minimum?: Date | string
  maximum?: Date | string
}

const LOCAL_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+$/

/** An instant. Text without an offset is read in the field's time zone, or else in the request's. */
export function dateField(options: DateOptions): Field<Date> {
  checkOptions('field.date()', options, ['pattern', 'timeZone', 'minimum', 'maximum'])
  const { pattern, timeZone, minimum, maximum } = options
  overriding({ timeZone })
  const [earliest, latest] = [minimum, maximum].map((limit) =>
    limit === undefined ? undefined : (instantOf(limit, 'UTC') ?? refuseLimit('field.date()', limit)),
  )
  checkOrder('field.date()', earliest?.getTime(), latest?.getTime())
  const zoneOf = (context: TextContext): string => timeZone ?? context.timeZone
  const plain: Converter<Date> = {
    read: (text, context) => parseIsoDate(text.trim(), zoneOf(context)),
    print: (date, context) => printIsoDate(date, zoneOf(context)),
    example: () => '1990-01-20',
  }
  const input: Input = {
    type: (text) => (LOCAL_TIME.test(text) ? 'datetime-local' : 'date'),
    limits(type, text, context) {
      if (type !== 'date' && type !== 'datetime-local') return {}
      const [min, max] = [minimum, maximum].map((limit) => {
        const date = instantOf(limit, zoneOf(context))
        return date && `${plain.print(date, context)}T00:00`.slice(0, type === 'date' ? 10 : 16)
      })
      return { min, max, step: text.length > 16 ? 'any' : undefined }
    },
  }
  const violation = (value: Date, context: TextContext): Violation | undefined => {
    const first = instantOf(minimum, zoneOf(context))
    if (first && value < first) return { code: 'minimum', limit: first }
    const last = instantOf(maximum, zoneOf(context))
    return last && value > last ? { code: 'maximum', limit: last } : undefined
  }
  return define({
    kind: 'date',
    javaNames: ['java.util.Date'],
    type: Date,
    scalar: { plain, fits: isDate, input, takesLiteral: () => false },
    converter: pattern === undefined ? undefined : converterOf(dateEditor(pattern, { timeZone })),
    constraints: { minimum, maximum },
    violation: earliest || latest ? violation : undefined,
    schema: () => ({ anyOf: ['date', 'date-time'].map((format) => ({ type: 'string', format })) }),
    limitsInWords: rangeInWords({ minimum, maximum }),
  })
}

/** The instant that a `minimum` or `maximum` stands for. */
function instantOf(limit: Date | string | undefined, timeZone: string): Date | undefined {
  if (typeof limit === 'string') return parseIsoDate(limit, timeZone)
  return isDate(limit) ? limit : undefined
}

function isDate(value: unknown): value is Date {
  return value instanceof Date && !Number.isNaN(value.getTime())
}

/** The built-in messages of these kinds. */
export const sentences: Sentences = {
  'typeMismatch.date': {
    en: '{0} must be a date like {1}',
    de: '{0} muss ein Datum wie {1} sein',
    zh: '{0}必须是日期，例如 {1}',
  },
  'minimum.date': {
    en: '{0} must not be before {1}',
    de: '{0} darf nicht vor dem {1} liegen',
    zh: '{0}不能早于 {1}',
  },
  'maximum.date': {
    en: '{0} must not be after {1}',
    de: '{0} darf nicht nach dem {1} liegen',
    zh: '{0}不能晚于 {1}',
  },
}
