import type { FieldDefinition } from '../../commands/field-definition.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import type { Assignment } from '../data-walk.js'

/**
 * What was sent for a field that takes one value. A repeated name is joined with commas, as in Spring, unless the kind
 * of field knows better. `isReadable` is false if the text is only fit to be shown.
 */
export function singleValue({ path, values, notation }: Assignment): { sent: unknown; isReadable: boolean } {
  if (values.length === 1) return { sent: values[0], isReadable: true }
  if (notation !== 'form' || !values.every((value) => typeof value === 'string'))
    return { sent: values, isReadable: true }
  if (values.every(isBlank)) return { sent: '', isReadable: true }
  const { scalar } = path.field
  const text = scalar?.oneOf ? scalar.oneOf(values) : values.join(',')
  return { sent: text ?? values.join(','), isReadable: text !== undefined }
}

/** What was sent for the elements of a list. A form's blanks are left out where an element may not be blank. */
export function elementValues({ path: { field }, values, isArray }: Assignment): readonly unknown[] {
  if (isArray) return values
  if (field.separator) return values.flatMap((value) => (typeof value === 'string' ? split(field, value) : [value]))
  const { scalar, isOptional, createDefault } = field.item!
  return scalar && (isOptional || createDefault) ? values : values.filter((value) => !isBlank(value))
}

/** The values in a text for a list that has a `separator`. */
export function split({ separator }: FieldDefinition, text: string): string[] {
  return text
    .split(separator!)
    .map(trimText)
    .filter((part) => part !== '')
}
