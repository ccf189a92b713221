import { Command } from '../../commands/command.js'
import { FieldDefinition, fieldNamed, isSecret, isSequence } from '../../commands/field-definition.js'
import { missingEditor, needsEditors, planOf } from '../../commands/plan.js'
import { createPrinter } from '../../http/request/request-binders.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { isAsyncIterable, type Rows } from '../../http/row-stream.js'
import { quote } from '../../text/wording.js'
import { isUrlValue } from '../redirect.js'
import type { Model } from '../view.js'
import { jsonWriter, type JsonWriter } from './json-writer.js'
import { filterValue, Misfit, type PrintValue } from './result-filter.js'

/** The model of a view that streams a list: the rows as the action gave them, and the way to their declared fields. */
export class DeclaredRows {
  [name: string]: unknown

  constructor(
    readonly item: FieldDefinition,
    readonly rows: Rows,
    readonly filter: (row: unknown, index: number) => unknown,
  ) {}
}

/** An action's `returns`, compiled. It lets only the declared fields of a result through. */
export class DeclaredResult {
  readonly field: FieldDefinition
  readonly #action: string
  readonly #write: JsonWriter
  /** A command that holds the field, for the binder that has the controller's editors. */
  readonly #holder: new () => object
  #hasWarned = false
  readonly #needsEditors: boolean

  /** `action` names the controller and the action, for the log. */
  constructor(action: string, returns: object) {
    this.field = returns instanceof FieldDefinition ? returns : planOf(returns).root.field
    this.#action = action
    this.#write = jsonWriter(this.field)
    this.#holder = Command({ result: this.field as never })
    this.#needsEditors = needsEditors(this.#holder)
  }

  /** The declared part of a model, for a view. */
  async filter(model: Model, request: DispatcherRequest, isJsonText = false): Promise<Model> {
    const print: PrintValue = this.#needsEditors ? await this.#printer(request) : String
    return this.#filter(model, Object.assign(print.bind(undefined), { isJsonText })) as Model
  }

  /** Whether the result is a list, which an action may also give as an async iterable. */
  get isList(): boolean {
    return isSequence(this.field)
  }

  /** A list, to be filtered row by row. */
  async rows(model: Model, request: DispatcherRequest): Promise<DeclaredRows> {
    const print = this.#needsEditors ? await this.#printer(request) : String
    const item = this.field.item!
    const rows = (isAsyncIterable(model) || Symbol.iterator in model ? model : this.#filter(model, print)) as Rows
    return new DeclaredRows(item, rows, (row, index) => this.#filter(row, print, item, `[${index}]`))
  }

  /** The values of a model that a redirect may put into its query: those of declared fields that are not secret. */
  valuesForUrl(model: Model): Model {
    const isDeclared = (name: string): boolean => {
      const field = fieldNamed(this.field.fields, name)
      return field !== undefined && !isSecret(field)
    }
    const dropped = Object.keys(model).filter((name) => !isDeclared(name) && [model[name]].flat().some(isUrlValue))
    if (dropped.length > 0 && !this.#hasWarned) {
      this.#hasWarned = true
      const remedy = 'To send them, write redirect(url(action, values)).'
      const names = dropped.slice(0, 10).map(quote).join(', ')
      process.emitWarning(
        `${this.#action} redirects without ${names}, which returns does not declare. ${remedy}`,
        'ConfigurationWarning',
      )
    }
    return Object.fromEntries(Object.entries(model).filter(([name]) => isDeclared(name)))
  }

  /** The declared part of a model, as JSON. */
  async json(model: Model, request: DispatcherRequest): Promise<string> {
    const print = this.#needsEditors ? await this.#printer(request) : String
    try {
      return this.#write(model, print, 0)!
    } catch (error) {
      // The writer keeps no track of where it is. This throws the same misfit again, with its whole path.
      if (error instanceof Misfit) this.#filter(model, print)
      throw error
    }
  }

  #filter(value: unknown, print: PrintValue, field = this.field, within = ''): unknown {
    try {
      return filterValue(field, value, print)
    } catch (error) {
      if (!(error instanceof Misfit)) throw error
      const place = (within + error.path).replace(/^\./, '').slice(0, 300) || 'the result itself'
      throw new TypeError(`The result of ${this.#action} does not fit its option returns: ${place} ${error.message}`)
    }
  }

  async #printer(request: DispatcherRequest): Promise<PrintValue> {
    const binder = await createPrinter(request, new this.#holder(), 'command')
    return (field, value) => {
      const editor = binder?.conversion.own.forType(field) ?? field.converter ?? request.config.editors.forType(field)
      if (!editor) throw missingEditor(field, `The result of ${this.#action}`)
      return editor.print(value, request)
    }
  }
}
