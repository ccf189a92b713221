import { METHODS } from 'node:http'
import type { Middleware } from 'koa'
import { STEP_OPTIONS } from '../../actions/action-options.js'
import {
  DEFINITION,
  type Action,
  type ControllerDefinition,
  type ControllerOptions,
  type Mappable,
} from '../../actions/definition.js'
import type { ErrorHandlerLookup } from '../../actions/error-handlers.js'
import type { EditorTable } from '../../commands/editor-table.js'
import { isListType } from '../../commands/list-command.js'
import { checkCommand } from '../../commands/plan.js'
import { ConfigurationError } from '../../errors.js'
import type { Call } from '../../http/request/call.js'
import { ListedResolver, type Route } from '../../resolvers/method-name-resolver.js'
import type { ResourceMethodNameResolver } from '../../resolvers/resource.js'
import { DeclaredResult } from '../../views/data/declared-result.js'
import type { ViewResolverChain } from '../../views/view-resolver-chain.js'
import { badFilterHandler, formViewHandler } from '../responding/form-view.js'
import { checkInterceptors } from '../steps/interceptors.js'
import { versioningOf } from '../versions/version.js'

/** What a controller takes from its dispatcher when it is mapped. */
export interface MappingConfig {
  readonly editors: EditorTable
  readonly initBinder: unknown
  readonly transaction: unknown
  readonly interceptors: readonly Middleware[]
  readonly advice: readonly ErrorHandlerLookup[]
  readonly views: ViewResolverChain
}

/** An action with what the dispatcher and the controller add to it. */
export interface MappedAction extends Action {
  readonly interceptors: readonly Middleware[]
  /** Its `formView`, then the controller's handlers, then the advice's. */
  readonly errorHandlers: readonly ErrorHandlerLookup[]
  readonly options: ControllerOptions
  /** `returns`, compiled. */
  readonly declaredResult: DeclaredResult | undefined
  /** The `allow` of its controller, then its own. */
  readonly rights: readonly ((call: Call) => unknown)[]
  /** Whether its command extends `ListCommand`. */
  readonly isList: boolean
  /** Gives a record's version as text. */
  readonly versionOf: ((record: unknown) => string) | undefined
  /** Whether a browser's form must hold a version. */
  readonly demandsVersion: boolean
}

/** The actions that share one name. */
export class Endpoint {
  readonly #byMethod = new Map<string, MappedAction>()
  /** The one that has no `methods` of its own. */
  #general: MappedAction | undefined

  constructor(
    readonly name: string,
    private readonly supported: readonly string[] | null | undefined,
  ) {}

  add(action: MappedAction): void {
    if (!action.methods) this.#general = action
    for (const method of action.methods ?? []) this.#byMethod.set(method, action)
  }

  /** The action for an HTTP method. One that a mapping names counts as supported, unless the controller lists its own. */
  actionFor(method: string, isNamed = false): MappedAction | undefined {
    const own = this.#byMethod.get(method) ?? (method === 'HEAD' ? this.#byMethod.get('GET') : undefined)
    if (own || !this.#general) return own
    const { supported } = this
    if (supported === undefined) return isNamed || DEFAULT_METHODS.includes(method) ? this.#general : undefined
    const isSupported =
      supported === null || supported.includes(method) || (method === 'HEAD' && supported.includes('GET'))
    return isSupported ? this.#general : undefined
  }

  /** Every action of this name. */
  get actions(): MappedAction[] {
    return [...new Set([...this.#byMethod.values(), ...(this.#general ? [this.#general] : [])])]
  }

  /** The HTTP methods that it takes: of those that a mapping names, or else of all that are in common use. */
  methods(named?: readonly string[]): string[] {
    const candidates = named ?? [...COMMON_METHODS, ...(this.supported ?? []), ...this.#byMethod.keys()]
    return [...new Set(candidates)].filter((method) => this.actionFor(method, named !== undefined))
  }

  /** The methods that a mapping may name, if the declarations limit them. */
  get limit(): string[] | undefined {
    return this.#general && !this.supported ? undefined : this.methods()
  }
}

const DEFAULT_METHODS = ['GET', 'HEAD', 'POST']
const COMMON_METHODS = [...DEFAULT_METHODS, 'PUT', 'PATCH', 'DELETE']

/** Every HTTP method, in the order of an `Allow` header. */
export const ALL_METHODS: readonly string[] = [...new Set([...COMMON_METHODS, ...METHODS])]

/** A controller within one dispatcher: checked, and with its table of actions. */
export class MappedController {
  readonly definition: ControllerDefinition
  readonly patterns: string[] = []
  readonly endpoints = new Map<string, Endpoint>()
  readonly fallback: Endpoint | undefined
  #routes: { readonly key: string; readonly list: readonly Route[] } | undefined

  constructor(
    readonly controller: Mappable,
    config: MappingConfig,
    /** In place of the controller's own resolver. */
    resource?: ResourceMethodNameResolver,
  ) {
    const own = controller[DEFINITION]()
    this.definition = resource ? { ...own, resolver: resource } : own
    const { name, options, actions, resolver, fallback, handlers } = this.definition
    const shared = [...config.interceptors, ...checkInterceptors(name, options.interceptors)]
    const editors = config.initBinder || own.setsUpBinders ? undefined : config.editors
    const add = (action: Action, endpoint = new Endpoint(action.name, options.supportedMethods)): Endpoint => {
      for (const type of [action.command, action.form]) if (type) checkCommand(type, editors)
      if (action.path !== undefined && !resource) {
        throw new ConfigurationError(
          `${name}.${action.name} has a path, which needs dispatcher.resource() in place of map().`,
        )
      }
      const formView = action.formView === undefined ? [] : [formViewHandler(action, config.views)]
      const isList = isListType(action.command)
      const badFilter = isList ? [badFilterHandler(action, config.views)] : []
      const errorHandlers = [...formView, handlers, ...config.advice, ...badFilter]
      const declaredResult = action.returns && new DeclaredResult(`${name}.${action.name}`, action.returns)
      const interceptors = [...shared, ...checkInterceptors(`${name}.${action.name}`, action.interceptors)]
      const produces = action.produces?.map((type) => config.views.negotiator.mediaType(type))
      const steps = Object.fromEntries(STEP_OPTIONS.map((step) => [step, action[step] ?? options[step]]))
      if (steps['transaction'] && !config.transaction) {
        throw new ConfigurationError(
          `${name}.${action.name} has transaction: true, but the dispatcher has no transaction.`,
        )
      }
      const rights = [options.allow, action.allow].filter((allow) => allow !== undefined)
      const versioning = versioningOf(`${name}.${action.name}`, action, options)
      endpoint.add(
        Object.assign({}, action, steps, versioning, {
          rights,
          interceptors,
          produces,
          errorHandlers,
          options,
          declaredResult,
          isList,
        }),
      )
      return endpoint
    }
    for (const action of actions) this.endpoints.set(action.name, add(action, this.endpoints.get(action.name)))
    this.fallback = fallback && add(fallback)
    if (resolver instanceof ListedResolver) {
      resolver.check({ name, actions: new Map([...this.endpoints].map(([action, { limit }]) => [action, limit])) })
    }
    for (const warning of own.warnings) process.emitWarning(warning, 'ConfigurationWarning')
  }

  /** The addresses of its actions, or nothing if its resolver is the application's own. The same list until they change. */
  get routes(): readonly Route[] | undefined {
    const { resolver } = this.definition
    if (resolver && !(resolver instanceof ListedResolver)) return undefined
    const key = `${this.patterns.length} ${resolver?.revision}`
    if (this.#routes?.key === key) return this.#routes.list
    const list = resolver
      ? resolver.routes(this.patterns, [...this.endpoints.keys()])
      : this.patterns.map((pattern) => ({ action: 'handleRequest', pattern }))
    this.#routes = { key, list }
    return list
  }
}
