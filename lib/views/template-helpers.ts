import { BindingResult } from '../binding/binding-result.js'
import { DataBinder } from '../binding/data-binder.js'
import { isCommand } from '../commands/plan.js'
import type { ActionRequest, UrlParameters } from '../http/action-request.js'
import { Exchange } from '../http/exchange.js'
import { quote, suggestion } from '../text/wording.js'
import { FieldIds } from './field-ids.js'
import { Form } from './form.js'
import type { Model } from './view.js'

/** What every template has beside its model. */
export interface TemplateHelpers {
  /** The helpers for the command, or the binding result, that the model holds under `objectName`. */
  form(this: void, objectName?: string): Form
  /** A message in the request's locale. */
  message(this: void, code: string, ...args: unknown[]): string
  /** `request.url`. A template names another controller by the name of its class. */
  url(this: void, action?: string, parameters?: UrlParameters, controller?: object | string): string
  readonly flash: Readonly<Record<string, unknown>>
  readonly locale: string
}

/** The names under which templates find the helpers. */
export const HELPER_NAMES: readonly (keyof TemplateHelpers)[] = ['form', 'message', 'url', 'flash', 'locale']

/** The helpers of the nunjucks templates, for a `View` that renders with another engine. Call it once for each page. */
export function templateHelpers(model: Model, request: ActionRequest): TemplateHelpers {
  const exchange = Exchange.of(request)
  const claims = new Set<string>()
  return {
    form(objectName = 'command') {
      const name = String(objectName)
      return new Form(resultNamed(name, model, exchange), new FieldIds(name, claims), exchange)
    },
    message: (code, ...args) => exchange.site.messages.resolve(plain(code), args.map(plain), exchange),
    url(action, parameters, controller) {
      const { __keywords, ...values } = parameters ?? {}
      return exchange.url(plain(action) ?? undefined, values, controller)
    },
    flash: exchange.flash,
    get locale() {
      return exchange.locale
    },
  }
}

/** Makes a binder for each bare command in a model before a view renders, since `initBinder` may be async. */
export async function prepareForms(model: Model, names: readonly string[], exchange: Exchange): Promise<void> {
  const { binder, address } = exchange
  for (const name of names) {
    const command = model[name] as object
    const isBound = binder !== undefined && binder.target === command && binder.objectName === name
    const printer = isBound && !binder.result.hasErrors ? binder : await address.target?.binderFor(command, name)
    if (printer) (exchange.printers ??= new Map()).set(command, printer)
  }
}

/** The names of the commands in a model that have no binding result beside them. */
export function bareCommandsIn(model: Model): string[] {
  if (Array.isArray(model)) return []
  return Object.keys(model).filter((name) => isCommand(model[name]) && !(`BindingResult.${name}` in model))
}

function resultNamed(name: string, model: Model, exchange: Exchange): BindingResult {
  const value = model[`BindingResult.${name}`] ?? model[name]
  if (value instanceof BindingResult) return value
  if (isCommand(value)) {
    const binder = exchange.printers?.get(value) ?? new DataBinder(value, { objectName: name })
    binder.enter(exchange.surroundings)
    return binder.result
  }
  const names = Object.keys(model).filter((key) => isCommand(model[key]))
  throw new TypeError(`form(): the model has no command named ${quote(name)}. ${suggestion(name, names)}`)
}

/** A template's `{% set %}` blocks and macros give string objects. */
function plain<T>(value: T): T {
  return value instanceof String ? (value.toString() as T) : value
}
