import { isFile, isSecret } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { recordValueAt, storedFileAt } from '../../commands/values/record-parts.js'
import { lostValues } from '../../commands/values/values.js'
import type { BindingResult } from '../binding-result.js'
import type { Assignment } from '../data-walk.js'
import type { FieldFilter } from '../field-filter.js'

/**
 * For `put: 'replace'`: gives every place that the request did not send its default. It runs after the values are stored,
 * when the keys of rows have found their rows. Secrets, files and what may not be bound stay, with the objects around them.
 */
export function resetUnsent(
  { root, target, owner }: BindingResult,
  defaults: object,
  assignments: ReadonlyMap<string, Assignment>,
  failed: readonly FieldPath[],
  filter: FieldFilter | undefined,
): void {
  const reached = [...[...assignments.values()].map(({ path }) => path), ...failed]
  const sent = new Set(reached.flatMap(({ steps }) => steps.map(({ name }) => name)))
  const seen = new Set<unknown>()

  /** Whether the record has a secret or a file in an object. Those of a collection go with their elements. */
  const holdsUnsendable = (path: FieldPath, value: unknown, entered = new Set<unknown>()): boolean => {
    if (isSecret(path.field) || isFile(path.field))
      return (storedFileAt(path, target, owner.loaded) ?? recordValueAt(path, target, owner.loaded)) != null
    if (path.field.item || path.field.scalar || entered.has(value)) return false
    entered.add(value)
    return path.entriesOf(value).some(([child, entry]) => holdsUnsendable(child, entry, entered))
  }
  const mayDrop = (path: FieldPath, value: unknown): boolean =>
    !sent.has(path.name) && (filter?.mayReplace(path, value, isKeyBelow(path)) ?? true) && !holdsUnsendable(path, value)

  const visit = (path: FieldPath, holder: unknown, fresh: unknown): void => {
    const action = assignments.get(path.name)?.action
    if (holder == null || path.field.scalar || action === 'set' || action === 'put' || seen.has(holder)) return
    seen.add(holder)
    if (path.field.item && action !== 'rows') dropElements(path, holder, mayDrop)
    for (const [child, value] of path.entriesOf(holder)) {
      const { field, key } = child
      const stays = isSecret(field) || isFile(field) || field.tagOf || path.parent?.field.rows?.key === key
      if (stays || filter?.isOpen(child) === false) continue
      const first = fresh == null || path.field.union ? field.createDefault?.() : child.valueInParent(fresh)
      if (path.field.item || !mayDrop(child, value)) visit(child, value, field.item ? undefined : first)
      else {
        lostValues.get(holder)?.delete(key)
        if (value !== first) Reflect.set(holder, key, first)
      }
    }
  }
  visit(root, target, defaults)
}

/** A row's key is never bound, and does not keep the row from being dropped. */
function isKeyBelow({ steps }: FieldPath): (leaf: FieldPath) => boolean {
  return (leaf) => leaf.steps.length > steps.length && leaf.parent!.parent?.field.rows?.key === leaf.key
}

/** A list loses only its last elements, so that the others keep the indexes under which they were sent. */
function dropElements(
  path: FieldPath,
  collection: object,
  mayDrop: (path: FieldPath, value: unknown) => boolean,
): void {
  for (const [element, value] of path.entriesOf(collection).reverse()) {
    if (!mayDrop(element, value)) {
      if (!(collection instanceof Map)) return
    } else if (Array.isArray(collection)) collection.pop()
    else (collection as Set<unknown>).delete(collection instanceof Map ? element.key : value)
  }
}
