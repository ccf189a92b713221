import { ConfigurationError } from '../errors.js'
import type { ActionRequest } from '../http/request/action-request.js'
import { isPressed } from '../http/request/parameters.js'
import { checkLists, checkOptions, quote, suggestion } from '../text/wording.js'
import { ListedResolver, type ResolverOwner, type Route } from './method-name-resolver.js'

/** Options of `ParameterMethodNameResolver`. */
export interface ParameterResolverOptions {
  /** The parameter whose value names the action, or `null` for none. Default: `action`. */
  paramName?: string | null
  /** The action for a request that names none. */
  defaultMethodName?: string
  /** Buttons whose own name is the action's. The first that was pressed wins, also over `paramName`. */
  methodParamNames?: readonly string[]
  /** From the names that requests use to those of the actions. */
  logicalMappings?: Readonly<Record<string, string>> | ReadonlyMap<string, string>
}

/** Takes the action's name from the query or the form: `/login.do?action=logout`, or a button named `logout`. */
export class ParameterMethodNameResolver extends ListedResolver {
  readonly readsBody: boolean = true
  readonly #parameter: string | null
  readonly #default: string | undefined
  readonly #buttons: readonly string[]
  readonly #logical: ReadonlyMap<string, string>

  constructor(options: ParameterResolverOptions = {}) {
    super()
    checkOptions('ParameterMethodNameResolver', options, [
      'paramName',
      'defaultMethodName',
      'methodParamNames',
      'logicalMappings',
    ])
    checkLists('ParameterMethodNameResolver', options, ['methodParamNames'])
    const { paramName = 'action', defaultMethodName, methodParamNames, logicalMappings } = options
    this.#parameter = paramName
    this.#default = defaultMethodName || undefined
    this.#buttons = methodParamNames ?? []
    this.#logical = logicalMappings instanceof Map ? logicalMappings : new Map(Object.entries(logicalMappings ?? {}))
  }

  resolve({ parameters }: ActionRequest): string | undefined {
    const pressed = this.#buttons.find((button) => isPressed(parameters, button))
    return this.#actionOf(pressed ?? (this.#parameter === null ? null : parameters.get(this.#parameter)))
  }

  /** @internal */
  check({ name, actions }: ResolverOwner): void {
    const named = {
      defaultMethodName: [this.#default],
      methodParamNames: this.#buttons.map((button) => this.#actionOf(button)),
      logicalMappings: [...this.#logical.keys()].map((key) => this.#actionOf(key)),
    }
    for (const [option, names] of Object.entries(named)) {
      const unknown = names.find((action) => action !== undefined && !actions.has(action))
      if (unknown === undefined) continue
      throw new ConfigurationError(
        `${option} names ${quote(unknown)}, which is not an action of ${name}. ${suggestion(unknown, actions.keys())}`,
      )
    }
  }

  /** @internal */
  routes(patterns: readonly string[], actions: readonly string[]): Route[] {
    const parameter = this.#parameter
    return actions.flatMap((action) => {
      const leadsHere = (name: string): boolean => (this.#logical.get(name) ?? name) === action
      const values = parameter === null ? [] : [...new Set([...this.#logical.keys(), action])].filter(leadsHere)
      const queries: Route['query'][] = [
        ...(this.#default === action ? [undefined] : []),
        ...values.map((value) => [parameter!, value] as const),
        ...this.#buttons.filter(leadsHere).map((button) => [button, ''] as const),
      ]
      return patterns.flatMap((pattern) => queries.map((query) => ({ action, pattern, query })))
    })
  }

  #actionOf(sent: string | null): string | undefined {
    const name = sent === null ? '' : (this.#logical.get(sent) ?? sent)
    return name.trim() === '' ? this.#default : name
  }
}
