import type { Route } from '../../resolvers/method-name-resolver.js'
import { isLiteral } from '../../text/ant/ant-syntax.js'
import { examplePaths } from '../../text/ant/path-examples.js'
import { PatternIndex } from '../../text/ant/pattern-index.js'
import { shortPlace } from './caller.js'
import { patternWithin } from './link-table.js'
import { ALL_METHODS, type MappedAction, type MappedController } from './mapped-controller.js'
import type { Mapping } from './mapping.js'
import { select } from './selection.js'
import type { DispatcherConfig } from '../config.js'

/** One address of one action, as `routes`, `check` and OpenAPI see it. */
export interface RouteEntry {
  readonly mapping: Mapping
  /** Its pattern lies within the mapping's. */
  readonly route: Route
  /** The route's pattern as it was written. */
  readonly line: string
  readonly action: MappedAction
  readonly methods: readonly string[]
  /** The line of the properties file, or else that of the call to `map`. */
  readonly place: string | undefined
  /** Whether a resolver of the application's own chooses the action, so that only the mapping's pattern is known. */
  readonly hasOwnResolver: boolean
  /** Why no request arrives this way, if none does. */
  readonly unreachable?: Unreachable
}

/** `shadowed`: another pattern takes all its paths. `outside`: none of them is sent to its controller. */
export type Unreachable = { readonly kind: 'shadowed'; readonly by: string } | { readonly kind: 'outside' }

const linesByRoutes = new WeakMap<readonly Route[], PatternIndex<string>>()

/** Every address of a dispatcher, in the order of declaration. Whether one is reached is found by trying examples. */
export function routeTable(config: DispatcherConfig): RouteEntry[] {
  return [...config.mappings.controllers.values()].flatMap((mapped) => {
    const mappings = config.mappings.of(mapped)
    const listed: readonly Route[] =
      mapped.routes ??
      mapped.patterns.flatMap((pattern) => [...mapped.endpoints.keys()].map((action) => ({ action, pattern })))
    const routes = [...new Map(listed.map((route) => [JSON.stringify(route), route])).values()]
    const lines = linesOf(routes)
    return routes.flatMap((route) => {
      const own = mappings.filter(({ resource, pattern }) => !resource || pattern === route.pattern)
      const tried = own.map((mapping) => {
        const pattern = patternWithin(route, mapping.pattern)
        return { mapping, pattern, unreachable: whyUnreachable(config, mapping, route, pattern, lines) }
      })
      const open = tried.filter(({ unreachable }) => !unreachable)
      const kept =
        open.length > 0 ? open : [tried.find(({ unreachable }) => unreachable!.kind === 'shadowed') ?? tried[0]!]
      const distinct = kept.filter((one, index) => kept.findIndex(({ pattern }) => pattern === one.pattern) === index)
      return distinct.flatMap(({ mapping, pattern, unreachable }) =>
        [...actionsOf(mapped, route, routes)].map(([action, methods]) => ({
          mapping,
          route: { ...route, pattern: unreachable ? route.pattern : pattern },
          line: route.pattern,
          action,
          methods,
          place: placeOfRoute(route) ?? mapping.place,
          hasOwnResolver: !mapped.routes,
          unreachable,
        })),
      )
    })
  })
}

/** The pattern that takes every path of a mapping away from it, if one does. */
export function shadowingPattern(config: DispatcherConfig, mapping: Mapping): string | undefined {
  const { pattern } = mapping
  const own = indexFrom([pattern])
  const winners = examplePaths(pattern).flatMap((path) => (own.find(path) ? config.mappings.at(path)! : []))
  return winners.length === 0 || winners.includes(mapping) ? undefined : described(winners[0]!)
}

/** Whether some path of `pattern`, which lies within an entry's own, arrives at that entry. */
export function leadsTo(config: DispatcherConfig, pattern: string, { mapping, route, line }: RouteEntry): boolean {
  const lines = linesOf(mapping.mapped.routes ?? [])
  return examplePaths(pattern).some(
    (path) => config.mappings.at(path) === mapping && (!route.place || lines.find(path)?.pattern === line),
  )
}

/** The lines of a URL map, ranked as its resolver ranks them. */
export function linesOf(routes: readonly Route[]): PatternIndex<string> {
  if (!linesByRoutes.has(routes))
    linesByRoutes.set(routes, indexFrom(routes.flatMap(({ pattern, place }) => (place ? pattern : []))))
  return linesByRoutes.get(routes)!
}

/** Where a route was written. Mappings that are given in code have no line of their own. */
export function placeOfRoute(route: Route | undefined): string | undefined {
  return route?.place && /:\d+$/.test(route.place) ? shortPlace(route.place) : undefined
}

function whyUnreachable(
  config: DispatcherConfig,
  mapping: Mapping,
  route: Route,
  pattern: string,
  lines: PatternIndex<string>,
): Unreachable | undefined {
  if (examplePaths(pattern).length === 0 || examplePaths(mapping.pattern).length === 0) return undefined
  const own = indexFrom([route.pattern])
  const outer = indexFrom([mapping.pattern])
  let by: string | undefined
  for (const path of examplesWithin(pattern, mapping.pattern)) {
    const extension = config.views.negotiator.extensionOf(path)
    if (!own.find(path, extension) || !outer.find(path, extension)) continue
    const winner = config.mappings.at(path)!
    const line = route.place ? lines.find(path, extension)!.pattern : route.pattern
    // Of the controller's own patterns the winner gets the entry, since it names the default view.
    if (winner === mapping && line === route.pattern) return undefined
    by ??= winner.mapped === mapping.mapped && line !== route.pattern ? line : described(winner)
  }
  return by === undefined ? { kind: 'outside' } : { kind: 'shadowed', by }
}

/** Paths that may match both patterns: those of each, and those of one with the other's segments for its wildcards. */
function* examplesWithin(pattern: string, outer: string): Generator<string> {
  const own = examplePaths(pattern)
  yield* own
  const others = examplePaths(outer)
  yield* others
  const segmentsIn = (paths: string[]): string[] => [...new Set(paths.flatMap((path) => path.split('/')))]
  const filled = examplePaths(pattern, segmentsIn(others))
  yield* filled
  yield* examplePaths(outer, segmentsIn(own))
  const mask = outer.split('/')
  const isFixed = (index: number): boolean => isLiteral(mask[index] ?? '*') && !mask.slice(0, index).includes('**')
  const extension = /\.\w+$/.exec(outer)?.[0] ?? ''
  for (const path of filled) {
    yield path + extension
    yield path
      .split('/')
      .map((segment, index) => (isFixed(index) ? mask[index] : segment))
      .join('/')
  }
}

/** The actions behind a route, each with the methods that lead to it. */
function actionsOf(mapped: MappedController, route: Route, all: readonly Route[]): Map<MappedAction, string[]> {
  const siblings = route.place ? all.filter((other) => other !== route && other.pattern === route.pattern) : []
  const taken = siblings.flatMap(({ methods = [] }) => methods)
  const isTaken = (method: string): boolean =>
    !route.methods?.includes(method) && (taken.includes(method) || (method === 'HEAD' && taken.includes('GET')))
  const candidates = route.methods ? ALL_METHODS : mapped.endpoints.get(route.action)!.methods()
  const byAction = new Map<MappedAction, string[]>()
  for (const method of candidates.filter((one) => !isTaken(one))) {
    const { action } = select(mapped, { name: route.action, allow: route.methods }, method)
    if (action) byAction.set(action, [...(byAction.get(action) ?? []), method])
  }
  return byAction
}

function described({ pattern, mapped }: Mapping): string {
  return `${pattern} of ${mapped.definition.name}`
}

function indexFrom(patterns: readonly string[]): PatternIndex<string> {
  const index = new PatternIndex<string>()
  for (const pattern of new Set(patterns)) index.add(pattern, pattern)
  return index
}
