import { BindingResult } from '../../binding/binding-result.js'
import { resultsIn } from '../../binding/errors/model-results.js'
import { DataBinder } from '../../binding/data-binder.js'
import { isCommand } from '../../commands/plan.js'
import { createPrinter } from '../../http/request/request-binders.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { boundedCache } from '../../text/bounded-cache.js'
import { quote, suggestion } from '../../text/wording.js'
import { valuesOf } from '../model-and-view.js'
import type { Model } from '../view.js'

/** The commands in a model that have no binding result beside them, by name. */
export function bareCommandsIn(model: Model): [name: string, command: object][] {
  if (Array.isArray(model)) return []
  const values = valuesOf(model)
  return Object.keys(values)
    .filter((name) => isCommand(values[name]) && !boundResult(name, values))
    .map((name) => [name, values[name] as object])
}

/** Makes a binder for each bare command before a view renders, since `initBinder` may be async. */
export async function prepareForms(commands: readonly [string, object][], request: DispatcherRequest): Promise<void> {
  const { bound: binder } = request.binders
  const printers = (request.binders.printers = new Map<string, DataBinder>())
  for (const [name, command] of commands) {
    const isBound = binder?.target === command && binder.objectName === name && !binder.result.hasErrors
    const printer = isBound ? binder : await createPrinter(request, command, name)
    if (printer) printers.set(name, printer)
  }
}

/** `form(contact)` is taken for `form('contact')`. */
export function nameIn(model: Model, wanted: unknown): string {
  const name = typeof wanted === 'string' ? wanted : Object.keys(model).find((key) => model[key] === wanted)
  if (name !== undefined) return name
  throw new TypeError("form() takes a name in the model, as in form('order'). Reach a row by its path: lines[0].sku.")
}

/** The binding result behind a name in the model. A bare command gets one that can only print. */
export function resultNamed(name: string, model: Model, request: DispatcherRequest): BindingResult {
  const bound = boundResult(name, model)
  if (bound) return bound
  const command = model[name]
  if (isCommand(command)) {
    const printer = request.binders.printers?.get(name)
    // A view may render a model of its own making; a getter may give a new command each time.
    const isOwn = printer && (printer.target === command || !Object.hasOwn(model, name))
    const binder = isOwn ? printer : new DataBinder(command, { objectName: name })
    binder.configure(request.binderConfig)
    return binder.result
  }
  const names = Object.keys(model).filter((key) => isCommand(model[key]))
  const remedy =
    command == null && names.length > 0
      ? suggestion(name, names)
      : `Put an instance of a Command class there, as in { ${name}: new Contact(values) }.`
  throw new TypeError(`form(): the model has no command named ${quote(name)}. ${remedy}`)
}

/** A key that is built anew for each page has to be hashed and looked up among all keys before it can be used. */
const resultKey = boundedCache(200, (name) => `BindingResult.${name}`)

/** The result for a name: the one that `result.model` put there, or any other that the model holds for that command. */
function boundResult(name: string, model: Model): BindingResult | undefined {
  const value = model[resultKey(name)] ?? model[name]
  if (value instanceof BindingResult) return value
  return resultsIn(model).find((result) => (value === undefined ? result.objectName === name : result.target === value))
}
