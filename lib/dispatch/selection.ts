import type { Resolution } from '../resolvers/method-name-resolver.js'
import type { MappedAction, MappedController } from './mapped-controller.js'

/** What a resolver's answer comes to for one HTTP method. With neither `action` nor `allow`, no action takes the request. */
export interface Selection {
  /** What the resolver named, declared or not. */
  readonly name?: string
  readonly action?: MappedAction
  /** The methods that the address takes, if the request's is not one of them. */
  readonly allow?: readonly string[]
}

/** Looks a resolver's answer up among the declared actions. Nothing else turns a request's text into a method. */
export function select(mapped: MappedController, resolution: Resolution, method: string): Selection {
  const name = typeof resolution === 'object' ? resolution?.name : resolution
  const named = typeof resolution === 'object' ? resolution?.allow : undefined
  const isNamed = named !== undefined && (named.includes(method) || (method === 'HEAD' && named.includes('GET')))
  const allowed = named?.includes('GET') && !isNamed ? [...new Set([...named, 'HEAD'])] : named
  if (named && !isNamed) return { name, allow: allowed }
  const endpoint = mapped.blueprint.resolver ? mapped.endpoints.get(name ?? '') : mapped.endpoints.get('handleRequest')
  if (!endpoint) return { name, action: mapped.fallback?.actionFor(method) }
  const action = endpoint.actionFor(method, isNamed)
  return action ? { name, action } : { name, allow: named?.filter((one) => one !== method) ?? endpoint.methods() }
}
