import { isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { isCommand } from '../commands/plan.js'
import { RequestError } from '../errors.js'
import { quote } from '../text/wording.js'
import type { BindingLimits, Notation, Source } from './submission.js'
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
    private readonly limits: BindingLimits,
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
      for (const pair of source.pairs) this.#readNamed(pair[0], pair[1], 'form', true)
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
    let path = this.#find(name)
    let into = this.byName
    if (!path && name[0] === '_') {
      path = this.#find(name.slice(1))
      if (path) (this.#markers ??= new Map()).set(path.name, { path, action: 'reset', values: [], notation })
      return
    }
    if (!path && name[0] === '!') {
      path = this.#find(name.slice(1))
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
    this.#checkLength(path)
    if (path.steps.length > this.limits.depth) {
      const message = `${quote(path.name)} is nested deeper than the limit depth (${this.limits.depth}).`
      throw new RequestError(message, { code: 'limitExceeded' })
    }
    const { field } = path
    const before = into.size
    let parts: number
    if (isSequence(field) && (Array.isArray(value) || value instanceof Set)) {
      const values = [...(value as Iterable<unknown>)].map((element) => element ?? null)
      parts = values.length
      if (parts > 0 && field.item!.scalar) {
        return void into.set(path.name, { path, action: 'set', values, notation, isArray: notation !== 'form' })
      }
      for (let index = 0; index < parts; index++) this.#readData(path.at(index), values[index], notation, into)
    } else if (!field.scalar && !isSequence(field) && isRecord(value)) {
      const keys = Object.keys(value)
      parts = keys.length
      for (const key of keys) this.#readEntry(path, key, value[key], notation, into)
    } else if (!field.scalar && !isSequence(field) && value instanceof Map) {
      parts = value.size
      for (const [key, entry] of value) this.#readEntry(path, String(key), entry, notation, into)
    } else {
      return void into.set(path.name, { path, action: value === null ? 'clear' : 'set', values: [value], notation })
    }
    const action = parts === 0 ? 'create' : field.item ? 'replace' : undefined
    // An element whose keys are all unknown still takes its place in the list.
    const isBareElement = into.size === before && path.parent!.field.item !== undefined
    if (action || isBareElement) into.set(path.name, { path, action: action ?? 'create', values: [], notation })
  }

  #readEntry(parent: FieldPath, key: string, value: unknown, notation: Notation, into: ByName): void {
    const path = parent.child(key)
    if (path) this.#readData(path, value, notation, into)
    else this.unknown.push(`${parent.name}.${key}`)
  }

  #find(name: string): FieldPath | undefined {
    const path = this.root.find(name, this.limits.depth)
    if (path) this.#checkLength(path)
    return path
  }

  /** Every place below a map's key has that key in its name, so a long one would be copied thousands of times. */
  #checkLength({ name }: FieldPath): void {
    if (name.length <= this.limits.nameLength) return
    const message = `The name ${quote(name)} is past the limit nameLength (${this.limits.nameLength}).`
    throw new RequestError(message, { code: 'limitExceeded' })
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
  if (typeof value !== 'string') return value == null
  // Most texts start with a visible ASCII character, which spares the trimming.
  return value === '' || (!(value.charCodeAt(0) > 0x20 && value.charCodeAt(0) < 0x7f) && value.trim() === '')
}

function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype) || isCommand(value)
}
