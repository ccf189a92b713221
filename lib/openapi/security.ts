import type { DispatcherConfig } from '../dispatch/config.js'
import type { RouteEntry } from '../dispatch/routing/route-table.js'

/** Whether an action can be called only within a session. */
export function needsSession({ action, mapping }: RouteEntry): boolean {
  return action.needsSession === true || mapping.mapped.definition.options.requireSession === true
}

/** Whether an action may ask for a login. An open one does if its `allow` reads the user. */
export function mayNeedUser({ authenticate }: DispatcherConfig, { action }: RouteEntry): boolean {
  return authenticate !== undefined && (!action.anonymous || action.rights.length > 0)
}

/** The `security` of one operation. Each entry is a set of schemes that is enough for one of its actions. */
export function securityOf(config: DispatcherConfig, entries: readonly RouteEntry[]): object[] | undefined {
  const sets = entries.flatMap((entry) => {
    const session = needsSession(entry) && !config.sessions.isHosted ? { session: [] } : {}
    if (!mayNeedUser(config, entry)) return session
    return [{ user: [], ...session }, ...(entry.action.anonymous ? [session] : [])]
  })
  const distinct = [...new Map(sets.map((set) => [JSON.stringify(set), set])).values()]
  distinct.sort((a, b) => Object.keys(b).length - Object.keys(a).length)
  return Object.keys(distinct[0]!).length > 0 ? distinct : undefined
}

/** The definitions of the schemes that operations name in their `security`. */
export function securitySchemes(config: DispatcherConfig, names: ReadonlySet<string>): object | undefined {
  if (names.size === 0) return undefined
  return {
    user: names.has('user') ? { type: 'http', scheme: config.authScheme.split(' ', 1)[0]!.toLowerCase() } : undefined,
    session: names.has('session') ? { type: 'apiKey', in: 'cookie', name: config.sessions.cookie.name } : undefined,
  }
}
