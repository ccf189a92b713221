import { ConfigurationError } from '../../errors.js'
import { quote } from '../../text/wording.js'
import type { Field } from '../command.js'
import { FieldDefinition } from '../field-definition.js'
import type { Scalar } from '../scalar.js'

/** Binding asks every value's kind for these. That is quick if they all have the same shape. */
const NO_TRAITS: Record<keyof Scalar, undefined> = {
  plain: undefined,
  fits: undefined,
  input: undefined,
  sample: undefined,
  takesLiteral: undefined,
  readWith: undefined,
  fromEditor: undefined,
  fromRecord: undefined,
  oneOf: undefined,
  reference: undefined,
  picker: undefined,
  isText: undefined,
  isJsonNumber: undefined,
  keepsDigits: undefined,
  places: undefined,
  isCheckbox: undefined,
  isUpload: undefined,
  isJson: undefined,
  needsEditor: undefined,
}

/** Makes a field of one kind. Each function of `field` checks its options and ends with this call. */
export function define<T>(parts: Partial<FieldDefinition> & Pick<FieldDefinition, 'kind' | 'schema'>): Field<T> {
  const scalar = parts.scalar && (Object.assign({ ...NO_TRAITS }, parts.scalar) as Scalar)
  return new FieldDefinition(Object.assign({}, parts, { scalar })) as unknown as Field<T>
}

/** Refuses a lower limit that is above the upper one. */
export function checkOrder(owner: string, least = -Infinity, most = Infinity): void {
  if (least <= most || Number.isNaN(least - most)) return
  throw new ConfigurationError(`${owner}: the lower limit is above the upper one, so no value can be valid.`)
}

/** Refuses a `minimum` or `maximum` that the field could not hold. */
export function refuseLimit(owner: string, limit: number | string | Date): never {
  throw new ConfigurationError(`${owner}: the limit ${quote(String(limit))} is not a value of this type.`)
}
