import { RequestError } from '../errors.js'
import { quote, suggestion } from '../text/wording.js'
import { fieldNamed, isMap, isSequence, type DefinedFields, type FieldDefinition } from './field-definition.js'
import { isAmong, splitName, type NamePart } from './property-name.js'

/** How many paths with indexes, or deep in a tree, one command class keeps for later requests. */
const KEPT_PATHS = 10_000
/** A row may be sent under any number, such as a timestamp, which no other request will use. */
const KEPT_INDEXES = 2000

/** The application has named a field that its command does not have. */
export class UnknownFieldError extends TypeError {}

/**
 * A place in a command, such as `lines[0].sku`. Paths grow only along declared fields, so holding one proves that
 * the place may be bound. They are kept in a tree for each class, which makes a known name one lookup.
 *
 * A name below a union is found in the first member that declares it. `in(command)` gives the place in the member that
 * a command really holds.
 */
export class FieldPath {
  /** The one spelling of this place. */
  readonly name: string
  /** The name without indexes and keys: `lines.sku`. */
  readonly bare: string
  /** The paths that lead here from the command, ending in this one. */
  readonly steps: readonly FieldPath[]
  /** Whether this place lies in a member of a union. */
  readonly isInUnion: boolean
  /** Whether this place lies in rows or a union, where the values that are sent with it decide where it goes. */
  readonly isMovable: boolean
  readonly #tree: { readonly byName: Map<string, FieldPath>; room: number }
  #isKept: boolean
  #children: Map<string | number, FieldPath> | undefined
  #properties: readonly FieldPath[] | undefined
  #members: ReadonlyMap<string, FieldPath> | undefined

  private constructor(
    readonly field: FieldDefinition,
    readonly parent: FieldPath | undefined,
    /** A field's name, a list's index or a map's key. */
    readonly key: string | number,
    /** For a member of a union, which has the same name: the union's place. */
    readonly memberOf?: FieldPath,
  ) {
    const isProperty = !parent?.field.item
    this.name = !parent ? '' : isProperty ? dotted(parent.name, key) : `${parent.name}[${printKey(key)}]`
    this.bare = !parent ? '' : isProperty ? dotted(parent.bare, key) : parent.bare
    this.steps = parent ? [...parent.steps, this] : []
    this.isInUnion = memberOf !== undefined || parent?.isInUnion === true
    this.isMovable = this.isInUnion || parent?.isMovable === true || parent?.field.rows !== undefined
    this.#tree = parent ? parent.#tree : { byName: new Map(), room: KEPT_PATHS }
    this.#isKept = memberOf ? memberOf.#isKept : !parent
  }

  static root(command: FieldDefinition): FieldPath {
    return new FieldPath(command, undefined, '')
  }

  /** The declared field, element or entry below this place. */
  child(key: string | number): FieldPath | undefined {
    const known = this.#children?.get(key)
    if (known) return known
    if (this.field.union) return this.#inFirstMember((member) => member.child(key))
    const { fields } = this.field
    const field = fields ? fieldNamed(fields, key) : this.field.item
    if (!field || (isSequence(this.field) && !isIndex(key))) return undefined
    if (!this.#isKept || isMap(this.field) || (!fields && (key as number) >= KEPT_INDEXES)) {
      return new FieldPath(field, this, key)
    }
    // A name from a request may be a substring that keeps the whole body alive, and is slower as a property's key.
    const child = new FieldPath(field, this, fields ? declarationOf(fields, key).name : key)
    if ((child.name === child.bare && child.steps.length <= 3) || this.#tree.room-- > 0) {
      child.#isKept = true
      ;(this.#children ??= new Map()).set(child.key, child)
    }
    return child
  }

  /** The places of an object's fields, in the order of their declaration. */
  get properties(): readonly FieldPath[] {
    if (this.#properties) return this.#properties
    const properties = Object.keys(this.field.fields!).map((name) => this.at(name))
    if (properties.every((path) => path.#isKept)) this.#properties = properties
    return properties
  }

  /** On a collection: a place that stands for any of its elements. */
  get first(): FieldPath {
    return this.at(isMap(this.field) ? '*' : 0)
  }

  /** Whether this is an object inside another of the same class. */
  get isRecurring(): boolean {
    const type = this.field.command?.()
    return type !== undefined && this.steps.some(({ parent }) => parent!.field.command?.() === type)
  }

  /** For the field of an object: its position in the declaration. */
  get position(): number {
    return declarationOf(this.parent!.field.fields!, this.key).position
  }

  /** On a union: this same place as each of its members, by name. */
  get members(): ReadonlyMap<string, FieldPath> {
    return (this.#members ??= new Map(
      [...this.field.union!.members].map(([name, field]) => [name, new FieldPath(field, this.parent, this.key, this)]),
    ))
  }

  /** On a union, the member that `value` is, if any. Otherwise this place. */
  narrowed(value: unknown): FieldPath {
    const { union } = this.field
    return (union && this.members.get(union.nameOf(value)!)) ?? this
  }

  /** The place of this name in the members of unions that `command` holds; this one if they do not declare it. */
  in(command: unknown): FieldPath {
    if (!this.isInUnion) return this
    const parent = this.parent!.in(command)
    const holder = parent.memberOf ?? parent
    const member = holder.narrowed(holder.valueIn(command))
    return (member.field.union ? parent : member).child(this.key) ?? this
  }

  /** `child`, for a key that is known to be declared. */
  at(key: string | number): FieldPath {
    return this.child(key)!
  }

  /**
   * On a root: the place that a parameter names, in any spelling, or `undefined` if it is not declared. The declared
   * type decides what a step means, so `lines.0.sku` and `lines[0][sku]` are the same.
   */
  find(name: string, mostSteps = Infinity): FieldPath | undefined {
    const known = this.#tree.byName.get(name)
    if (known && known.steps.length <= mostSteps) return known
    const parts = splitName(name, mostSteps)
    const path = parts && this.#follow(parts, 0, name, new Map())
    if (path && path.#isKept && path.name === name) this.#tree.byName.set(path.name, path)
    return path
  }

  #follow(
    parts: readonly NamePart[],
    index: number,
    name: string,
    tried: Map<FieldDefinition, Set<number>>,
  ): FieldPath | undefined {
    if (index === parts.length) return this
    if (this.field.union) {
      // Each member is tried once for each step, or a union that contains itself would double the work at every level.
      const isNew = (member: FieldPath): boolean => {
        const steps = tried.get(member.field) ?? new Set()
        return !steps.has(index) && Boolean(tried.set(member.field, steps.add(index)))
      }
      return this.#inFirstMember((member) => (isNew(member) ? member.#follow(parts, index, name, tried) : undefined))
    }
    const next = this.#step(parts[index]!, index === parts.length - 1, name)
    return next && next.#follow(parts, index + 1, name, tried)
  }

  #step({ text, bracket }: NamePart, isLast: boolean, name: string): FieldPath | undefined {
    if (this.field.command) return this.child(text)
    if (!this.field.item) return undefined
    if (!isSequence(this.field)) return this.child(text)
    if (!bracket && !/^-?\d+$/.test(text)) return undefined
    if (text === '' && isLast) return this
    // No limit bounds the index of a row, and two that round to one number would be bound as one row.
    const isTooLarge = this.field.rows !== undefined && Number(text) > Number.MAX_SAFE_INTEGER
    if (/^\d+$/.test(text) && !isTooLarge) return this.child(Number(text))
    const range = isTooLarge ? `to ${Number.MAX_SAFE_INTEGER}` : 'up'
    const message = `The parameter ${quote(name)} needs an index from 0 ${range}, as in ${quote(this.at(0).name)}.`
    throw RequestError.own(message, { code: 'invalidParameter' })
  }

  #inFirstMember(find: (member: FieldPath) => FieldPath | undefined): FieldPath | undefined {
    for (const member of this.members.values()) {
      const path = find(member)
      if (path) return path
    }
    return undefined
  }

  /** `find`, for a path that the application wrote: a wrong one is its mistake, and the nearest field is offered. */
  require(name: string): FieldPath {
    const path = this.#tryFind(name)
    if (path) return path
    const parts = splitName(name, Infinity) ?? []
    const reached = parts.reduce<{ path: FieldPath; wrong?: string }>(
      (state, { text }) => {
        const key = isSequence(state.path.field) ? Number(text) : text
        const next = state.wrong === undefined ? state.path.child(key) : undefined
        return next ? { path: next } : { path: state.path, wrong: state.wrong ?? text }
      },
      { path: this },
    )
    const owner = reached.path.field.item?.fields ? reached.path.at(0) : reached.path
    const names = Object.keys(owner.field.fields ?? {}).map((key) => owner.at(key).name)
    const advice = suggestion(dotted(owner.name, reached.wrong ?? name), names.length > 0 ? names : [owner.name])
    throw new UnknownFieldError(`${this.field.command!().name} has no field ${quote(name)}. ${advice}`)
  }

  /**
   * On a root: a pattern for places, in the spelling of their names, so `lines[*][sku]` gives `lines[*].sku`. It may
   * hold `*` and leave out indexes. What does not follow the declared fields is given back as it is.
   */
  spell(pattern: string): string {
    const parts = /[.[]/.test(pattern) ? splitName(pattern, Infinity) : undefined
    let field: FieldDefinition | undefined = this.field
    let name = ''
    for (const { text, bracket } of parts ?? []) {
      while (!bracket && field?.item && !isKeyOf(field, text)) field = field.item
      const fields: DefinedFields | undefined = field?.fields
      if (fields) name = dotted(name, text)
      else if (!field?.item) return pattern
      else if (!isSequence(field)) name += `[${printKey(text)}]`
      else if (text !== '') name += `[${text.replace(/^0+(?=\d)/, '')}]`
      field = fields ? fieldNamed(fields, text) : field!.item
    }
    return name || pattern
  }

  /** The value at this place in `command`, if everything that leads to it exists. */
  valueIn(command: unknown): unknown {
    let value = command
    for (const step of this.steps) value = step.valueInParent(value)
    return value
  }

  /** The value at this place, given the object or collection that it lies in. */
  valueInParent(holder: unknown): unknown {
    if (holder == null) return undefined
    if (!this.parent!.field.item) return this.field.valueIn(holder, this.key)
    if (holder instanceof Set) return elementAt(holder, this.key as number)
    return holder instanceof Map ? holder.get(this.key) : (holder as Record<string, unknown>)[this.key]
  }

  /** The places directly below this one that exist in `value`, with their values. */
  entriesOf(value: unknown): [FieldPath, unknown][] {
    if (typeof value !== 'object' || value === null || this.field.scalar) return []
    if (!this.field.item) return this.narrowed(value).properties.map((path) => [path, path.valueInParent(value)])
    if (value instanceof Map) return [...value].map(([key, entry]) => [this.at(String(key)), entry])
    return [...(value as Iterable<unknown>)].map((element, index) => [this.at(index), element])
  }

  /** Whether this place is one of `names`, or lies below one. A name without indexes covers every element. */
  isWithin(names: readonly string[]): boolean {
    return this.steps.some((step) => isAmong(step.name, names) || isAmong(step.bare, names))
  }

  #tryFind(name: string): FieldPath | undefined {
    try {
      return this.find(name)
    } catch {
      return undefined
    }
  }
}

const declarations = new WeakMap<DefinedFields, ReadonlyMap<string, { name: string; position: number }>>()

/** The very string with which a field was declared, and its position among the fields. */
function declarationOf(fields: DefinedFields, key: string | number): { name: string; position: number } {
  if (!declarations.has(fields)) {
    declarations.set(fields, new Map(Object.keys(fields).map((name, position) => [name, { name, position }])))
  }
  return declarations.get(fields)!.get(String(key))!
}

/** Whether a word after a dot in a pattern is an index or a key. In `lines.sku` it is a field of every element. */
function isKeyOf(collection: FieldDefinition, word: string): boolean {
  if (isSequence(collection)) return /^\d+$/.test(word)
  let { item } = collection
  while (item!.item) item = item!.item
  return !word.includes('*') && !fieldNamed(item!.fields, word)
}

function elementAt(set: Set<unknown>, index: number): unknown {
  if (index < set.size) for (const element of set) if (index-- === 0) return element
  return undefined
}

function isIndex(key: string | number): boolean {
  return typeof key === 'number' && key >= 0 && Math.floor(key) === key
}

function dotted(parent: string, key: string | number): string {
  return parent === '' ? String(key) : `${parent}.${key}`
}

/** A key is quoted only where it could not be read back otherwise. */
function printKey(key: string | number): string | number {
  if (typeof key === 'number' || !/^$|^['"]|]/.test(key)) return key
  return `'${key.replaceAll("']", "']]")}'`
}
