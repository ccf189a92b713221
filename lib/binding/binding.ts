import { isSequence, revealsSecret } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { RequestError } from '../errors.js'
import { quote } from '../text/wording.js'
import { Assignments, isBlank, type Assignment } from './assignments.js'
import type { BindingResult } from './binding-result.js'
import { CommandWriter } from './command-writer.js'
import { textOf, type Conversion } from './conversion.js'
import { checkName, isRecord, walkData, type DataReceiver } from './data-walk.js'
import { FieldFilter, type FieldLists } from './field-filter.js'
import type { SentValues } from './field-validation.js'
import type { BindingLimits, Notation, Pairs, Source } from './submission.js'

/** Takes over the making of the errors that binding finds. What it does not define is done as usual. */
export interface BindingErrorProcessor {
  /** For one of `requiredFields` that was not sent. The usual error is `required`. */
  processMissingFieldError?(field: string, result: BindingResult): void
  /** For a value that could not be converted. The usual error is `typeMismatch`. */
  processPropertyAccessException?(failure: { field: string; rejectedValue: unknown }, result: BindingResult): void
}

/** The binder's options that bear on one pass. */
export interface BindingRules extends FieldLists {
  readonly requiredFields: readonly string[]
  readonly ignoreUnknownFields: boolean
  readonly autoGrowNestedPaths: boolean
  readonly autoGrowCollectionLimit: number | undefined
  readonly bindingErrorProcessor: BindingErrorProcessor | undefined
}

/** A key that is a name of several steps, a marker or a default. */
const HAS_SYNTAX = /^[_!]|[.[]/
/** Up to this many, searching a form's places is quicker than indexing them. */
const FEW = 64
let passes = 0

/**
 * One pass of values onto a command: collect, filter, require, convert and store. Most requests have one source, name
 * each place once and meet no list of fields. Nothing in them overrules anything, so they are stored without collecting.
 */
export class Binding implements SentValues, DataReceiver {
  readonly limits: BindingLimits
  /** Whether an absent checkbox means `false`. */
  readonly isForm: boolean
  readonly #conversion: Conversion
  readonly #writer: CommandWriter
  readonly #failures: { path: FieldPath; sent?: unknown; isMissing?: boolean }[] = []
  #assignments: Assignments | undefined
  /** The place of each pair, if they were stored without collecting. */
  #places: readonly (FieldPath | undefined)[] | undefined

  constructor(
    private readonly result: BindingResult,
    private readonly rules: BindingRules,
    private readonly sources: readonly Source[],
  ) {
    this.#conversion = result.owner.conversion
    this.limits = this.#conversion.config.limits
    this.isForm = sources.every(isFormLike)
    this.#writer = new CommandWriter(result.target, {
      nestedPaths: rules.autoGrowNestedPaths,
      collectionSize: rules.autoGrowCollectionLimit ?? this.limits.collectionSize,
      objects: this.limits.objects,
    })
  }

  get byName(): ReadonlyMap<string, Assignment> {
    return this.#sent.byName
  }

  /** What was sent to be converted and stored at a place. */
  valuesAt(path: FieldPath): readonly unknown[] | undefined {
    const places = this.#places
    if (places && places.length <= FEW) {
      const index = places.indexOf(path)
      return index < 0 ? undefined : [(this.sources[0] as { pairs: Pairs }).pairs[index]![1]]
    }
    const assignment = this.byName.get(path.name)
    return assignment?.action === 'set' ? assignment.values : undefined
  }

  run(): void {
    const filter = FieldFilter.of(this.result.root, this.rules)
    if (filter || !this.#storeAtOnce()) this.#collectAndStore(filter)
    this.#writer.finish()
    if (this.isForm) this.#untickAbsentBoxes(filter)
    if (this.#failures.length > 0) this.#report()
  }

  single(path: FieldPath, sent: unknown, notation: Notation): void {
    const holder = this.#writer.holderOf(path)
    const value = this.#conversion.convert(path, sent, notation)
    const { createDefault } = path.field
    if (value === undefined) this.#failures.push({ path, sent })
    else this.#writer.write(holder, path, createDefault && isBlank(value) ? createDefault() : value)
  }

  whole(assignment: Assignment): void {
    this.#apply(assignment)
  }

  /** A request is stored without collecting only if nothing minds its unknown names. */
  unknown(): void {}

  get #sent(): Assignments {
    return (this.#assignments ??= new Assignments(this.result.root, this.limits, this.sources))
  }

  /** Stores nothing, and says so, unless the request is of the simple kind. */
  #storeAtOnce(): boolean {
    const { rules, sources } = this
    const mindsNames =
      rules.requiredFields.length > 0 || !rules.ignoreUnknownFields || this.#conversion.config.onIgnored
    const source = sources.length === 1 && !mindsNames ? sources[0] : undefined
    if (!source || 'xml' in source) return false
    return 'pairs' in source ? this.#storePairs(source.pairs) : this.#storeData(source.data, source.notation)
  }

  #storePairs(pairs: Pairs): boolean {
    const { root } = this.result
    const pass = ++passes
    const places: (FieldPath | undefined)[] = []
    for (const pair of pairs) {
      const path = root.find(pair[0], this.limits.depth)
      if (path ? !path.field.scalar || path.field.scalar.isUpload || path.mayRepeatIn(pass) : /^[_!]/.test(pair[0]))
        return false
      if (path) checkName(path, this.limits)
      places.push(path)
    }
    this.#places = places
    for (let index = 0; index < places.length; index++) {
      const path = places[index]
      if (path) this.single(path, pairs[index]![1], 'form')
    }
    return true
  }

  #storeData(data: unknown, notation: Notation): boolean {
    if (!isRecord(data)) return false
    const { root } = this.result
    const names = Object.keys(data)
    const places = names.map((name) => root.child(name))
    if (places.some((path, index) => !path && HAS_SYNTAX.test(names[index]!))) return false
    for (const path of places) if (path) walkData(path, data[path.key], notation, this)
    return true
  }

  #collectAndStore(filter: FieldFilter | undefined): void {
    if (filter || this.#sent.unknown.length > 0) this.#dropIgnored(filter)
    if (this.rules.requiredFields.length > 0) this.#dropMissing()

    // A whole list or object comes before its parts, wherever they stood in the request.
    const wholes: Assignment[] = []
    const singles: Assignment[] = []
    for (const assignment of this.byName.values()) (assignment.path.field.scalar ? singles : wholes).push(assignment)
    if (wholes.length > 1) wholes.sort((a, b) => a.path.steps.length - b.path.steps.length)
    for (const whole of wholes) this.#apply(whole)
    for (const single of singles) this.#apply(single)
  }

  #dropIgnored(filter: FieldFilter | undefined): void {
    const { byName, unknown } = this.#sent
    const refused = this.rules.ignoreUnknownFields
      ? undefined
      : unknown.find((name) => filter?.permitsName(name) ?? true)
    if (refused !== undefined) {
      throw new RequestError(`The parameter ${quote(refused)} is not a field.`, { code: 'unknownParameter' })
    }
    const barred = filter?.barredAmong(byName, this.result.target) ?? []
    for (const name of barred) byName.delete(name)
    if (unknown.length + barred.length > 0) this.#conversion.config.onIgnored?.([...unknown, ...barred])
  }

  #dropMissing(): void {
    const filled = new Set<string>()
    for (const { path, action, values } of this.#sent.byName.values()) {
      if (action === 'reset' ? !path.field.scalar?.isCheckbox : values.every(isBlank)) continue
      for (const step of path.steps) filled.add(step.name)
    }
    for (const name of this.rules.requiredFields) {
      const path = this.result.root.require(name)
      if (filled.has(path.name) || (this.rules.scope && !path.isWithin(this.rules.scope))) continue
      this.#sent.byName.delete(path.name)
      this.#failures.push({ path, isMissing: true })
    }
  }

  #apply(assignment: Assignment): void {
    const { path, action } = assignment
    const { field } = path
    const writer = this.#writer
    const isPresent = (action === 'replace' || action === 'create') && path.valueIn(this.result.target) != null
    // A collection that is absent now may get a default when the object around it is made.
    if (action === 'replace' ? !isPresent && !field.createDefault : action === 'create' && field.command && isPresent)
      return

    const holder = writer.holderOf(path)
    let value: unknown = null
    if (action === 'set') value = this.#convert(assignment)
    else if (action === 'reset' && field.scalar?.isCheckbox) value = false
    else if (action === 'create' || (action !== 'clear' && field.item)) value = writer.create(field, path)
    if (value === undefined) return
    writer.write(holder, path, field.createDefault && isBlank(value) ? field.createDefault() : value)
  }

  #convert(assignment: Assignment): unknown {
    const { path, values, notation } = assignment
    const conversion = this.#conversion
    const isText = values.length > 1 && notation === 'form' && values.every((value) => typeof value === 'string')
    const whole = values.length === 1 ? values[0] : isText ? values.join(',') : values
    if (!isSequence(path.field) || (typeof whole === 'string' && conversion.editorAt(path))) {
      const value = conversion.convert(path, whole, notation)
      if (value === undefined) this.#failures.push({ path, sent: whole })
      return value
    }
    return this.#convertElements(assignment, whole)
  }

  #convertElements({ path, values, notation, isArray }: Assignment, whole: unknown): unknown {
    const conversion = this.#conversion
    const item = path.field.item!
    if (isArray) this.#writer.checkIndex([], path.at(values.length - 1), path.at(values.length - 1))
    // A lone blank cannot be an element that is required, so it is the list that was sent empty.
    if (item.scalar && !item.isOptional && !item.createDefault && !isArray && isBlank(whole)) return null
    const sent = !item.scalar && isBlank(whole) ? [] : values
    const elements = sent.map((element, index) => {
      const value = conversion.convert(path.at(index), element, notation)
      if (value === undefined && isArray) this.#failures.push({ path: path.at(index), sent: element })
      return value !== undefined && item.createDefault && isBlank(value) ? item.createDefault() : value
    })
    if (!elements.includes(undefined)) return path.field.type === Set ? distinct(elements, sent) : elements
    // A form has one control for the whole list, so the error goes there.
    if (!isArray) this.#failures.push({ path, sent: whole })
    return undefined
  }

  #untickAbsentBoxes(filter: FieldFilter | undefined): void {
    const target = this.result.target as Record<string, unknown>
    for (const path of this.result.plan.checkboxes) {
      if (target[path.key] !== undefined) continue
      const wasSent = this.#places ? this.#places.includes(path) : this.byName.has(path.name)
      if (!wasSent && (filter?.permits(path) ?? true)) target[path.key] = false
    }
  }

  #report(): void {
    const { result } = this
    const processor = this.rules.bindingErrorProcessor
    if (this.#failures.length > 1) this.#failures.sort((a, b) => (a.path.name < b.path.name ? -1 : 1))
    for (const { path, sent, isMissing } of this.#failures) {
      result.unbound.add(path.name)
      const rejectedValue = revealsSecret(path.field, sent) ? undefined : sent
      result.typed.set(path.name, [textOf(rejectedValue)])
      if (isMissing) {
        if (processor?.processMissingFieldError) processor.processMissingFieldError(path.name, result)
        else result.add({ code: 'required', path, rejectedValue: '', isBuiltIn: true })
      } else if (processor?.processPropertyAccessException) {
        result.keepTyped(path)
        processor.processPropertyAccessException({ field: path.name, rejectedValue }, result)
      } else {
        const example = this.#conversion.example(isSequence(path.field) ? path.at(0) : path)
        result.add({ code: 'typeMismatch', path, rejectedValue, isBuiltIn: true, args: example ? [example] : [] })
      }
    }
  }
}

function isFormLike(source: Source): boolean {
  return 'pairs' in source || ('data' in source && source.notation === 'form')
}

/** A set compares dates and the like by identity, so those that were sent in the same words are taken once. */
function distinct(elements: readonly unknown[], sent: readonly unknown[]): Set<unknown> {
  return new Set(new Map(sent.map((words, index) => [words, elements[index]])).values())
}
