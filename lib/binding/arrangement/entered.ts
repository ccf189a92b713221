import { isBlank } from '../../commands/typed-text.js'
import { textOf, type Conversion } from '../conversion.js'
import type { Assignment } from '../data-walk.js'

/** The one text that was sent for a place; `''` for a marker or a `null`. */
export function sentText({ values }: Assignment): string {
  return values.map(textOf).join(',')
}

/** Whether a box was ticked. */
export function isTicked({ path, values }: Assignment, conversion: Conversion): boolean {
  return values.some((value) => conversion.convert(path, value, 'form') === true)
}

/**
 * Whether someone entered something. Markers and `!name` defaults do not count, nor does a form's box that was left as
 * it was. With `ignoresDefault`, neither does a text that a form showed as the field's default.
 */
export function isEntered(assignment: Assignment, conversion: Conversion, ignoresDefault: boolean): boolean {
  const { path, values, notation, isDefault } = assignment
  if (isDefault || values.every(isBlank)) return false
  if (notation !== 'form' || !path.field.scalar) return true
  const preset = path.field.hasFixedDefault ? path.field.createDefault!() : undefined
  if (path.field.scalar.isCheckbox) return isTicked(assignment, conversion) !== (preset ?? false)
  return !ignoresDefault || preset === undefined || sentText(assignment) !== conversion.print(path, preset)
}
