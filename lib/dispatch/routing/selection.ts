import type { Context } from 'koa'
import { essenceOf } from '../../http/accept.js'
import type { ActionRequest } from '../../http/request/action-request.js'
import type { WaitingForm } from '../../http/session/return-url.js'
import { ListedResolver, type MethodNameResolver, type Resolution } from '../../resolvers/method-name-resolver.js'
import { ParameterMethodNameResolver } from '../../resolvers/parameter.js'
import { PropertiesMethodNameResolver } from '../../resolvers/properties.js'
import { ResourceMethodNameResolver } from '../../resolvers/resource.js'
import { ALL_METHODS, type MappedAction, type MappedController } from './mapped-controller.js'

/** What a resolver's answer comes to for one HTTP method. With neither `action` nor `allow`, no action takes the request. */
export interface Selection {
  /** What the resolver named, declared or not. */
  readonly name?: string
  readonly action?: MappedAction
  /** The methods that the address takes, if the request's is not one of them. */
  readonly allow?: readonly string[]
  /** The form that has waited for a login, if the request is to show that. */
  readonly resumed?: WaitingForm
  /** Whether the request has been sent elsewhere, since that form is gone or someone else's. */
  readonly isRedirected?: boolean
}

/** The resolvers whose answer depends on the HTTP method. */
const BY_METHOD = [PropertiesMethodNameResolver, ResourceMethodNameResolver]

/** The methods that a form can ask for with `_method`. */
export const OVERRIDING_METHODS: readonly string[] = ['PUT', 'PATCH', 'DELETE']

/** Looks a resolver's answer up among the declared actions. Nothing else turns a request's text into a method. */
export function select(mapped: MappedController, resolution: Resolution, method: string): Selection {
  const name = typeof resolution === 'object' ? resolution?.name : resolution
  const named = typeof resolution === 'object' ? resolution?.allow : undefined
  const isNamed = named !== undefined && (named.includes(method) || (method === 'HEAD' && named.includes('GET')))
  if (named && !isNamed) return { name, allow: named.includes('GET') ? [...new Set([...named, 'HEAD'])] : named }
  const endpoint = mapped.definition.resolver ? mapped.endpoints.get(name ?? '') : mapped.endpoints.get('handleRequest')
  if (!endpoint) return { name, action: mapped.fallback?.actionFor(method) }
  const action = endpoint.actionFor(method, isNamed)
  return action ? { name, action } : { name, allow: named?.filter((one) => one !== method) ?? endpoint.methods() }
}

/** Only a form holds parameters, so any other body can stay whole for the next middleware until an action takes it. */
export function needsBody(resolver: MethodNameResolver, ctx: Context): boolean {
  if (resolver.resolve !== ParameterMethodNameResolver.prototype.resolve) return true
  return ['application/x-www-form-urlencoded', 'multipart/form-data'].includes(essenceOf(ctx.get('Content-Type')))
}

/** The methods for `Allow`. Each action of a URL map's line may limit its own methods, so every method is tried. */
export function allowedAt(
  mapped: MappedController,
  request: ActionRequest,
  allow: readonly string[],
): readonly string[] {
  const { resolver } = mapped.definition
  if (!(resolver instanceof ListedResolver) || !BY_METHOD.some((type) => resolver.resolve === type.prototype.resolve))
    return allow
  return ALL_METHODS.filter((method) => select(mapped, resolver.resolveAs(method, request), method).action)
}
