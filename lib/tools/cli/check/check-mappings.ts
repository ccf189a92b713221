import type { Mapping } from '../../../dispatch/routing/mapping.js'
import { checkReach } from '../../../dispatch/routing/reach.js'
import { shadowingPattern, routeTable, type RouteEntry } from '../../../dispatch/routing/route-table.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { quote } from '../../../text/wording.js'
import { error, warning, type Finding } from './findings.js'

/** Patterns that never win, and actions that no URL reaches. */
export function checkMappings(config: DispatcherConfig): Finding[] {
  const entries = routeTable(config)
  const rivals = new Map(
    [...config.mappings.byPattern.values()].map((mapping) => [mapping, shadowingPattern(config, mapping)]),
  )
  // One URL map may serve several controllers, each with some of its lines.
  const served = new Set(entries.flatMap((entry) => (entry.route.place && !entry.unreachable ? lineOf(entry) : [])))
  return [
    ...startFaults(config),
    ...[...rivals].flatMap(([{ pattern, mapped, place }, rival]) => {
      const message = `${quote(pattern)} of ${mapped.definition.name} gets no request, since ${rival} takes them all.`
      return rival ? warning('shadowedMapping', place, message) : []
    }),
    ...entries.flatMap((entry) =>
      rivals.get(entry.mapping) || served.has(lineOf(entry)) ? [] : checkUnreachable(entry),
    ),
    ...config.mappings.firstOfEach.flatMap((mapping) => checkActions(mapping, entries)),
  ]
}

/** What `middleware()` would stop the start for. */
function startFaults({ mappings }: DispatcherConfig): Finding[] {
  try {
    checkReach(mappings, () => undefined)
    return []
  } catch (cause) {
    return [error('configuration', undefined, (cause as Error).message)]
  }
}

function lineOf({ place, line }: RouteEntry): string {
  return `${place} ${line}`
}

function checkUnreachable({ unreachable, line, place, mapping: { mapped } }: RouteEntry): Finding[] {
  if (!unreachable) return []
  const start = `${quote(line)} of ${mapped.definition.name} gets no request, since`
  return unreachable.kind === 'shadowed'
    ? [warning('shadowedMapping', place, `${start} ${unreachable.by} takes them all.`)]
    : [warning('unreachableMapping', place, `${start} the controller is mapped only to ${mapped.patterns.join(', ')}.`)]
}

function checkActions({ mapped, place }: Mapping, entries: readonly RouteEntry[]): Finding[] {
  const reached = new Set(
    entries.flatMap(({ mapping, unreachable, action }) => (mapping.mapped === mapped && !unreachable ? action : [])),
  )
  return [...mapped.endpoints.values()].flatMap((endpoint) => {
    const isReached = (method: string): boolean => reached.has(endpoint.actionFor(method)!)
    const lost = endpoint.methods().filter((method) => !isReached(method))
    const isWhole = ![...reached].some(({ name }) => name === endpoint.name)
    if (!isWhole && lost.length === 0) return []
    const which = `${mapped.definition.name}.${endpoint.name}${isWhole ? '' : ` for ${lost.join(', ')}`}`
    return warning('unreachableAction', place, `No URL reaches the action ${which}.`)
  })
}
