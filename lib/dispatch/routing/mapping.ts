import { segmentsOf, type AntToken } from '../../text/ant/ant-syntax.js'
import { placeOf, type Caller } from './caller.js'
import type { MappedController } from './mapped-controller.js'
import type { ResourceOptions } from './resource-options.js'

/** One pattern, and the controller behind it. */
export class Mapping {
  #prefix: string | undefined
  readonly #views = new Map<string, string>()

  constructor(
    readonly pattern: string,
    readonly mapped: MappedController,
    private readonly caller: Caller,
    /** Set if `dispatcher.resource()` made it. */
    readonly resource?: ResourceOptions & { readonly base: string },
  ) {}

  /** The file and line of the call to `map` that made it. */
  get place(): string | undefined {
    return placeOf(this.caller)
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
        ? fixedSegments(segmentsOf(this.pattern))
            .join('/')
            .replace(/\.[^./]*$/, '') || 'index'
        : this.#folders() + action
      this.#views.set(action, view)
    }
    return view
  }

  /** A resource has its base's last fixed segment. Otherwise `/contacts` names a folder too if the controller also has what lies below it. */
  #folders(): string {
    if (this.#prefix !== undefined) return this.#prefix
    if (this.resource)
      return (this.#prefix = fixedSegments(segmentsOf(this.resource.base || '/'))
        .slice(-1)
        .map((one) => `${one}/`)
        .join(''))
    const isFolder =
      this.pattern.endsWith('/') || this.mapped.patterns.some((other) => other.startsWith(`${this.pattern}/`))
    const text = fixedSegments(segmentsOf(this.pattern).slice(0, isFolder ? undefined : -1)).join('/')
    return (this.#prefix = text && `${text}/`)
  }
}

function fixedSegments(segments: readonly AntToken[][]): string[] {
  return segments.flatMap(([token, ...rest]) => (token!.kind === 'text' && rest.length === 0 ? token!.text : []))
}
