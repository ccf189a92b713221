import { isSequence, revealsSecret } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { fieldFinder } from '../commands/plan.js'
import { isBlank } from '../commands/typed-text.js'
import { RequestError } from '../errors.js'
import { quote } from '../text/wording.js'
import { Arrangement } from './arrangement/arrangement.js'
import { Assignments, type Assignment, type Prefixes } from './assignments.js'
import type { BindingResult } from './binding-result.js'
import { readingFor, textOf, type Conversion } from './conversion.js'
import { checkName, isRecord, walkData } from './data-walk.js'
import { FieldFilter, type FieldLists } from './field-filter.js'
import { ValueStore } from './storing/value-store.js'
import type { BindingLimits, Notation, Pairs, Source } from './submission.js'
import type { SentValues } from './validation/field-validation.js'

/** Takes over the making of the errors that binding finds. What it does not define is done as usual. */
export interface BindingErrorProcessor {
  /** For one of `requiredFields` that was not sent. The usual error is `required`. */
  processMissingFieldError?(field: string, result: BindingResult): void
  /** For a value that could not be converted. The usual error is `typeMismatch`. */
  processPropertyAccessException?(failure: { field: string; rejectedValue: unknown }, result: BindingResult): void
}

/** The binder's options that bear on one pass. */
export interface BindingRules extends FieldLists, Prefixes {
  readonly requiredFields: readonly string[]
  readonly ignoreUnknownFields: boolean
  readonly ignoreInvalidFields: boolean
  readonly autoGrowNestedPaths: boolean
  readonly autoGrowCollectionLimit: number | undefined
  readonly bindingErrorProcessor: BindingErrorProcessor | undefined
}

/** Up to this many, searching a form's places is quicker than indexing them. */
const FEW = 64
const rowsAndUnionsOf = fieldFinder((field) => field.rows ?? field.union)
let passes = 0

/**
 * One pass of values onto a command: collect, arrange, filter, require, convert and store. Most requests have one source,
 * name each place once and meet no list of fields. Nothing in them overrules anything, so they are stored as they are read.
 */
export class Binding implements SentValues {
  /** Whether an absent checkbox means `false`. */
  readonly isForm: boolean
  readonly #limits: BindingLimits
  readonly #conversion: Conversion
  readonly #store: ValueStore
  #assignments: Assignments | undefined
  /** The place of each pair, if they were stored without collecting. */
  #places: readonly (FieldPath | undefined)[] | undefined

  constructor(
    private readonly result: BindingResult,
    private readonly rules: BindingRules,
    private readonly sources: readonly Source[],
  ) {
    this.#conversion = result.owner.conversion
    const limits = (this.#limits = this.#conversion.config.limits)
    this.isForm = sources.every(isFormLike)
    this.#store = new ValueStore(result.target, this.#conversion, {
      nestedPaths: rules.autoGrowNestedPaths,
      ignoresInvalid: rules.ignoreInvalidFields,
      collectionSize: rules.autoGrowCollectionLimit ?? limits.collectionSize,
      listSize: Math.max(limits.listSize ?? Infinity, rules.autoGrowCollectionLimit ?? 0),
      objects: limits.objects,
    })
  }

  get byName(): ReadonlyMap<string, Assignment> {
    return this.#sent.byName
  }

  /** Whether a value waits for a lookup or an async editor. */
  get isPending(): boolean {
    return this.#store.isPending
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
    for (const source of this.sources) if ('check' in source) source.check?.(this.result.root, this.result.target)
    const filter = FieldFilter.of(this.result.root, this.rules)
    if (filter || !this.#storeAtOnce()) this.#collectAndStore(filter)
    this.#store.finish()
    if (this.isForm) this.#untickAbsentBoxes(filter)
    this.#report()
  }

  /** Stores the values that were pending, once the conversion has settled them, unless a `later` pass has replaced them. */
  resume(later: readonly Binding[]): void {
    this.#store.resume((path) => !later.some(({ byName }) => path.steps.some(({ name }) => byName.has(name))))
    this.#report()
  }

  get #sent(): Assignments {
    return (this.#assignments ??= new Assignments(this.result.root, this.#limits, this.sources, this.rules))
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
      const path = root.find(pair[0], this.#limits.depth)
      if (path ? !isPlain(path) || path.mayRepeatIn(pass) : this.#hasPrefix(pair[0])) return false
      if (path) checkName(path, this.#limits)
      places.push(path)
    }
    this.#places = places
    for (let index = 0; index < places.length; index++) {
      const path = places[index]
      if (path) this.#store.single(path, pairs[index]![1], 'form')
    }
    return true
  }

  #storeData(data: unknown, notation: Notation): boolean {
    const { root, plan } = this.result
    if (!isRecord(data) || rowsAndUnionsOf(plan.type).length > 0) return false
    const names = Object.keys(data)
    const places = names.map((name) => root.child(name))
    const hasSyntax = (name: string): boolean => /[.[]/.test(name) || this.#hasPrefix(name)
    if (places.some((path, index) => !path && hasSyntax(names[index]!))) return false
    for (const path of places) if (path) walkData(path, data[path.key], notation, this.#store)
    return true
  }

  #hasPrefix(name: string): boolean {
    const { fieldMarkerPrefix: marker, fieldDefaultPrefix: fallback } = this.rules
    return Boolean((marker && name.startsWith(marker)) || (fallback && name.startsWith(fallback)))
  }

  #collectAndStore(filter: FieldFilter | undefined): void {
    const sent = this.#sent
    if (rowsAndUnionsOf(this.result.plan.type).length > 0) {
      const { byName, failures } = new Arrangement(this.result, filter, sent.byName.values())
      sent.byName = byName
      for (const failure of failures) this.#store.failures.push(failure)
    }
    if (filter || sent.unknown.length > 0) this.#dropIgnored(filter)
    if (this.rules.requiredFields.length > 0) this.#dropMissing()

    // A whole list or object comes before its parts, wherever they stood in the request.
    const wholes: Assignment[] = []
    const singles: Assignment[] = []
    for (const assignment of sent.byName.values()) (assignment.path.field.scalar ? singles : wholes).push(assignment)
    if (wholes.length > 1) wholes.sort((a, b) => a.path.steps.length - b.path.steps.length)
    for (const whole of wholes) this.#store.whole(whole)
    for (const single of singles) this.#store.whole(single)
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
      if (action === 'member') filled.add(path.properties[0]!.name)
      else if (action === 'reset' ? !path.field.scalar?.isCheckbox : values.every(isBlank)) continue
      for (const step of path.steps) filled.add(step.name)
    }
    for (const name of this.rules.requiredFields) {
      const path = this.result.root.require(name)
      if (filled.has(path.name) || (this.rules.scope && !path.isWithin(this.rules.scope))) continue
      this.#sent.byName.delete(path.name)
      this.#store.failures.push({ path, code: 'required' })
    }
  }

  #untickAbsentBoxes(filter: FieldFilter | undefined): void {
    const target = this.result.target as Record<string, unknown>
    for (const path of this.result.plan.checkboxes) {
      if (target[path.key] == null && !this.valuesAt(path) && (filter?.permits(path) ?? true)) target[path.key] = false
    }
  }

  #report(): void {
    const { result } = this
    const { failures } = this.#store
    if (failures.length === 0) return
    const processor = this.rules.bindingErrorProcessor
    for (const { path, code, sent } of failures.splice(0).sort((a, b) => (a.path.name < b.path.name ? -1 : 1))) {
      if (code === 'required' && result.unbound.has(path.name) && path.field.tagOf) continue
      result.unbound.add(path.name)
      const rejectedValue = revealsSecret(path.field, sent) ? undefined : readingFor(path.field, sent)
      result.typed.set(path.name, [textOf(rejectedValue)])
      if (code === 'required') {
        if (processor?.processMissingFieldError) processor.processMissingFieldError(path.name, result)
        else result.add({ code, path, rejectedValue: '', isBuiltIn: true })
      } else if (code === 'typeMismatch' && processor?.processPropertyAccessException) {
        result.keepTyped(path)
        processor.processPropertyAccessException({ field: path.name, rejectedValue }, result)
      } else {
        const example = code === 'typeMismatch' && this.#conversion.example(isSequence(path.field) ? path.at(0) : path)
        result.add({ code, path, rejectedValue, isBuiltIn: true, args: example ? [example] : [] })
      }
    }
  }
}

/** Whether a text can be stored at a place without a look at what else was sent. */
function isPlain({ field: { scalar }, isMovable }: FieldPath): boolean {
  return scalar !== undefined && !scalar.isUpload && !isMovable
}

function isFormLike(source: Source): boolean {
  return 'pairs' in source || ('data' in source && source.notation === 'form')
}
