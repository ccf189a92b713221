import { encodePath } from '../http/paths.js'
import { addressOf } from '../resolvers/method-name-resolver.js'
import { segmentsOf } from '../text/ant/ant-syntax.js'
import { checkLists, checkOptions } from '../text/wording.js'
import { leadsTo, routeTable, type RouteEntry } from '../dispatch/routing/route-table.js'
import type { DispatcherConfig } from '../dispatch/config.js'
import { headersOf } from './conditions.js'
import { inputOf } from './input.js'
import { parametersOf, requestBodyOf, type PathVariable } from './operation.js'
import { PROBLEM_SCHEMA, problemResponses, problemsOf, responsesOf } from './responses.js'
import { CommandSchemas, unusedName, type Report } from './schemas.js'
import { needsSession, securityOf, securitySchemes } from './security.js'
import { reportUndeclared } from './undeclared.js'

/** Options of `dispatcher.openapi()`. */
export interface OpenApiOptions {
  /** Default: `API`. */
  title?: string
  /** The version of the API. Default: `1.0.0`. */
  version?: string
  /** The addresses at which the dispatcher is mounted, such as `https://example.com/api`. */
  servers?: readonly string[]
}

/** An OpenAPI 3.1 document, as plain data of the caller's own. */
export interface OpenApiDocument {
  openapi: '3.1.0'
  info: { title: string; version: string }
  servers?: { url: string }[]
  /** By path, then by HTTP method in lower case. */
  paths: Record<string, Record<string, Record<string, unknown>>>
  components: Record<string, Record<string, object>>
  /** What the document leaves out or simplifies, since OpenAPI cannot express it. */
  'x-omissions': { subject: string; reason: string }[]
}

/** The actions on one path and method. There are several only if a parameter chooses among them. */
interface OperationRoutes {
  readonly path: string
  readonly method: string
  readonly variables: readonly PathVariable[]
  readonly entries: RouteEntry[]
}

const OPENAPI_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE']

/** Describes the declared actions and commands. It calls no action, hook or resolver of the application's. @internal */
export function openApiOf(config: DispatcherConfig, options: OpenApiOptions): OpenApiDocument {
  checkOptions('openapi()', options, ['title', 'version', 'servers'])
  checkLists('openapi()', options, ['servers'])
  const omissions = new Map<string, { subject: string; reason: string }>()
  const report: Report = (subject, reason) => void omissions.set(`${subject} ${reason}`, { subject, reason })
  const context = { locale: config.locales[0]!, timeZone: config.timeZone }
  const schemas = new CommandSchemas({ editors: config.editors, context }, report)
  const paths: OpenApiDocument['paths'] = {}
  const statuses = new Set<number>()
  const ids = new Set<string>()
  const schemes = new Set<string>()
  let hasResults = false

  for (const { path, method, variables, entries } of operationsOf(config, report)) {
    const { name: owner } = entries[0]!.mapping.mapped.definition
    const names = [...new Set(entries.map(({ action }) => action.name))]
    if (names.length > 1) {
      const reason = `A parameter chooses among ${names.join(', ')} of ${owner}. They are described as one operation, which does not say whose each field is.`
      report(`${method} ${path}`, reason)
    }
    for (const entry of entries) reportUndeclared(config, entry, report)
    const fromPath = variables.map(({ name }) => name)
    const inputs = entries.map((entry) => inputOf(entry, method, fromPath, schemas))
    const problems = [...new Set(entries.flatMap((entry, index) => problemsOf(config, entry, method, inputs[index]!)))]
    for (const status of problems) statuses.add(status)
    const operationId = unusedName(`${owner}.${operationName(entries[0]!, names, method)}`, (id) => ids.has(id))
    ids.add(operationId)
    const parameters = [...parametersOf(entries, inputs, variables, schemas), ...headersOf(entries, method)]
    if (entries.some(needsSession) && config.sessions.isHosted) {
      report(`${method} ${path}`, "It needs the host application's session, whose cookie is not known here.")
    }
    const security = securityOf(config, entries)
    for (const name of security?.flatMap(Object.keys) ?? []) schemes.add(name)
    hasResults ||= entries.some(({ action }) => action.returns)
    const operations = (paths[path] ??= {})
    operations[method.toLowerCase()] = {
      operationId,
      tags: [owner],
      summary:
        names[0] === 'handleRequest'
          ? owner
          : [...new Set(entries.map(({ action }) => action.summary ?? action.name))].join(', '),
      parameters: parameters.length > 0 ? parameters : undefined,
      requestBody: requestBodyOf(inputs),
      responses: responsesOf(config, entries, method, problems, schemas),
      security,
    }
  }

  const { title = 'API', version = '1.0.0', servers } = options
  const document = {
    openapi: '3.1.0',
    info: { title, version },
    servers: servers?.map((url) => ({ url })),
    paths,
    components: {
      schemas: { ...Object.fromEntries(schemas.components), Problem: PROBLEM_SCHEMA },
      responses: problemResponses(statuses, hasResults),
      securitySchemes: securitySchemes(config, schemes),
    },
    'x-omissions': [...omissions.values()],
  }
  // Leaves out what is undefined, and shares nothing between the parts, so that each can be edited alone.
  return JSON.parse(JSON.stringify(document)) as OpenApiDocument
}

function operationsOf(config: DispatcherConfig, report: Report): OperationRoutes[] {
  const operations = new Map<string, OperationRoutes>()
  // To OpenAPI, paths that differ only in the names of their variables are the same. The first one's names count.
  const namesByShape = new Map<string, string[]>()
  for (const entry of reachedEntries(config, report)) {
    const { route, action, mapping } = entry
    const subject = `${addressOf(route)} (${mapping.mapped.definition.name}.${action.name})`
    const pattern = withoutWildcards(config, entry)
    if (pattern !== route.pattern) {
      const outcome = pattern === undefined ? 'it is left out' : `only ${pattern} is described`
      report(subject, `OpenAPI has no wildcards, so ${outcome}. A variable such as {name} can be described.`)
    }
    if (pattern === undefined) continue
    const own = segmentsOf(pattern).flatMap((tokens) => tokens.filter((token) => token.kind === 'variable'))
    const shape = templateOf(pattern, [])
    const aliases = namesByShape.get(shape) ?? own.map(({ name }) => name)
    namesByShape.set(shape, aliases)
    const path = templateOf(pattern, aliases)
    const variables = own.map(({ name, regex }, index) => ({ alias: aliases[index]!, name, regex }))
    // GET stands for its HEAD.
    for (const method of entry.methods.filter((one) => one !== 'HEAD' || !entry.methods.includes('GET'))) {
      const key = `${method} ${path}`
      const operation = operations.get(key) ?? { path, method, variables, entries: [] }
      const [first] = operation.entries
      if (!OPENAPI_METHODS.includes(method)) report(subject, `OpenAPI has no method ${method}, so that is left out.`)
      else if (first && (first.mapping !== mapping || first.route.pattern !== route.pattern)) {
        report(subject, `To OpenAPI its ${method} is the same as that of ${first.route.pattern}, so it is left out.`)
      } else operations.set(key, { ...operation, entries: [...operation.entries, entry] })
    }
  }
  return [...operations.values()]
}

function reachedEntries(config: DispatcherConfig, report: Report): RouteEntry[] {
  const reached = routeTable(config).filter(({ unreachable, hasOwnResolver }) => !unreachable && !hasOwnResolver)
  for (const { definition, routes, endpoints, fallback, patterns } of config.mappings.controllers.values()) {
    const { name } = definition
    const known = new Set(
      reached.flatMap(({ mapping, action }) => (mapping.mapped.definition === definition ? action.name : [])),
    )
    const lost = [...endpoints.keys()].filter((action) => !known.has(action))
    if (fallback)
      report(name, `handleNoSuchAction may answer any other path in ${patterns.join(', ')}. That is left out.`)
    if (routes) for (const action of lost) report(`${name}.${action}`, 'No URL reaches it, so it is left out.')
    else {
      const reason = `Its resolver is the application's own, so the addresses of ${lost.join(', ')} are not known and are left out.`
      report(name, reason)
    }
  }
  return reached
}

/** `**` may stand for nothing, if that path leads to the same place. No other wildcard has a value to describe. */
function withoutWildcards(config: DispatcherConfig, entry: RouteEntry): string | undefined {
  const { pattern } = entry.route
  const kinds = new Set(segmentsOf(pattern).flatMap((tokens) => tokens.map(({ kind }) => kind)))
  if (kinds.has('*') || kinds.has('?')) return undefined
  if (!kinds.has('**')) return pattern
  const short = pattern.replace(/\/\*\*(?=\/|$)/g, '') || '/'
  return leadsTo(config, short, entry) ? short : undefined
}

function templateOf(pattern: string, names: readonly string[]): string {
  let index = 0
  const segments = segmentsOf(pattern).map((tokens) =>
    tokens.map((token) => (token.kind === 'text' ? encodePath(token.text) : `{${names[index++] ?? ''}}`)).join(''),
  )
  return `/${segments.join('/')}${segments.length > 0 && pattern.endsWith('/') ? '/' : ''}`
}

/** The action's name, or the HTTP method if no name would do. An action of a resource that takes several gets both. */
function operationName({ mapping, methods }: RouteEntry, names: readonly string[], method: string): string {
  if (names.length > 1 || names[0] === 'handleRequest') return method.toLowerCase()
  const takesSeveral = mapping.resource && methods.filter((one) => one !== 'HEAD').length > 1
  return takesSeveral ? `${names[0]}.${method.toLowerCase()}` : names[0]!
}
