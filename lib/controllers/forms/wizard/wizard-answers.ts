import { isDeepStrictEqual } from 'node:util'
import { Assignments } from '../../../binding/assignments.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { CommandType } from '../../../commands/command.js'
import { isFile, isSecret } from '../../../commands/field-definition.js'
import type { FieldPath } from '../../../commands/field-path.js'
import { planOf } from '../../../commands/plan.js'
import type { ActionRequest } from '../../../http/request/action-request.js'
import { DispatcherRequest } from '../../../http/request/request.js'
import { toStored } from '../../../http/store/stored-value.js'
import { KeptForm, type FormContents } from '../kept/kept-form.js'
import { restoreErrors, storedErrors, type StoredError } from '../kept/stored-errors.js'

type FieldNames = readonly string[]

/** What has been typed into a wizard, told apart from what the application put there (`initial`). */
export class WizardAnswers<T extends object> {
  readonly #request: DispatcherRequest
  readonly #form: KeptForm
  readonly #root: FieldPath
  #watched: { readonly fields: FieldNames; readonly before: object } | undefined

  constructor(
    request: ActionRequest,
    readonly command: T,
  ) {
    this.#request = DispatcherRequest.of(request)
    this.#form = KeptForm.of(request)
    this.#root = planOf(command.constructor).root
  }

  /** Takes back a page's earlier answers, so that posting it replaces them. Files stay: no browser sends one again. */
  takeBack(fields: FieldNames): void {
    reset(this.#root, this.command, this.#copy(this.#form.contents.initial), fields)
    const sent = new Assignments(this.#root, this.#request.config.limits, this.#request.sources())
    const names = new Set([...sent.byName.values()].flatMap(({ path }) => path.steps.map(({ name }) => name)))
    this.#dropRemovedRows(this.#root, this.command, fields, names)
  }

  /** Notes the command as it is after a page's fields were bound, for `keepChangesOfHooks`. */
  watchHooks(fields: FieldNames): void {
    this.#watched = { fields, before: this.#snapshot() }
  }

  /**
   * Adds to `initial` what hooks have done to the command since `watchHooks`: any change to another page's fields, and
   * rows that they added to this page or removed from it.
   */
  keepChangesOfHooks(): void {
    if (!this.#watched) return
    const { fields, before } = this.#watched
    const measure = (path: FieldPath, value: unknown): unknown => {
      if (!path.isWithin(fields)) return toStored(value, this.#request.config.editors, path.field)
      return path.field.item ? path.entriesOf(value).length : undefined
    }
    const carry = (parent: FieldPath, was: object, now: object, initial: object): void => {
      for (const [path, value] of parent.entriesOf(now)) {
        const earlier: unknown = Reflect.get(was, path.key)
        const first: unknown = Reflect.get(initial, path.key)
        if (path.field.command && earlier && value && first) carry(path, earlier, value, first)
        else if (!isDeepStrictEqual(measure(path, earlier), measure(path, value))) Reflect.set(initial, path.key, value)
      }
    }
    const initial = this.#copy(this.#form.contents.initial)
    carry(this.#root, before, this.#snapshot(), initial)
    this.#form.contents.initial = this.#form.stored(initial)
  }

  /** Keeps the text on a page that could not be converted, since the command cannot. */
  keepRejectedText(result: BindingResult, fields: FieldNames): void {
    const elsewhere = (this.#form.contents.errors ?? []).filter((error) => !this.#isOn(fields, error))
    this.#form.contents.errors = [...elsewhere, ...storedErrors(result).filter(({ isUnbound }) => isUnbound)]
  }

  /** Adds a page's rejected text to `result`, with its errors. */
  recallRejectedText(result: BindingResult, fields: FieldNames): void {
    const isWanted = (error: StoredError): boolean => this.#isOn(fields, error) && !result.unbound.has(error.field!)
    restoreErrors(result, (this.#form.contents.errors ?? []).filter(isWanted))
  }

  /** What a finished wizard keeps, for someone who goes back and changes a page: the answers, but for secrets. */
  remains(): FormContents {
    const copy = this.#snapshot()
    dropSecrets(this.#root, copy)
    return { command: this.#form.stored(copy) }
  }

  /**
   * The last rows of a list were removed if they were posted before and now are not. One that was never posted stays,
   * since a row of unticked boxes sends nothing.
   */
  #dropRemovedRows(path: FieldPath, value: unknown, fields: FieldNames, sent: ReadonlySet<string>): void {
    const { contents } = this.#form
    const entries = path.entriesOf(value)
    for (const [child, entry] of entries) this.#dropRemovedRows(child, entry, fields, sent)
    if (!Array.isArray(value) || value.length === 0 || !path.isWithin(fields)) return
    const length = 1 + entries.findLastIndex(([row, entry]) => sent.has(row.name) || holdsFile(row, entry))
    if (length === entries.length) contents.rows = { ...contents.rows, [path.name]: length }
    else if (length > 0 && contents.rows?.[path.name] === entries.length) value.length = length
  }

  #snapshot(): object {
    return this.#copy(this.#form.stored(this.command))
  }

  #copy(stored: unknown): object {
    const type = this.command.constructor as CommandType
    return this.#form.restore(stored, type) ?? new type()
  }

  #isOn(fields: FieldNames, { field }: StoredError): boolean {
    return field !== undefined && this.#root.find(field)?.isWithin(fields) === true
  }
}

function reset(parent: FieldPath, value: unknown, initial: unknown, fields: FieldNames): void {
  const type = parent.field.command?.()
  const firsts = new Map(parent.entriesOf(initial ?? (type && new type())).map(([{ key }, entry]) => [key, entry]))
  for (const [path, entry] of parent.entriesOf(value)) {
    const first = firsts.get(path.key)
    if (entry === first || isFile(path.field)) continue
    if (type && path.isWithin(fields) && !holdsFile(path, entry)) Reflect.set(value as object, path.key, first)
    else reset(path, entry, first, fields)
  }
}

function holdsFile(path: FieldPath, value: unknown): boolean {
  if (path.field.kind === 'file') return value != null
  return path.entriesOf(value).some(([child, entry]) => holdsFile(child, entry))
}

function dropSecrets(parent: FieldPath, value: unknown): void {
  for (const [path, entry] of parent.entriesOf(value)) {
    if (isSecret(path.field)) Reflect.deleteProperty(value as object, path.key)
    else dropSecrets(path, entry)
  }
}
