import { ConfigurationError } from '../../errors.js'
import { compareDecimals, doubleOf, MOST_DIGITS, plainDecimal, scaleOf } from '../../text/numbers/decimal.js'
import { parseLocalizedNumber, printLocalizedNumber } from '../../text/numbers/localized-number.js'
import { checkOptions } from '../../text/wording.js'
import type { Field } from '../command.js'
import { schemaCheck, type Violation } from '../constraints.js'
import type { Converter } from '../editor.js'
import { neverJoined, trimmed, type Input, type Scalar } from '../scalar.js'
import { checkOrder, define, refuseLimit } from './kind.js'

/** Options of the numeric fields. */
export interface NumberOptions<Limit = number> {
  minimum?: Limit
  maximum?: Limit
  /** Reads and prints as the request's locale writes numbers. */
  localized?: boolean
}

const INTEGER = /^[+-]?\d+$/
const HEXADECIMAL = /^([+-]?)(0x[\da-f]+)$/i
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i

/** A whole number that a double holds exactly. */
export function integerField(options: NumberOptions): Field<number> {
  return doubleField('integer', ['int', 'java.lang.Integer', 'long', 'java.lang.Long'], options, {
    // Adding 0 turns -0 into 0.
    plain: trimmed((text) => (INTEGER.test(text) ? Number(text) + 0 : Number(readBigInt(text)))),
    fits: Number.isSafeInteger,
    fromRecord: (value) => (hasZeroFraction(value) ? Number(value) + 0 : undefined),
    input: numberInput(options.minimum, options.maximum, 0),
  })
}

/** A finite double. */
export function numberField(options: NumberOptions): Field<number> {
  return doubleField('number', ['double', 'java.lang.Double', 'float', 'java.lang.Float'], options, {
    plain: trimmed((text) => (NUMBER.test(text) ? doubleOf(text) : undefined)),
    fits: Number.isFinite,
    input: numberInput(options.minimum, options.maximum, undefined),
    sample: 1234.5,
  })
}

/** A whole number of any size. */
export function bigintField(): Field<bigint> {
  return define({
    kind: 'bigint',
    javaNames: ['java.math.BigInteger'],
    type: BigInt,
    scalar: {
      plain: trimmed(readBigInt),
      fits: (value) => typeof value === 'bigint',
      fromRecord: (value) => (hasZeroFraction(value) ? readBigInt(value.split('.')[0]!) : undefined),
      input: numberInput(undefined, undefined, 0),
      // Past 2^53 a double has lost digits already.
      takesLiteral: (literal) => typeof literal !== 'number' || Number.isSafeInteger(literal),
    },
    schema: ({ isResult }) => ({ type: isResult ? 'string' : ['string', 'integer'], pattern: '^[+-]?\\d+$' }),
  })
}

/** An exact decimal, held as its plain spelling. It has no type for editors: those for `String` mean text. */
export function decimalField(options: NumberOptions<number | string> & { scale?: number }): Field<string> {
  checkOptions('field.decimal()', options, ['scale', 'minimum', 'maximum', 'localized'])
  const [minimum, maximum] = [options.minimum, options.maximum].map((limit) =>
    limit === undefined ? undefined : (plainDecimal(String(limit)) ?? refuseLimit('field.decimal()', limit)),
  )
  if (minimum && maximum) checkOrder('field.decimal()', compareDecimals(minimum, maximum), 0)
  const { scale } = options
  if (scale !== undefined && !(Number.isInteger(scale) && scale >= 0)) {
    throw new ConfigurationError(`field.decimal(): scale is a number of digits from 0 up, not ${scale}.`)
  }
  const plain = trimmed(plainDecimal)
  return define({
    kind: 'decimal',
    javaNames: ['java.math.BigDecimal'],
    scalar: {
      plain,
      fits: (value) => typeof value === 'string' && plainDecimal(value) === value,
      input: numberInput(minimum, maximum, scale),
      sample: '1234.5',
      // An editor for numbers may be put on a decimal's path.
      readWith: (editor, text, context) => editor.readDigits?.(text, context) ?? editor.read(text, context),
      fromEditor: (value) => (typeof value === 'object' ? value : plainDecimal(String(value as string))),
      oneOf: neverJoined,
      keepsDigits: true,
      places: scale,
    },
    converter: options.localized ? localized(plain) : undefined,
    constraints: { minimum, maximum },
    // On the digits, since ajv compares doubles and finds that 19.99 is no multiple of 0.01.
    violation(value: string): Violation | undefined {
      if (scale !== undefined && scaleOf(value) > scale) return { code: 'scale', limit: scale }
      if (minimum && compareDecimals(value, minimum) < 0) return { code: 'minimum', limit: minimum }
      return maximum && compareDecimals(value, maximum) > 0 ? { code: 'maximum', limit: maximum } : undefined
    },
    schema: ({ isResult }) =>
      isResult
        ? { type: 'string', pattern: '^-?\\d+(\\.\\d+)?$' }
        : {
            type: ['string', 'number'],
            pattern: `^[+-]?\\d+${scale === 0 ? '' : `(\\.\\d{1,${scale ?? ''}})?`}$`,
            minimum: minimum && Number(minimum),
            maximum: maximum && Number(maximum),
          },
  })
}

function doubleField(kind: string, javaNames: string[], options: NumberOptions, scalar: Scalar): Field<number> {
  checkOptions(`field.${kind}()`, options, ['minimum', 'maximum', 'localized'])
  const { minimum, maximum } = options
  checkOrder(`field.${kind}()`, minimum, maximum)
  return define({
    kind,
    javaNames,
    type: Number,
    scalar: { ...scalar, isJsonNumber: true, oneOf: neverJoined },
    converter: options.localized ? localized(scalar.plain!) : undefined,
    constraints: { minimum, maximum },
    violation: schemaCheck('number', { minimum, maximum }),
    schema: ({ isResult }) => (isResult ? { type: kind } : { type: kind, minimum, maximum }),
  })
}

/** A number input whose values have at most `places` digits after the point. */
function numberInput(min: number | string | undefined, max: typeof min, places: number | undefined): Input {
  const isOnStep = (text: string): boolean =>
    INTEGER.test(text) || scaleOf(plainDecimal(text) ?? '0') <= (places ?? Infinity)
  // A browser counts steps from `min`.
  const hasSteps = places !== undefined && isOnStep(String(min ?? 0))
  const asNumber = { min, max, step: !hasSteps ? 'any' : places === 0 ? 1 : `0.${'1'.padStart(places, '0')}` }
  // The numeric keyboards of phones have no minus sign.
  const asText = Number(min) >= 0 ? { inputmode: places === 0 ? 'numeric' : 'decimal' } : {}
  return {
    type: () => 'number',
    limits: (type) => (type === 'number' || type === 'range' ? asNumber : asText),
    isOnStep,
  }
}

/** The numbers of `plain`, written as the request's locale writes them. */
function localized(plain: Converter): Converter {
  return {
    read(text, context) {
      const decimal = parseLocalizedNumber(text, context.locale)
      return decimal === undefined ? undefined : plain.read(decimal, context)
    },
    print: (value, context) => printLocalizedNumber(plainDecimal(plain.print(value, context)) ?? '0', context.locale),
  }
}

/** A `numeric` column gives 12 as `'12.00'`. */
function hasZeroFraction(value: unknown): value is string {
  return typeof value === 'string' && /^-?\d+\.0+$/.test(value)
}

function readBigInt(text: string): bigint | undefined {
  if (text.length > MOST_DIGITS) return undefined
  if (INTEGER.test(text)) return BigInt(text)
  const hexadecimal = HEXADECIMAL.exec(text)
  return hexadecimal ? BigInt(hexadecimal[2]!) * (hexadecimal[1] === '-' ? -1n : 1n) : undefined
}
