import { encodePath } from '../../http/paths.js'
import type { Route } from '../../resolvers/method-name-resolver.js'
import { segmentsOf, type AntToken } from '../../text/ant/ant-syntax.js'
import type { MappedController } from './mapped-controller.js'

/** A `{name}` in a pattern. */
export type Variable = Extract<AntToken, { kind: 'variable' }>

/** A route, ready to be filled in. Its texts are percent-encoded. */
export interface Link {
  readonly route: Route
  readonly parts: readonly (string | Variable)[]
  readonly variables: readonly Variable[]
}

const tables = new WeakMap<readonly Route[], Map<string, Link[]>>()

/** The links to an action, those with the most variables first. */
export function linksTo({ routes, patterns }: MappedController, action: string): readonly Link[] {
  if (!routes) return []
  if (!tables.has(routes)) tables.set(routes, tableOf(routes, patterns[0]!))
  return tables.get(routes)!.get(action) ?? []
}

/** A route's pattern within a mapping. In a line of a URL map, a leading wildcard takes the mapping's fixed folders. */
export function patternWithin({ pattern, place }: Route, mapping: string): string {
  if (!place) return pattern
  const own = pattern.split('/')
  const outer = mapping.split('/')
  for (let index = 1; index < outer.length - 1 && outer[index] !== '**'; index++) {
    if (own[index] === '**') own.splice(index, 0, outer[index]!)
    else if (own[index] === '*') own[index] = outer[index]!
  }
  return own.join('/')
}

function tableOf(routes: readonly Route[], mapping: string): Map<string, Link[]> {
  const links = routes.map((route) => linkOf(route, patternWithin(route, mapping)))
  const table = new Map<string, Link[]>()
  for (const link of links.sort((a, b) => b.variables.length - a.variables.length)) {
    table.set(link.route.action, [...(table.get(link.route.action) ?? []), link])
  }
  return table
}

/** A wildcard can be anything: `**` becomes nothing, `*` the action's name, and `?` an underscore. */
function linkOf(route: Route, pattern: string): Link {
  const filler = route.action === 'handleRequest' ? 'index' : route.action
  const partOf = (token: AntToken): string | Variable => {
    if (token.kind === 'variable') return token
    if (token.kind === 'text') return encodePath(token.text)
    return token.kind === '*' ? encodePath(filler) : '_'
  }
  const parts = segmentsOf(pattern).flatMap((tokens) => (tokens[0]!.kind === '**' ? [] : ['/', ...tokens.map(partOf)]))
  if (parts.length === 0 || pattern.endsWith('/')) parts.push('/')
  return { route, parts, variables: parts.filter((part) => typeof part !== 'string') }
}
