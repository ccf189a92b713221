import { isReading } from '../http/caching.js'
import type { UrlParameters } from '../http/request/action-request.js'
import type { ActionLink, PageServices } from '../http/request/request.js'
import { quote, suggestion } from '../text/wording.js'
import type { Request } from './config.js'
import { stateOfButton, stateOfForm } from './forms/printed-state.js'
import { Invocation } from './invocation.js'
import { formTargetOf } from './routing/form-target.js'
import { controllerFor, urlsOf } from './routing/links.js'
import type { MappedAction, MappedController } from './routing/mapped-controller.js'
import { wouldAllow } from './steps/rights.js'

/** The dispatcher's side of the template helpers. */
export const PAGE_SERVICES: PageServices = {
  formTarget: (request: Request, [action, values, controller]: ActionLink) =>
    formTargetOf(request.config, request, action, values, controller),
  formState: stateOfForm,
  isAllowed(request: Request, name: string, record: unknown, controller: object | string | undefined) {
    const { config, handler } = request
    const mapped = controllerFor(config.mappings, controller ?? handler?.controller)
    const endpoint = mapped.endpoints.get(name)
    if (!endpoint) {
      throw new TypeError(
        `mvc.allowed(): ${quote(name)} is not an action of ${mapped.definition.name}. ${suggestion(name, mapped.endpoints.keys())}`,
      )
    }
    const action = endpoint.actionFor('GET') ?? endpoint.actions[0]!
    const subject = action.load && (record ?? (mapped.controller === handler?.controller ? handler.record : undefined))
    if (action.load && subject === undefined) throw new TypeError(`mvc.allowed(): ${quote(name)} needs its record.`)
    return wouldAllow(request, action, config.mappings.of(mapped)[0]!, subject)
  },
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
