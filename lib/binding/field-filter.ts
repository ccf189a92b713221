import { isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import type { Assignment } from './assignments.js'

/** The lists that decide what may be bound. Patterns may hold `*`. */
export interface FieldLists {
  readonly allowedFields?: readonly string[] | undefined
  readonly disallowedFields?: readonly string[] | undefined
  /** A wizard page's fields, which cover all below them. */
  readonly scope?: readonly string[] | undefined
}

/** Applies the lists of fields to resolved paths, so that no other spelling of a name gets round them. */
export class FieldFilter {
  readonly #allowed: readonly string[]
  readonly #disallowed: readonly string[]
  readonly #scope: readonly string[] | undefined

  private constructor(root: FieldPath, lists: FieldLists) {
    const respell = (pattern: string): string => root.spell(pattern)
    this.#allowed = (lists.allowedFields ?? []).map(respell)
    this.#disallowed = (lists.disallowedFields ?? []).map(respell)
    this.#scope = lists.scope
  }

  /** `undefined` if the lists let everything through. */
  static of(root: FieldPath, lists: FieldLists): FieldFilter | undefined {
    const isNeeded = lists.allowedFields?.length || lists.disallowedFields?.length || lists.scope
    return isNeeded ? new FieldFilter(root, lists) : undefined
  }

  /** Whether a value may be stored at `path`. */
  permits(path: FieldPath): boolean {
    return this.#allows(path) && !this.#forbids(path)
  }

  /** Whether an undeclared name would have got past the lists. */
  permitsName(name: string): boolean {
    return (this.#allowed.length === 0 || matchesAny(this.#allowed, name)) && !matchesAny(this.#disallowed, name)
  }

  /** The names of the assignments that may not be made. A list is not emptied for contents that are all barred. */
  barredAmong(assignments: ReadonlyMap<string, Assignment>, target: object): string[] {
    const barred: string[] = []
    const replacements: Assignment[] = []
    const admitted: FieldPath[] = []
    for (const [name, assignment] of assignments) {
      if (!this.#admits(assignment, target)) barred.push(name)
      else if (assignment.action === 'replace') replacements.push(assignment)
      else admitted.push(assignment.path)
    }
    if (replacements.length === 0) return barred
    const filled = new Set(admitted.flatMap((path) => path.steps.map((step) => step.name)))
    return barred.concat(replacements.map(({ path }) => path.name).filter((name) => !filled.has(name)))
  }

  /** An assignment that overwrites a whole list or object must not reach what is barred. */
  #admits({ path, action, values, notation }: Assignment, target: object): boolean {
    if (path.field.scalar) return this.permits(path)
    const present = leavesOf(path, path.valueIn(target))
    const isEmptying = action === 'create' && path.field.item !== undefined && !this.#allows(path)
    if (isEmptying && !this.#allowsElements(path)) return false
    if (action === 'replace' || isEmptying) return !this.#forbids(path) && present.every((leaf) => this.permits(leaf))
    const elements = action === 'set' && isSequence(path.field) ? values.map((_, index) => path.at(index)) : []
    const eachAllowed = notation !== 'form' && elements.length > 0 && elements.every((element) => this.#allows(element))
    if (!this.#allows(path) && !(eachAllowed && present.every((leaf) => this.#allows(leaf)))) return false
    return ![path, ...elements, ...present].some((place) => this.#forbids(place))
  }

  #allows(path: FieldPath): boolean {
    if (this.#allowed.length === 0 || matchesAny(this.#allowed, path.name)) return true
    return path.parent!.field.command !== undefined && matchesAny(this.#allowed, path.bare)
  }

  /** Whether the elements of a collection, or one of their fields, are allowed. */
  #allowsElements(path: FieldPath): boolean {
    const element = path.at(isSequence(path.field) ? 0 : '*')
    const names = Object.keys(element.field.command?.().fields ?? {})
    return this.#allows(element) || names.some((name) => this.#allows(element.at(name)))
  }

  #forbids(path: FieldPath): boolean {
    if (this.#scope && !path.isWithin(this.#scope)) return true
    return path.steps.some(({ name, bare }) => matchesAny(this.#disallowed, name) || matchesAny(this.#disallowed, bare))
  }
}

/** The single values that exist below `path`. */
function leavesOf(path: FieldPath, value: unknown, seen = new Set<unknown>()): FieldPath[] {
  if (path.field.scalar) return value != null || path.parent!.field.item ? [path] : []
  if (value == null || seen.has(value)) return []
  seen.add(value)
  return path.entriesOf(value).flatMap(([child, entry]) => leavesOf(child, entry, seen))
}

function matchesAny(patterns: readonly string[], name: string): boolean {
  return patterns.some((pattern) => (pattern.includes('*') ? matchesGlob(pattern, name) : pattern === name))
}

function matchesGlob(pattern: string, name: string): boolean {
  const [first = '', ...middle] = pattern.split('*')
  const last = middle.pop()!
  if (!name.startsWith(first)) return false
  let at = first.length
  for (const piece of middle) {
    const found = name.indexOf(piece, at)
    if (found < 0) return false
    at = found + piece.length
  }
  return name.length - last.length >= at && name.endsWith(last)
}
