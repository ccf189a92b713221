import type { FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { isBlank, type Assignment } from './assignments.js'
import type { BindingResult } from './binding-result.js'

/** What validation needs to know of the request that was bound. */
export interface SentValues {
  readonly isForm: boolean
  readonly byName: ReadonlyMap<string, Assignment>
}

/** One walk over a command that makes its static type true: each field is present if required, and within its limits. */
export class FieldValidation {
  #seen: Set<unknown> | undefined
  /** For each place that was sent, whether anything but a blank was sent at it or below. */
  #filled: Map<string, boolean> | undefined
  readonly #rejected: ReadonlySet<string> | undefined

  constructor(
    private readonly result: BindingResult,
    private readonly sent: SentValues,
    /** A wizard page's fields; nothing outside them is checked or changed. */
    private readonly scope: readonly string[] | undefined,
  ) {
    this.#rejected = result.rejectedPlaces()
  }

  run(): void {
    this.#checkObject(this.result.root, this.result.target as Record<string, unknown>)
  }

  #checkObject(path: FieldPath, object: Record<string, unknown>): void {
    if (path.parent) {
      // The application's own objects may point back at each other.
      if (object === this.result.target || (this.#seen ??= new Set()).has(object)) return
      this.#seen.add(object)
    }
    for (const property of path.properties) {
      const value = object[property.key]
      const settled = this.#check(property, value)
      if (settled !== value) object[property.key] = settled
    }
  }

  /** Returns the value that the place should hold, which differs where a blank stands for something. */
  #check(path: FieldPath, value: unknown): unknown {
    const { field } = path
    if (this.scope && !path.isWithin(this.scope)) return this.#checkOnTheWay(path, value)
    if (this.#rejected?.has(path.name)) return value
    if (isBlank(value)) return this.#checkBlank(path, value)
    if (field.command && field.isOptional && this.#wasSentBlank(path, value)) return field.createDefault?.() ?? null
    if (field.command) this.#checkObject(path, value as Record<string, unknown>)
    else if (field.item) this.#checkElements(path, value)

    const violation = field.violation?.(value as never, this.result.owner.conversion.config.context)
    if (violation) {
      const { code, limit } = violation
      this.#reject(path, code, value, limit instanceof Date ? this.result.owner.conversion.print(path, limit) : limit)
    }
    return value
  }

  #checkBlank(path: FieldPath, value: unknown): unknown {
    const { field } = path
    if (field.createDefault) return field.createDefault()
    if (field.isOptional) {
      // White space alone is no value, so it is not held against the constraints; but it may not break them either.
      return value && field.violation?.(value as never, this.result.owner.conversion.config.context) ? '' : value
    }
    if (field.scalar?.isCheckbox && this.sent.isForm) return false
    this.#reject(path, 'required', value ?? '')
    return value
  }

  #checkElements(path: FieldPath, collection: unknown): void {
    if (!Array.isArray(collection)) return this.#checkEntries(path, collection)
    for (let index = 0; index < collection.length; index++) {
      const settled = this.#check(path.at(index), collection[index])
      if (settled !== collection[index]) collection[index] = settled
    }
  }

  #checkEntries(path: FieldPath, collection: unknown): void {
    const entries = path.entriesOf(collection)
    let hasChanged = false
    for (const entry of entries) {
      const settled = this.#check(entry[0], entry[1])
      hasChanged ||= settled !== entry[1]
      entry[1] = settled
    }
    if (!hasChanged) return
    if (collection instanceof Set) collection.clear()
    for (const [{ key }, value] of entries) {
      if (collection instanceof Set) collection.add(value)
      else if (collection instanceof Map) collection.set(key, value)
    }
  }

  /** A place outside the scope is entered only to reach the fields of the scope that lie in it. */
  #checkOnTheWay(path: FieldPath, value: unknown): unknown {
    const { field } = path
    const leadsIn = (name: string): boolean =>
      [`${path.name}.`, `${path.name}[`, `${path.bare}.`].some((start) => name.startsWith(start))
    if (field.scalar || !this.scope!.some(leadsIn)) return value
    if (!field.command) this.#checkElements(path, value)
    else if (value != null && field.isOptional && this.#wasSentBlank(path, value)) return null
    else if (value != null || !field.isOptional)
      this.#checkObject(path, (value ?? new (field.command())()) as Record<string, unknown>)
    return value
  }

  #reject(path: FieldPath, code: string, rejectedValue: unknown, limit?: unknown): void {
    const isBelow = (name: string): boolean => name.startsWith(`${path.name}[`)
    if (path.field.item && this.#rejected && this.result.fieldErrors.some((error) => isBelow(error.field))) {
      if (code === 'required' || code === 'minItems') return
    }
    this.result.add({ code, path, rejectedValue, isBuiltIn: true, args: limit === undefined ? [] : [limit] })
  }

  /** Whether the request sent only blanks for an object, and it holds nothing from before. */
  #wasSentBlank(path: FieldPath, object: unknown): boolean {
    if (!holdsNothing(path, object)) return false
    if (!this.#filled) {
      this.#filled = new Map()
      for (const { path: place, action, values } of this.sent.byName.values()) {
        const isFilled = action === 'create' || !values.every(isBlank)
        for (const { name } of place.steps) this.#filled.set(name, isFilled || this.#filled.get(name) === true)
      }
    }
    return this.#filled.get(path.name) === false
  }
}

function holdsNothing(path: FieldPath, value: unknown, seen = new Set<unknown>()): boolean {
  if (isBlank(value) || value === false || isDefault(path.field, value)) return true
  if (path.field.scalar || seen.has(value)) return false
  seen.add(value)
  return path.entriesOf(value).every(([child, entry]) => holdsNothing(child, entry, seen))
}

function isDefault({ scalar, createDefault }: FieldDefinition, value: unknown): boolean {
  return scalar !== undefined && createDefault !== undefined && String(createDefault()) === String(value)
}
