import { isBlankFor, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { storedFileAt } from '../../commands/values/record-parts.js'
import { isBlank } from '../../commands/typed-text.js'
import { lostValues, sameValue, type LostValue } from '../../commands/values/values.js'
import type { Assignment } from '../assignments.js'
import type { BindingResult } from '../binding-result.js'
import type { Locks } from '../locks.js'
import { gapFillers } from '../storing/command-writer.js'
import { warnOfKeptKey } from '../errors/warnings.js'
import { FieldFilter } from '../field-filter.js'
import type { IsStored } from '../storing/unsendable.js'
import type { DueCheck } from './checks.js'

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
  /** The lists in which an element had an error before this walk. */
  #listsWithErrors: Set<string> | undefined
  readonly #locks: Locks | undefined
  readonly #due: DueCheck[] = []
  #isInGap = false

  constructor(
    private readonly result: BindingResult,
    private readonly sent: SentValues,
    /** A wizard page's fields; nothing outside them is checked or changed. */
    private readonly scope: readonly string[] | undefined,
    private readonly isStored: IsStored | undefined,
  ) {
    this.#rejected = result.rejectedPlaces()
    this.#locks = result.owner.locks
  }

  /** Returns the values that the application's own checks are to see, each after the values below it. */
  run(): DueCheck[] {
    this.#checkObject(this.result.root, this.result.target as Record<string, unknown>)
    return this.#due
  }

  #checkObject(path: FieldPath, object: Record<string, unknown>): void {
    if (path.parent) {
      // The application's own objects may point back at each other.
      if (object === this.result.target || (this.#seen ??= new Set()).has(object)) return
      this.#seen.add(object)
    }
    const lost = lostValues.get(object)
    for (const property of path.narrowed(object).properties) {
      const value = property.field.tagOf
        ? (object[property.key] = property.valueInParent(object))
        : object[property.key]
      if (value === undefined && lost?.has(property.key)) {
        this.#checkLost(property, lost.get(property.key)!, object)
        continue
      }
      if (value === undefined && property.field.secret && this.isStored?.(property, value, object)) continue
      const settled = this.#check(property, value)
      if (settled !== value) object[property.key] = settled
    }
  }

  /** Returns the value that the place should hold, which differs where a blank stands for something. */
  #check(path: FieldPath, value: unknown): unknown {
    const { field } = path
    if (this.scope && !path.isWithin(this.scope)) return this.#checkOnTheWay(path, value)
    if (this.#rejected?.has(path.name)) return value
    if (isBlankFor(field, value)) return this.#checkBlank(path, value)
    // No one who sends this request could correct a locked value.
    if (this.#locks?.cover(path)) return value
    // A stored secret may be a hash, which the rules for a typed one do not fit.
    if (field.secret && this.isStored?.(path, value)) return value
    if (field.command && field.isOptional && this.#wasSentBlank(path, value)) return field.createDefault?.() ?? null
    const dueBefore = this.#due.length
    if (field.union && field.narrowed(value).union) this.#reject(path, 'typeMismatch', value)
    else if (field.item) this.#checkElements(path, value)
    else if (!field.scalar) this.#checkObject(path, value as Record<string, unknown>)
    // A list that is too long is refused whatever the checks of its elements would say.
    if (field.item && sizeOf(value) > (field.constraints.maxItems ?? Infinity)) this.#due.length = dueBefore
    return this.#checkConstraints(path, value)
  }

  #checkConstraints(path: FieldPath, value: unknown): unknown {
    const { conversion } = this.result.owner
    const violation = path.field.violation?.(value as never, conversion.config.context)
    if (violation) {
      const { code, limit } = violation
      this.#reject(path, code, value, limit instanceof Date ? conversion.print(path, limit) : limit)
    } else if (path.field.checks.length > 0) this.#due.push({ path, value, isInGap: this.#isInGap })
    return value
  }

  #checkBlank(path: FieldPath, value: unknown): unknown {
    const { field } = path
    const tag = field.union && path.at(field.union.tag)
    if (tag && this.#rejected?.has(tag.name)) return value
    if (value === undefined && this.#hasStoredFile(path)) return value
    if (field.createDefault) return field.createDefault()
    if (field.isOptional) {
      // White space alone is no value, so it is not held against the constraints; but it may not break them either.
      return value && field.violation?.(value as never, this.result.owner.conversion.config.context) ? '' : value
    }
    if (this.#locks?.cover(path)) {
      if (field.scalar?.isCheckbox) return false
      this.#reject(path, 'requiredNotAllowed', '')
      return value
    }
    if (field.scalar?.isCheckbox && this.sent.isForm && !this.#wasLeftOpen(path, value))
      return this.#checkConstraints(path, false)
    // A form's control for a union is that of its tag.
    this.#reject(tag && this.sent.isForm ? tag : path, 'required', value ?? '')
    return value
  }

  #hasStoredFile(path: FieldPath): boolean {
    return storedFileAt(path, this.result.target, this.result.owner.loaded) !== undefined
  }

  /** Whether a yes-or-no question was sent without an answer, now or on a wizard's page. An unticked box sends nothing. */
  #wasLeftOpen(path: FieldPath, value: unknown): boolean {
    return value === null && (this.scope !== undefined || this.result.owner.sentAt(path) !== undefined)
  }

  /** A loaded key that names no record has to be chosen anew. Where the request may not do that, the key stays. */
  #checkLost(path: FieldPath, { code, texts, loaded }: LostValue, holder: Record<string, unknown>): void {
    if (this.#rejected?.has(path.name) || (this.scope && !path.isWithin(this.scope))) return
    if (loaded !== undefined && FieldFilter.of(this.result.root, this.result.owner)?.isOpen(path) === false) {
      holder[path.key] = loaded
      return warnOfKeptKey(path)
    }
    this.result.unbound.add(path.name)
    this.result.add({ code, path, rejectedValue: texts.join(','), isBuiltIn: true, args: [] })
  }

  #checkElements(path: FieldPath, collection: unknown): void {
    if (!Array.isArray(collection)) return this.#checkEntries(path, collection)
    const { result } = this
    const wasInGap = this.#isInGap
    // One index can make 999 gaps, which all have the same errors. Past the limit `errors`, these are only counted.
    let errorsOfGap = 0
    for (let index = 0; index < collection.length; index++) {
      const isGap = gapFillers.has(collection[index] as object)
      if (isGap && errorsOfGap > 0 && result.omittedErrors > 0) {
        result.omit(errorsOfGap)
        continue
      }
      const before = result.rejections.length + result.omittedErrors
      this.#isInGap = wasInGap || isGap
      const settled = this.#check(path.at(index), collection[index])
      if (settled !== collection[index]) collection[index] = settled
      if (isGap) errorsOfGap = result.rejections.length + result.omittedErrors - before
    }
    this.#isInGap = wasInGap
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
    if (field.item) this.#checkElements(path, value)
    else if (field.union && value == null)
      return path.at(field.union.tag).isWithin(this.scope!) ? this.#checkBlank(path, value) : value
    else if (field.command && value != null && field.isOptional && this.#wasSentBlank(path, value)) return null
    else if (value != null || !field.isOptional)
      this.#checkObject(path, (value ?? new (field.command!())()) as Record<string, unknown>)
    return value
  }

  #reject(path: FieldPath, code: string, rejectedValue: unknown, limit?: unknown): void {
    // An element that could not be converted is missing from its list, and that needs no second error.
    if (path.field.item && this.#rejected && (code === 'required' || code === 'minItems')) {
      this.#listsWithErrors ??= new Set(
        this.result.rejections.flatMap((error) => error.path?.steps.slice(0, -1).map(({ name }) => name) ?? []),
      )
      if (this.#listsWithErrors.has(path.name)) return
    }
    this.result.add({ code, path, rejectedValue, isBuiltIn: true, args: limit === undefined ? [] : [limit] })
  }

  /** Whether the request sent only blanks for an object, and it holds nothing from before. */
  #wasSentBlank(path: FieldPath, object: unknown): boolean {
    if (!this.#holdsNothing(path, object)) return false
    if (!this.#filled) {
      this.#filled = new Map()
      for (const { path: place, action, values } of this.sent.byName.values()) {
        const isFilled = action === 'create' || action === 'member' || !values.every(isBlank)
        for (const { name } of place.steps) this.#filled.set(name, isFilled || this.#filled.get(name) === true)
      }
    }
    return this.#filled.get(path.name) === false
  }

  #holdsNothing(path: FieldPath, value: unknown, seen = new Set<unknown>()): boolean {
    if (this.#hasStoredFile(path)) return false
    if (isBlank(value) || value === false || isDefault(path.field, value)) return true
    if (path.field.scalar || seen.has(value)) return false
    seen.add(value)
    return path.entriesOf(value).every(([child, entry]) => this.#holdsNothing(child, entry, seen))
  }
}

function sizeOf(collection: unknown): number {
  return Array.isArray(collection) ? collection.length : (collection as Set<unknown>).size
}

function isDefault(field: FieldDefinition, value: unknown): boolean {
  const { scalar, createDefault } = field
  if (!scalar || !createDefault) return false
  return scalar.reference ? sameValue(field, createDefault(), value) : String(createDefault()) === String(value)
}
