import type { Draft } from '../commands/command.js'
import { csvAround, faultyLists } from '../commands/csv-rows.js'
import { isSecret, revealsSecret } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import type { CommandPlan } from '../commands/plan.js'
import { isBlank } from '../commands/typed-text.js'
import { copyCommand, sameValue } from '../commands/values/values.js'
import { StatusError } from '../errors.js'
import { textOf } from './conversion.js'
import { inSheet, type Sheet } from './csv/sheet-errors.js'
import { ErrorIndex } from './errors/error-index.js'
import { errorFor } from './errors/error-wording.js'
import { optionsFrom, type RejectDetails, type RejectOptions } from './errors/reject-options.js'
import { SentIndexes } from './errors/sent-indexes.js'
import { shownTexts } from './errors/shown-texts.js'
import type { FieldError, ObjectError, Rejection, ResultOwner } from './rejection.js'

/** The outcome of binding: the command, its errors, and what was typed into the fields that have one. */
export class BindingResult<T extends object = object> {
  /** The command as far as it was bound. `valid()` gives it with its full type. */
  readonly target: Draft<T>
  /** @internal */
  readonly owner: ResultOwner
  /** The errors in the order in which they were found. @internal */
  readonly rejections: Rejection[] = []
  /** The hidden fields that a form kept on the server needs. @internal */
  state: Record<string, string> | undefined
  /** Whether a summary on the page at hand should list an error at this place. @internal */
  isOnPage: ((path: FieldPath) => boolean) | undefined
  /** The fields of the wizard's page at hand, to which `f.groups()` keeps. @internal */
  pageFields: readonly string[] | undefined
  /** The place of every field error, in order, also of those past the limit. @internal */
  readonly failedPaths: FieldPath[] = []
  /** The files that were read for `field.csv`, by the names of their places. @internal */
  sheets: Map<string, Sheet> | undefined
  #fieldErrors: FieldError[] = []
  #index: ErrorIndex | undefined
  #before: object | undefined
  #globalErrors: ObjectError[] = []
  readonly #plan: CommandPlan
  #omitted = 0
  #sentIndexes: SentIndexes | undefined
  #typed: Map<string, readonly string[]> | undefined
  #unbound: Set<string> | undefined

  /** @internal */
  constructor(target: T, owner: ResultOwner, plan: CommandPlan) {
    this.target = target as Draft<T>
    this.owner = owner
    this.#plan = plan
  }

  /** The name of the command in the model and in message codes. */
  get objectName(): string {
    return this.owner.objectName
  }

  get hasErrors(): boolean {
    return this.rejections.length > 0
  }

  get globalErrors(): readonly ObjectError[] {
    return this.#globalErrors
  }

  get fieldErrors(): readonly FieldError[] {
    return this.#fieldErrors
  }

  /** The errors on the whole command, then those on its fields. */
  get allErrors(): readonly (ObjectError | FieldError)[] {
    return [...this.#globalErrors, ...this.#fieldErrors]
  }

  /** The names of the command's own fields whose values differ from what they were before binding. */
  get changed(): readonly string[] {
    const before = this.#before ?? this.target
    const isSame = (path: FieldPath): boolean =>
      sameValue(path.field, path.valueInParent(before), path.valueInParent(this.target))
    return this.root.properties.filter((path) => !isSame(path)).map(({ name }) => name)
  }

  /** How many errors there were beyond the limit `errors`. */
  get omittedErrors(): number {
    return this.#omitted
  }

  /** The model for showing the form again: the command under its name, and this result. */
  get model(): Record<string, unknown> {
    return { [this.objectName]: this.target, [`BindingResult.${this.objectName}`]: this }
  }

  /** The texts that were sent for the places that have an error. @internal */
  get typed(): Map<string, readonly string[]> {
    return (this.#typed ??= new Map())
  }

  /** @internal */
  get sentIndexes(): SentIndexes {
    return (this.#sentIndexes ??= new SentIndexes())
  }

  /** The field errors under the names that were sent, for a client that is not shown the form again. @internal */
  get errorsAsSent(): readonly FieldError[] {
    const indexes = this.#sentIndexes
    if (!indexes?.isOfForm) return this.#fieldErrors
    return this.#fieldErrors.map((error, at) => ({ ...error, field: indexes.nameOf(this.failedPaths[at]!) }))
  }

  /** The places whose text could not be bound. @internal */
  get unbound(): Set<string> {
    return (this.#unbound ??= new Set())
  }

  /** @internal */
  get root(): FieldPath {
    return this.#plan.root
  }

  /** @internal */
  get plan(): CommandPlan {
    return this.#plan
  }

  /** The command, with its full type. Throws a `BindingError` if there are errors. */
  valid(): T {
    if (this.owner.isPending) {
      throw new TypeError('The command still waits for a reference or an async editor. Await binder.validate() first.')
    }
    if (this.hasErrors) throw new BindingError(this)
    return this.target as T
  }

  /** The first error at a path. `*` stands for any field, and `lines*` for any whose path starts so. */
  fieldError(path: string): FieldError | undefined {
    return this.fieldErrorsAt(path)[0]
  }

  /** All the errors at a path, which may end in `*` as for `fieldError`. */
  fieldErrorsAt(path: string): readonly FieldError[] {
    if (!path.endsWith('*')) {
      const place = this.root.require(path)
      return this.#sentIndexes
        ? this.#fieldErrors.filter(({ field }) => field === place.name)
        : [...this.errorsAt(place)]
    }
    const start = path.slice(0, -1)
    return this.#fieldErrors.filter(({ field }) => field.startsWith(start))
  }

  /** What a form shows: as typed if rejected, else printed by its editor. A list's values are joined with commas. */
  fieldValue(path: string): string {
    const place = this.pathTo(path)
    return this.textsAt(place).join(place.field.separator ?? ',')
  }

  /** Adds an error on the command as a whole. */
  reject(code: string, options?: RejectOptions): void
  /** As in Spring, with the message to use if the code has none. */
  reject(code: string, defaultMessage: string): void
  /** As in Spring, with the arguments of the message. */
  reject(code: string, args: readonly unknown[] | null, defaultMessage?: string | null): void
  reject(code: string, details?: RejectDetails, defaultMessage?: string | null): void {
    this.add({ code, ...optionsFrom(details, defaultMessage) })
  }

  /** Adds an error on a field, or on the command as a whole if the path is empty. */
  rejectValue(path: string, code: string, options?: RejectOptions): void
  /** As in Spring, with the message to use if the code has none. */
  rejectValue(path: string | null, code: string, defaultMessage?: string): void
  /** As in Spring, with the arguments of the message. */
  rejectValue(path: string | null, code: string, args: readonly unknown[] | null, defaultMessage?: string | null): void
  rejectValue(path: string | null, code: string, details?: RejectDetails, defaultMessage?: string | null): void {
    const options = optionsFrom(details, defaultMessage)
    if (!path) return this.add({ code, ...options })
    const place = this.pathTo(path)
    this.add({ code, path: place, rejectedValue: this.valueToReject(place), ...options })
  }

  /** `rejectValue`, if the field has no value or an empty text. A field that has an error already gets no second one. */
  rejectIfEmpty(path: string, code: string, details?: RejectDetails, defaultMessage?: string | null): void {
    this.#rejectIf((value) => value == null || value === '', path, code, optionsFrom(details, defaultMessage))
  }

  /** `rejectIfEmpty`, for white space alone too. */
  rejectIfEmptyOrWhitespace(path: string, code: string, details?: RejectDetails, defaultMessage?: string | null): void {
    this.#rejectIf(isBlank, path, code, optionsFrom(details, defaultMessage))
  }

  #rejectIf(isEmpty: (value: unknown) => boolean, path: string, code: string, options: RejectOptions): void {
    const place = this.pathTo(path)
    if (this.errorsAt(place).length > 0 || this.#unbound?.has(place.name)) return
    if (isEmpty(place.valueIn(this.target))) this.rejectValue(path, code, options)
  }

  /** The place that the application names, in the members of unions that the command holds. @internal */
  pathTo(name: string): FieldPath {
    return this.root.require(name).in(this.target)
  }

  /** The errors at a place, or else those of its elements. @internal */
  errorsAt(path: FieldPath, ofElements = false): readonly FieldError[] {
    this.#index ??= new ErrorIndex(this.#fieldErrors, this.failedPaths)
    return ofElements ? this.#index.ofElements(path) : this.#index.at(path)
  }

  /** Notes what the command holds before the first values are bound, for `changed`. @internal */
  rememberValues(): void {
    this.#before ??= copyCommand(this.target)
  }

  /** The value for the next error. One past the limit is only counted, which spares a walk through a set. @internal */
  valueToReject(path: FieldPath): unknown {
    return this.#isFull ? undefined : path.valueIn(this.target)
  }

  get #isFull(): boolean {
    return this.rejections.length >= this.owner.conversion.config.limits.errors
  }

  /** The texts that a form shows at a place: one for each element of a list, else one. @internal */
  textsAt(path: FieldPath): readonly string[] {
    return shownTexts(path, this.target, this.#typed, this.owner.conversion)
  }

  /** The places that have an error by now or could not be bound, if there are any. Errors with the code `except` do not count. @internal */
  rejectedPlaces(except?: string): ReadonlySet<string> | undefined {
    if (!this.hasErrors && !this.#unbound?.size) return undefined
    const places = new Set<string>()
    for (const name of this.unbound) places.add(name)
    for (const { path, code } of this.rejections) if (path && code !== except) places.add(path.name)
    return places
  }

  /** Keeps what was sent for a place, so that a form can show it again. @internal */
  keepTyped(path: FieldPath): void {
    const sent = this.owner.sentAt(path)
    if (sent && !isSecret(path.field) && (path.field.item ?? path.field).scalar)
      this.typed.set(path.name, sent.map(textOf))
  }

  /** @internal */
  add(rejection: Rejection): void {
    const { path } = rejection
    if (path) this.keepTyped(path)
    if (path) this.failedPaths.push(path)
    const list = path && this.sheets && csvAround(path)
    if (list) faultyLists.add(Object(list.valueIn(this.target)) as object)
    if (this.#isFull) {
      this.#omitted++
      return
    }
    const isHidden = path && revealsSecret(path.field, rejection.rejectedValue)
    const kept = isHidden ? { ...rejection, rejectedValue: undefined } : rejection
    this.rejections.push(kept)
    const worded = errorFor(kept, this.owner)
    const error = list ? inSheet(worded, path, this.sheets!.get(list.name), this.owner.conversion.config) : worded
    if (!path) return void this.#globalErrors.push(error)
    if (this.#sentIndexes?.isOfForm === false) Object.assign(error, { field: this.#sentIndexes.nameOf(path) })
    this.#fieldErrors.push(error as FieldError)
  }

  /** Counts errors that are past the limit without making them. @internal */
  omit(count: number): void {
    this.#omitted += count
  }

  /** Drops the errors that `keep` refuses. @internal */
  retain(keep: (rejection: Rejection) => boolean): void {
    const kept = this.rejections.splice(0).filter(keep)
    this.#fieldErrors = []
    this.#globalErrors = []
    this.#index = undefined
    this.failedPaths.length = 0
    for (const rejection of kept) this.add(rejection)
  }

  /** Keeps the result, and through it what was typed, out of any JSON. @internal */
  toJSON(): undefined {
    return undefined
  }
}

/** A request whose values are not valid. Unless a handler takes it, the answer lists the errors, with status 422. */
export class BindingError extends StatusError {
  override name = 'BindingError'
  declare readonly result: BindingResult

  constructor(result: BindingResult) {
    const count = result.rejections.length + result.omittedErrors
    super(422, 'invalidInput', `The request has ${count === 1 ? 'an invalid value' : `${count} invalid values`}.`)
    // Not enumerable: a logger that prints the error must not print the command, which may hold a secret.
    Object.defineProperty(this, 'result', { value: result, writable: true, configurable: true })
  }
}
