import type { Pair } from '../body/urlencoded.js'

/** Named values in the order in which they were sent, read as on `URLSearchParams`. */
export interface RequestParameters<V = string> extends Iterable<[name: string, value: V]> {
  readonly size: number
  /** The first value, or `null`. */
  get(name: string): V | null
  getAll(name: string): V[]
  has(name: string): boolean
  keys(): IterableIterator<string>
  values(): IterableIterator<V>
  entries(): IterableIterator<[name: string, value: V]>
  forEach(visit: (value: V, name: string) => void): void
}

/** `RequestParameters` over a list of pairs, which is indexed on the first lookup. */
export class PairList<V> implements RequestParameters<V> {
  readonly #pairs: readonly Pair<V>[]
  #byName: Map<string, V[]> | undefined

  constructor(pairs: readonly Pair<V>[]) {
    this.#pairs = pairs
  }

  get size(): number {
    return this.#pairs.length
  }

  get(name: string): V | null {
    return this.#index().get(name)?.[0] ?? null
  }

  getAll(name: string): V[] {
    return [...(this.#index().get(name) ?? [])]
  }

  has(name: string): boolean {
    return this.#index().has(name)
  }

  *keys(): IterableIterator<string> {
    for (const [name] of this.#pairs) yield name
  }

  *values(): IterableIterator<V> {
    for (const [, value] of this.#pairs) yield value
  }

  *entries(): IterableIterator<[string, V]> {
    for (const [name, value] of this.#pairs) yield [name, value]
  }

  forEach(visit: (value: V, name: string) => void): void {
    for (const [name, value] of this.#pairs) visit(value, name)
  }

  [Symbol.iterator](): IterableIterator<[string, V]> {
    return this.entries()
  }

  #index(): Map<string, V[]> {
    if (this.#byName) return this.#byName
    const byName = new Map<string, V[]>()
    for (const [name, value] of this.#pairs) {
      const values = byName.get(name)
      if (values) values.push(value)
      else byName.set(name, [value])
    }
    return (this.#byName = byName)
  }
}

/** Whether a button was pressed. An image button sends `name.x` and `name.y` in place of its name. */
export function isPressed(parameters: RequestParameters, button: string): boolean {
  return parameters.has(button) || parameters.has(`${button}.x`) || parameters.has(`${button}.y`)
}
