import { isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { isCommand } from '../commands/plan.js'
import { RequestError } from '../errors.js'
import { quote } from '../text/wording.js'
import type { Notation, Source } from './submission.js'
import { xmlData } from './xml-data.js'

/** One thing that a request asks for. Every kind of body becomes these, so that one set of rules holds for all. */
export interface Assignment {
  readonly path: FieldPath
  /**
   * - `set`: convert `values` and store the result
   * - `reset`: a `_field` marker
   * - `clear`: a `null`
   * - `create`: an empty object, list or map
   * - `replace`: empty the list or map, since its new contents follow
   */
  readonly action: 'set' | 'reset' | 'clear' | 'create' | 'replace'
  readonly values: unknown[]
  readonly notation: Notation
  /** Whether `values` are the elements of an array in JSON or XML, each of which a client can point at. */
  readonly isArray?: boolean
}

type ByName = Map<string, Assignment>

/** Everything that the sources of one request ask for, by the one spelling of each place. */
export class Assignments {
  byName: ByName = new Map()
  /** Names that are not declared. */
  readonly unknown: string[] = []
  /** Whether an absent checkbox means `false`. */
  isForm = true
  #defaults: ByName | undefined
  #markers: ByName | undefined

  constructor(
    private readonly root: FieldPath,
    private readonly depth: number,
    sources: readonly Source[],
  ) {
    for (const source of sources) {
      const earlier = this.byName
      if (earlier.size > 0) this.byName = new Map()
      const isFirst = earlier === this.byName
      this.#read(source)
      if (!isFirst) this.#keepUnreplaced(earlier)
    }
    if (this.#defaults) this.#addUnlessSent(this.#defaults)
    if (this.#markers) this.#addUnlessSent(this.#markers)
  }

  #read(source: Source): void {
    if ('pairs' in source) {
      const known = this.unknown.length
      for (const [name, value] of source.pairs) this.#readNamed(name, value, 'form', true)
      if (source.ambient) this.unknown.length = known
      return
    }
    const notation = 'xml' in source ? 'xml' : source.notation
    const data = 'xml' in source ? xmlData(source.xml, this.root.field) : source.data
    if (!isRecord(data)) {
      throw new RequestError('The body must be an object with the fields as its keys.', { code: 'malformedBody' })
    }
    this.isForm &&= notation === 'form'
    for (const name of Object.keys(data)) this.#readNamed(name, data[name], notation, false)
  }

  #readNamed(name: string, value: unknown, notation: Notation, isPair: boolean): void {
    let path = this.root.find(name, this.depth)
    let into = this.byName
    if (!path && name[0] === '_') {
      path = this.root.find(name.slice(1), this.depth)
      if (path) (this.#markers ??= new Map()).set(path.name, { path, action: 'reset', values: [], notation })
      return
    }
    if (!path && name[0] === '!') {
      path = this.root.find(name.slice(1), this.depth)
      if (!path) return
      into = this.#defaults ??= new Map()
    }
    if (!path) this.unknown.push(name)
    else if (!isPair) this.#readData(path, value, notation, into)
    else if (value !== '' || (path.field.item ?? path.field).kind !== 'file') {
      const repeated = into.get(path.name)
      if (repeated) repeated.values.push(value)
      else into.set(path.name, { path, action: 'set', values: [value], notation })
    }
  }

  #readData(path: FieldPath, value: unknown, notation: Notation, into: ByName): void {
    if (value === undefined) return
    if (path.steps.length > this.depth) {
      const message = `${quote(path.name)} is nested deeper than the limit depth (${this.depth}).`
      throw new RequestError(message, { code: 'limitExceeded' })
    }
    const { field } = path
    const children = field.scalar ? undefined : childrenOf(path, value)
    if (!children || (isSequence(field) && field.item!.scalar && children.length > 0)) {
      const values = children ? children.map(([, element]) => element) : [value]
      const isArray = children !== undefined && notation !== 'form'
      into.set(path.name, { path, action: value === null ? 'clear' : 'set', values, notation, isArray })
      return
    }
    const action = children.length === 0 ? 'create' : field.item ? 'replace' : undefined
    const before = into.size
    for (const [key, entry] of children) {
      const child = path.child(key)
      if (child) this.#readData(child, entry, notation, into)
      else this.unknown.push(`${path.name}.${key}`)
    }
    // An element whose keys are all unknown still takes its place in the list.
    const isBareElement = into.size === before && path.parent!.field.item !== undefined
    if (action || isBareElement) into.set(path.name, { path, action: action ?? 'create', values: [], notation })
  }

  /** A later source replaces a name, and all that lies below it. */
  #keepUnreplaced(earlier: ByName): void {
    const kept = [...earlier].filter(([, { path }]) => !path.steps.some(({ name }) => this.byName.has(name)))
    for (const [name, assignment] of kept) this.byName.set(name, assignment)
  }

  /** Defaults and markers yield to any value at their place or below it. */
  #addUnlessSent(candidates: ByName): void {
    const sent = new Set<string>()
    for (const { path } of this.byName.values()) for (const step of path.steps) sent.add(step.name)
    for (const [name, assignment] of candidates) if (!sent.has(name)) this.byName.set(name, assignment)
  }
}

/** Whether a value that was sent says nothing. */
export function isBlank(value: unknown): boolean {
  return value == null || (typeof value === 'string' && value.trim() === '')
}

/** The parts of `value`, if it has the shape that the field at `path` declares. */
function childrenOf({ field }: FieldPath, value: unknown): [string | number, unknown][] | undefined {
  if (isSequence(field)) {
    return Array.isArray(value) || value instanceof Set ? Array.from(value, (item, i) => [i, item ?? null]) : undefined
  }
  if (value instanceof Map) return [...value].map(([key, entry]) => [String(key), entry])
  return isRecord(value) ? Object.entries(value) : undefined
}

function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype) || isCommand(value)
}
