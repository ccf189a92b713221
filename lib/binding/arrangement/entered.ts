import type { FieldPath } from '../../commands/field-path.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import { textOf, type Conversion } from '../conversion.js'
import type { Assignment } from '../data-walk.js'
import { Pending } from '../lookups.js'

/** The one text that was sent for a place; `''` for a marker or a `null`. */
export function sentText({ values }: Assignment): string {
  return values.map(textOf).join(',')
}

/** Whether a box was ticked. */
export function isTicked({ path, values }: Assignment, conversion: Conversion): boolean {
  return values.some((value) => readBox(path, value, conversion) === true)
}

/**
 * Whether someone entered something. Markers and `!name` defaults do not count, nor does a form's box that was left as
 * it was. With `ignoresDefault`, neither does a text that a form showed as the field's default, or an optional "no".
 */
export function isEntered(assignment: Assignment, conversion: Conversion, ignoresDefault: boolean): boolean {
  const { path, values, notation, isDefault } = assignment
  if (isDefault || values.every(isBlank)) return false
  if (notation !== 'form' || !path.field.scalar) return true
  const preset = path.field.hasFixedDefault ? path.field.createDefault!() : undefined
  if (path.field.scalar.isCheckbox) {
    if (!ignoresDefault && path.field.isOptional && preset === undefined) return true
    const isUnreadable = values.some((value) => readBox(path, value, conversion) === undefined)
    return isUnreadable || isTicked(assignment, conversion) !== (preset ?? false)
  }
  return !ignoresDefault || preset === undefined || sentText(assignment) !== conversion.print(path, preset)
}

/** Rows are placed before an async editor has answered, so its texts are known by what it prints. */
function readBox(path: FieldPath, sent: unknown, conversion: Conversion): unknown {
  const value = conversion.convert(path, sent, 'form')
  if (!(value instanceof Pending)) return value
  const text = trimText(textOf(sent))
  const printed = [true, false].find((answer) => conversion.print(path, answer) === text)
  return printed ?? path.field.scalar!.plain!.read(text, conversion.config.context)
}
