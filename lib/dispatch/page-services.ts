import { isReading } from '../http/caching.js'
import type { UrlParameters } from '../http/request/action-request.js'
import type { ActionLink, PageServices } from '../http/request/request.js'
import type { Request } from './config.js'
import { stateOfButton, stateOfForm } from './forms/printed-state.js'
import { Invocation } from './invocation.js'
import { formTargetOf } from './routing/form-target.js'
import { urlsOf } from './routing/links.js'
import type { MappedAction, MappedController } from './routing/mapped-controller.js'

/** The dispatcher's side of the template helpers. */
export const PAGE_SERVICES: PageServices = {
  formTarget: (request: Request, [action, values, controller]: ActionLink) =>
    formTargetOf(request.config, request, action, values, controller),
  formState: stateOfForm,
  buttonState(request: Request, link: ActionLink, record: unknown) {
    const [name, values, controller] = link
    const { mapped, name: found } = urlsOf(request.config.mappings, request, name, values, controller, 'link')
    const { actions } = mapped.endpoints.get(found)!
    const action = actions.find(({ methods }) => !methods?.every(isReading))
    return action ? stateOfButton(request, action, record ?? ownRecord(request, mapped, action, values)) : {}
  },
}

/**
 * The page's record, if a link leads to that one: to the same controller, with no other values than the page's own. A
 * value that the page lacks may name another record, as on a list that has loaded its parent, unless both use one `load`.
 */
function ownRecord(
  { handler, pathVariables, parameters }: Request,
  { controller }: MappedController,
  { loadName }: MappedAction,
  values: UrlParameters,
): unknown {
  const isSame = ([name, value]: [string, unknown]): boolean => {
    const current = pathVariables[name] ?? parameters.get(name)
    return current === null
      ? handler instanceof Invocation && handler.action.loadName === loadName
      : current === String(value)
  }
  return handler?.controller === controller && Object.entries(values).every(isSame) ? handler.record : undefined
}
