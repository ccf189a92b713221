import type { Mappable } from '../../actions/definition.js'
import { ConfigurationError } from '../../errors.js'
import { ResourceMethodNameResolver, resourceRoutes } from '../../resolvers/resource.js'
import { isLiteral, lostBackslashWarning, patternFlaw } from '../../text/ant/ant-syntax.js'
import { PatternIndex, type PatternMatch } from '../../text/ant/pattern-index.js'
import { quote } from '../../text/wording.js'
import type { Caller } from './caller.js'
import { MappedController, type MappedAction, type MappingConfig } from './mapped-controller.js'
import { Mapping } from './mapping.js'
import { checkResourceOptions, type ResourceOptions } from './resource-options.js'

/** An action whose forms need `f.state()`. */
export interface StatefulAction {
  readonly controller: object
  readonly action: MappedAction
}

/** A dispatcher's controllers, by pattern. */
export class Mappings {
  readonly controllers = new Map<object, MappedController>()
  readonly byPattern = new Map<string, Mapping>()
  #stateful = new WeakMap<object, readonly StatefulAction[]>()
  readonly #index = new PatternIndex<Mapping>()
  /** The match for each action's address that has no wildcard, which is then one lookup. */
  #fixed: Map<string, PatternMatch<Mapping> | undefined> | undefined

  constructor(private readonly config: MappingConfig) {}

  /** Maps patterns to a controller. Everything is checked first, so that a mistake leaves the dispatcher as it was. */
  add(given: readonly string[], controller: Mappable, caller: Caller): void {
    if (given.length === 0 || !given.every((pattern) => typeof pattern === 'string' && pattern !== '')) {
      throw new ConfigurationError('map() needs a pattern such as "/contacts/**", or a list of them.')
    }
    const mapped = this.controllers.get(controller) ?? new MappedController(controller, this.config)
    if (mapped.definition.resolver instanceof ResourceMethodNameResolver) throw mappedBothWays(mapped)
    const patterns = given.map(withFirstSlash)
    this.#check(patterns, mapped)
    this.#register(patterns, mapped, caller)
  }

  /** Maps the URL of each action of a resource. */
  addResource(given: string, controller: Mappable, options: ResourceOptions, caller: Caller): void {
    if (typeof given !== 'string' || /[*?]/.test(given.replace(/\{.*?\}/g, ''))) {
      throw new ConfigurationError(
        'resource() needs a base without wildcards, such as "/issues" or "/teams/{team}/issues".',
      )
    }
    const mapped =
      this.controllers.get(controller) ??
      new MappedController(controller, this.config, new ResourceMethodNameResolver())
    const { name, actions, resolver } = mapped.definition
    if (!(resolver instanceof ResourceMethodNameResolver)) throw mappedBothWays(mapped)
    const base = withFirstSlash(given).replace(/\/+$/, '')
    const routes = resourceRoutes(name, base, actions)
    const patterns = [...new Set(routes.map(({ pattern }) => pattern))]
    this.#check(patterns, mapped)
    checkResourceOptions(name, options, patterns)
    resolver.add(routes)
    this.#register(patterns, mapped, caller, { ...options, base })
  }

  find(path: string, extension: string | undefined): PatternMatch<Mapping> | undefined {
    const known = extension === undefined ? (this.#fixed ??= this.#matchFixedAddresses()).get(path) : undefined
    return known ?? this.#index.find(path, extension)
  }

  /** The mapping that takes a path, with or without an extension that negotiation knows. */
  at(path: string): Mapping | undefined {
    return this.find(path, this.config.views.negotiator.extensionOf(path))?.value
  }

  /** The actions that bind a command class with `version` or `once`, and so need `f.state()` in its forms. */
  needingState(type: object): readonly StatefulAction[] {
    let found = this.#stateful.get(type)
    if (!found) {
      const takes = ({ command, once, versionOf }: MappedAction): boolean =>
        Boolean(command && (once || versionOf)) &&
        (type === command || Object.prototype.isPrototypeOf.call(command, type))
      found = [...this.controllers.values()].flatMap(({ controller, endpoints }) =>
        [...endpoints.values()].flatMap(({ actions }) =>
          actions.filter(takes).map((action) => ({ controller, action })),
        ),
      )
      this.#stateful.set(type, found)
    }
    return found
  }

  /** A controller's mappings, in the order in which they were made. */
  of({ patterns }: MappedController): Mapping[] {
    return patterns.map((pattern) => this.byPattern.get(pattern)!)
  }

  /** The first mapping of each controller. */
  get firstOfEach(): Mapping[] {
    return [...this.controllers.values()].map((mapped) => this.of(mapped)[0]!)
  }

  #check(patterns: readonly string[], mapped: MappedController): void {
    const { name } = mapped.definition
    for (const pattern of patterns) {
      const flaw = patternFlaw(pattern)
      if (flaw) throw new ConfigurationError(`${name}: the pattern ${quote(pattern)} can never match: ${flaw}`)
      const warning = lostBackslashWarning(pattern)
      if (warning) process.emitWarning(`${name}: ${warning}`, 'ConfigurationWarning')
      const rival = this.byPattern.get(pattern)?.mapped
      if (rival && rival !== mapped) {
        throw new ConfigurationError(
          `${quote(pattern)} is mapped to ${rival.definition.name} already, so ${name} cannot have it.`,
        )
      }
    }
  }

  #register(
    patterns: readonly string[],
    mapped: MappedController,
    caller: Caller,
    resource?: Mapping['resource'],
  ): void {
    this.controllers.set(mapped.controller, mapped)
    this.#fixed = undefined
    this.#stateful = new WeakMap()
    for (const pattern of patterns) {
      if (this.byPattern.has(pattern)) continue
      const mapping = new Mapping(pattern, mapped, caller, resource)
      mapped.patterns.push(pattern)
      this.byPattern.set(pattern, mapping)
      this.#index.add(pattern, mapping)
    }
  }

  #matchFixedAddresses(): Map<string, PatternMatch<Mapping> | undefined> {
    const patterns = [...this.controllers.values()].flatMap(({ routes = [] }) => routes.map(({ pattern }) => pattern))
    // A match with variables is not shared, since the application gets hold of them.
    const matches = patterns.filter(isLiteral).map((path) => [path, this.#index.find(path)] as const)
    return new Map(matches.filter(([, match]) => !match?.variables))
  }
}

function mappedBothWays({ definition }: MappedController): ConfigurationError {
  return new ConfigurationError(`${definition.name} is given to both map() and resource(). Give each its own instance.`)
}

/** As in Spring, `list.htm` means `/list.htm`. */
function withFirstSlash(pattern: string): string {
  return pattern.startsWith('/') ? pattern : `/${pattern}`
}
