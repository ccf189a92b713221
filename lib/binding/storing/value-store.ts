import { unreadList } from '../../commands/csv-rows.js'
import { isBlankFor, isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isBlank } from '../../commands/typed-text.js'
import { isUpload } from '../../commands/upload.js'
import type { Failure } from '../arrangement/placement.js'
import type { BindingResult } from '../binding-result.js'
import type { Conversion } from '../conversion.js'
import type { Assignment } from '../data-walk.js'
import { Pending } from '../lookups.js'
import { mergePatch } from '../reading/json-value.js'
import type { Notation } from '../submission.js'
import { CommandWriter, type GrowthLimits, type Holder } from './command-writer.js'
import { elementValues, singleValue } from './repeats.js'

/** Converts what was sent and stores it in a command. What cannot be converted leaves the old value in place. */
export class ValueStore {
  readonly failures: Failure[] = []
  readonly #writer: CommandWriter
  /** What is to be stored once the conversion has settled. */
  #waiting: { readonly path: FieldPath; store(): void }[] | undefined
  /** The places whose values are not to be converted. */
  #skipped: Set<string> | undefined
  private readonly conversion: Conversion

  constructor(
    private readonly result: BindingResult,
    growth: GrowthLimits,
  ) {
    this.conversion = result.owner.conversion
    this.#writer = new CommandWriter(result.target, growth)
  }

  get isPending(): boolean {
    return this.#waiting !== undefined
  }

  /** Leaves a place as it is, whatever was sent for it. */
  skip({ name }: FieldPath): void {
    ;(this.#skipped ??= new Set()).add(name)
  }

  /** Stores a whole list or object before its parts, wherever they stood in the request. */
  storeAll(assignments: ReadonlyMap<string, Assignment>): void {
    const wholes: Assignment[] = []
    for (const assignment of assignments.values()) if (!assignment.path.field.scalar) wholes.push(assignment)
    if (wholes.length > 1) wholes.sort((a, b) => a.path.steps.length - b.path.steps.length)
    for (const whole of wholes) this.#apply(whole)
    for (const assignment of assignments.values()) if (assignment.path.field.scalar) this.#apply(assignment)
    this.#writer.finish()
  }

  #single(path: FieldPath, sent: unknown, notation: Notation): void {
    const holder = this.#writer.holderOf(path)
    if (!holder || (path.field.keepIfBlank && sent !== null && isBlank(sent))) return
    const value = this.conversion.convert(path, sent, notation)
    if (value instanceof Pending) this.#wait(path, () => this.#store(holder, path, sent, value.value, value.code))
    else this.#store(holder, path, sent, value, 'typeMismatch')
  }

  #apply(assignment: Assignment): void {
    const { path, action } = assignment
    const { field } = path
    if (this.#skipped?.has(path.name)) return void this.#writer.holderOf(path)
    if (action === 'set') return this.#set(assignment)
    if (action === 'remove') {
      const map = path.parent!.valueIn(this.result.target)
      if (map instanceof Map) map.delete(path.key)
      return
    }
    if (action === 'reset' && field.keepIfBlank) return
    const isPresent = (action === 'replace' || action === 'create') && path.valueIn(this.result.target) != null
    if (action === 'create' && isPresent && (!field.item || assignment.isMerged)) return
    // A collection that is absent now may get a default when the object around it is made.
    if (action === 'replace' && !isPresent && !field.createDefault) return
    const holder = this.#writer.holderOf(path)
    if (holder) this.#store(holder, path, undefined, this.#valueFor(assignment, holder), 'typeMismatch')
  }

  /** Stores the values that were pending, at those places for which they are still wanted. */
  resume(isWanted: (path: FieldPath) => boolean): void {
    for (const one of this.#waiting ?? []) if (isWanted(one.path)) one.store()
    this.#waiting = undefined
    this.#writer.finish()
  }

  /** The value for an assignment that needs no conversion. */
  #valueFor({ path, action, values }: Assignment, holder: Holder): unknown {
    const { field } = path
    const writer = this.#writer
    if (action === 'put') return values[0]
    if (action === 'rows') {
      const last = path.at(Math.max(values.length - 1, 0))
      writer.checkIndex((writer.read(holder, path) ?? []) as Holder, last, last)
      return values.map((row) => row ?? writer.create(field.item!, path))
    }
    if (action === 'member') {
      const held = writer.read(holder, path)
      if (path.memberOf!.narrowed(held) === path) return held
      const [name] = [...path.memberOf!.members].find(([, member]) => member === path)!
      return Object.assign(writer.create(field, path)!, { [path.properties[0]!.key]: name })
    }
    if (action === 'reset' && field.scalar?.isCheckbox) return false
    const isCreated = action === 'create' ? !field.union : action !== 'clear' && field.item && !field.csv
    return isCreated ? writer.create(field, path) : null
  }

  #set(assignment: Assignment): void {
    const { path, values, notation } = assignment
    if (path.field.scalar?.isJson && assignment.isMerged)
      return this.#single(path, mergePatch(path.valueIn(this.result.target), values[0]), notation)
    if (path.field.scalar && values.length === 1) return this.#single(path, values[0], notation)
    const { sent, isReadable } = singleValue(assignment)
    if (path.field.csv) {
      const holder = this.#writer.holderOf(path)
      return holder && this.#store(holder, path, sent, isUpload(sent) ? unreadList(sent) : undefined, 'typeMismatch')
    }
    const hasElements = isSequence(path.field) && !(typeof sent === 'string' && this.conversion.editorAt(path))
    if (isReadable && !hasElements) return this.#single(path, sent, notation)
    const holder = this.#writer.holderOf(path)
    if (!holder) return
    if (!hasElements) this.failures.push({ path, code: 'typeMismatch', sent })
    else if (!this.#isAsShown(holder, assignment)) this.#setElements(holder, assignment, sent)
  }

  /** Whether a list's one text came back unchanged, though splitting it would break a value that has the separator. */
  #isAsShown(holder: Holder, { path, values, notation }: Assignment): boolean {
    const { separator } = path.field
    if (!separator || notation !== 'form' || values.length !== 1) return false
    const held = path.entriesOf(this.#writer.read(holder, path))
    const texts = held.map(([place, value]) => this.conversion.print(place, value))
    return texts.some((text) => text.includes(separator)) && texts.join(separator) === values[0]
  }

  #setElements(holder: Holder, assignment: Assignment, whole: unknown): void {
    const { path, notation, isArray } = assignment
    const item = path.field.item!
    const sent = elementValues(assignment)
    if (isArray) this.#writer.checkIndex([], path.at(sent.length - 1), path.at(sent.length - 1))
    else this.#writer.checkSize(path, sent.length)
    // Blanks cannot be elements that are required, so it is the list that was sent empty.
    if (sent.length === 0 && item.scalar) return this.#store(holder, path, whole, null, 'typeMismatch')

    const converted = sent.map((element, index) => this.conversion.convert(path.at(index), element, notation))
    const store = (): void => {
      const failed: Failure[] = []
      const elements = converted.map((value, index) => {
        const element = value instanceof Pending ? value.value : value
        const code = value instanceof Pending ? value.code : 'typeMismatch'
        if (element === undefined) failed.push({ path: path.at(index), code, sent: sent[index] })
        return element !== undefined && item.createDefault && isBlank(element) ? item.createDefault() : element
      })
      if (failed.length === 0 && isArray && path.field.type === Set) this.#noteIndexes(path, elements, sent)
      if (failed.length === 0)
        this.#writer.write(holder, path, path.field.type === Set ? distinct(elements, sent) : elements)
      else if (isArray) for (const failure of failed) this.failures.push(failure)
      // A form has one control for the whole list, so the error goes there.
      else this.failures.push({ path, code: failed[0]!.code, sent: whole })
    }
    if (converted.some((value) => value instanceof Pending)) this.#wait(path, store)
    else store()
  }

  /** A set closes up where a value is repeated. */
  #noteIndexes(set: FieldPath, elements: readonly unknown[], sent: readonly unknown[]): void {
    const kept = [...distinct(elements, sent)]
    if (kept.length === elements.length) return
    const indexes = new Map(elements.map((element, index) => [element, index] as const).reverse())
    for (const [at, element] of kept.entries()) this.result.sentIndexes.note(set.at(at), indexes.get(element)!, 'json')
  }

  #store(holder: Holder, path: FieldPath, sent: unknown, value: unknown, code: Failure['code']): void {
    const { createDefault } = path.field
    if (value === undefined) this.failures.push({ path, code, sent })
    else this.#writer.write(holder, path, createDefault && isBlankFor(path.field, value) ? createDefault() : value)
  }

  #wait(path: FieldPath, store: () => void): void {
    ;(this.#waiting ??= []).push({ path, store })
  }
}

/** A set compares dates and the like by identity, so those that were sent in the same words are taken once. */
function distinct(elements: readonly unknown[], sent: readonly unknown[]): Set<unknown> {
  return new Set(new Map(sent.map((words, index) => [words, elements[index]])).values())
}
