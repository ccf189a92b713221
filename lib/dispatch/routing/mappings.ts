import { Controller } from '../../controllers/controller.js'
import { ConfigurationError } from '../../errors.js'
import type { HandlerMethod } from '../../http/request/handler-method.js'
import { isLiteral, patternFlaw, segmentsOf, type AntToken } from '../../text/ant/ant-syntax.js'
import { PatternIndex, type PatternMatch } from '../../text/ant/pattern-index.js'
import { quote } from '../../text/wording.js'
import { placeOf, type Caller } from './caller.js'
import { MappedController, type MappedAction, type MappingConfig } from './mapped-controller.js'

/** One pattern, and the controller behind it. */
export class Mapping {
  #prefix: string | undefined
  readonly #views = new Map<string, string>()

  constructor(
    readonly pattern: string,
    readonly mapped: MappedController,
    private readonly caller: Caller,
  ) {}

  /** The file and line of the call to `map` that made it. */
  get place(): string | undefined {
    return placeOf(this.caller)
  }

  /** What a request is told of the action that serves it. */
  handlerMethod(action: MappedAction, respond: HandlerMethod['respond']): HandlerMethod {
    const { controller, patterns } = this.mapped
    return {
      controller,
      action,
      pattern: this.pattern,
      firstPattern: patterns[0]!,
      defaultView: action.view ?? this.defaultView(action.name),
      reservedParameters: undefined,
      respond,
    }
  }

  /**
   * The view for an action's bare model. It comes from the pattern, never from the request: `/contacts/*` and `list`
   * give `contacts/list`. A controller with a single action has the pattern's own name: `/about.do` gives `about`.
   */
  defaultView(action: string): string {
    let view = this.#views.get(action)
    if (view === undefined) {
      const hasOneAction = !this.mapped.definition.resolver
      view = hasOneAction
        ? fixedText(segmentsOf(this.pattern)).replace(/\.[^./]*$/, '') || 'index'
        : this.#folders() + action
      this.#views.set(action, view)
    }
    return view
  }

  /** `/contacts` names a folder too if the controller also has what lies below it. */
  #folders(): string {
    if (this.#prefix !== undefined) return this.#prefix
    const isFolder =
      this.pattern.endsWith('/') || this.mapped.patterns.some((other) => other.startsWith(`${this.pattern}/`))
    const text = fixedText(segmentsOf(this.pattern).slice(0, isFolder ? undefined : -1))
    return (this.#prefix = text && `${text}/`)
  }
}

/** A dispatcher's controllers, by pattern. */
export class Mappings {
  readonly controllers = new Map<object, MappedController>()
  readonly byPattern = new Map<string, Mapping>()
  readonly #index = new PatternIndex<Mapping>()
  /** The match for each action's address that has no wildcard, which is then one lookup. */
  #fixed: Map<string, PatternMatch<Mapping> | undefined> | undefined

  constructor(private readonly config: MappingConfig) {}

  /** Checks everything first, so that a refusal leaves the dispatcher as it was. */
  add(patterns: readonly string[], controller: Controller, caller: Caller): void {
    if (!(controller instanceof Controller)) {
      const remedy =
        typeof controller === 'function'
          ? `Write new ${(controller as () => void).name}(…).`
          : 'Extend MultiActionController.'
      throw new ConfigurationError(`map() needs an instance of a controller. ${remedy}`)
    }
    if (patterns.length === 0 || !patterns.every((pattern) => typeof pattern === 'string')) {
      throw new ConfigurationError('map() needs a pattern such as "/contacts/**", or a list of them.')
    }
    const mapped = this.controllers.get(controller) ?? new MappedController(controller, this.config)
    for (const pattern of patterns) {
      const flaw = patternFlaw(pattern)
      if (flaw)
        throw new ConfigurationError(
          `${mapped.definition.name}: the pattern ${quote(pattern)} can never match: ${flaw}`,
        )
      const rival = this.byPattern.get(pattern)?.mapped
      if (rival && rival !== mapped) {
        throw new ConfigurationError(
          `${quote(pattern)} is mapped to ${rival.definition.name} already, so ${mapped.definition.name} cannot have it.`,
        )
      }
    }
    this.controllers.set(controller, mapped)
    this.#fixed = undefined
    for (const pattern of patterns) {
      if (this.byPattern.has(pattern)) continue
      const mapping = new Mapping(pattern, mapped, caller)
      mapped.patterns.push(pattern)
      this.byPattern.set(pattern, mapping)
      this.#index.add(pattern, mapping)
    }
  }

  find(path: string, extension: string | undefined): PatternMatch<Mapping> | undefined {
    const known = extension === undefined ? (this.#fixed ??= this.#matchFixedAddresses()).get(path) : undefined
    return known ?? this.#index.find(path, extension)
  }

  /** The mapping that takes a path, with or without an extension that negotiation knows. */
  at(path: string): Mapping | undefined {
    return this.find(path, this.config.views.negotiator.extensionOf(path))?.value
  }

  /** A controller's mappings, in the order in which they were made. */
  of({ patterns }: MappedController): Mapping[] {
    return patterns.map((pattern) => this.byPattern.get(pattern)!)
  }

  /** The first mapping of each controller. */
  get firstOfEach(): Mapping[] {
    return [...this.controllers.values()].map((mapped) => this.of(mapped)[0]!)
  }

  #matchFixedAddresses(): Map<string, PatternMatch<Mapping> | undefined> {
    const patterns = [...this.controllers.values()].flatMap(({ routes = [] }) => routes.map(({ pattern }) => pattern))
    // A match with variables is not shared, since the application gets hold of them.
    const matches = patterns.filter(isLiteral).map((path) => [path, this.#index.find(path)] as const)
    return new Map(matches.filter(([, match]) => !match?.variables))
  }
}

function fixedText(segments: readonly AntToken[][]): string {
  return segments
    .flatMap(([token, ...rest]) => (token!.kind === 'text' && rest.length === 0 ? token!.text : []))
    .join('/')
}
