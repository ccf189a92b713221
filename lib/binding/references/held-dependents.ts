import { isMap } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { dependenciesOf, dependentsIn } from '../../commands/kinds/depends-on.js'
import type { BindingResult } from '../binding-result.js'
import type { Assignment } from '../data-walk.js'
import type { FieldFilter } from '../field-filter.js'

/**
 * A request that sends a country and no region leaves the region that the command holds. Its key is bound again, so that
 * `find` decides whether it still fits. This gives those assignments.
 */
export function heldDependents(
  sent: ReadonlyMap<string, Assignment>,
  { target, owner }: BindingResult,
  filter: FieldFilter | undefined,
): Map<string, Assignment> {
  const again = new Map<string, Assignment>()
  const reached = new Set([...sent.values()].flatMap(({ path }) => path.steps.map(({ name }) => name)))
  const add = (path: FieldPath, value: unknown): void => {
    if (value == null) return
    if (isMap(path.field)) return path.entriesOf(value).forEach(([entry, record]) => add(entry, record))
    const held = path.field.item ? path.entriesOf(value) : [[path, value] as const]
    const values = held.map(([place, record]) => owner.conversion.print(place, record))
    const isArray = path.field.item !== undefined
    if (values.length > 0) again.set(path.name, { path, action: 'set', values, notation: 'json', isArray })
  }
  for (const { path: source } of sent.values()) {
    const { fields } = source.parent!.field
    for (const name of fields ? dependentsIn(fields) : []) {
      const path = source.parent!.at(name)
      const isLeft = !reached.has(path.name) && dependenciesOf(path.field).includes(String(source.key))
      if (isLeft && (filter?.isOpen(path) ?? true)) add(path, path.valueIn(target))
    }
  }
  return again
}
