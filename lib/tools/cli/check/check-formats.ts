import type { DispatcherConfig } from '../../../dispatch/config.js'
import { Invocation } from '../../../dispatch/invocation.js'
import { routeTable, type RouteEntry } from '../../../dispatch/routing/route-table.js'
import { essenceOf } from '../../../http/accept.js'
import { warning, type Finding } from './findings.js'
import { withSampleRequest } from './sample-request.js'

/** The actions whose OpenAPI operation promises JSON, while a client that accepts any type gets their page. */
export async function checkFormats(config: DispatcherConfig): Promise<Finding[]> {
  const findings: Finding[] = []
  for (const entry of routeTable(config)) {
    if (entry.unreachable || !promisesJson(config, entry) || !(await givesPage(config, entry))) continue
    const { mapping, action } = entry
    const message =
      `The OpenAPI document promises JSON for ${mapping.mapped.definition.name}.${action.name}, but a client that ` +
      "sends Accept: */* gets HTML. Give the ContentNegotiatingViewResolver defaultContentType: 'json', " +
      "or list the formats in the action's produces, whose first such a client gets."
    findings.push(warning('htmlForJson', mapping.place, message))
  }
  return findings
}

/** A request with a JSON body gets JSON back, so only a GET is in doubt. The order of `produces` is the action's own choice. */
function promisesJson({ views }: DispatcherConfig, { action, methods }: RouteEntry): boolean {
  if (!action.declaredResult || action.produces || !methods.includes('GET') || !views.negotiates) return false
  return views.negotiator.defaultViews.some(({ contentType }) => /[/+]json$/.test(essenceOf(contentType)))
}

async function givesPage(config: DispatcherConfig, { mapping, action }: RouteEntry): Promise<boolean> {
  const wanted = { isInvalid: false, isDeclared: true, isDefault: action.view === undefined }
  try {
    const view = await withSampleRequest(config, mapping, (request) => {
      request.ctx.req.headers.accept = '*/*'
      const { defaultView } = (request.handler = new Invocation(request, action, mapping))
      return config.views.viewFor(defaultView, request, wanted)
    })
    return essenceOf(view.contentType) === 'text/html'
  } catch {
    // A view that is missing has a finding of its own.
    return false
  }
}
