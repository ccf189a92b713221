import { Assignments } from '../../../binding/assignments.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { CommandType } from '../../../commands/command.js'
import { isSecret } from '../../../commands/field-definition.js'
import type { FieldPath } from '../../../commands/field-path.js'
import { planOf } from '../../../commands/plan.js'
import { copyCommand, copyValue, holdsFile, resetFields, sameValue } from '../../../commands/values/values.js'
import type { Invocation } from '../../../dispatch/invocation.js'
import { KeptForm, type FormContents } from '../../../dispatch/once/kept-form.js'
import { restoreErrors, storedErrors, type StoredError } from '../../../dispatch/once/stored-errors.js'
import { DispatcherRequest } from '../../../http/request/request.js'

type FieldNames = readonly string[]

/** What has been typed into a wizard, told apart from what the application put there (`initial`). */
export class WizardAnswers<T extends object> {
  readonly #request: DispatcherRequest
  readonly #form: KeptForm
  readonly #root: FieldPath
  #watched: { readonly fields: FieldNames; readonly before: object } | undefined

  constructor(
    invocation: Invocation,
    readonly command: T,
  ) {
    this.#request = invocation.request
    this.#form = invocation.keptForm()
    this.#root = planOf(command.constructor).root
  }

  /** Takes back a page's earlier answers, so that posting it replaces them. Files stay: no browser sends one again. */
  async takeBack(fields: FieldNames): Promise<void> {
    resetFields(this.command, await this.#initial(), fields)
    const sent = new Assignments(this.#root, this.#request.config.limits, this.#request.sources())
    const names = new Set([...sent.byName.values()].flatMap(({ path }) => path.steps.map(({ name }) => name)))
    this.#dropRemovedRows(this.#root, this.command, fields, names)
  }

  /** Notes the command as it is after a page's fields were bound, for `keepChangesOfHooks`. */
  watchHooks(fields: FieldNames): void {
    this.#watched = { fields, before: copyCommand(this.command) }
  }

  /**
   * Adds to `initial` what hooks have done to the command since `watchHooks`: any change to another page's fields, and
   * rows that they added to this page or removed from it.
   */
  async keepChangesOfHooks(): Promise<void> {
    if (!this.#watched) return
    const { fields, before } = this.#watched
    const hasChanged = (path: FieldPath, was: unknown, now: unknown): boolean => {
      if (!path.isWithin(fields)) return !sameValue(path.field, was, now)
      return path.field.item !== undefined && path.entriesOf(was).length !== path.entriesOf(now).length
    }
    const counterparts = new Map<unknown, unknown>()
    const carry = (parent: FieldPath, was: object, now: object, initial: object): void => {
      if (counterparts.has(now)) return
      counterparts.set(now, initial)
      for (const [path, value] of parent.entriesOf(now)) {
        const earlier: unknown = Reflect.get(was, path.key)
        const first: unknown = Reflect.get(initial, path.key)
        if (path.field.command && earlier && value && first) carry(path, earlier, value, first)
        else if (hasChanged(path, earlier, value))
          Reflect.set(initial, path.key, copyValue(path.field, value, counterparts))
      }
    }
    const initial = await this.#initial()
    carry(this.#root, before, copyCommand(this.command), initial)
    this.#form.contents.initial = await this.#form.stored(initial)
  }

  /** Keeps the text on a page that could not be converted, since the command cannot. */
  keepRejectedText(result: BindingResult, fields: FieldNames): void {
    const elsewhere = (this.#form.contents.errors ?? []).filter((error) => !this.#isOn(fields, error))
    this.#form.contents.errors = [...elsewhere, ...storedErrors(result, true)]
  }

  /** Adds a page's rejected text to `result`, with its errors. */
  recallRejectedText(result: BindingResult, fields: FieldNames): void {
    const isWanted = (error: StoredError): boolean => this.#isOn(fields, error) && !result.unbound.has(error.field!)
    restoreErrors(result, (this.#form.contents.errors ?? []).filter(isWanted))
  }

  /** What a finished wizard keeps, for someone who goes back and changes a page: the answers, but for secrets. */
  async remains(): Promise<FormContents> {
    const copy = copyCommand(this.command)
    dropSecrets(this.#root, copy)
    return { command: await this.#form.stored(copy) }
  }

  /**
   * The last rows of a list were removed if they were posted before and now are not. One that was never posted stays,
   * since a row of unticked boxes sends nothing. A list made by `field.rows` needs none of this.
   */
  #dropRemovedRows(
    path: FieldPath,
    value: unknown,
    fields: FieldNames,
    sent: ReadonlySet<string>,
    seen = new Set<unknown>(),
  ): void {
    if (seen.has(value)) return
    seen.add(value)
    const { contents } = this.#form
    const entries = path.entriesOf(value)
    for (const [child, entry] of entries) this.#dropRemovedRows(child, entry, fields, sent, seen)
    if (!Array.isArray(value) || path.field.rows || value.length === 0 || !path.isWithin(fields)) return
    const length = 1 + entries.findLastIndex(([row, entry]) => sent.has(row.name) || holdsFile(row, entry))
    if (length === entries.length) contents.rows = { ...contents.rows, [path.name]: length }
    else if (length > 0 && contents.rows?.[path.name] === entries.length) value.length = length
  }

  async #initial(): Promise<object> {
    const type = this.command.constructor as CommandType
    return (await this.#form.restore(this.#form.contents.initial, type)) ?? new type()
  }

  #isOn(fields: FieldNames, { field }: StoredError): boolean {
    return field !== undefined && this.#root.find(field)?.isWithin(fields) === true
  }
}

function dropSecrets(parent: FieldPath, value: unknown, seen = new Set<unknown>()): void {
  if (seen.has(value)) return
  seen.add(value)
  for (const [path, entry] of parent.entriesOf(value)) {
    if (isSecret(path.field)) Reflect.deleteProperty(value as object, path.key)
    else dropSecrets(path, entry, seen)
  }
}
