import { ConfigurationError } from '../errors.js'
import type { ActionRequest } from '../http/request/action-request.js'
import { DispatcherRequest } from '../http/request/request.js'
import { quote, suggestion } from '../text/wording.js'
import { ListedResolver, type Resolution, type Route } from './method-name-resolver.js'

/** What a resource needs to know of an action. */
export interface ResourceAction {
  readonly name: string
  readonly path?: string
  readonly methods?: readonly string[]
}

/** The actions that have a URL by their name alone. */
const STANDARD: ReadonlyMap<string, { readonly path: string; readonly methods: readonly string[] }> = new Map([
  ['list', { path: '', methods: ['GET'] }],
  ['create', { path: '', methods: ['POST'] }],
  ['add', { path: 'new', methods: ['GET'] }],
  ['show', { path: '{id}', methods: ['GET'] }],
  ['update', { path: '{id}', methods: ['PUT', 'PATCH', 'POST'] }],
  ['remove', { path: '{id}', methods: ['DELETE'] }],
  ['edit', { path: '{id}/edit', methods: ['GET'] }],
])

/**
 * The resolver of `dispatcher.resource()`. Each of its URLs is a mapping of the dispatcher, so the pattern that matched
 * and the HTTP method are all that it has to look up.
 */
export class ResourceMethodNameResolver extends ListedResolver {
  readonly readsBody: boolean = false
  readonly #routes: Route[] = []
  readonly #byPattern = new Map<string, Map<string, Resolution>>()

  /** Takes routes that `resourceRoutes` gave. */
  add(routes: readonly Route[]): void {
    this.#routes.push(...routes)
    this.revision++
    for (const pattern of new Set(routes.map((route) => route.pattern))) {
      const names = new Map<string, string>()
      for (const { action, methods } of this.#routes.filter((route) => route.pattern === pattern)) {
        for (const method of methods!) names.set(method, action)
      }
      if (names.has('GET') && !names.has('HEAD')) names.set('HEAD', names.get('GET')!)
      const allow = [...names.keys()]
      this.#byPattern.set(
        pattern,
        new Map([...names, ['', undefined]].map(([method, name]) => [method!, { name, allow }])),
      )
    }
  }

  resolve(request: ActionRequest): Resolution {
    return this.resolveAs(request.method, request)
  }

  override resolveAs(method: string, request: ActionRequest): Resolution {
    const byMethod = this.#byPattern.get(DispatcherRequest.of(request).location.pattern!)
    return byMethod?.get(method) ?? byMethod?.get('')
  }

  /** `resourceRoutes` has checked the actions. */
  check(): void {}

  routes(): Route[] {
    return [...this.#routes]
  }
}

/** The URL of each action below `base`. Throws a `ConfigurationError` for an action that has none, or shares one. */
export function resourceRoutes(owner: string, base: string, actions: readonly ResourceAction[]): Route[] {
  const taken = new Map<string, string>()
  const patterns = new Map<string, string>()
  return actions.map((action) => {
    const { path, methods } = placeOf(owner, action)
    const pattern = path === '' ? base || '/' : `${base}/${path}`
    const shape = pattern.replace(/\{[^:}]+/g, '{')
    for (const method of methods) {
      const slot = `${method} ${shape}`
      const rival = taken.get(slot) ?? action.name
      if (rival !== action.name) {
        throw new ConfigurationError(
          `${owner}: both ${rival} and ${action.name} are at ${method} ${pattern}. Change one.`,
        )
      }
      taken.set(slot, action.name)
    }
    const twin = patterns.get(shape) ?? pattern
    if (twin !== pattern) {
      throw new ConfigurationError(
        `${owner}: ${twin} takes every request for ${pattern}, the URL of ${action.name}. Name their variables alike.`,
      )
    }
    patterns.set(shape, pattern)
    return { action: action.name, pattern, methods }
  })
}

function placeOf(owner: string, { name, path, methods }: ResourceAction): { path: string; methods: readonly string[] } {
  if (path !== undefined) return { path, methods: methods ?? ['GET'] }
  const standard = STANDARD.get(name)
  if (!standard) {
    throw new ConfigurationError(
      `${owner}: the action ${quote(name)} has no URL in a resource. ${suggestion(name, STANDARD.keys())} ` +
        `Any other action needs the option path, such as path: '{id}/${name}'.`,
    )
  }
  const shared = standard.methods.filter((method) => methods?.includes(method) ?? true)
  if (shared.length > 0) return { path: standard.path, methods: shared }
  throw new ConfigurationError(
    `${owner}: a resource sends ${standard.methods.join(', ')} to ${quote(name)}, which takes only ${methods!.join(', ')}. ` +
      'Remove its methods, or give it a path.',
  )
}
