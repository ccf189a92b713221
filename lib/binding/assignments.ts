import { createHash } from 'node:crypto'
import { isFile } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import type { Upload } from '../commands/upload.js'
import { RequestError } from '../errors.js'
import { readingFor, textOf } from './conversion.js'
import { checkName, isRecord, walkData, type Assignment, type DataReceiver } from './data-walk.js'
import type { BindingLimits, Notation, Source } from './submission.js'
import { xmlData } from './xml-data.js'

export type { Assignment } from './data-walk.js'

/** What a name starts with if it is a marker or a default. `null` turns those off. */
export interface Prefixes {
  readonly fieldMarkerPrefix: string | null
  readonly fieldDefaultPrefix: string | null
}

/** The value of the marker that removes a file or a row. */
export const REMOVE = 'remove'
const KEPT_FILE = 'kept:'
const USUAL_PREFIXES: Prefixes = { fieldMarkerPrefix: '_', fieldDefaultPrefix: '!' }
/** `_method=PUT` overrides the HTTP method, and is no marker for a field named `method`. */
const OVERRIDE = /^(?:put|patch|delete)$/i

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
    private readonly prefixes: Prefixes = USUAL_PREFIXES,
  ) {
    for (const source of sources) {
      const earlier = this.byName
      if (earlier.size > 0) this.byName = new Map()
      const isFirst = earlier === this.byName
      this.#read(source)
      if (!isFirst) this.#keepUnreplaced(earlier)
    }
    if (this.#defaults) this.#addUnlessSent(this.#defaults, true)
    if (this.#markers) this.#addUnlessSent(this.#markers, false)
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
    const { fieldMarkerPrefix: marker, fieldDefaultPrefix: fallback } = this.prefixes
    if (!path && marker && name.startsWith(marker)) {
      path = name === '_method' && OVERRIDE.test(textOf(value)) ? undefined : this.#find(name.slice(marker.length))
      if (path) this.#readMarker(path, textOf(value), notation)
      return
    }
    if (!path && fallback && name.startsWith(fallback)) {
      path = this.#find(name.slice(fallback.length))
      if (!path) return
      into = this.#defaults ??= new Map()
    }
    if (!path) this.unknown.push(name)
    else if (!isPair) walkData(path, value, notation, this.#receiverFor(into))
    else {
      const sent = readingFor(path.field.item ?? path.field, value)
      if (sent === '' && isFile(path.field) && !hasTextBeside(path)) return
      const repeated = into.get(path.name)
      if (repeated) repeated.values.push(sent)
      else into.set(path.name, { path, action: 'set', values: [sent], notation })
    }
  }

  /** No browser sends a file again, so the marker of a file clears it only if it says so. */
  #readMarker(path: FieldPath, text: string, notation: Notation): void {
    if (text === REMOVE && path.parent!.field.rows) {
      return void this.byName.set(path.name, { path, action: 'remove', values: [], notation })
    }
    const markers = (this.#markers ??= new Map<string, Assignment>())
    const earlier = markers.get(path.name)
    if (!isFile(path.field) || text === REMOVE) markers.set(path.name, { path, action: 'reset', values: [], notation })
    else if (!path.isMovable || !text.startsWith(KEPT_FILE)) return
    else if (!earlier) markers.set(path.name, { path, action: 'keep', values: [text], notation })
    else if (earlier.action === 'keep') earlier.values.push(text)
  }

  #receiverFor(into: ByName): DataReceiver {
    return {
      limits: this.limits,
      add: (assignment) => into.set(assignment.path.name, assignment),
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
  #addUnlessSent(candidates: ByName, isDefault: boolean): void {
    const sent = new Set<string>()
    for (const { path } of this.byName.values()) for (const step of path.steps) sent.add(step.name)
    for (const [name, assignment] of candidates)
      if (!sent.has(name)) this.byName.set(name, isDefault ? { ...assignment, isDefault } : assignment)
  }
}

/** The value of the marker by which a page names a file that the command holds. Two files may have one name and size. */
export function keptFileMarker({ size, name, keptAt = '' }: Upload & { readonly keptAt?: string }): string {
  return KEPT_FILE + createHash('sha256').update(`${size}:${name}:${keptAt}`).digest('base64url').slice(0, 22)
}

/** Whether another member of a union has a field of this name that is no file. */
function hasTextBeside({ parent, key }: FieldPath): boolean {
  const members = [...(parent!.memberOf?.members.values() ?? [])]
  return members.some((member) => member.child(key) && !isFile(member.at(key).field))
}
