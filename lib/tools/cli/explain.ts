import { STATUS_CODES } from 'node:http'
import Koa from 'koa'
import { FieldDefinition } from '../../commands/field-definition.js'
import { dispatch } from '../../dispatch/dispatch.js'
import { ErrorViews } from '../../dispatch/responding/error-views.js'
import type { Mapping } from '../../dispatch/routing/mapping.js'
import { nearAddresses, reasonFor } from '../../dispatch/responding/not-found.js'
import { linesOf, placeOfRoute } from '../../dispatch/routing/route-table.js'
import type { Selection } from '../../dispatch/routing/selection.js'
import type { DispatcherConfig } from '../../dispatch/config.js'
import { NotFoundError } from '../../errors.js'
import type { RequestLocation } from '../../http/request/location.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { mountedPath, spellingOf } from '../../http/paths.js'
import { roundTrip, targetOf, type RoundTrip } from '../../testing/round-trip.js'
import { quote } from '../../text/wording.js'
import { table, type Outcome } from './outcome.js'
import { viewOf } from './routes.js'

/** The command `explain`. The dispatcher itself serves the request, up to the point where an interceptor would run. */
export async function explain(config: DispatcherConfig, method: string, url: string): Promise<Outcome> {
  const { trip, selection, request, isPassedOn } = await dryRun(config, method, url)
  const location = request?.location
  const path = spellingOf(targetOf(url).path.split('?', 1)[0]!).decoded
  const mapping = config.mappings.at(path)
  const { name, action } = selection ?? {}
  const noMatch = { mapping, name }
  const isMiss = isPassedOn || action?.name === 'handleNoSuchAction'
  const badVariable = action && request ? refusedVariable(request, mapping!) : null
  const ownReason = action || isMiss ? badVariable : reasonIn(trip)
  const data = {
    method,
    url,
    mapping: mapping ? { pattern: mapping.pattern, place: mapping.place ?? null } : null,
    controller: mapping?.mapped.definition.name ?? null,
    resolver: mapping && location ? resolverOf(mapping, location) : null,
    variables: location?.variables ?? {},
    action: action?.name ?? null,
    command: action?.command?.name ?? null,
    view: action ? viewOf(mapping!, action) : null,
    interceptors: action?.interceptors.map((one) => one.name || '(anonymous)') ?? [],
    status: action ? (badVariable ? 404 : null) : trip.status,
    reason: isMiss ? reasonFor(path, noMatch) : ownReason,
    allow: trip.headers.allow?.split(', ') ?? null,
    location: trip.headers.location ?? null,
    nearMisses: isMiss ? nearAddresses(config, path, noMatch) : [],
  }
  const at = (place: string | null): string => (place ? `  (${place})` : '')
  const { resolver, status } = data
  const variables = Object.entries(data.variables).map(([key, value]) => `${key}=${value}`)
  const proviso = isPassedOn ? ', unless later middleware answers' : ''
  const rows: [string, string | null | undefined][] = [
    ['Request', `${method} ${url}`],
    ['Mapping', data.mapping && data.mapping.pattern + at(data.mapping.place)],
    ['Controller', data.controller],
    ['Resolver', resolver && resolver.name + (resolver.pattern ? `, by ${resolver.pattern}` : '') + at(resolver.place)],
    ['Variables', variables.join(', ')],
    ['Interceptors', data.interceptors.join(', ')],
    ['Action', data.action ?? 'none'],
    ['Command', data.command],
    ['View', data.view],
    ['Answer', status === null ? null : `${status} ${STATUS_CODES[status]}${proviso}`],
    ['Reason', data.reason],
    ['Near misses', data.nearMisses.join(', ')],
  ]
  const text = table(rows.flatMap(([label, value]) => (value ? [[label, value]] : [])))
  return { isGood: data.reason === null, data, text }
}

async function dryRun(
  config: DispatcherConfig,
  method: string,
  url: string,
): Promise<{ trip: RoundTrip; selection?: Selection; request?: DispatcherRequest; isPassedOn: boolean }> {
  const seen: { selection?: Selection; request?: DispatcherRequest; isPassedOn: boolean } = { isPassedOn: false }
  // The same config, without the advice and the error views, which are the application's code too.
  const dryConfig: DispatcherConfig = Object.assign(Object.create(config) as DispatcherConfig, {
    advice: [],
    errorViews: new ErrorViews(),
    storeFor: config.storeFor.bind(config),
    dryRun: (request: DispatcherRequest, selection: Selection) => void Object.assign(seen, { request, selection }),
  })
  const passOn = async (): Promise<void> => void (seen.isPassedOn = true)
  const app = new Koa().use((ctx) => dispatch(dryConfig, ctx, passOn, mountedPath(ctx)))
  app.silent = true
  const trip = await roundTrip(app, { method, url })
  return { trip, ...seen }
}

/** Why a resource's `variables` make the URL a 404. A field that would run the application's code is not tried. */
function refusedVariable(request: DispatcherRequest, { resource }: Mapping): string | null {
  for (const [name, field] of Object.entries(resource?.variables ?? {})) {
    const text = request.pathVariables[name]
    if (text === undefined || !(field instanceof FieldDefinition)) continue
    if (field.scalar!.reference || field.scalar!.needsEditor || field.checks.length > 0) continue
    try {
      request.value(name, field)
    } catch (error) {
      if (error instanceof NotFoundError) return `The field of ${quote(name)} in variables refuses ${quote(text)}.`
    }
  }
  return null
}

function resolverOf(
  { mapped }: Mapping,
  { path, extension }: RequestLocation,
): { name: string; pattern: string | null; place: string | null } | null {
  const { definition, routes = [] } = mapped
  const { resolver } = definition
  if (!resolver) return null
  const name = resolver.constructor === Object ? "the application's own" : resolver.constructor.name
  const pattern = linesOf(routes).find(path, extension)?.pattern
  const route = routes.find((one) => one.pattern === pattern)
  return { name, pattern: pattern ?? null, place: placeOfRoute(route) ?? null }
}

/** Why the dispatcher answered by itself. The body is taken from the context, since HEAD is sent none. */
function reasonIn({ status, headers, ctx, thrown }: RoundTrip): string {
  if (thrown !== undefined) return `The resolver threw ${String(thrown as Error)}`
  if (status === 308) return `A path has one spelling, so this one is redirected to ${headers.location}`
  if (status === 204) return `The dispatcher answers OPTIONS itself. This URL takes ${headers.allow}.`
  const body = typeof ctx?.body === 'string' ? ctx.body : ''
  if (body.startsWith('{')) return (JSON.parse(body) as { detail: string }).detail
  return ctx ? 'The dispatcher refuses the request.' : 'Node refuses the request before Koa sees it.'
}
