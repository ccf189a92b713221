import { encodeComponent, encodePath } from '../../http/paths.js'
import type { UrlParameters } from '../../http/request/action-request.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { ResourceMethodNameResolver } from '../../resolvers/resource.js'
import { quote, suggestion } from '../../text/wording.js'
import { urlTexts, urlValues } from '../../views/templates/url-values.js'
import { linksTo, type Link, type Variable } from './link-table.js'
import type { MappedController } from './mapped-controller.js'
import type { Mappings } from './mappings.js'

/** The parameters of a link, as text. A name that was given as `null` has no texts. */
type Texts = ReadonlyMap<string, readonly string[]>

/** The URLs of one action, within the mount. */
export interface ActionUrls {
  readonly mapped: MappedController
  readonly name: string
  /** The best first. Those of one group take equally many of the parameters into their paths. */
  readonly groups: readonly (readonly string[])[]
}

/** The URLs of an action; without one, of the current action, or of a controller that has only one. A link gets only the best. */
export function urlsOf(
  mappings: Mappings,
  request: DispatcherRequest,
  action: string | undefined,
  parameters: UrlParameters,
  controller: object | string | undefined,
  purpose: 'link' | 'form',
): ActionUrls {
  const { handler } = request
  const most = purpose === 'link' ? 1 : Infinity
  const mapped = controllerFor(mappings, controller ?? handler?.controller)
  const isOwn = mapped.controller === handler?.controller
  const onlyAction = mapped.definition.resolver ? '' : 'handleRequest'
  const name = action ?? (isOwn ? handler.action.name : onlyAction)
  const links = linksTo(mapped, name)
  const texts = textsOf(urlValues(parameters, request), request)

  // Where the path does not choose the action, or its URLs are not known, the current path is kept.
  const here = isOwn ? links.find(({ route }) => !route.place && route.pattern === handler.pattern) : undefined
  const keepsPath = here
    ? here.variables.every((variable) => !texts.get(variable.name)?.length)
    : isOwn && action === undefined && links.length === 0
  const current = keepsPath ? [[currentPath(request) + queryOf(here, texts, request)]] : []
  if (current.length >= most) return { mapped, name, groups: current }

  // The variables of the request's own path help out only if no link can do without them.
  let values = texts
  let fitting = bestFits(links, values, request)
  if (fitting.length === 0) {
    values = new Map([...textsOf(inheritedVariables(mappings, request, mapped), request), ...texts])
    fitting = bestFits(links, values, request)
  }
  if (fitting.length === 0 && !keepsPath) throw noAddress(mapped, name, links)
  const groups: string[][] = []
  for (const [index, link] of fitting.slice(0, most).entries()) {
    if (link.variables.length !== fitting[index - 1]?.variables.length) groups.push([])
    const path = pathOf(link, values)
    // Outside a resource, `url('show', { id: '7.json' })` is a way to ask for a format.
    const isExact = purpose === 'form' || isResource(mapped)
    const ending = isExact && typeof link.parts.at(-1) !== 'string' ? endingFor(path, request) : ''
    groups.at(-1)!.push(path + ending + queryOf(link, texts, request))
  }
  return { mapped, name, groups: [...current, ...groups] }
}

/**
 * The variables of the request's path that a link may use. `id` is the record of one resource, and never that of another.
 * Nested resources share their variables by position: `/authors/{author}/books` gives `/authors/{id}` its author.
 */
function inheritedVariables(mappings: Mappings, request: DispatcherRequest, target: MappedController): UrlParameters {
  const { handler, pathVariables } = request
  const own = handler && mappings.controllers.get(handler.controller)
  if (!own || own === target || !(isResource(own) || isResource(target))) return pathVariables
  const variables: Record<string, string | undefined> = { ...pathVariables, id: undefined }
  const here = handler.pattern.split('/')
  for (const { pattern } of target.routes ?? []) {
    for (const [index, segment] of pattern.split('/').entries()) {
      const [from, to] = [here[index] ?? '', segment].map((one) => /^\{([^:}]+)(?::.*)?\}$/.exec(one)?.[1])
      if (from && to) variables[to] ??= pathVariables[from]
      else if (segment !== here[index]) break
    }
  }
  return variables
}

function isResource({ definition }: MappedController): boolean {
  return definition.resolver instanceof ResourceMethodNameResolver
}

/** `/files/notes.xml` is the file `notes` as XML. So a value that ends like that gets a further extension to lose. */
function endingFor(path: string, request: DispatcherRequest): string {
  const { negotiator } = request.config.views
  const extension = negotiator.extensionOf(path)
  return extension ? (negotiator.extensionOf(`${path}.${request.format}`) ?? extension) : ''
}

function textsOf(parameters: UrlParameters, { timeZone }: DispatcherRequest): Texts {
  return new Map(Object.keys(parameters).map((name) => [name, urlTexts(name, parameters[name], timeZone)]))
}

/** The links that the values fill in, the one that takes most of them first. A controller with two mappings stays in this one. */
function bestFits(links: readonly Link[], values: Texts, { handler }: DispatcherRequest): Link[] {
  const isFilled = ({ name, regex }: Variable): boolean => {
    const texts = values.get(name) ?? []
    return texts.length > 0 && (regex?.test(texts.join(',')) ?? true)
  }
  const fitting = links.filter(({ variables }) => variables.every(isFilled))
  const [first] = fitting
  if (fitting.length < 2 || first!.route.place) return fitting
  const folder = handler && folderOf(handler.pattern)
  const isNear = ({ route, variables }: Link): boolean =>
    variables.length === first!.variables.length && folderOf(route.pattern) === folder
  return [...fitting.filter(isNear), ...fitting.filter((link) => !isNear(link))]
}

function folderOf(pattern: string): string {
  return pattern.slice(0, pattern.lastIndexOf('/'))
}

/** The request's path, without an extension that only chose the format. */
function currentPath(request: DispatcherRequest): string {
  const { path, extension } = request.location
  if (!extension || request.handler?.pattern.endsWith(extension)) return encodePath(path)
  const bare = path.slice(0, -extension.length)
  return encodePath(bare + endingFor(bare, request))
}

function pathOf({ parts }: Link, values: Texts): string {
  const filled = parts.map((part) => {
    if (typeof part === 'string') return part
    const text = values.get(part.name)!.join(',')
    if (text !== '' && text !== '.' && text !== '..') return encodeComponent(text)
    throw new TypeError(`url(): ${quote(text)} cannot stand in a path, as the value of ${quote(part.name)}.`)
  })
  return filled.join('')
}

/** The parameter that names the action, then all that the path did not take. */
function queryOf(link: Link | undefined, texts: Texts, { config }: DispatcherRequest): string {
  const [chooser, choice] = link?.route.query ?? []
  const pairs = chooser === undefined ? [] : [`${encodeComponent(chooser)}=${encodeComponent(choice!)}`]
  for (const [name, values] of texts) {
    if (name === chooser || link?.variables.some((variable) => variable.name === name)) continue
    for (const value of values) pairs.push(`${encodeComponent(name)}=${encodeComponent(value)}`)
  }
  // A link is in UTF-8, whatever the dispatcher expects of forms.
  if (config.charset !== 'utf-8' && pairs.some((pair) => /%[89A-F]/.test(pair))) pairs.push('_charset_=utf-8')
  return pairs.length === 0 ? '' : `?${pairs.join('&')}`
}

function noAddress({ definition, endpoints, routes }: MappedController, action: string, links: readonly Link[]): Error {
  if (!endpoints.has(action)) {
    const advice = suggestion(action, endpoints.keys())
    return new TypeError(`url(): ${quote(action)} is not an action of ${definition.name}. ${advice}`)
  }
  let reason = `the parameters do not fill in ${links.map(({ route }) => route.pattern).join(' or ')}`
  if (!routes) reason = 'its resolver is not a built-in one, so its addresses are not known'
  else if (links.length === 0) reason = 'no mapping leads to it'
  return new TypeError(`url(): there is no address for ${quote(action)} of ${definition.name}: ${reason}.`)
}

/** `wanted` is a mapped controller, its class, a class that it extends, or the name of its class. */
export function controllerFor({ controllers }: Mappings, wanted: object | string | undefined): MappedController {
  const known = typeof wanted === 'object' && controllers.get(wanted)
  if (known) return known
  const all = [...controllers.values()]
  let found = all.filter(
    ({ controller, definition }) => controller.constructor === wanted || definition.name === wanted,
  )
  if (found.length === 0 && typeof wanted === 'function') {
    found = all.filter(({ controller }) => controller instanceof wanted)
  }
  if (found.length === 1) return found[0]!
  const name = classNameOf(wanted ?? '')
  if (found.length > 1) throw new TypeError(`url(): several controllers are a ${name}. Pass the instance.`)
  const names = all.map(({ definition }) => definition.name)
  const isMinified = typeof wanted === 'string' && names.some((one) => one.length <= 2)
  const advice = isMinified ? "The classes' names look minified: bundle with keepNames." : suggestion(name, names)
  throw new TypeError(`url(): ${quote(name)} is not a controller of this dispatcher. ${advice}`)
}

function classNameOf(controller: object | string): string {
  if (typeof controller === 'string') return controller
  return (typeof controller === 'function' ? controller : controller.constructor).name
}
