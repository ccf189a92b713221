import { limitExceeded } from '../../http/limits.js'
import type { Forward, PathVariables, RequestLocation } from '../../http/request/location.js'
import { encodePath, encodeUrl, flawOfTarget, malformedPath, otherReadings, spellingOf } from '../../http/paths.js'
import type { MountedPath, PathSpelling } from '../../http/paths.js'
import { quote } from '../../text/wording.js'
import type { DispatcherConfig, Request } from '../config.js'

const MOST_FORWARDS = 10

/** The location for a decoded path within the mount. */
export function locationOf(
  { views }: DispatcherConfig,
  path: string,
  query: string,
  hostVariables: PathVariables,
  forward?: Forward,
): RequestLocation {
  const extension = views.negotiator.extensionOf(path)
  return { path, query, extension, pattern: undefined, hostVariables, variables: hostVariables, forward }
}

/** Where `forward:<url>` leads. The URL may be relative, and its query comes before the request's own. */
export function forwardLocation(
  { config, location: from }: Request,
  url: string,
  carried: Pick<Forward, 'model' | 'returns'>,
): RequestLocation {
  const urls = [...(from.forward?.urls ?? []), url]
  if (urls.length > MOST_FORWARDS)
    throw new Error(`A forward loop: ${urls.slice(0, 4).map(quote).join(' to ')} and on.`)
  const [path = '', ...rest] = url.split('#', 1)[0]!.split('?')
  const folder = path.startsWith('/') ? '' : encodePath(from.path.slice(0, from.path.lastIndexOf('/') + 1))
  const { decoded, flaw } = spellingOf(folder + encodeUrl(path))
  if (flaw) throw malformedPath(flaw)
  const query = [encodeUrl(rest.join('?')), from.query].filter(Boolean).join('&')
  return locationOf(config, decoded, query, from.hostVariables, { ...carried, from, urls })
}

/**
 * Throws a 400 for a malformed path that no pattern matches, but that was meant for one. `/contacts/./list` and
 * `/contacts/a%2Fb` are meant for `/contacts/*`, though they have a segment too many for it.
 */
export function refuseMalformedPath({ mappings, limits }: DispatcherConfig, spelling: PathSpelling): void {
  if (!spelling.flaw || spelling.clean.length > limits.pathLength) return
  if (otherReadings(spelling).some((path) => mappings.at(path))) throw malformedPath(spelling.flaw)
}

/** A path is served in one spelling only, so that a guard in front of us sees what we see. Others get a 308, or a 400. */
export function redirectedToCanonicalPath(
  { ctx, config: { limits } }: Request,
  { prefix, inner, declaredPrefix = prefix, isPlain }: MountedPath,
  spelling: PathSpelling,
): boolean {
  const sent = prefix + inner
  if (sent.length > limits.pathLength) throw limitExceeded('The path', 'pathLength', limits)
  if (isPlain) return false
  const { clean, flaw = flawOfTarget(ctx) } = prefix === '' ? spelling : spellingOf(declaredPrefix + inner)
  if (flaw) throw malformedPath(flaw)
  if (clean === sent) return false
  ctx.status = 308
  ctx.set('Location', clean + encodeUrl(ctx.search))
  return true
}
