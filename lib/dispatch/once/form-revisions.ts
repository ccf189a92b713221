// Two pages may show one kept form, as after a tab was duplicated. Each page says which revision of the answers it
// showed, and the form notes in which revision each value last changed.
import type { BindingResult } from '../../binding/binding-result.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isFile } from '../../commands/field-definition.js'
import { sameValue } from '../../commands/values/values.js'

/** The hidden field that holds the revision which a page showed. */
export const REVISION_FIELD = '_form-revision'

/** Format 1 of a form's revisions. */
export interface Revisions {
  readonly current: number
  /** By the value's path. The empty path stands for all values. */
  readonly changedIn: Readonly<Record<string, number>>
}

/** The revisions after a post has made the command of `result` from `before`. */
export function revised(
  revisions: Revisions | undefined,
  before: object,
  result: BindingResult,
  mostBytes: number,
): Revisions | undefined {
  const names = [...differences(before, result)]
  if (names.length === 0) return revisions
  const current = (revisions?.current ?? 0) + 1
  const changedIn = { ...revisions?.changedIn, ...Object.fromEntries(names.map((name) => [name, current])) }
  return { current, changedIn: JSON.stringify(changedIn).length > mostBytes ? { '': current } : changedIn }
}

/** Whether the command holds a value that changed after the revision `seen`, and that this post has not replaced. */
export function holdsUnseen(
  { changedIn }: Revisions,
  seen: number,
  before: object,
  result: BindingResult,
  pageFields: readonly string[],
): boolean {
  const later = Object.keys(changedIn).filter((name) => changedIn[name]! > seen)
  if (later.length === 0) return false
  const replaced = differences(before, result)
  const held = valuesIn(result.root, result.target)
  const sent = result.owner.sentPlaces()
  return later.some((name) => {
    if (replaced.has(name)) return false
    const path = held.get(name)?.path ?? (name === '' ? undefined : result.root.find(name))
    // No browser sends a file again, so a post does not vouch for one that it leaves in place.
    if (!path || (held.has(name) && isFile(path.field))) return true
    const isInSentRows = !held.has(name) && path.steps.some((step) => step.field.rows && sent.has(step.name))
    return !sent.has(name) && !isInSentRows && !path.isWithin(pageFields)
  })
}

/** The paths at which the command of `result` differs from `before`. */
function differences(before: object, { root, target, owner }: BindingResult): Set<string> {
  const [old, now] = [valuesIn(root, before), valuesIn(root, target)]
  const names = new Set([...old.keys()].filter((name) => !now.has(name)))
  for (const [name, { path, value }] of now) {
    const was = old.get(name)?.value
    if (sameValue(path.field, was, value)) continue
    // Only its editor may be able to tell two objects of the application's own class apart.
    const text = path.field.scalar?.needsEditor && owner.conversion.print(path, value)
    if (!text || text !== owner.conversion.print(path, was)) names.add(name)
  }
  return names
}

/** The single values and lists of them, by path. An unticked box and an empty list are no answer. */
function valuesIn(root: FieldPath, command: object): Map<string, { path: FieldPath; value: unknown }> {
  const found = new Map<string, { path: FieldPath; value: unknown }>()
  const seen = new Set<unknown>()
  const visit = (path: FieldPath, value: unknown): void => {
    if (value == null || value === '' || value === false || seen.has(value)) return
    if (path.field.scalar) return void found.set(path.name, { path, value })
    seen.add(value)
    const entries = path.entriesOf(value)
    if (!path.field.item?.scalar) for (const [child, entry] of entries) visit(child, entry)
    else if (entries.length > 0) found.set(path.name, { path, value })
  }
  visit(root, command)
  return found
}
