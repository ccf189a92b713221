import type { ActionRequest, ActionResponse } from '../http/request/action-request.js'

/** The values that a view shows, by name. */
export type Model = Record<string, unknown>

/** Writes a model to the response. The status and `Content-Type` are set before it is called. */
export interface View {
  readonly contentType: string
  render(model: Model, request: ActionRequest, response: ActionResponse): void | Promise<void>
}

/** Finds the view for a name, or leaves it to the next resolver. */
export interface ViewResolver {
  resolve(name: string, request: ActionRequest): View | undefined | Promise<View | undefined>
}

/** A folder of nunjucks templates, a resolver, or several that are asked in order. */
export type Views = string | ViewResolver | readonly (string | ViewResolver)[]

/** Whether a value from the application can serve as a view. */
export function isView(view: Partial<View> | null | undefined): view is View {
  return typeof view?.render === 'function' && typeof view.contentType === 'string' && view.contentType.includes('/')
}
