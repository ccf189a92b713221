import type { CommandType } from '../commands/command.js'
import type { CheckContext } from '../commands/context.js'
import { csvPlacesOf, unreadLists } from '../commands/csv-rows.js'
import { overriding, type AsyncEditor, type Editor, type EditorType } from '../commands/editor.js'
import { UnknownFieldError, type FieldPath } from '../commands/field-path.js'
import { checkShadows, planOf } from '../commands/plan.js'
import { ConfigurationError } from '../errors.js'
import { checkOptions } from '../text/wording.js'
import { BindingResult } from './binding-result.js'
import { Binding, type BindingErrorProcessor } from './binding.js'
import { Conversion } from './conversion.js'
import { warnOfFailedValidator, warnOfUnmatched } from './errors/warnings.js'
import { hasWriteRules, Locks } from './locks.js'
import type { MessageCodesResolver } from './message-codes.js'
import { prepareUnsendables, type IsStored } from './storing/unsendable.js'
import { isSubmission, type Source, type BinderConfig } from './submission.js'
import { cannotWait, Checks, type DueCheck } from './validation/checks.js'
import { FieldValidation, type SentValues } from './validation/field-validation.js'
import type { Validator } from './validator.js'

/** Options of a `DataBinder`. All but the last two are also its properties, to be set later, as in `initBinder`. */
export interface DataBinderOptions {
  /** The command's name in the model and in message codes. Default: `command`. */
  objectName?: string
  /** If not empty, only these are bound. A pattern may hold `*`: `address.*`, `lines[*].sku`. */
  allowedFields?: readonly string[]
  /** These, and all below them, are never bound. */
  disallowedFields?: readonly string[]
  /** Each must be in the request and not blank, whatever the command holds already. */
  requiredFields?: readonly string[]
  /** If `false`, a parameter that names no field is a `RequestError`. Default: `true`. */
  ignoreUnknownFields?: boolean
  /** If `true`, a name inside an object that is missing and may not be created is ignored. Default: `false`. */
  ignoreInvalidFields?: boolean
  /** What the name of a marker starts with. `null` turns markers off. Default: `_`. */
  fieldMarkerPrefix?: string | null
  /** What the name of a default starts with. `null` turns defaults off. Default: `!`. */
  fieldDefaultPrefix?: string | null
  /** Whether missing objects and collections are created. Default: `true`. */
  autoGrowNestedPaths?: boolean
  /** How long an index may make a list. Default: 256, or for a request the limit `collectionSize`. */
  autoGrowCollectionLimit?: number
  messageCodesResolver?: MessageCodesResolver
  bindingErrorProcessor?: BindingErrorProcessor
  /** For editors and messages. Default: the request's, or without one `en`. */
  locale?: string
  /** For editors. Default: the dispatcher's, or without one UTC. */
  timeZone?: string
}

const OPTIONS = [
  'objectName',
  'allowedFields',
  'disallowedFields',
  'requiredFields',
  'ignoreUnknownFields',
  'ignoreInvalidFields',
  'fieldMarkerPrefix',
  'fieldDefaultPrefix',
  'autoGrowNestedPaths',
  'autoGrowCollectionLimit',
  'messageCodesResolver',
  'bindingErrorProcessor',
  'locale',
  'timeZone',
]
const NONE: readonly never[] = Object.freeze([])
const NOTHING_SENT: SentValues = { isForm: true, byName: new Map() }

/** Binds values onto one command. It needs no HTTP; within a request it also has the dispatcher's editors and limits. */
export class DataBinder<T extends object = object> {
  readonly target: T
  objectName: string
  allowedFields: readonly string[]
  disallowedFields: readonly string[]
  requiredFields: readonly string[]
  ignoreUnknownFields: boolean
  ignoreInvalidFields: boolean
  fieldMarkerPrefix: string | null
  fieldDefaultPrefix: string | null
  autoGrowNestedPaths: boolean
  autoGrowCollectionLimit: number | undefined
  messageCodesResolver: MessageCodesResolver | undefined
  bindingErrorProcessor: BindingErrorProcessor | undefined
  /** The errors so far. */
  readonly result: BindingResult<T>
  /** A wizard page's fields: nothing outside them is bound or checked. @internal */
  scope: readonly string[] | undefined
  /** What an action's `load` gave, for checks and validators. @internal */
  record: unknown
  /** For `put: 'replace'`: a new command, whose values the next `bind` gives to the fields that are not sent. @internal */
  defaults: object | undefined
  /** @internal */
  readonly conversion: Conversion = new Conversion()
  readonly #context: ReturnType<typeof overriding> | undefined
  #binding: Binding | undefined
  /** The passes since the first whose values are not settled yet. */
  #unsettled: Binding[] | undefined
  #settling: Promise<void> | undefined
  #checks: Checks | undefined
  #isStored: IsStored | undefined
  #asked: { readonly config: BinderConfig; readonly record: unknown; readonly locks: Locks | undefined } | undefined

  constructor(target: T, options: DataBinderOptions = {}) {
    checkOptions('DataBinder', options, OPTIONS)
    const plan = planOf(target?.constructor)
    checkShadows(plan.type)
    this.target = target
    this.objectName = options.objectName ?? 'command'
    this.allowedFields = options.allowedFields ?? NONE
    this.disallowedFields = options.disallowedFields ?? NONE
    this.requiredFields = options.requiredFields ?? NONE
    this.ignoreUnknownFields = options.ignoreUnknownFields ?? true
    this.ignoreInvalidFields = options.ignoreInvalidFields ?? false
    this.fieldMarkerPrefix = options.fieldMarkerPrefix === undefined ? '_' : options.fieldMarkerPrefix
    this.fieldDefaultPrefix = options.fieldDefaultPrefix === undefined ? '!' : options.fieldDefaultPrefix
    this.autoGrowNestedPaths = options.autoGrowNestedPaths ?? true
    this.autoGrowCollectionLimit = options.autoGrowCollectionLimit
    this.messageCodesResolver = options.messageCodesResolver
    this.bindingErrorProcessor = options.bindingErrorProcessor
    this.result = new BindingResult(target, this, plan)
    if (options.locale === undefined && options.timeZone === undefined) return
    this.#context = overriding(options)
    this.configure(this.conversion.config)
  }

  /** Uses `editor` for every field of a type, on this binder alone. */
  registerCustomEditor<V>(type: EditorType, editor: Editor<V>): void
  /** Uses `editor` at a path. One without indexes, such as `lines.shipped`, covers every element. */
  registerCustomEditor<V>(type: EditorType, path: string, editor: Editor<V>): void
  /** As above, for an editor whose `parse` may be async. */
  registerCustomEditor<V>(type: EditorType, editor: AsyncEditor<V>): void
  /** As above, for an editor whose `parse` may be async. With `null`, the editor is used whatever the field's type. */
  registerCustomEditor<V>(type: EditorType | null, path: string, editor: AsyncEditor<V>): void
  registerCustomEditor(
    type: EditorType | null,
    pathOrEditor: string | AsyncEditor<unknown>,
    editor?: AsyncEditor<unknown>,
  ): void {
    if (typeof pathOrEditor === 'string')
      this.conversion.own.register(type, this.result.root.spell(pathOrEditor), editor!)
    else this.conversion.own.register(type, undefined, pathOrEditor)
  }

  /**
   * Converts `URLSearchParams`, a plain object or an `ActionRequest`, and stores the values. A value that cannot be
   * converted becomes an error and leaves the old one in place. Constraints, references and async editors
   * are left to `validate`.
   */
  bind(values: object): BindingResult<T> {
    checkList('allowedFields', this.allowedFields)
    checkList('disallowedFields', this.disallowedFields)
    checkList('requiredFields', this.requiredFields)
    if (isSubmission(values)) this.configure(values.binderConfig)
    const { root } = this.result
    warnOfUnmatched(root, 'allowedFields', this.allowedFields)
    warnOfUnmatched(root, 'disallowedFields', this.disallowedFields)
    if (this.record !== undefined && !this.#binding) {
      const isReplacing = this.defaults !== undefined
      const isKept = (path: FieldPath): boolean =>
        (path.field.keepIfBlank && !path.field.createDefault) || isReplacing || this.locks?.cover(path) === true
      this.#isStored = prepareUnsendables(root, this.target, this.record, isKept)
    }
    this.result.rememberValues()
    const binding = (this.#binding = new Binding(this.result, this, sourcesOf(values)))
    binding.run()
    if (binding.misspelt.length > 0 && isSubmission(values)) values.nameUnbound(binding.misspelt)
    this.defaults = undefined
    if (binding.isPending || this.#unsettled || this.#unreadFiles.length > 0) (this.#unsettled ??= []).push(binding)
    return this.result
  }

  /**
   * Waits for references and async editors, checks the fields' own constraints and checks, then runs in order those of
   * `validators` that support the command.
   */
  async validate(validators: readonly Validator[] = NONE): Promise<BindingResult<T>> {
    await this.validateFields()
    for (const validator of validators) {
      if (!validator.supports(this.target.constructor as CommandType)) continue
      try {
        await validator.validate(this.target, this.result, this.#checkContext)
      } catch (error) {
        // A rule may trip over a missing field, which has its error or is on a later page. A bug looks the same.
        const isIncomplete = this.scope !== undefined || lacksRejectedField(this.result)
        if (!(error instanceof TypeError) || error instanceof UnknownFieldError || !isIncomplete) throw error
        warnOfFailedValidator(validator, this.target.constructor.name, error)
      }
    }
    return this.result
  }

  /** Whether a value waits for a lookup or an async editor. @internal */
  get isPending(): boolean {
    return this.#unsettled !== undefined
  }

  /** Runs the lookups and async editors, and stores their values. It rejects if a lookup throws. @internal */
  async settle(): Promise<void> {
    if (!this.#unsettled) return
    await (this.#settling ??= this.#settleAll())
  }

  /** `validate` without the validators. @internal */
  async validateFields(): Promise<void> {
    // A caller that does not wait still finds the constraints checked, if nothing was pending.
    if (this.#unsettled) await this.settle()
    const due = this.#checkConstraints()
    if (due.length > 0) await (this.#checks ??= new Checks(this.result)).run(due, this.#checkContext)
  }

  /** `validateFields`, for a caller that cannot wait. It throws if anything is async. @internal */
  validateNow(): void {
    if (this.#unsettled) throw cannotWait('A reference or an async editor')
    const due = this.#checkConstraints()
    if (due.length > 0) new Checks(this.result).runNow(due, this.#checkContext)
  }

  /** After a lookup has thrown, the binder stays pending, and gives that error to whoever settles it again. */
  async #settleAll(): Promise<void> {
    const passes = this.#unsettled!
    for (let settled = 0; settled < passes.length;) {
      const end = passes.length
      for (const list of this.#unreadFiles) await passes[end - 1]!.readFile(list)
      await this.conversion.settle(this.target)
      for (; settled < end; settled++) passes[settled]!.resume(passes.slice(settled + 1))
    }
    this.#unsettled = this.#settling = undefined
  }

  /** The places of `field.csv` that hold a file, which this request or an earlier post of its form has sent. */
  get #unreadFiles(): readonly FieldPath[] {
    return csvPlacesOf(this.result.plan.type).filter((list) => unreadLists.has(list.valueIn(this.target) as object))
  }

  #checkConstraints(): DueCheck[] {
    return new FieldValidation(this.result, this.#binding ?? NOTHING_SENT, this.scope, this.#isStored).run()
  }

  get #checkContext(): CheckContext {
    return Object.assign(this.conversion.fieldContext, { record: this.loaded })
  }

  /** @internal */
  get loaded(): unknown {
    return this.record ?? this.conversion.record
  }

  /** The rules are asked once, so that binding, validation and the form all have the same answer. @internal */
  get locks(): Locks | undefined {
    const { type } = this.result.plan
    if (!hasWriteRules(type)) return undefined
    const [config, record] = [this.conversion.config, this.loaded]
    if (this.#asked?.config !== config || this.#asked.record !== record)
      this.#asked = { config, record, locks: Locks.of(type, this.#checkContext) }
    return this.#asked.locks
  }

  /** Gives the binder the application's editors, messages and limits. @internal */
  configure(config: BinderConfig): void {
    this.conversion.configure(config, this.#context?.(config.context))
  }

  /** @internal */
  sentAt(path: FieldPath): readonly unknown[] | undefined {
    return this.#binding?.valuesAt(path)
  }

  /** @internal */
  get hasSentData(): boolean {
    return [...(this.#binding?.byName.values() ?? [])].some(({ notation }) => notation !== 'form')
  }

  /** @internal */
  sentPlaces(): ReadonlySet<string> {
    const sent = [...(this.#binding?.byName.values() ?? [])]
    return new Set(sent.flatMap(({ path }) => path.steps.map(({ name }) => name)))
  }
}

function checkList(name: string, list: unknown): void {
  if (!Array.isArray(list)) throw new ConfigurationError(`${name} must be an array, such as ['name', 'address.city'].`)
}

function lacksRejectedField({ rejections, omittedErrors, target }: BindingResult): boolean {
  return omittedErrors > 0 || rejections.some(({ path }) => path && path.valueIn(target) == null)
}

function sourcesOf(values: object): readonly Source[] {
  if (isSubmission(values)) return values.sources()
  if (typeof values !== 'object' || values === null) {
    throw new TypeError('bind() takes URLSearchParams, a plain object or a request.')
  }
  if (Symbol.iterator in values && !Array.isArray(values))
    return [{ pairs: [...(values as Iterable<[string, string]>)] }]
  return [{ data: values, notation: 'object' }]
}
