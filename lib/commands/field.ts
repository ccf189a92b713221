import { ConfigurationError } from '../errors.js'
import { bytesIn } from '../text/byte-size.js'
import { checkOptions, quote } from '../text/wording.js'
import type { CommandType, Field, ValueOf } from './command.js'
import * as checks from './constraints.js'
import { compareDecimals, plainDecimal } from '../text/numbers/decimal.js'
import { converterOf, dateEditor, overriding, type Editor } from './editor.js'
import { FieldDefinition, type DefinedCommand } from './field-definition.js'
import { isCommandType } from './plan.js'
import * as scalars from './scalars.js'
import type { Upload } from './upload.js'

/** Options of `field.string`. */
export interface StringOptions {
  minLength?: number
  maxLength?: number
  /** Must match the whole value, as HTML's `pattern` does. */
  pattern?: string | RegExp
  /** A format of ajv-formats, such as `email`, `uri` or `uuid`. */
  format?: string
  /** Removes the white space around the value. */
  trim?: boolean
  /** Never printed: not in a form, an error, JSON or XML. */
  secret?: boolean
}

/** Options of the numeric fields. */
export interface NumberOptions<Limit = number> {
  minimum?: Limit
  maximum?: Limit
  /** Reads and prints as the request's locale writes numbers. */
  localized?: boolean
}

/** Options of `field.date`. */
export interface DateOptions {
  /** A Java date pattern. Without one the field takes ISO 8601. */
  pattern?: string
  timeZone?: string
  /** A date, or ISO 8601 text that is read in the field's time zone. */
  minimum?: Date | string
  maximum?: Date | string
}

/** Options of `field.list` and `field.set`. */
export interface ListOptions {
  minItems?: number
  maxItems?: number
}

/** The types that a command's fields can have. Each is required unless made `.optional()` or given a `.default()`. */
export const field = {
  string(options: StringOptions = {}): Field<string> {
    checkOptions('field.string()', options, ['minLength', 'maxLength', 'pattern', 'format', 'trim', 'secret'])
    const { trim = false, secret = false, pattern, ...rest } = options
    checkOrder('field.string()', rest.minLength, rest.maxLength)
    if (pattern instanceof RegExp && /[ims]/.test(pattern.flags)) {
      throw new ConfigurationError(`field.string(): HTML and JSON Schema cannot express the flags of ${pattern}.`)
    }
    const source = pattern instanceof RegExp ? pattern.source : pattern
    const constraints = { ...rest, pattern: source && checks.unicodePattern(source) }
    const check = checks.stringCheck(constraints)
    return define({ kind: 'string', scalar: scalars.STRING, constraints, check, trim, secret })
  },

  /** If required, it is `false` when a form leaves it out: that is an unticked box. */
  boolean: (): Field<boolean> => define({ kind: 'boolean', scalar: scalars.BOOLEAN }),

  enum<const T extends string | number>(values: readonly T[]): Field<T> {
    if (!Array.isArray(values) || values.length === 0) {
      throw new ConfigurationError('field.enum() needs an array of at least one value.')
    }
    return define({ kind: 'enum', scalar: scalars.enumScalar(values), choices: [...values] })
  },

  /** A whole number within ±(2^53 - 1). A larger one is an error, never rounded. */
  integer: (options: NumberOptions = {}): Field<number> => numeric('integer', scalars.WHOLE_NUMBER, options),

  number: (options: NumberOptions = {}): Field<number> => numeric('number', scalars.REAL_NUMBER, options),

  bigint: (): Field<bigint> => define({ kind: 'bigint', scalar: scalars.BIG_INTEGER }),

  /** An exact decimal, held as a string such as `'19.99'`. `scale` is the most digits after the point. */
  decimal(options: NumberOptions<number | string> & { scale?: number } = {}): Field<string> {
    checkOptions('field.decimal()', options, ['scale', 'minimum', 'maximum', 'localized'])
    const [minimum, maximum] = [options.minimum, options.maximum].map((limit) =>
      limit === undefined ? undefined : (plainDecimal(String(limit)) ?? refuseLimit('field.decimal()', limit)),
    )
    if (minimum && maximum && compareDecimals(minimum, maximum) > 0) refuseOrder('field.decimal()')
    const { scale } = options
    if (scale !== undefined && !(Number.isInteger(scale) && scale >= 0)) {
      throw new ConfigurationError(`field.decimal(): scale is a number of digits from 0 up, not ${scale}.`)
    }
    const constraints = { minimum, maximum, scale }
    const converter = options.localized ? scalars.localized(scalars.DECIMAL.plain!) : undefined
    const check = checks.decimalCheck(constraints)
    return define({ kind: 'decimal', scalar: scalars.DECIMAL, converter, constraints, check })
  },

  /** An http or https address. */
  url: (): Field<URL> => define({ kind: 'url', scalar: scalars.WEB_ADDRESS }),

  locale: (): Field<Intl.Locale> => define({ kind: 'locale', scalar: scalars.LOCALE }),

  date(options: DateOptions = {}): Field<Date> {
    checkOptions('field.date()', options, ['pattern', 'timeZone', 'minimum', 'maximum'])
    const { pattern, timeZone, ...constraints } = options
    overriding({ timeZone })
    const [earliest, latest] = [options.minimum, options.maximum].map((limit) =>
      limit === undefined ? undefined : (checks.dateLimit(limit, 'UTC') ?? refuseLimit('field.date()', limit)),
    )
    checkOrder('field.date()', earliest?.getTime(), latest?.getTime())
    const converter = pattern === undefined ? undefined : converterOf(dateEditor(pattern, { timeZone }))
    const check = checks.dateCheck(constraints, timeZone)
    const scalar = scalars.dateScalar(timeZone)
    return define({ kind: 'date', scalar, converter, constraints, check, datePattern: pattern, timeZone })
  },

  /** `maxSize` is bytes or text such as `'2mb'`; `accept` is as in HTML: `'image/*'`, `['.pdf', 'text/csv']`. */
  file(options: { maxSize?: number | string; accept?: string | readonly string[] } = {}): Field<Upload> {
    checkOptions('field.file()', options, ['maxSize', 'accept'])
    const rules = typeof options.accept === 'string' ? options.accept.split(',') : options.accept
    const constraints = {
      maxSize: options.maxSize === undefined ? undefined : bytesIn(options.maxSize),
      accept: rules?.map((rule) => rule.trim().toLowerCase()),
    }
    const unusable = constraints.accept?.find((rule) => !/^\.|^[^/]+\/[^/]+$/.test(rule))
    if (unusable !== undefined) {
      throw new ConfigurationError(`field.file(): ${quote(unusable)} in accept is not like image/png, image/* or .png.`)
    }
    return define({ kind: 'file', scalar: scalars.FILE, constraints, check: checks.fileCheck(constraints) })
  },

  /** A class of your own, read by `editor` or else by the one in the dispatcher's `editors`. */
  of<T>(type: abstract new (...args: never[]) => T, editor?: Editor<NoInfer<T>>): Field<T> {
    if (typeof type !== 'function') throw new ConfigurationError('field.of() needs a class.')
    return define({ kind: 'custom', scalar: scalars.classScalar(type), converter: editor && converterOf(editor) })
  },

  /** Another command. One that contains itself is given as `(): CommandType<Tree> => Tree`. */
  object<T extends object>(type: CommandType<T> | (() => CommandType<T>)): Field<T> {
    if (typeof type !== 'function' || (!isCommandType(type) && isClass(type))) {
      throw new ConfigurationError(
        'field.object() needs a class that extends Command({ … }). For others use field.of().',
      )
    }
    const command: () => unknown = isCommandType(type) ? () => type : (type as () => unknown)
    return define({ kind: 'object', command: command as () => DefinedCommand })
  },

  list: <F extends Field<unknown, boolean>>(item: F, options: ListOptions = {}): Field<ValueOf<F>[]> =>
    collection('list', item, options),

  set: <F extends Field<unknown, boolean>>(item: F, options: ListOptions = {}): Field<Set<ValueOf<F>>> =>
    collection('set', item, options),

  map: <F extends Field<unknown, boolean>>(value: F): Field<Map<string, ValueOf<F>>> => collection('map', value, {}),
}

function define<T>(parts: Partial<FieldDefinition>): Field<T> {
  return new FieldDefinition(parts) as unknown as Field<T>
}

function numeric(kind: 'integer' | 'number', scalar: scalars.Scalar, options: NumberOptions): Field<number> {
  checkOptions(`field.${kind}()`, options, ['minimum', 'maximum', 'localized'])
  const { localized, ...constraints } = options
  checkOrder(`field.${kind}()`, options.minimum, options.maximum)
  const converter = localized ? scalars.localized(scalar.plain!) : undefined
  return define({ kind, scalar, converter, constraints, check: checks.numberCheck(constraints) })
}

function collection<T>(kind: 'list' | 'set' | 'map', item: unknown, constraints: ListOptions): Field<T> {
  checkOptions(`field.${kind}()`, constraints, ['minItems', 'maxItems'])
  checkOrder(`field.${kind}()`, constraints.minItems, constraints.maxItems)
  if (!(item instanceof FieldDefinition)) {
    throw new ConfigurationError(`field.${kind}() needs a field, such as field.string() or field.object(Line).`)
  }
  return define({ kind, item, constraints, check: checks.listCheck(constraints) })
}

/** Only a class, built-in or not, has a `prototype` that cannot be replaced. */
function isClass(type: object): boolean {
  return Object.getOwnPropertyDescriptor(type, 'prototype')?.writable === false
}

function checkOrder(owner: string, least = -Infinity, most = Infinity): void {
  if (least > most) refuseOrder(owner)
}

function refuseOrder(owner: string): never {
  throw new ConfigurationError(`${owner}: the lower limit is above the upper one, so no value can be valid.`)
}

function refuseLimit(owner: string, limit: number | string | Date): never {
  throw new ConfigurationError(`${owner}: the limit ${quote(String(limit))} is not a value of this type.`)
}
