import type { Mapping } from '../../dispatch/routing/mappings.js'
import { checkReach } from '../../dispatch/routing/reach.js'
import { rivalOf, routeTable, type Entry } from '../../dispatch/routing/route-table.js'
import type { DispatcherSite } from '../../dispatch/site.js'
import { quote } from '../../text/wording.js'
import { error, warning, type Finding } from './findings.js'

/** Patterns that never win, and actions that no URL reaches. */
export function checkMappings(site: DispatcherSite): Finding[] {
  const entries = routeTable(site)
  const rivals = new Map([...site.mappings.byPattern.values()].map((mapping) => [mapping, rivalOf(site, mapping)]))
  // One URL map may serve several controllers, each with some of its lines.
  const served = new Set(entries.flatMap((entry) => (entry.route.place && !entry.loss ? lineOf(entry) : [])))
  return [
    ...startFaults(site),
    ...[...rivals].flatMap(([{ pattern, mapped, place }, rival]) => {
      const message = `${quote(pattern)} of ${mapped.blueprint.name} gets no request, since ${rival} takes them all.`
      return rival ? warning('shadowedMapping', place, message) : []
    }),
    ...entries.flatMap((entry) => (rivals.get(entry.mapping) || served.has(lineOf(entry)) ? [] : checkLoss(entry))),
    ...site.mappings.homes.flatMap((home) => checkActions(home, entries)),
  ]
}

/** What `middleware()` would stop the start for. */
function startFaults({ mappings }: DispatcherSite): Finding[] {
  try {
    checkReach(mappings, () => undefined)
    return []
  } catch (cause) {
    return [error('configuration', undefined, (cause as Error).message)]
  }
}

function lineOf({ place, line }: Entry): string {
  return `${place} ${line}`
}

function checkLoss({ loss, line, place, mapping: { mapped } }: Entry): Finding[] {
  if (!loss) return []
  const start = `${quote(line)} of ${mapped.blueprint.name} gets no request, since`
  return loss.kind === 'shadowed'
    ? [warning('shadowedMapping', place, `${start} ${loss.by} takes them all.`)]
    : [warning('unreachableMapping', place, `${start} the controller is mapped only to ${mapped.patterns.join(', ')}.`)]
}

function checkActions({ mapped, place }: Mapping, entries: readonly Entry[]): Finding[] {
  const reached = new Set(
    entries.flatMap(({ mapping, loss, action }) => (mapping.mapped === mapped && !loss ? action : [])),
  )
  return [...mapped.endpoints.values()].flatMap((endpoint) => {
    const isReached = (method: string): boolean => reached.has(endpoint.actionFor(method)!)
    const lost = endpoint.methods().filter((method) => !isReached(method))
    const isWhole = ![...reached].some(({ name }) => name === endpoint.name)
    if (!isWhole && lost.length === 0) return []
    const which = `${mapped.blueprint.name}.${endpoint.name}${isWhole ? '' : ` for ${lost.join(', ')}`}`
    return warning('unreachableAction', place, `No URL reaches the action ${which}.`)
  })
}
