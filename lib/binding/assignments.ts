import { createHash } from 'node:crypto'
import { isFile, isMap, isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { isUpload, type Upload } from '../commands/upload.js'
import { RequestError } from '../errors.js'
import { quote } from '../text/wording.js'
import { readingFor, textOf } from './conversion.js'
import { isRecord, walkData, type Assignment, type DataReceiver } from './data-walk.js'
import { likenessOf, type Stray } from './reading/strays.js'
import { attachMarkers, isPickMarker } from './references/typed-label.js'
import { JsonPart, type BindingLimits, type Notation, type Pairs, type Source } from './submission.js'
import { xmlData } from './reading/xml-data.js'

export type { Assignment } from './data-walk.js'

/** What a name starts with if it is a marker or a default. `null` turns those off. */
export interface Prefixes {
  readonly fieldMarkerPrefix: string | null
  readonly fieldDefaultPrefix: string | null
}

/** The value of the marker that removes a file, a row or an entry of a map. */
export const REMOVE = 'remove'
const KEPT_FILE = 'kept:'
const USUAL_PREFIXES: Prefixes = { fieldMarkerPrefix: '_', fieldDefaultPrefix: '!' }
/** `_method=PUT` overrides the HTTP method, and is no marker for a field named `method`. */
const OVERRIDE = /^(?:put|patch|delete)$/i

/** How JSON, XML and a multipart body start, also in the quotes that a shell on Windows leaves. No field's name does. */
const NO_FORM = /^\s*(?:['"]?[{[<]|--)/

type ByName = Map<string, Assignment>

/** The command that the values are for. */
export interface Destination {
  readonly target: object
  readonly conversion: { editorAt(path: FieldPath): unknown }
}

/** Everything that the sources of one request ask for, by the one spelling of each place. */
export class Assignments implements DataReceiver {
  byName: ByName = new Map()
  readonly strays: Stray[] = []
  /** Whether the body has anything but a file for a field. */
  namesFieldInBody = false
  #defaults: ByName | undefined
  #markers: ByName | undefined
  /** The markers of searched references. */
  #picks: Map<string, string[]> | undefined
  /** Where `add` puts what the name at hand asks for. */
  #into = this.byName
  #isInBody = false
  /** The names of the objects and collections that hold what was sent. */
  #holders: Set<string> | undefined
  /** No more holders than this have been reached. They are told apart only once it is past the limit. */
  #steps = 0
  /** How many parts of JSON each list has had. */
  #parts: Map<string, number> | undefined

  constructor(
    private readonly root: FieldPath,
    private readonly limits: BindingLimits,
    sources: readonly Source[],
    private readonly prefixes: Prefixes = USUAL_PREFIXES,
    private readonly destination?: Destination,
  ) {
    for (const source of sources) {
      const earlier = this.byName
      if (earlier.size > 0) this.byName = new Map()
      const isFirst = earlier === this.byName
      this.#isInBody = source.isBody === true
      if ('pairs' in source) this.#readPairs(source.pairs, source.ambient)
      else if ('cells' in source) for (const cell of source.cells) walkData(...cell, this)
      else if ('xml' in source) this.#readData(xmlData(source.xml, root.field), 'xml')
      else this.#readData(source.data, source.notation, source.isMergePatch)
      if (!isFirst) this.#keepUnreplaced(earlier)
    }
    if (this.#picks) attachMarkers(this.byName, this.#picks)
    if (this.#defaults) this.#addUnlessSent(this.#defaults, true)
    if (this.#markers) this.#addUnlessSent(this.#markers, false)
  }

  /** Applies the limits as each place is read, since the places alone can fill the heap before anything is stored. */
  reach(path: FieldPath): void {
    const { nameLength, depth, objects } = this.limits
    const { name, steps, parent } = path
    if (name.length > nameLength) refuse(`The name ${quote(name)} is past the limit nameLength (${nameLength}).`)
    if (steps.length > depth) refuse(`${quote(name)} is nested deeper than the limit depth (${depth}).`)
    this.#steps += steps.length - 1
    if (this.#steps <= objects) return
    const holders = (this.#holders ??= new Set())
    for (let holder = parent!; holder.parent && !holders.has(holder.name); holder = holder.parent) {
      if (
        holders.add(holder.name).size > objects &&
        this.destination &&
        holder.valueIn(this.destination.target) == null
      )
        refuse(`The parameter ${quote(name)} grows the command past the limit objects (${objects}).`)
    }
  }

  add(assignment: Assignment): void {
    this.#into.set(assignment.path.name, assignment)
  }

  unknown(holder: FieldPath, key: string, value: unknown): void {
    const name = holder.parent ? `${holder.name}.${key}` : key
    const likeness = key.length > this.limits.nameLength ? undefined : likenessOf(holder, key, value)
    this.strays.push({ name, isInBody: this.#isInBody, likeness })
  }

  #readPairs(pairs: Pairs, isAmbient = false): void {
    if (this.#isInBody && pairs.length > 0 && NO_FORM.test(pairs[0]![0]) && !this.root.child(pairs[0]![0])) {
      const message =
        'The body was sent as a form, but looks like JSON, XML or multipart. Give it the Content-Type that it has, ' +
        'such as application/json.'
      throw RequestError.own(message, { status: 415, code: 'unsupportedMediaType' })
    }
    const known = this.strays.length
    for (const pair of pairs) {
      const path = this.#placeOf(pair[0], pair[1], 'form')
      if (path && !(isAmbient && path.field.listLabel)) this.#readValue(path, pair[1])
    }
    if (isAmbient) this.strays.length = known
  }

  #readValue(path: FieldPath, value: Pairs[number][1]): void {
    if (value instanceof JsonPart) return this.#readPart(path, value)
    const sent = typeof value === 'string' ? value : readingFor(path.field.item ?? path.field, value)
    if (sent === '' && isFile(path.field) && !hasTextBeside(path)) return
    const repeated = this.#into.get(path.name)
    if (repeated?.action === 'set') repeated.values.push(sent)
    else this.add({ path, action: 'set', values: [sent], notation: 'form' })
  }

  /** A part is the whole of an object, a map or a list, or one object for a list, as OpenAPI's clients send them. */
  #readPart(path: FieldPath, part: JsonPart): void {
    const { field } = path
    const hasEditor = (place: FieldPath): unknown => this.destination?.conversion.editorAt(place)
    if (field.scalar?.isJson) return void walkData(path, part.data(), 'json', this)
    if (field.scalar || isFile(field) || hasEditor(path)) return this.#readValue(path, part.usual)
    if (!isSequence(field) || Array.isArray(part.data())) return void walkData(path, part.data(), 'json', this)
    if (field.item!.scalar || hasEditor(path.first)) return this.#readValue(path, part.usual)
    const index = this.#parts?.get(path.name) ?? 0
    ;(this.#parts ??= new Map()).set(path.name, index + 1)
    this.add({ path, action: 'replace', values: [], notation: 'json' })
    walkData(path.at(index), part.data(), 'json', this)
  }

  #readData(data: unknown, notation: Notation, isMergePatch = false): void {
    if (!isRecord(data)) {
      throw RequestError.own('The body must be an object with the fields as its keys.', { code: 'malformedBody' })
    }
    for (const name of Object.keys(data)) {
      const path = this.#placeOf(name, data[name], notation)
      if (path) walkData(path, data[name], notation, this, isMergePatch)
    }
  }

  /** The place that a name gives its value to. A marker and a name that is not declared are noted, and have none. */
  #placeOf(name: string, value: unknown, notation: Notation): FieldPath | undefined {
    const path = this.#find(name)
    this.#into = this.byName
    if (path) {
      this.namesFieldInBody ||= this.#isInBody && !isUpload(value)
      return path
    }
    const { fieldMarkerPrefix: marker, fieldDefaultPrefix: fallback } = this.prefixes
    if (marker && name.startsWith(marker)) {
      const marked =
        name === '_method' && OVERRIDE.test(textOf(value)) ? undefined : this.#find(name.slice(marker.length))
      if (marked) this.#readMarker(marked, textOf(value), notation)
    } else if (fallback && name.startsWith(fallback)) {
      this.#into = this.#defaults ??= new Map()
      return this.#find(name.slice(fallback.length))
    } else this.unknown(this.root, name, value)
    return undefined
  }

  /** No browser sends a file again, so the marker of a file clears it only if it says so. */
  #readMarker(path: FieldPath, text: string, notation: Notation): void {
    if (isPickMarker(path, text)) {
      const picks = (this.#picks ??= new Map<string, string[]>())
      return void picks
        .set(path.name, picks.get(path.name) ?? [])
        .get(path.name)!
        .push(text)
    }
    if (text === REMOVE && (path.parent!.field.rows || (isMap(path.parent!.field) && !isFile(path.field)))) {
      return void this.byName.set(path.name, { path, action: 'remove', values: [], notation })
    }
    const markers = (this.#markers ??= new Map<string, Assignment>())
    const earlier = markers.get(path.name)
    if (!isFile(path.field) || text === REMOVE) markers.set(path.name, { path, action: 'reset', values: [], notation })
    else if (!path.isMovable || !text.startsWith(KEPT_FILE)) return
    else if (!earlier) markers.set(path.name, { path, action: 'keep', values: [text], notation })
    else if (earlier.action === 'keep') earlier.values.push(text)
  }

  #find(name: string): FieldPath | undefined {
    const path = this.root.find(name, this.limits.depth)
    if (path) this.reach(path)
    return path
  }

  /** A later source replaces a name, and all that lies below it. */
  #keepUnreplaced(earlier: ByName): void {
    const kept = [...earlier].filter(([, { path }]) => !path.steps.some(({ name }) => this.byName.has(name)))
    for (const [name, assignment] of kept) this.byName.set(name, assignment)
  }

  /** Defaults and markers yield to any value at their place or below it, and a list's also to a row that is misspelt. */
  #addUnlessSent(candidates: ByName, isDefault: boolean): void {
    const sent = new Set<string>()
    for (const { path } of this.byName.values()) for (const step of path.steps) sent.add(step.name)
    for (const { likeness } of this.strays)
      for (const { parent } of likeness?.path.steps ?? []) if (isSequence(parent!.field)) sent.add(parent!.name)
    for (const [name, assignment] of candidates)
      if (!sent.has(name)) this.byName.set(name, isDefault ? { ...assignment, isDefault } : assignment)
  }
}

function refuse(message: string): never {
  throw RequestError.own(message, { code: 'limitExceeded' })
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
