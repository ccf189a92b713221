import { isDeepStrictEqual } from 'node:util'
import { DEFAULT_CONTEXT } from '../editor.js'
import { fieldNamed, isFile, type DefinedCommand, type FieldDefinition } from '../field-definition.js'
import type { FieldPath } from '../field-path.js'
import { planOf } from '../plan.js'

type Holder = Record<string, unknown>

/** A value of a stored form or a loaded record that could not be read or found again. Its field stays `undefined` until it is sent anew. */
export interface LostValue {
  /** The code of its error. */
  readonly code: string
  /** What a form shows for it. */
  readonly texts: readonly string[]
  /** Its stored form, which is kept so that a later request can still report it. */
  readonly stored: unknown
  /** For a loaded record's value: what it holds, with keys in place of the records that were not found. */
  readonly loaded?: unknown
}

/** The lost values of each object, by the names of their fields. */
export const lostValues: WeakMap<object, Map<string | number, LostValue>> = new WeakMap()

/** For a list of rows in a kept form, the rows that earlier posts removed. A key that is sent again brings its row back. */
export const removedRows: WeakMap<object, unknown[]> = new WeakMap()

/** A deep copy of a command. Uploads, references and what the class does not declare are shared with the original. */
export function copyCommand<T extends object>(command: T): T {
  return copyValue(planOf(command.constructor).root.field, command) as T
}

/** A deep copy of one field's value, as `copyCommand` makes it. */
export function copyValue(declared: FieldDefinition, value: unknown, copies?: Map<unknown, unknown>): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (declared.scalar?.isJson) return structuredClone(value)
  if (declared.scalar) return declared.scalar.reference ? value : copyScalar(value)
  const known = copies?.get(value)
  if (known) return known
  const { item, fields } = declared.narrowed(value)
  if (item) return mapElements(value, (element) => copyValue(item, element, copies))
  // A subclass may have more fields.
  const own = (value.constructor as DefinedCommand | undefined)?.fields ?? fields
  const copy = Object.create(Object.getPrototypeOf(value)) as Holder
  for (const name of Object.keys(value)) {
    const part = (value as Holder)[name]
    const field = typeof part === 'object' ? fieldNamed(own, name) : undefined
    if (field && !field.scalar) (copies ??= new Map()).set(value, copy)
    copy[name] = field ? copyValue(field, part, copies) : part
  }
  const lost = lostValues.get(value)
  if (lost) lostValues.set(copy, lost)
  return copy
}

/**
 * Whether a person would see the same in two values of a field. Nothing, a blank text and an empty collection are all
 * the same, as are the two ways to break a line.
 */
export function sameValue(field: FieldDefinition, a: unknown, b: unknown, seen?: Set<unknown>): boolean {
  // For a stored file, `null` is a removal and `undefined` is not.
  if (field.currentFile) return a === b
  if (a === b || (isEmpty(field, a) && isEmpty(field, b))) return true
  if (a == null || b == null) return false
  if (field.scalar) return sameScalar(field, a, b)
  if (field.narrowed(a) !== field.narrowed(b)) return false
  if (seen?.has(a)) return true
  const compared = (seen ?? new Set()).add(a)
  const { item, fields } = field.narrowed(a)
  const isSame = (inner: FieldDefinition, x: unknown, y: unknown): boolean => sameValue(inner, x, y, compared)
  if (fields)
    return Object.entries(fields).every(([name, own]) => isSame(own, own.valueIn(a, name), own.valueIn(b, name)))
  if (a instanceof Map && b instanceof Map) {
    return a.size === b.size && [...a].every(([key, entry]) => b.has(key) && isSame(item!, entry, b.get(key)))
  }
  const [left, right] = [a, b].map((elements) => inOrder(field, elements as Iterable<unknown>)) as [
    unknown[],
    unknown[],
  ]
  return left.length === right.length && left.every((element, index) => isSame(item!, element, right[index]))
}

/**
 * Gives the places within `names` the values that they have in `initial`, which is not to be used afterwards. Files
 * and `keepIfBlank` values stay, since no browser sends them again.
 */
export function resetFields(command: object, initial: object, names: readonly string[]): void {
  const seen = new Set<unknown>()
  // What points back into `initial`, as `pet.owner` does, is to point to the same place in the command.
  const counterparts = new Map<unknown, unknown>()
  const reset = (parent: FieldPath, value: unknown, first: unknown): void => {
    if (seen.has(value)) return
    seen.add(value)
    const type = parent.narrowed(value).field.command?.()
    const isSameMember = parent.narrowed(value) === parent.narrowed(first)
    const firsts = first != null && isSameMember ? first : type && new type()
    if (type && value != null) counterparts.set(firsts, value)
    for (const [path, entry] of parent.entriesOf(value)) {
      const earlier = path.valueInParent(firsts)
      if (entry === earlier || isFile(path.field) || path.field.keepIfBlank || path.field.tagOf) continue
      const isWithin = path.isWithin(names)
      // A key finds its row only through a list, so a list of keyed rows is never taken away altogether.
      const stays = holds(path, entry, isUnsendable) || (earlier == null && holds(path, entry, isRowKey))
      if (type && isWithin && !stays) (value as Holder)[path.key] = repointed(path, earlier, counterparts)
      // The rows that are sent are the whole list, whatever it held.
      else if (!(isWithin && path.field.rows)) reset(path, entry, earlier)
    }
  }
  reset(planOf(command.constructor).root, command, initial)
}

/** The counterpart of a value; or else the value itself, with the objects within it replaced by their counterparts. */
function repointed(path: FieldPath, value: unknown, counterparts: Map<unknown, unknown>): unknown {
  if (value == null || path.field.scalar) return value
  if (counterparts.has(value)) return counterparts.get(value)
  counterparts.set(value, value)
  for (const [child, entry] of path.entriesOf(value)) {
    const counterpart = repointed(child, entry, counterparts)
    if (Object.is(counterpart, entry)) continue
    if (value instanceof Map) value.set(child.key, counterpart)
    else if (value instanceof Set) value.add(counterpart).delete(entry)
    else (value as Holder)[child.key] = counterpart
  }
  return value
}

/** Whether there is an upload at or below a place. */
export function holdsFile(path: FieldPath, value: unknown): boolean {
  return holds(path, value, ({ field }) => isFile(field))
}

function isUnsendable({ field }: FieldPath): boolean {
  return isFile(field) || field.keepIfBlank
}

function isRowKey({ key, parent }: FieldPath): boolean {
  return parent?.parent?.field.rows?.key === key
}

function holds(path: FieldPath, value: unknown, test: (leaf: FieldPath) => boolean, seen = new Set()): boolean {
  if (value == null || path.field.scalar || path.field.csv) return value != null && test(path)
  if (seen.has(value)) return false
  seen.add(value)
  return path.entriesOf(value).some(([child, entry]) => holds(child, entry, test, seen))
}

function copyScalar(value: object): unknown {
  return value instanceof Date ? new Date(value) : value instanceof URL ? new URL(value) : value
}

/** A new list, set or map of the converted elements. */
export function mapElements(collection: object, convert: (element: unknown, key: string | number) => unknown): unknown {
  if (collection instanceof Map)
    return new Map([...collection].map(([key, entry]) => [key, convert(entry, String(key))]))
  const elements = [...(collection as Iterable<unknown>)].map(convert)
  return collection instanceof Set ? new Set(elements) : elements
}

function isEmpty({ item }: FieldDefinition, value: unknown): boolean {
  if (value == null || value === '') return true
  return item !== undefined && (Array.isArray(value) ? value.length : (value as Set<unknown>).size) === 0
}

function sameScalar({ scalar, converter }: FieldDefinition, a: unknown, b: unknown): boolean {
  if (scalar!.isUpload || !scalar!.fits(a) || !scalar!.fits(b)) return false
  const notation = scalar!.plain ?? converter
  // An object of private fields shows nothing to compare.
  if (!notation) return Object.keys(a!).length > 0 && isDeepStrictEqual(a, b)
  const [left, right] = [a, b].map((value) => notation.print(value, DEFAULT_CONTEXT).replaceAll('\r\n', '\n'))
  return left === right
}

/** A set of single values has no order that counts. */
function inOrder({ type, item }: FieldDefinition, elements: Iterable<unknown>): unknown[] {
  const plain = type === Set ? item!.scalar?.plain : undefined
  if (!plain) return [...elements]
  const textOf = (value: unknown): string => (item!.scalar!.fits(value) ? plain.print(value, DEFAULT_CONTEXT) : '')
  return [...elements].sort((a, b) => (textOf(a) < textOf(b) ? -1 : 1))
}
