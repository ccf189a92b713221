import { isFile } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { RequestError } from '../errors.js'
import { checkName, isRecord, walkData, type Assignment, type DataReceiver } from './data-walk.js'
import type { BindingLimits, Notation, Source } from './submission.js'
import { xmlData } from './xml-data.js'

export type { Assignment } from './data-walk.js'

type ByName = Map<string, Assignment>

/** Everything that the sources of one request ask for, by the one spelling of each place. */
export class Assignments {
  byName: ByName = new Map()
  /** Names that are not declared. */
  readonly unknown: string[] = []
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
    else if (!isPair) walkData(path, value, notation, this.#receiverFor(into))
    else if (value !== '' || !isFile(path.field)) {
      const repeated = into.get(path.name)
      if (repeated) repeated.values.push(value)
      else into.set(path.name, { path, action: 'set', values: [value], notation })
    }
  }

  #receiverFor(into: ByName): DataReceiver {
    return {
      limits: this.limits,
      single: (path, value, notation) =>
        into.set(path.name, { path, action: value === null ? 'clear' : 'set', values: [value], notation }),
      whole: (assignment) => into.set(assignment.path.name, assignment),
      unknown: (name) => this.unknown.push(name),
    }
  }

  #find(name: string): FieldPath | undefined {
    const path = this.root.find(name, this.limits.depth)
    if (path) checkName(path, this.limits)
    return path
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
