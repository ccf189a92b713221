import { RequestError } from '../errors.js'
import { quote, suggestion } from '../text/wording.js'
import { fieldNamed, isMap, isSequence, type FieldDefinition } from './field-definition.js'
import { splitName } from './property-name.js'

/** How many paths with indexes, or deep in a tree, one command class keeps for later requests. */
const KEPT_PATHS = 5000

/**
 * A place in a command, such as `lines[0].sku`. Paths grow only along declared fields, so holding one proves that
 * the place may be bound. They are kept in a tree for each class, which makes a known name one lookup.
 */
export class FieldPath {
  /** The one spelling of this place. */
  readonly name: string
  /** The name without indexes and keys: `lines.sku`. */
  readonly bare: string
  /** The paths that lead here from the command, ending in this one. */
  readonly steps: readonly FieldPath[]
  readonly #tree: { readonly byName: Map<string, FieldPath>; room: number }
  #isKept: boolean
  #lastPass = 0
  #children: Map<string | number, FieldPath> | undefined
  #properties: readonly FieldPath[] | undefined

  private constructor(
    readonly field: FieldDefinition,
    readonly parent: FieldPath | undefined,
    /** A field's name, a list's index or a map's key. */
    readonly key: string | number,
  ) {
    const isProperty = parent?.field.command !== undefined
    this.name = !parent ? '' : isProperty ? dotted(parent.name, key) : `${parent.name}[${printKey(key)}]`
    this.bare = !parent ? '' : isProperty ? dotted(parent.bare, key) : parent.bare
    this.steps = parent ? [...parent.steps, this] : []
    this.#tree = parent ? parent.#tree : { byName: new Map(), room: KEPT_PATHS }
    this.#isKept = !parent
  }

  static root(command: FieldDefinition): FieldPath {
    return new FieldPath(command, undefined, '')
  }

  /** The declared field, element or entry below this place. */
  child(key: string | number): FieldPath | undefined {
    const known = this.#children?.get(key)
    if (known) return known
    const fields = this.field.command?.().fields
    const field = fields ? fieldNamed(fields, key) : this.field.item
    if (!field || (isSequence(this.field) && !isIndex(key))) return undefined
    if (!this.#isKept || isMap(this.field)) return new FieldPath(field, this, key)
    // A name from a request may be a substring that keeps the whole body alive, and is slower as a property's key.
    const child = new FieldPath(field, this, fields ? Object.keys(fields).find((name) => name === String(key))! : key)
    if ((child.name === child.bare && child.steps.length <= 3) || this.#tree.room-- > 0) {
      child.#isKept = true
      this.#tree.byName.set(child.name, child)
      ;(this.#children ??= new Map()).set(child.key, child)
    }
    return child
  }

  /** The places of an object's fields, in the order of their declaration. */
  get properties(): readonly FieldPath[] {
    if (this.#properties) return this.#properties
    const properties = Object.keys(this.field.command!().fields).map((name) => this.at(name))
    if (properties.every((path) => path.#isKept)) this.#properties = properties
    return properties
  }

  /** Whether a place was named before in the pass with this number. One that is not kept cannot tell, and says so. */
  mayRepeatIn(pass: number): boolean {
    const mayRepeat = !this.#isKept || this.#lastPass === pass
    this.#lastPass = pass
    return mayRepeat
  }

  /** `child`, for a key that is known to be declared. */
  at(key: string | number): FieldPath {
    return this.child(key)!
  }

  /**
   * On a root: the place that a parameter names, in any spelling, or `undefined` if it is not declared. The declared
   * type decides what brackets mean.
   */
  find(name: string, mostSteps = Infinity): FieldPath | undefined {
    const known = this.#tree.byName.get(name)
    return known && known.steps.length <= mostSteps ? known : this.#parse(name, mostSteps)
  }

  #parse(name: string, mostSteps: number): FieldPath | undefined {
    const parts = splitName(name, mostSteps)
    return parts?.reduce<FieldPath | undefined>((path, { text, bracket }, index) => {
      if (!path || path.field.command) return path?.child(text)
      if (!bracket || !path.field.item) return undefined
      if (!isSequence(path.field)) return path.child(text)
      if (text === '' && index === parts.length - 1) return path
      if (/^\d+$/.test(text)) return path.child(Number(text))
      const message = `The parameter ${quote(name)} needs an index from 0 up, as in ${quote(path.at(0).name)}.`
      throw new RequestError(message, { code: 'invalidParameter' })
    }, this)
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
    const owner = reached.path.field.item?.command ? reached.path.at(0) : reached.path
    const names = Object.keys(owner.field.command?.().fields ?? {}).map((key) => owner.at(key).name)
    const advice = suggestion(dotted(owner.name, reached.wrong ?? name), names.length > 0 ? names : [owner.name])
    throw new TypeError(`${this.field.command!().name} has no field ${quote(name)}. ${advice}`)
  }

  /**
   * On a root: a pattern for places, in the spelling of their names, so `lines[*][sku]` gives `lines[*].sku`. It may
   * hold `*` and leave out indexes. What does not follow the declared fields is given back as it is.
   */
  spell(pattern: string): string {
    const parts = pattern.includes('[') ? splitName(pattern, Infinity) : undefined
    let field: FieldDefinition | undefined = this.field
    let name = ''
    for (const { text, bracket } of parts ?? []) {
      while (!bracket && field?.item) field = field.item
      const fields: Readonly<Record<string, FieldDefinition>> | undefined = field?.command?.().fields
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
    for (const { key, parent } of this.steps) {
      if (value == null) return undefined
      if (parent!.field.item && value instanceof Set) value = elementAt(value, key as number)
      else value = value instanceof Map ? value.get(key) : (value as Record<string, unknown>)[key]
    }
    return value
  }

  /** The places directly below this one that exist in `value`, with their values. */
  entriesOf(value: unknown): [FieldPath, unknown][] {
    if (typeof value !== 'object' || value === null || this.field.scalar) return []
    if (this.field.command) return this.properties.map((path) => [path, Reflect.get(value, path.key)])
    if (value instanceof Map) return [...value].map(([key, entry]) => [this.at(String(key)), entry])
    return [...(value as Iterable<unknown>)].map((element, index) => [this.at(index), element])
  }

  /** Whether this place is one of `names`, or lies below one. A name without indexes covers every element. */
  isWithin(names: readonly string[]): boolean {
    return this.steps.some((step) => names.includes(step.name) || names.includes(step.bare))
  }

  #tryFind(name: string): FieldPath | undefined {
    try {
      return this.find(name)
    } catch {
      return undefined
    }
  }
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
