import { ConfigurationError } from '../../errors.js'
import { PropertiesMethodNameResolver } from '../../resolvers/properties.js'
import { isLiteral } from '../../text/ant/ant-syntax.js'
import { quote } from '../../text/wording.js'
import type { Mappings } from './mappings.js'

/**
 * Finds the lines of a URL map that lie outside every pattern of its controllers. If all do, the start stops. Otherwise
 * it is a warning, since the same file may serve other controllers too.
 */
export function checkReach({ controllers }: Mappings, warn: (message: string) => void = emitWarning): void {
  const all = [...controllers.values()]
  for (const resolver of new Set(all.map(({ definition }) => definition.resolver))) {
    if (!(resolver instanceof PropertiesMethodNameResolver)) continue
    const patterns = all.flatMap((mapped) => (mapped.definition.resolver === resolver ? mapped.patterns : []))
    const routes = resolver.routes()
    const lost = routes.filter((route) => patterns.every((pattern) => areApart(pattern, route.pattern)))
    if (lost.length === 0) continue
    const faults = lost.map(({ place, pattern }) => `${place}: the pattern ${quote(pattern)} can never match.`)
    const message =
      `${[...new Set(faults)].slice(0, 20).join('\n')}\nThe controller gets only ${patterns.join(', ')}. ` +
      "Write each path in full, from the dispatcher's mount, or give map() more patterns."
    if (lost.length === routes.length) throw new ConfigurationError(message)
    warn(message)
  }
}

function emitWarning(message: string): void {
  process.emitWarning(message, 'ConfigurationWarning')
}

/** Whether no path can match both. In doubt, as with a wildcard or an extension that negotiation removes, one can. */
function areApart(first: string, second: string): boolean {
  const [a, b] = [first, second].map((pattern) => pattern.split('/').filter(Boolean)) as [string[], string[]]
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const [left, right] = [a[index], b[index]]
    if (left === '**' || right === '**') return false
    // `/books/*` also matches `/books/`.
    if (left === undefined || right === undefined) return (left ?? right) !== '*'
    if (isLiteral(left + right) && left.split('.', 1)[0] !== right.split('.', 1)[0]) return true
  }
  return false
}
