import type { BindingResult } from '../../binding/binding-result.js'
import { isPickMarker, TypedLabel } from '../../binding/references/typed-label.js'
import type { FieldPath } from '../../commands/field-path.js'
import { parseUrlencoded } from '../../http/body/urlencoded.js'
import { encodeUrl, originalPath } from '../../http/paths.js'
import type { DispatcherRequest } from '../../http/request/request.js'

/** The address at which the client sees a list. Every link of the list is this address with some changes. */
export class ListUrl {
  readonly path: string
  readonly #pairs: [name: string, value: string][]

  constructor(
    { ctx, config, input }: DispatcherRequest,
    private readonly result: BindingResult,
  ) {
    // A browser would take what follows a second slash for a host.
    this.path = encodeUrl(originalPath(ctx).replace(/^[/\\]+/, '/'))
    const query = /\?([^#]*)/.exec(ctx.originalUrl)?.[1] ?? ''
    // Of a form that was posted, only the list's fields belong in a URL.
    const posted = (input.body?.pairs ?? []).filter(([name]) => this.#fieldOf(name) !== undefined)
    const kept = parseUrlencoded(query, { fallback: config.charset, limits: config.limits }).filter(
      ([name]) => !posted.some(([other]) => other === name),
    )
    const texts = [...kept, ...posted].filter((pair): pair is [string, string] => typeof pair[1] === 'string')
    this.#pairs = this.#withKeys(texts)
  }

  /** The parameters, but for those that have one of `names` or set a field of that name. */
  without(names: readonly string[]): [name: string, value: string][] {
    return this.#pairs.filter(([name]) => !names.includes(name) && !names.includes(this.#fieldOf(name)!))
  }

  /** The URL with other values for some parameters. A change of any field but `page` leads to the first page. */
  with(changes: Readonly<Record<string, readonly string[]>>): string {
    const names = Object.keys(changes)
    const restarts = names.some((name) => this.#fieldOf(name) !== undefined)
    const query = new URLSearchParams(this.without(restarts ? [...names, 'page'] : names))
    for (const name of names) for (const value of changes[name]!) query.append(name, value)
    return query.size === 0 ? this.path : `${this.path}?${query.toString()}`
  }

  /** The URL of another page. */
  ofPage(page: number): string {
    return this.with({ page: [String(page)] })
  }

  /** A searched reference is sent as a label with a marker. Its key is shorter, and names the same record tomorrow. */
  #withKeys(pairs: [name: string, value: string][]): [name: string, value: string][] {
    const { owner, hasErrors } = this.result
    if (hasErrors) return pairs
    const labels = new Map<string, TypedLabel[]>()
    return pairs.flatMap(([name, value]): [string, string][] => {
      const path = this.#placeOf(name)
      if (!path) return [[name, value]]
      if (name === `${owner.fieldMarkerPrefix}${path.name}` && isPickMarker(path, value)) return []
      if (!labels.has(name)) labels.set(name, owner.sentAt(path)?.filter((one) => one instanceof TypedLabel) ?? [])
      const left = labels.get(name)!
      return [[name, (left[0]?.text === value ? left.shift()!.key : undefined) ?? value]]
    })
  }

  /** The command's own field that a parameter bears on: `price` for `price.from`, and for the marker `_price`. */
  #fieldOf(name: string): string | undefined {
    return this.#placeOf(name)?.steps[0]!.name
  }

  #placeOf(name: string): FieldPath | undefined {
    const { root, owner } = this.result
    const prefix = [owner.fieldMarkerPrefix, owner.fieldDefaultPrefix].find((one) => one && name.startsWith(one))
    const { depth } = owner.conversion.config.limits
    return root.find(name, depth) ?? (prefix ? root.find(name.slice(prefix.length), depth) : undefined)
  }
}
