import { ConfigurationError } from '../../errors.js'
import { checkOptions } from '../../text/wording.js'
import type { Field } from '../command.js'
import type { PickerOptions, ReferenceOptions } from '../context.js'
import { isBareKey } from '../values/record-values.js'
import { neverJoined } from '../scalar.js'
import { define } from './kind.js'

const FUNCTIONS = ['find', 'key', 'label', 'choices', 'findMany'] as const

/** One of the application's records, named by its key. The binder looks it up: see `binding/lookups.ts`. */
export function referenceField<T>(options: ReferenceOptions<T>): Field<T> {
  // An instance of a class, such as a table, has properties of its own.
  const isInstance = typeof options === 'object' && ![Object, undefined].includes(options?.constructor as never)
  if (!isInstance) checkOptions('field.reference()', options, [...FUNCTIONS, 'keyProperty', 'search', 'dependsOn'])
  const isNeeded = (name: string): boolean => name === 'find' || name === 'key'
  const wrong = FUNCTIONS.find((name) => typeof options?.[name] !== 'function' && (isNeeded(name) || options[name]))
  if (wrong) throw new ConfigurationError(`field.reference(): ${wrong} must be a function.`)
  const { keyProperty } = options
  if (keyProperty !== undefined && typeof keyProperty !== 'string') {
    throw new ConfigurationError("field.reference(): keyProperty is the name of a property, such as 'id'.")
  }
  const key = { type: ['string', 'integer'] }
  const sent =
    keyProperty === undefined
      ? key
      : { type: [...key.type, 'object'], required: [keyProperty], properties: { [keyProperty]: key } }
  return define({
    kind: 'reference',
    scalar: {
      plain: {
        read: () => undefined,
        print: (record) => String(isBareKey(options, record) ? record : options.key(record as T)),
      },
      fits: (value) => value != null,
      takesLiteral: (literal) => typeof literal !== 'boolean',
      oneOf: neverJoined,
      reference: options,
      // An instance may have a `search` for another purpose.
      picker: isInstance ? undefined : pickerOf(options),
    },
    schema: ({ isResult }) => (isResult ? { type: 'string' } : sent),
  })
}

function pickerOf(options: PickerOptions<unknown>): PickerOptions<unknown> | undefined {
  const { dependsOn = [] } = options
  if (options.search !== undefined && typeof options.search !== 'function')
    throw new ConfigurationError('field.reference(): search must be a function.')
  if (!Array.isArray(dependsOn) || dependsOn.some((name) => typeof name !== 'string'))
    throw new ConfigurationError("field.reference(): dependsOn is a list of names, such as ['country'].")
  return options.search !== undefined || options.dependsOn ? options : undefined
}
