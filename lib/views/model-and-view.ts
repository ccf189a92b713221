import { BindingResult } from '../binding/binding-result.js'
import { checkOptions } from '../text/wording.js'
import { isView, type Model, type View } from './view.js'

/** An action's result: a view or its name, and the model to render. */
export class ModelAndView {
  readonly view: string | View
  readonly model: Model
  /** Default: 422 if the model holds binding errors, else 200. */
  readonly status: number | undefined

  constructor(view: string | View, model: object = {}, options: { status?: number } = {}) {
    checkOptions('ModelAndView', options, ['status'])
    if (typeof view !== 'string' && !isView(view)) {
      throw new TypeError('A ModelAndView needs the name of a view, or an object with contentType and render().')
    }
    this.view = view
    this.model = modelOf(model ?? {})
    this.status = options.status
  }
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
