import { csvAround } from '../commands/csv-rows.js'
import { isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import type { Assignment } from './assignments.js'
import { matchesGlob } from './glob.js'
import type { Locks } from './locks.js'

/** The lists that decide what may be bound. Patterns may hold `*`. */
export interface FieldLists {
  readonly allowedFields?: readonly string[] | undefined
  readonly disallowedFields?: readonly string[] | undefined
  /** A wizard page's fields, which cover all below them. */
  readonly scope?: readonly string[] | undefined
  /** The fields that `writableIf` bars. */
  readonly locks?: Locks | undefined
}

/** Applies the lists of fields to resolved paths, so that no other spelling of a name gets round them. */
export class FieldFilter {
  readonly locks: Locks | undefined
  /** This filter without its locks. What only they bar is shown disabled and is refused, where the rest is left out. */
  readonly unlocked: FieldFilter
  readonly #allowed: Patterns
  readonly #disallowed: Patterns
  readonly #scope: readonly string[] | undefined

  private constructor(root: FieldPath, lists: FieldLists) {
    const respell = (pattern: string): string => root.spell(pattern)
    this.#allowed = new Patterns((lists.allowedFields ?? []).map(respell))
    this.#disallowed = new Patterns((lists.disallowedFields ?? []).map(respell))
    this.#scope = lists.scope
    this.locks = lists.locks
    const { allowedFields, disallowedFields, scope } = lists
    this.unlocked = this.locks ? new FieldFilter(root, { allowedFields, disallowedFields, scope }) : this
  }

  /** `undefined` if the lists let everything through. */
  static of(root: FieldPath, lists: FieldLists): FieldFilter | undefined {
    const isNeeded = lists.allowedFields?.length || lists.disallowedFields?.length || lists.scope || lists.locks
    return isNeeded ? new FieldFilter(root, lists) : undefined
  }

  /** Whether a value may be stored at `path`. */
  permits(path: FieldPath): boolean {
    return this.#allows(path) && !this.#forbids(path)
  }

  /** Whether anything may be stored at or below a place. A class that contains itself is followed only once. */
  isOpen(path: FieldPath): boolean {
    const { item, command, union, scalar } = path.field
    if (union) return [...path.members.values()].some((member) => this.isOpen(member))
    if (command) return path.properties.some((child) => (path.isRecurring ? this.permits(child) : this.isOpen(child)))
    if ((scalar ?? item!.scalar) && this.permits(path)) return true
    return item !== undefined && this.isOpen(path.first)
  }

  /** Whether the value at a place may be dropped, since it holds nothing that may not be bound but what is `exempt`. */
  mayReplace(path: FieldPath, value: unknown, exempt?: (leaf: FieldPath) => boolean): boolean {
    if (this.locks?.areIn(path, value)) return false
    return leavesOf(path, value).every((leaf) => exempt?.(leaf) || this.unlocked.permits(leaf))
  }

  /** Whether only a wizard's page keeps a place from being bound. */
  isOnAnotherPage(path: FieldPath): boolean {
    return this.#scope !== undefined && !path.isWithin(this.#scope)
  }

  /** Whether an undeclared name would have got past the lists. */
  permitsName(name: string): boolean {
    return (this.#allowed.isEmpty || this.#allowed.match(name)) && !this.#disallowed.match(name)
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
  #admits(assignment: Assignment, target: object): boolean {
    const { path, action, values, notation, isMerged } = assignment
    // An `Arrangement` has refused what would overwrite something locked, since only it knows where each row ends up.
    if (this.locks) return !this.locks.cover(path) && this.unlocked.#admits(assignment, target)
    if (path.field.scalar) return this.permits(path)
    if (isMerged && path.field.item) return this.isOpen(path)
    // These were made by an `Arrangement`, which has asked this filter.
    if (action === 'rows' || action === 'member') return true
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
    if (this.#allowed.isEmpty || this.#allowed.match(path.name)) return true
    // A CSV file is allowed with any of its columns, and they all are with its own name.
    if (path.field.csv && this.isOpen(path.first)) return true
    const file = csvAround(path)
    if (file && this.#allowed.match(file.name)) return true
    return path.parent!.field.command !== undefined && this.#allowed.match(path.bare)
  }

  /** Whether the elements of a collection, or one of their fields, are allowed. */
  #allowsElements(path: FieldPath): boolean {
    const element = path.first
    const names = Object.keys(element.field.fields ?? {})
    return this.#allows(element) || names.some((name) => this.#allows(element.at(name)))
  }

  #forbids(path: FieldPath): boolean {
    if (this.isOnAnotherPage(path) || this.locks?.cover(path)) return true
    return path.steps.some(({ name, bare }) => this.#disallowed.match(name) || this.#disallowed.match(bare))
  }
}

/** The single values that exist below `path`. */
function leavesOf(path: FieldPath, value: unknown, seen = new Set<unknown>()): FieldPath[] {
  if (path.field.scalar) return value != null || path.parent!.field.item ? [path] : []
  if (value == null || seen.has(value)) return []
  seen.add(value)
  return path.entriesOf(value).flatMap(([child, entry]) => leavesOf(child, entry, seen))
}

/** A list of names, some of which may hold `*`. */
class Patterns {
  readonly #names: ReadonlySet<string>
  readonly #globs: readonly string[]

  constructor(patterns: readonly string[]) {
    this.#names = new Set(patterns)
    this.#globs = patterns.filter((pattern) => pattern.includes('*'))
  }

  get isEmpty(): boolean {
    return this.#names.size === 0
  }

  match(name: string): boolean {
    return this.#names.has(name) || this.#globs.some((pattern) => matchesGlob(pattern, name))
  }
}
