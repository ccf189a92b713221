import { randomInt } from 'node:crypto'
import type { BindingResult } from '../../binding/binding-result.js'
import { resultsIn } from '../../binding/errors/model-results.js'
import type { Conversion } from '../../binding/conversion.js'
import { DataBinder } from '../../binding/data-binder.js'
import { PendingValues } from '../../binding/lookups.js'
import { isThenable } from '../../commands/editor.js'
import { isSecret } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { commandTypesNamed, isCommand, isCommandType } from '../../commands/plan.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { quote } from '../../text/wording.js'
import { escapeHtml } from '../html.js'
import type { Model } from '../view.js'
import { unboxed } from './template-arguments.js'
import { ValuePrinter } from './value-printer.js'

/** What prints the fields of one command class. */
interface Printing {
  readonly root: FieldPath
  readonly printer: ValuePrinter
}

/** `mvc.show` for one page. */
export class ShownValues {
  readonly #printings = new Map<unknown, Printing>()
  /** The labels of keys, by reference. A reference whose lookup has turned out to be async has `LATER`. */
  readonly #labels = new Map<object, Map<string | typeof LATER, string>>()
  readonly #pending = new PendingValues()
  readonly #awaited: (() => string)[] = []
  #conversion: Conversion | undefined
  /** Starts what stands for a label that is still being looked up. No user's text can foresee it. */
  readonly #mark = `\uFFFC${randomInt(1e9, 1e10)}`

  /** `canWait` says that `complete` will be called for the page. */
  constructor(
    private readonly model: Model,
    private readonly request: DispatcherRequest,
    private readonly canWait: boolean,
  ) {}

  show(command: unknown, name: string, value: unknown): string {
    const wanted = unboxed(command)
    if (!this.#printings.has(wanted)) this.#printings.set(wanted, this.#printingFor(this.#typeOf(wanted)))
    const { root, printer } = this.#printings.get(wanted)!
    const path = pathIn(root, String(name))
    return mayBeSecret(root, path) ? '' : printer.print(path, unboxed(value))
  }

  /** The page with the labels that had to be looked up. Those of one reference share a call of its `findMany`. */
  async complete(page: string): Promise<string> {
    if (!this.#conversion) return page
    await this.#pending.settle(this.#conversion.lookups, this.#conversion.fieldContext)
    const marks = new RegExp(`${this.#mark}(\\d+)\uFFFC`, 'g')
    return page.replace(marks, (_, index: string) => escapeHtml(this.#awaited[Number(index)]!()))
  }

  #typeOf(wanted: unknown): object {
    const given = typeof wanted === 'string' && Object.hasOwn(this.model, wanted) ? this.model[wanted] : wanted
    if (isCommand(given)) return given.constructor
    if (isCommandType(given)) return given
    if (typeof wanted !== 'string')
      throw new TypeError("mvc.show() needs a command class or its name first, as in mvc.show('Book', 'price', 12).")
    const taken = this.request.handler?.actions.find(({ command }) => command?.name === wanted)?.command
    const types = taken ? [taken] : commandTypesNamed(wanted)
    if (types.length === 1) return types[0]!
    const problem = types.length === 0 ? 'no command class is known as' : 'several command classes are named'
    throw new TypeError(`mvc.show(): ${problem} ${quote(wanted)}. Put the class into the model, as in { ${wanted} }.`)
  }

  #printingFor(type: object): Printing {
    const result = this.#resultFor(type)
    const labelOfKey = (path: FieldPath, key: string): string => this.#labelOfKey(result.owner.conversion, path, key)
    return { root: result.root, printer: new ValuePrinter(result, { labelOfKey }) }
  }

  /** A binder that the page has already brings the editors of an async `initBinder`, for which a template cannot wait. */
  #resultFor(type: object): BindingResult {
    const { binders, handler, binderConfig } = this.request
    const binder = [binders.bound, ...(binders.printers?.values() ?? [])].find(
      (one) => one?.target.constructor === type,
    )
    const known = binder?.result ?? resultsIn(this.model).find(({ target }) => target.constructor === type)
    if (known) return known
    const command = Object.create(Reflect.get(type, 'prototype') as object) as object
    const made = handler?.controller.createBinder(this.request, command)
    if (isThenable(made)) made.then(undefined, () => {})
    const own = made instanceof DataBinder ? made : new DataBinder(command)
    own.configure(binderConfig)
    return own.result
  }

  #labelOfKey(conversion: Conversion, path: FieldPath, key: string): string {
    // Such a `find` needs the values of other fields, which one value does not bring along.
    if (path.field.scalar!.picker?.dependsOn?.length) return key
    const reference = path.field.scalar!.reference!
    const labels = this.#labels.get(reference) ?? new Map<string | typeof LATER, string>()
    this.#labels.set(reference, labels)
    if (labels.has(key)) return labels.get(key)!
    const labelOf = (record: unknown): string => String((record != null && reference.label!(record)) || key)
    if (!labels.has(LATER) && !(reference.findMany && this.canWait)) {
      const found = reference.find(key, conversion.fieldContext)
      if (!isThenable(found)) return labels.set(key, labelOf(found)).get(key)!
      found.then(undefined, () => {})
      labels.set(LATER, '')
    }
    if (!this.canWait) return key
    this.#conversion = conversion
    const pending = this.#pending.lookUp(reference, key, true)
    const index = this.#awaited.push(() => labelOf(pending.value)) - 1
    return labels.set(key, `${this.#mark}${index}\uFFFC`).get(key)!
  }
}

const LATER = Symbol('later')

/** A path may leave out its indexes, as `lines.count` does. */
function pathIn(root: FieldPath, name: string): FieldPath {
  let path: FieldPath | undefined = root
  for (const key of name.split('.')) path = (path?.field.item?.fields ? path.first : path)?.child(key)
  return path ?? root.require(name)
}

/** The members of a union may declare one name differently, and a value alone does not say whose it is. */
function mayBeSecret(root: FieldPath, { steps }: FieldPath): boolean {
  let places = [root]
  for (const { key } of steps) {
    const holders = places.flatMap((place) => (place.field.union ? [...place.members.values()] : place))
    places = holders.flatMap((holder) => holder.child(key) ?? [])
  }
  return places.some(({ field }) => isSecret(field))
}
