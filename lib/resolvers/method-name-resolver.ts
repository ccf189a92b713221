import type { ActionRequest } from '../http/request/action-request.js'

/**
 * A resolver's answer: an action's name, or `undefined` for none. `variables` join the path variables. `allow` lists
 * the HTTP methods that the address takes; without a `name` it makes the answer a 405.
 */
export type Resolution =
  string | { name?: string; variables?: Readonly<Record<string, string>>; allow?: readonly string[] } | undefined

/** Picks the action for a request. Only a name that the controller declares is ever called. */
export interface MethodNameResolver {
  resolve(request: ActionRequest): Resolution | Promise<Resolution>
  /** Default: `true`. If `false`, the body is read only after the interceptors. */
  readonly readsBody?: boolean
}

/** One address of an action, from which links, `routes` and OpenAPI are made. */
export interface Route {
  readonly action: string
  /** An Ant pattern, within the mount. */
  readonly pattern: string
  /** The parameter that names the action. */
  readonly query?: readonly [name: string, value: string]
  /** The HTTP methods, if the mapping names any. */
  readonly methods?: readonly string[]
  /** The file and line of the mapping, if it has its own. */
  readonly place?: string
}

/** A route as a person would write it. */
export function addressOf({ pattern, query }: Route): string {
  return query ? `${pattern}?${query[0]}${query[1] && `=${query[1]}`}` : pattern
}

/** The controller that a resolver serves, as far as the resolver has to know it. */
export interface ResolverOwner {
  readonly name: string
  /** For each action, the HTTP methods that it is declared to take, if any are. */
  readonly actions: ReadonlyMap<string, readonly string[] | undefined>
}

/** A resolver whose addresses can be listed and checked, as those of the built-in ones can. */
export abstract class ListedResolver implements MethodNameResolver {
  abstract resolve(request: ActionRequest): Resolution

  /** What the request's URL gives for another HTTP method. @internal */
  resolveAs(_method: string, request: ActionRequest): Resolution {
    return this.resolve(request)
  }

  /** Throws a `ConfigurationError` unless the resolver suits the controller. @internal */
  abstract check(owner: ResolverOwner): void

  /** The addresses of `actions`, for a controller that is mapped at `patterns`. @internal */
  abstract routes(patterns: readonly string[], actions: readonly string[]): Route[]

  /** Changes whenever `routes` would. @internal */
  revision: number = 0
}
