import type { UrlParameters } from '../http/action-request.js'
import type { Exchange } from '../http/exchange.js'
import { encodeComponent, encodePath } from '../http/paths.js'
import type { Route } from '../resolvers/method-name-resolver.js'
import { segmentsOf, type AntToken } from '../text/ant-syntax.js'
import { printIsoDate } from '../text/iso-date.js'
import { quote, suggestion } from '../text/wording.js'
import type { MappedController } from './mapped-controller.js'
import type { Mappings } from './mappings.js'

type Variable = Extract<AntToken, { kind: 'variable' }>

/** A route, ready to be filled in. Its texts are percent-encoded. */
interface Link {
  readonly route: Route
  readonly parts: readonly (string | Variable)[]
  readonly variables: readonly Variable[]
}

const linksByRoutes = new WeakMap<readonly Route[], Map<string, Link[]>>()

/**
 * The address of an action. Of its routes, the one that takes most of `parameters` into its path wins. Only if none
 * can be filled in from them alone do the variables of the request's own path help out.
 */
export function linkTo(
  mappings: Mappings,
  exchange: Exchange,
  action: string | undefined,
  parameters: UrlParameters,
  controller: object | string | undefined,
): string {
  const { target, extension } = exchange.address
  const mapped = controllerFor(mappings, controller ?? target?.controller)
  const { name: owner, resolver } = mapped.blueprint
  const isOwn = mapped.controller === target?.controller
  const name = action ?? (isOwn ? target.name : resolver ? undefined : 'handleRequest')
  const links = linksOf(mapped)?.get(name ?? '') ?? []
  const textOf = (value: unknown): string =>
    value instanceof Date ? printIsoDate(value, exchange.timeZone) : String(value)

  // Where the path does not choose the action, the path at hand is the one to keep.
  const here = isOwn ? links.find(({ route }) => route.pattern === target.pattern && !route.place) : undefined
  const keepsPath = here
    ? here.variables.every((one) => parameters[one.name] == null)
    : isOwn && action === undefined && links.length === 0
  if (keepsPath) {
    const path =
      extension && !target!.pattern.endsWith(extension) ? exchange.path.slice(0, -extension.length) : exchange.path
    return exchange.prefix + encodePath(path) + queryOf(exchange, here, parameters, textOf)
  }
  if (name === undefined || !mapped.endpoints.has(name)) {
    throw new TypeError(
      `url(): ${quote(name ?? '')} is not an action of ${owner}. ${suggestion(name ?? '', mapped.endpoints.keys())}`,
    )
  }

  const pick = (values: UrlParameters): string | undefined => {
    const fits = ({ name: key, regex }: Variable): boolean =>
      Object.hasOwn(values, key) && values[key] != null && (regex?.test(textOf(values[key])) ?? true)
    const link = links.find(({ variables }) => variables.every(fits))
    if (!link) return undefined
    let path = ''
    for (const part of link.parts)
      path += typeof part === 'string' ? part : segmentOf(part.name, textOf(values[part.name]))
    return exchange.prefix + path + queryOf(exchange, link, parameters, textOf)
  }
  const url = pick(parameters) ?? pick({ ...exchange.pathVariables, ...parameters })
  if (url !== undefined) return url
  const reason = !mapped.routes
    ? 'its resolver is not a built-in one, so its addresses are not known'
    : links.length === 0
      ? 'no mapping leads to it'
      : `the parameters do not fill in ${links.map(({ route }) => route.pattern).join(' or ')}`
  throw new TypeError(`url(): there is no address for ${quote(name)} of ${owner}: ${reason}.`)
}

/** A route within its controller's mapping: a leading wildcard takes the mapping's fixed folders. */
export function narrowed(pattern: string, mapping: string): string {
  const own = pattern.split('/')
  const outer = mapping.split('/')
  for (let index = 1; index < outer.length - 1 && outer[index] !== '**'; index++) {
    if (own[index] === '**') own.splice(index, 0, outer[index]!)
    else if (own[index] === '*') own[index] = outer[index]!
  }
  return own.join('/')
}

function controllerFor({ controllers }: Mappings, wanted: object | string | undefined): MappedController {
  const known = typeof wanted === 'object' ? controllers.get(wanted) : undefined
  if (known) return known
  const all = [...controllers.values()]
  const exact = all.filter(
    ({ controller, blueprint }) => controller.constructor === wanted || blueprint.name === wanted,
  )
  const found =
    exact.length > 0 || typeof wanted !== 'function'
      ? exact
      : all.filter(({ controller }) => controller instanceof wanted)
  if (found.length === 1) return found[0]!
  const name =
    typeof wanted === 'string' ? wanted : typeof wanted === 'function' ? wanted.name : (wanted?.constructor.name ?? '')
  if (found.length > 1) throw new TypeError(`url(): several controllers are a ${name}. Pass the instance.`)
  const names = all.map(({ blueprint }) => blueprint.name)
  throw new TypeError(`url(): ${quote(name)} is not a controller of this dispatcher. ${suggestion(name, names)}`)
}

function linksOf({ routes, patterns }: MappedController): Map<string, Link[]> | undefined {
  if (!routes) return undefined
  let byAction = linksByRoutes.get(routes)
  if (byAction) return byAction
  linksByRoutes.set(routes, (byAction = new Map<string, Link[]>()))
  for (const route of routes) {
    const links = byAction.get(route.action) ?? []
    links.push(linkOf(route, route.place ? narrowed(route.pattern, patterns[0]!) : route.pattern))
    byAction.set(route.action, links)
  }
  for (const links of byAction.values()) links.sort((a, b) => b.variables.length - a.variables.length)
  return byAction
}

/** A wildcard can be anything: `**` becomes nothing, and `*` the action's name. */
function linkOf(route: Route, pattern: string): Link {
  const filler = route.action === 'handleRequest' ? 'index' : route.action
  const partOf = (token: AntToken): string | Variable =>
    token.kind === 'variable'
      ? token
      : encodePath(token.kind === 'text' ? token.text : token.kind === '*' ? filler : '_')
  const parts = segmentsOf(pattern).flatMap((tokens) => (tokens[0]!.kind === '**' ? [] : ['/', ...tokens.map(partOf)]))
  if (parts.length === 0 || pattern.endsWith('/')) parts.push('/')
  return { route, parts, variables: parts.filter((part) => typeof part !== 'string') }
}

function segmentOf(name: string, text: string): string {
  if (text !== '' && text !== '.' && text !== '..') return encodeComponent(text)
  throw new TypeError(`url(): ${quote(text)} cannot stand in a path, as the value of ${quote(name)}.`)
}

function queryOf(
  { site }: Exchange,
  link: Link | undefined,
  parameters: UrlParameters,
  textOf: (value: unknown) => string,
): string {
  const pairs = link?.route.query ? [link.route.query.map(encodeComponent).join('=')] : []
  for (const name of Object.keys(parameters)) {
    if (link?.variables.some((variable) => variable.name === name)) continue
    const value = parameters[name]
    for (const one of Array.isArray(value) || value instanceof Set ? value : [value]) {
      if (one != null) pairs.push(`${encodeComponent(name)}=${encodeComponent(textOf(one))}`)
    }
  }
  if (site.charset !== 'utf-8' && pairs.some((pair) => /%[89A-F]/.test(pair))) pairs.push('_charset_=utf-8')
  return pairs.length === 0 ? '' : `?${pairs.join('&')}`
}
