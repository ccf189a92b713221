import { checkOptions } from '../text/wording.js'
import type { Model, View } from './view.js'

/** An action's answer: a view, or the name of one, and what it shows. */
export class ModelAndView {
  readonly view: string | View
  readonly model: Model
  /** Default: 422 if the model holds binding errors, else 200. */
  readonly status: number | undefined

  constructor(view: string | View, model: object = {}, options: { status?: number } = {}) {
    checkOptions('ModelAndView', options, ['status'])
    if (typeof view !== 'string' && typeof view?.render !== 'function') {
      throw new TypeError('A ModelAndView needs the name of a view, or an object with contentType and render().')
    }
    this.view = view
    this.model = modelOf(model ?? {})
    this.status = options.status
  }
}

/** Any object as a model. A `Map` gives its entries. */
export function modelOf(value: object): Model {
  return (value instanceof Map ? Object.fromEntries(value) : value) as Model
}
