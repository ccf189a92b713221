import { isSecret, isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { lostValues } from '../../commands/values/values.js'
import type { Conversion } from '../conversion.js'
import { split } from '../storing/repeats.js'

/** What a form shows at a place: the text that was `rejected` there, or else the command's value in print. A secret shows nothing. */
export function shownTexts(
  path: FieldPath,
  command: object,
  rejected: ReadonlyMap<string, readonly string[]> | undefined,
  conversion: Conversion,
): readonly string[] {
  if (isSecret(path.field)) return []
  const typed = rejected?.get(path.name)
  if (typed) return path.field.separator ? typed.flatMap((text) => split(path.field, text)) : typed
  const holder = path.parent?.valueIn(command)
  const value = path.valueInParent(holder)
  const lost = value === undefined && lostValues.get(holder as object)?.get(path.key)
  if (lost) return lost.texts
  if (!isSequence(path.field) || conversion.editorAt(path)) return [conversion.print(path, value)]
  return path
    .entriesOf(value)
    .flatMap(([element, item]) => rejected?.get(element.name) ?? conversion.print(element, item))
}
