import { isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import { textOf, type Conversion } from '../conversion.js'
import type { Assignment } from '../data-walk.js'
import { elementValues } from './repeats.js'

/**
 * The assignments that would start a lookup or an async editor for a list that is past its `maxItems`, each with that
 * list. The list is refused whatever they find.
 */
export function needlessLookups(
  assignments: ReadonlyMap<string, Assignment>,
  conversion: Conversion,
): [Assignment, list: FieldPath][] {
  const needless: [Assignment, FieldPath][] = []
  const keys = keysByList(assignments)
  const isTooLong = ({ name, field }: FieldPath): boolean =>
    (keys.get(name)?.size ?? 0) > (field.constraints.maxItems ?? Infinity)
  for (const assignment of keys.size === 0 ? [] : assignments.values()) {
    const { path, action, values } = assignment
    const list = path.steps.find(isTooLong)
    if (!list || action !== 'set' || values.every(isBlank)) continue
    const place = isSequence(path.field) ? path.first : path
    if (place.field.scalar?.reference || conversion.editorAt(place)?.isAsync) needless.push([assignment, list])
  }
  return needless
}

/** For each list that has a `maxItems`, something for each element that was sent. A set takes equal values once. */
function keysByList(assignments: ReadonlyMap<string, Assignment>): Map<string, Set<unknown>> {
  const keys = new Map<string, Set<unknown>>()
  const count = (list: FieldPath, index: unknown, value: unknown): void => {
    if (list.field.constraints.maxItems === undefined) return
    const key = list.field.type === Set && value !== undefined ? trimText(textOf(value)) : index
    keys.set(list.name, (keys.get(list.name) ?? new Set()).add(key))
  }
  for (const assignment of assignments.values()) {
    const { path, action, values } = assignment
    for (const step of path.steps) count(step.parent!, step.key, step.field.scalar && values[0])
    if (action !== 'set' || path.field.constraints.maxItems === undefined) continue
    for (const [index, value] of elementValues(assignment).entries()) count(path, index, value)
  }
  return keys
}
