import { spellingOf } from '../../http/paths.js'
import type { UrlParameters } from '../../http/request/action-request.js'
import { NOTHING } from '../../http/request/location.js'
import { DispatcherRequest, type FormTarget, type RequestConfig } from '../../http/request/request.js'
import { ListedResolver } from '../../resolvers/method-name-resolver.js'
import { quote } from '../../text/wording.js'
import type { ViewResolverChain } from '../../views/view-resolver-chain.js'
import { urlsOf } from './links.js'
import type { MappedAction, MappedController } from './mapped-controller.js'
import type { Mappings } from './mappings.js'
import { OVERRIDING_METHODS, select } from './selection.js'

/** The part of a dispatcher's configuration that decides where a form leads. */
interface FormRouting extends RequestConfig {
  readonly mappings: Mappings
  readonly views: ViewResolverChain
  readonly methodOverride: boolean
}

/**
 * The `method` and `action` of a form that reaches an action. Each of the action's URLs is tried as the dispatcher
 * would resolve it: first as a POST, then with `_method`, then as a GET.
 */
export function formTargetOf(
  config: FormRouting,
  request: DispatcherRequest,
  action: string | undefined,
  parameters: UrlParameters,
  controller: object | string | undefined,
): FormTarget {
  const target = urlsOf(config.mappings, request, action, parameters, controller, 'form')
  const find = (urls: readonly string[], method: string): string | undefined =>
    urls.find((url) => {
      const reached = actionAt(config, request, method, url)
      return reached?.mapped === target.mapped && reached.action?.name === target.name
    })
  for (const urls of target.groups) {
    const posted = find(urls, 'POST')
    if (posted !== undefined) return { method: 'post', action: request.prefix + posted }
    for (const method of config.methodOverride ? OVERRIDING_METHODS : []) {
      const url = find(urls, method)
      if (url !== undefined)
        return { method: 'post', action: `${request.prefix}${url}${url.includes('?') ? '&' : '?'}_method=${method}` }
    }
    // A browser replaces the query of a GET form with the form's own values.
    const got = find(
      urls.filter((url) => !url.includes('?')),
      'GET',
    )
    if (got !== undefined) return { method: 'get', action: request.prefix + got }
  }

  const urls = target.groups.flat()
  const needed = OVERRIDING_METHODS.find((method) => find(urls, method) !== undefined)
  let reason = `${urls.map(quote).join(' and ')} would lead a form elsewhere.`
  if (!target.mapped.routes) reason = 'Its resolver is not a built-in one, so its URLs are not known.'
  else if (needed) reason = `It takes ${needed}, so give the dispatcher methodOverride: true, or map a POST to it.`
  else if (find(urls, 'GET'))
    reason = 'It takes only GET, and a GET form drops the query. Send those values as hidden inputs.'
  throw new TypeError(
    `url.form(): no form reaches ${quote(target.name)} of ${target.mapped.definition.name}. ${reason}`,
  )
}

/** The action that a request with this method and URL would reach, if the path is clean and its resolver a built-in one. */
export function actionAt(
  config: FormRouting,
  from: DispatcherRequest,
  method: string,
  url: string,
): { mapped: MappedController; action: MappedAction | undefined } | undefined {
  const [encoded = '', query = ''] = url.split('?')
  const { decoded: path, flaw } = spellingOf(encoded)
  const extension = config.views.negotiator.extensionOf(path)
  const mapping = config.mappings.find(path, extension)?.value
  if (flaw || !mapping) return undefined
  const { mapped, pattern } = mapping
  const { resolver } = mapped.definition
  if (resolver && !(resolver instanceof ListedResolver)) return undefined
  const location = { path, query, extension, pattern, hostVariables: NOTHING, variables: NOTHING }
  const resolution = resolver?.resolveAs(method, new DispatcherRequest(from.ctx, config, from.prefix, location))
  return { mapped, action: select(mapped, resolution, method).action }
}
