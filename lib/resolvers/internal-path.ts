import type { ActionRequest } from '../http/request/action-request.js'
import { AntPattern } from '../text/ant/ant-pattern.js'
import { checkOptions } from '../text/wording.js'
import { ListedResolver, type Route } from './method-name-resolver.js'

/** The default resolver: the path's last segment without its extension, so `/books/list.html` calls `list`. */
export class InternalPathMethodNameResolver extends ListedResolver {
  readonly readsBody: boolean = false
  readonly #prefix: string
  readonly #suffix: string

  /** `prefix` and `suffix` are put around the segment as they stand. */
  constructor(options: { prefix?: string; suffix?: string } = {}) {
    super()
    checkOptions('InternalPathMethodNameResolver', options, ['prefix', 'suffix'])
    this.#prefix = options.prefix ?? ''
    this.#suffix = options.suffix ?? ''
  }

  resolve({ path }: ActionRequest): string | undefined {
    return this.#nameOf(path)
  }

  /** Any action can be a segment. @internal */
  check(): void {}

  /** @internal */
  routes(patterns: readonly string[], actions: readonly string[]): Route[] {
    return patterns.flatMap((pattern) => {
      const folders = pattern.slice(0, pattern.lastIndexOf('/') + 1)
      const last = pattern.slice(folders.length)
      const matcher = new AntPattern(`/${last}`)
      const extension = /\.[^.*?{}]*$/.exec(last)?.[0] ?? ''
      return actions.flatMap((action) => {
        const stem = action.slice(this.#prefix.length, action.length - this.#suffix.length)
        const segment = [stem + extension, stem].find((one) => this.#nameOf(one) === action && matcher.match(`/${one}`))
        return segment === undefined ? [] : { action, pattern: folders + segment }
      })
    })
  }

  #nameOf(path: string): string | undefined {
    // One pass from the end, since `lastIndexOf` is a call into V8's runtime.
    let start = path.length
    let dot: number | undefined
    while (start > 0 && path[start - 1] !== '/') if (path[--start] === '.') dot ??= start
    return this.#prefix + path.slice(start, dot) + this.#suffix || undefined
  }
}
