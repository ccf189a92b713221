import { BindingResult } from '../binding/binding-result.js'
import { plainData } from '../commands/values/plain-data.js'
import { checkOptions } from '../text/wording.js'
import { isView, type Model, type View } from './view.js'

/** An action's result: a view or its name, and the model to render. */
export class ModelAndView {
  readonly view: string | View
  readonly model: Model
  /** Default: 422 if the model holds binding errors, else 200. */
  readonly status: number | undefined

  /** A model with a single value. */
  constructor(view: string | View, name: string, value: unknown)
  constructor(view: string | View, model?: object, options?: { status?: number })
  constructor(view: string | View, modelOrName?: object | string, optionsOrValue?: unknown) {
    const isNamed = typeof modelOrName === 'string'
    const options = (isNamed ? {} : (optionsOrValue ?? {})) as { status?: number }
    checkOptions('ModelAndView', options, ['status'])
    if (typeof view !== 'string' && !isView(view)) {
      throw new TypeError('A ModelAndView needs the name of a view, or an object with contentType and render().')
    }
    this.view = view
    this.model = isNamed ? { [modelOrName]: optionsOrValue } : modelOf(modelOrName ?? {})
    this.status = options.status
  }

  /** Adds a value to the model. The object that was given as the model is not changed. */
  addObject(name: string, value: unknown): this {
    if (typeof name !== 'string') throw new TypeError("addObject() needs a name, as in addObject('books', books).")
    return this.addAllObjects({ [name]: value })
  }

  /** Adds the values of an object, a `Map` or a binding result to the model. */
  addAllObjects(values: object | null | undefined): this {
    if (values == null) return this
    return Object.assign(this, { model: { ...entriesOf(this.model), ...entriesOf(modelOf(values)) } })
  }
}

/** The values to copy into another model. What an object hides from JSON, such as a command's secrets, is left out. */
function entriesOf(model: Model): Model {
  if (Array.isArray(model)) throw new TypeError('A list has no names to add values to. Write { books } for books.')
  const values = valuesOf(model)
  if (typeof model['toJSON'] !== 'function') return values
  const shown = Object(plainData(model)) as Model
  return Object.fromEntries(Object.keys(shown).map((name) => [name, name in values ? values[name] : shown[name]]))
}

/** Any object as a model. A `Map` gives its entries, and a binding result its `model`. */
export function modelOf(value: object): Model {
  if (value instanceof BindingResult) return value.model
  return (value instanceof Map ? Object.fromEntries(value) : value) as Model
}

/** A model's values as own properties, so that a copy of it has the getters and methods of its class too. */
export function valuesOf(model: Model): Model {
  let owner: object | null = Object.getPrototypeOf(model)
  if (owner === Object.prototype || Array.isArray(model)) return model
  const values = { ...model }
  for (; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      if (name in values) continue
      const value = model[name]
      values[name] = typeof value === 'function' ? value.bind(model) : value
    }
  }
  return values
}
