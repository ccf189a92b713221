import { ConfigurationError } from '../errors.js'
import { lostBackslashWarning, patternFlaw } from '../text/ant/ant-syntax.js'
import { PatternIndex } from '../text/ant/pattern-index.js'
import type { Resolution, ResolverOwner, Route } from './method-name-resolver.js'
import { faultOf, routesOf, type UrlEntry } from './url-entry.js'

/** What one pattern leads to. */
interface Destination {
  readonly byMethod: ReadonlyMap<string, string>
  readonly allow: readonly string[]
  /** The action for the methods that are not named. */
  readonly otherwise: string | undefined
}

/** Patterns and the actions they lead to, such as `/contacts/{id}=GET show, POST save`. It never changes. */
export class UrlMap {
  readonly routes: readonly Route[]
  readonly #entries: readonly UrlEntry[]
  readonly #index = new PatternIndex<Destination>()

  /** Only reads; `check` is what refuses. */
  constructor(entries: readonly UrlEntry[]) {
    this.#entries = entries
    const distinct = [...new Map(entries.map((entry) => [entry.key, entry])).values()]
    this.routes = distinct.flatMap((entry) => {
      const routes = routesOf(entry)
      if (patternFlaw(entry.key) === undefined) this.#index.add(entry.key, destinationOf(routes))
      return routes
    })
  }

  resolve(method: string, path: string, extension: string | undefined): Resolution {
    const match = this.#index.find(path, extension)
    if (!match) return undefined
    const { variables, value } = match
    const name = value.byMethod.get(method)
    if (name !== undefined || value.otherwise === undefined) return { name, variables, allow: value.allow }
    return variables ? { name: value.otherwise, variables } : value.otherwise
  }

  /** Throws a `ConfigurationError` that lists every faulty line. */
  check(owner: ResolverOwner): void {
    const firsts = new Map<string, UrlEntry>()
    const faults: string[] = []
    for (const entry of this.#entries) {
      if (!firsts.has(entry.key)) firsts.set(entry.key, entry)
      const fault = faultOf(entry, firsts.get(entry.key)!, owner)
      if (fault !== undefined) faults.push(`${entry.place}: ${fault}`)
      if (faults.length === MOST_FAULTS) break
    }
    if (faults.length > 0) throw new ConfigurationError(faults.join('\n'))
    for (const { key, place } of firsts.values()) {
      const warning = lostBackslashWarning(key)
      if (warning) process.emitWarning(`${place}: ${warning}`, 'ConfigurationWarning')
    }
  }
}

const MOST_FAULTS = 20

function destinationOf(routes: readonly Route[]): Destination {
  const byMethod = new Map(
    routes.flatMap(({ action, methods = [] }) => methods.map((method) => [method, action] as const)),
  )
  if (byMethod.has('GET') && !byMethod.has('HEAD')) byMethod.set('HEAD', byMethod.get('GET')!)
  return { byMethod, allow: [...byMethod.keys()].sort(), otherwise: routes.find(({ methods }) => !methods)?.action }
}
