import { isMap, isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { isCommand } from '../commands/plan.js'
import type { Notation } from './submission.js'

/** One thing that a request asks for. Every kind of body becomes these, so that one set of rules holds for all. */
export interface Assignment {
  readonly path: FieldPath
  /**
   * - `set`: convert `values` and store the result
   * - `reset`: a `_field` marker
   * - `clear`: a `null`
   * - `create`: an empty object, list or map
   * - `replace`: empty the list or map, since its new contents follow
   * - `keep`: a marker whose `values` name files that the command holds, for a row that may have moved
   * - `remove`: a marker that drops a row or an entry of a map, or a merge patch's `null` for such an entry
   * - `put`: store `values[0]` as it is
   * - `rows`: make the list of these stored rows, with a new row for each `undefined`
   * - `member`: make the union the member that `path` is, unless it is that already
   */
  readonly action: 'set' | 'reset' | 'clear' | 'create' | 'replace' | 'keep' | 'remove' | 'put' | 'rows' | 'member'
  readonly values: unknown[]
  readonly notation: Notation
  /** Whether `values` are the elements of an array in JSON or XML, each of which a client can point at. */
  readonly isArray?: boolean
  /** Whether it was sent as `!name`. */
  readonly isDefault?: boolean
  /** Whether a map or a `field.json` that exists keeps its other entries. */
  readonly isMerged?: boolean
}

/** Is told what parsed data asks for, a whole before its parts. */
export interface DataReceiver {
  /** Throws if a place is past a limit. */
  reach(path: FieldPath): void
  add(assignment: Assignment): void
  unknown(holder: FieldPath, key: string, value: unknown): void
}

/** Follows the data that was sent for a place along the declared fields. Gives whether it asks for anything. */
export function walkData(
  path: FieldPath,
  value: unknown,
  notation: Notation,
  receiver: DataReceiver,
  isMergePatch = false,
): boolean {
  if (value === undefined) return false
  receiver.reach(path)
  const { field } = path
  if (isSequence(field) && (Array.isArray(value) || value instanceof Set)) {
    walkElements(path, Array.isArray(value) ? value : [...value], notation, receiver)
  } else if (!field.scalar && !isSequence(field) && (isRecord(value) || value instanceof Map)) {
    return walkEntries(path, value, notation, receiver, isMergePatch)
  } else if (value === null && isMergePatch && isMap(path.parent!.field)) {
    receiver.add({ path, action: 'remove', values: [], notation })
  } else
    receiver.add({ path, action: value === null ? 'clear' : 'set', values: [value], notation, isMerged: isMergePatch })
  return true
}

/** Whether a value is an object whose keys name fields. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype) || isCommand(value)
}

function walkElements(path: FieldPath, elements: readonly unknown[], notation: Notation, receiver: DataReceiver): void {
  if (elements.length > 0 && path.field.item!.scalar) {
    const values = [...elements].map((element) => element ?? null)
    return receiver.add({ path, action: 'set', values, notation, isArray: notation !== 'form' })
  }
  receiver.add({ path, action: elements.length === 0 ? 'create' : 'replace', values: [], notation })
  for (let index = 0; index < elements.length; index++)
    walkData(path.at(index), elements[index] ?? null, notation, receiver)
}

function walkEntries(
  path: FieldPath,
  value: Record<string, unknown> | Map<unknown, unknown>,
  notation: Notation,
  receiver: DataReceiver,
  isMerged: boolean,
): boolean {
  const entries = value instanceof Map ? new Map([...value].map(([key, entry]) => [String(key), entry])) : undefined
  const keys = entries ? [...entries.keys()] : Object.keys(value)
  let asks = keys.length === 0 || path.field.item !== undefined
  const action = keys.length === 0 || isMerged ? 'create' : 'replace'
  if (asks) receiver.add({ path, action, values: [], notation, isMerged })
  const member = path.narrowed(value)
  for (const key of keys) {
    const child = member.child(key)
    const entry = entries ? entries.get(key) : (value as Record<string, unknown>)[key]
    if (!child) receiver.unknown(member, key, entry)
    else if (walkData(child, entry, notation, receiver, isMerged)) asks = true
  }
  if (asks || !path.parent!.field.item) return asks
  // An element whose keys are all unknown still takes its place in the list.
  receiver.add({ path, action: 'create', values: [value], notation })
  return true
}
