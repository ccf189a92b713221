import { sourceFiles } from '../commands/csv-rows.js'
import { isSequence, revealsSecret } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { fieldFinder } from '../commands/plan.js'
import { isBlank } from '../commands/typed-text.js'
import { isOversized } from '../commands/upload.js'
import { RequestError } from '../errors.js'
import { printBytes } from '../text/byte-size.js'
import { quote } from '../text/wording.js'
import { Arrangement } from './arrangement/arrangement.js'
import type { Failure } from './arrangement/placement.js'
import { Assignments, type Assignment, type Prefixes } from './assignments.js'
import type { BindingResult } from './binding-result.js'
import { readingFor, textOf, type Conversion } from './conversion.js'
import { readSheet } from './csv/sheet.js'
import { warnOfStray } from './errors/warnings.js'
import { FieldFilter, type FieldLists } from './field-filter.js'
import { labelOf } from './message-codes.js'
import { heldDependents } from './references/held-dependents.js'
import { needlessLookups } from './storing/long-lists.js'
import { resetUnsent } from './storing/unsent.js'
import { ValueStore } from './storing/value-store.js'
import type { Source } from './submission.js'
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
  readonly defaults: object | undefined
  readonly ignoreUnknownFields: boolean
  readonly ignoreInvalidFields: boolean
  readonly autoGrowNestedPaths: boolean
  readonly autoGrowCollectionLimit: number | undefined
  readonly bindingErrorProcessor: BindingErrorProcessor | undefined
}

const OBJECTS_IN_ROW = 32
const rowsAndUnionsOf = fieldFinder((field) => field.rows ?? field.union)
const dependentsOf = fieldFinder((field) => field.scalar?.picker?.dependsOn)
const limitedListsOf = fieldFinder((field) => field.constraints.maxItems !== undefined)

/** One pass of values onto a command. `run` lists its steps. */
export class Binding implements SentValues {
  /** Whether an absent checkbox means `false`. */
  readonly isForm: boolean
  /** The names that resemble a field, and were neither bound nor refused. */
  readonly misspelt: string[] = []
  readonly #conversion: Conversion
  readonly #store: ValueStore
  readonly #sent: Assignments
  /** The passes for the rows of CSV files. */
  #files: Binding[] | undefined

  constructor(
    private readonly result: BindingResult,
    private readonly rules: BindingRules,
    sources: readonly Source[],
    /** For the pass of a CSV file: how many rows it has, which `maxRows` has bounded in place of the usual limits. */
    private readonly rowCount?: number,
  ) {
    this.#conversion = result.owner.conversion
    const usual = this.#conversion.config.limits
    const limits = rowCount ? { ...usual, objects: usual.objects + rowCount * OBJECTS_IN_ROW } : usual
    for (const source of sources) source.check?.(result.root, result.target)
    this.#sent = new Assignments(result.root, limits, sources, rules, result.owner)
    this.isForm = sources.every(isFormLike)
    this.#store = new ValueStore(result, {
      nestedPaths: rules.autoGrowNestedPaths || rowCount !== undefined,
      ignoresInvalid: rules.ignoreInvalidFields,
      collectionSize: Math.max(rules.autoGrowCollectionLimit ?? limits.collectionSize, rowCount ?? 0),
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
    const assignment = this.byName.get(path.name)
    return assignment?.action === 'set' ? assignment.values : undefined
  }

  run(): void {
    const filter = FieldFilter.of(this.result.root, this.rules)
    const { type } = this.result.plan
    if (this.#sent.strays.length > 0) this.#checkStrays(filter)
    if (rowsAndUnionsOf(type).length > 0 || filter?.locks) this.#arrange(filter)
    if (filter || this.#sent.strays.length > 0) this.#dropIgnored(filter)
    if (this.rules.requiredFields.length > 0 && this.rowCount === undefined) this.#dropMissing()
    if (limitedListsOf(type).length > 0) this.#dropNeedlessLookups()
    this.#store.storeAll(this.byName)
    if (this.rules.defaults)
      resetUnsent(
        this.result,
        this.rules.defaults,
        this.byName,
        this.#store.failures.map(({ path }) => path),
        filter,
      )
    if (dependentsOf(type).length > 0) this.#store.storeAll(heldDependents(this.byName, this.result, filter))
    if (this.isForm) this.#untickAbsentBoxes(filter)
    this.#report()
  }

  /** Replaces the file at a `field.csv` with its rows. They have a pass of their own, and then count as sent with this one. */
  async readFile(list: FieldPath): Promise<void> {
    const { result } = this
    const holder = list.parent!.valueIn(result.target) as Record<string, unknown>
    const file = sourceFiles.get(holder[list.key] as object)!
    holder[list.key] = undefined
    const sheet = await readSheet(result, list, file)
    if (!sheet) return
    const { rowNumbers, headings } = sheet
    ;(result.sheets ??= new Map()).set(list.name, { rowNumbers, headings })
    sourceFiles.set((holder[list.key] = []), file)
    const rows = new Binding(result, this.rules, [sheet], rowNumbers.length)
    rows.run()
    for (const [name, assignment] of rows.byName) this.#sent.byName.set(name, assignment)
    ;(this.#files ??= []).push(rows)
  }

  /** Stores the values that were pending, once the conversion has settled them, unless a `later` pass has replaced them. */
  resume(later: readonly Binding[]): void {
    this.#store.resume((path) => !later.some(({ byName }) => path.steps.some(({ name }) => byName.has(name))))
    this.#report()
    for (const rows of this.#files ?? []) rows.resume(later)
  }

  #arrange(filter: FieldFilter | undefined): void {
    const { byName, failures } = new Arrangement(this.result, filter, this.byName.values())
    this.#sent.byName = byName
    for (const failure of failures) this.#store.failures.push(failure)
  }

  /**
   * Refuses a body whose name for a field would be ignored, if that name can mean nothing else or the body has no other.
   * A hook may be reading any other such name, so it is only named, in the log and in the response.
   */
  #checkStrays(filter: FieldFilter | undefined): void {
    const { strays, byName, namesFieldInBody } = this.#sent
    let sent: Set<string> | undefined
    for (const { name, isInBody, likeness } of strays) {
      if (!this.rules.ignoreUnknownFields && (filter?.permitsName(name) ?? true)) throw notAField(name, likeness?.path)
      if (!likeness || likeness.degree === 'partial') continue
      const { path, degree } = likeness
      sent ??= new Set(
        [...byName.values()].flatMap((one) => (one.action === 'reset' ? [] : one.path.steps.map(nameOf))),
      )
      if (sent.has(path.name) || !(filter?.isOpen(path) ?? true)) continue
      if (isInBody && (degree === 'certain' || !namesFieldInBody)) throw notAField(name, path)
      warnOfStray(this.result.root, name, path)
      this.misspelt.push(name)
    }
  }

  #dropIgnored(filter: FieldFilter | undefined): void {
    const { byName, strays } = this.#sent
    const barred = filter?.barredAmong(byName, this.result.target) ?? []
    for (const name of barred) byName.delete(name)
    if (strays.length + barred.length > 0) this.#conversion.config.onIgnored?.([...strays.map(nameOf), ...barred])
  }

  /** A form shows the keys again, though they were not looked up. */
  #dropNeedlessLookups(): void {
    const { result } = this
    const lists = new Map<string, Failure & { sent: string[] }>()
    for (const [{ path }, list] of needlessLookups(this.byName, this.#conversion)) {
      this.#store.skip(path)
      result.keepTyped(path)
      if (!lists.has(list.name)) lists.set(list.name, { path: list, code: 'maxItems', sent: [] })
      if (list.field.item!.scalar)
        for (const text of result.typed.get(path.name) ?? []) lists.get(list.name)!.sent.push(text)
    }
    for (const failure of lists.values()) this.#store.failures.push(failure)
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
      if (this.rules.locks?.cover(path)) continue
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

  /** A field that may itself be changed was refused for what it holds. */
  #sentenceFor(path: FieldPath): string | undefined {
    const { messages, context } = this.#conversion.config
    return this.rules.locks!.cover(path)
      ? undefined
      : messages.resolve('holdsNotAllowed', [labelOf(path, this.result.objectName)], context)
  }

  #report(): void {
    const { result } = this
    const { failures } = this.#store
    if (failures.length === 0) return
    const processor = this.rules.bindingErrorProcessor
    // The errors of a file keep the order of its rows, so that those past the limit `errors` are the last.
    if (this.rowCount === undefined) failures.sort((a, b) => (a.path.name < b.path.name ? -1 : 1))
    for (const { path, code, sent } of failures.splice(0)) {
      if (code === 'required' && result.unbound.has(path.name) && path.field.tagOf) continue
      // The form shows the value that stays, since nothing can be typed there.
      if (code === 'notAllowed') {
        result.add({ code, path, isBuiltIn: true, args: [], message: this.#sentenceFor(path) })
        continue
      }
      result.unbound.add(path.name)
      const rejectedValue = revealsSecret(path.field, sent) ? undefined : readingFor(path.field, sent)
      result.typed.set(path.name, code === 'maxItems' ? (sent as string[]) : [textOf(rejectedValue)])
      const oversized = this.valuesAt(path)?.find(isOversized)
      if (oversized && code === 'typeMismatch') {
        const most = Math.min(oversized.exceeded, (path.field.item ?? path.field).constraints.maxSize ?? Infinity)
        result.add({ code: 'maxSize', path, rejectedValue: oversized.name, isBuiltIn: true, args: [printBytes(most)] })
      } else if (code === 'required') {
        if (processor?.processMissingFieldError) processor.processMissingFieldError(path.name, result)
        else result.add({ code, path, rejectedValue: '', isBuiltIn: true })
      } else if (code === 'typeMismatch' && processor?.processPropertyAccessException) {
        result.keepTyped(path)
        processor.processPropertyAccessException({ field: path.name, rejectedValue }, result)
      } else {
        const example = code === 'typeMismatch' && this.#conversion.example(isSequence(path.field) ? path.at(0) : path)
        const args = code === 'maxItems' ? [path.field.constraints.maxItems] : example ? [example] : []
        result.add({ code, path, rejectedValue, isBuiltIn: true, args })
      }
    }
  }
}

function notAField(name: string, meant: FieldPath | undefined): RequestError {
  const advice = meant ? ` Did you mean ${quote(meant.name)}?` : ''
  return RequestError.own(`The parameter ${quote(name)} is not a field.${advice}`, { code: 'unknownParameter' })
}

function nameOf({ name }: { readonly name: string }): string {
  return name
}

function isFormLike(source: Source): boolean {
  return 'pairs' in source || 'cells' in source || ('data' in source && source.notation === 'form')
}
