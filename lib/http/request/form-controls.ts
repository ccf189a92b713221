import type { ActionRequest } from './action-request.js'
import { isPressed, PairList, type RequestParameters } from './parameters.js'

/** The parameters that steer a form, such as `_form` and `_page`. A JSON body may hold them too; `false` is no press. */
export function controlsOf({ parameters, body }: ActionRequest): RequestParameters {
  if (typeof body !== 'object' || body === null) return parameters
  const own = Object.entries(body).filter(([name, value]) => name[0] === '_' && value !== null && value !== false)
  const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value))
  return new PairList([...parameters, ...own.map(([name, value]) => [name, textOf(value)] as const)])
}

/** Whether a button such as `_cancel` was pressed. */
export function isButtonPressed(request: ActionRequest, button: string): boolean {
  return isPressed(controlsOf(request), button)
}
