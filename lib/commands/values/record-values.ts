// A database has fewer types than a command has kinds of fields: it gives a boolean as 1, a count as '12', a list as JSON
// text and a reference as its key. `load`, `form` and `returns` all read such values by the rules in this file.
import { quote } from '../../text/wording.js'
import type { ReferenceOptions } from '../context.js'
import { DEFAULT_CONTEXT } from '../editor.js'
import { isFile, isMap, isSecret, isSequence, type FieldDefinition } from '../field-definition.js'
import type { FieldPath } from '../field-path.js'
import { jsonFromRecord } from '../kinds/json.js'
import { planOf } from '../plan.js'
import { isBlank } from '../typed-text.js'
import { copyValue, lostValues, mapElements, type LostValue } from './values.js'

/** Finds the records of references. What `lookUp` gives has its `value` after `settle`. */
export interface KeyFinder {
  lookUp(path: FieldPath, key: string): { readonly value: unknown }
  /** `command` has the fields on which references depend. */
  settle(command: object): Promise<void>
}

const REMEDIES: Partial<Record<string, string>> = {
  custom: 'Give an instance of the class.',
  bigint: 'Have the driver give large integers as text or as bigints.',
  date: 'Give a Date or ISO 8601 text. A number could be seconds or milliseconds.',
  dateTime: 'Give a Date or ISO 8601 text. A number could be seconds or milliseconds.',
  day: 'Give text such as "1990-05-17", or declare field.dateTime() if the time counts.',
  integer: 'For a fraction declare field.decimal(), and for a value above 2^53 field.bigint().',
}

const warned = new WeakSet<FieldDefinition>()

/** A single value as its field holds it, or `undefined` if the field has no value that means the same. */
export function scalarFromRecord({ scalar }: FieldDefinition, value: unknown): unknown {
  if (scalar!.isJson) return jsonFromRecord(value)
  if (scalar!.fits(value)) return value
  if (mayBeRounded(value)) return undefined
  const isLiteral = typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'symbol'
  const own = scalar!.fromRecord?.(value)
  const read = own ?? (isLiteral ? scalar!.plain?.read(String(value as string), DEFAULT_CONTEXT) : undefined)
  return scalar!.fits(read) ? read : undefined
}

/** The object or collection for a field that has parts, which may be given as JSON text; `undefined` if it is none. */
export function partsFromRecord(field: FieldDefinition, given: unknown): object | undefined {
  const value = typeof given === 'string' ? parsed(given) : given
  if (typeof value !== 'object' || value === null) return undefined
  // These have no properties to read, and would pass for an object whose optional fields are all missing.
  if (value instanceof Promise || value instanceof Date || value instanceof ArrayBuffer || value instanceof Uint8Array)
    return undefined
  if (value instanceof Map) return isMap(field) ? value : undefined
  if (isSequence(field)) return Symbol.iterator in value ? value : undefined
  return Array.isArray(value) || value instanceof Set ? undefined : value
}

/** Whether a reference's value is a key, such as the `7` of a foreign key, and not one of its records. */
export function isBareKey(reference: ReferenceOptions<unknown>, value: unknown): boolean {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return false
  // A record may be a string itself. Given a key, a function that expects an object reads properties that are not there.
  try {
    const key: unknown = reference.key(value)
    return key == null || (key !== value && /undefined|NaN/.test(String(key as string)))
  } catch {
    return true
  }
}

/** Whether a driver may have rounded this number, as libsql does with an INTEGER above 2^53. */
export function mayBeRounded(value: unknown): boolean {
  return Number.isInteger(value) && !Number.isSafeInteger(value)
}

/** What to do about a value that a field cannot hold. */
export function remedyFor({ kind }: FieldDefinition, value: unknown): string {
  const advice = REMEDIES[mayBeRounded(value) ? 'bigint' : kind]
  return `Convert it in the query or after it.${advice ? ` ${advice}` : ''}`
}

/**
 * Gives a command copies of a record's values for its fields. References and instances of the application's own classes
 * are shared with the record, and secrets and uploads are left out. A key is looked up. If it names no record, its field
 * is noted in `lostValues`, and is an error until it is sent anew.
 */
export async function fillFromRecord(command: object, record: object, finder: KeyFinder): Promise<void> {
  const copier = new RecordCopier(finder)
  const copy = copier.copy(planOf(command.constructor).root, record) as object
  if (copier.withKeys.length > 0) await copier.finish(copy)
  for (const name of Object.keys(copy)) if (name in record) Reflect.set(command, name, Reflect.get(copy, name))
  const lost = lostValues.get(copy)
  if (lost) lostValues.set(command, lost)
}

/** Stands for a reference's record until it has been looked up. */
class Key {
  constructor(
    readonly given: {},
    readonly found: { readonly value: unknown },
  ) {}
}

class RecordCopier {
  /** The properties that hold a `Key`, alone or in collections. */
  readonly withKeys: { readonly holder: Record<string, unknown>; readonly path: FieldPath }[] = []
  /** The commands that are being filled, by their records, since a record may contain itself. */
  readonly #open = new Map<unknown, unknown>()
  #hasMetKey = false

  constructor(private readonly finder: KeyFinder) {}

  copy(place: FieldPath, given: unknown): unknown {
    if (given == null) return given
    if (place.field.scalar) return this.#copyScalar(place, given)
    const value = place.parent ? partsFromRecord(place.field, given) : given
    const path = place.narrowed(value)
    const { field } = path
    if (!value || field.union) throw new TypeError(misfit(path, given))
    if (!field.item) return this.#open.get(value) ?? this.#copyObject(path, value)
    const elements = isMap(field) && !(value instanceof Map) ? new Map(Object.entries(value)) : value
    const copy = mapElements(elements, (element, key) => this.copy(path.at(key), element))
    return isMap(field) ? copy : field.type === Set ? new Set(copy as unknown[]) : [...(copy as unknown[])]
  }

  /** Replaces each key by its record. */
  async finish(command: object): Promise<void> {
    await this.finder.settle(command)
    for (const { holder, path } of this.withKeys) {
      const keys: Key[] = []
      holder[path.key] = replacingKeys(path.field, holder[path.key], keys)
      if (keys.every(({ found }) => found.value !== undefined)) continue
      const texts = keys.map(({ given }) => String(given as string))
      const lost: LostValue = { code: 'notFound', texts, stored: ['undefined'], loaded: holder[path.key] }
      holder[path.key] = undefined
      lostValues.set(holder, (lostValues.get(holder) ?? new Map<string | number, LostValue>()).set(path.key, lost))
    }
  }

  #copyObject(path: FieldPath, record: object): object {
    const command = new (path.field.command!())()
    this.#open.set(record, command)
    for (const [child, entry] of path.entriesOf(record)) {
      const isInherited = child.key in Object.prototype && !Object.hasOwn(record, child.key)
      if (entry === undefined || isInherited || isSecret(child.field) || isFile(child.field)) continue
      if (entry !== null || !child.field.createDefault) command[child.key] = this.copy(child, entry)
      if (this.#hasMetKey) this.withKeys.push({ holder: command, path: child })
      this.#hasMetKey = false
    }
    this.#open.delete(record)
    return command
  }

  #copyScalar(path: FieldPath, value: {}): unknown {
    const { field } = path
    if (field.scalar!.reference) return isBareKey(field.scalar!.reference, value) ? this.#lookUp(path, value) : value
    const converted = scalarFromRecord(field, value)
    if (converted !== undefined) return copyValue(field, converted)
    if (!field.scalar!.needsEditor && (typeof value === 'object' || mayBeRounded(value)))
      throw new TypeError(misfit(path, value))
    // A form can show the value, and someone can correct it there.
    if (!warned.has(field) && !isBlank(value)) {
      warned.add(field)
      process.emitWarning(misfit(path, value), 'ConfigurationWarning')
    }
    return value
  }

  #lookUp(path: FieldPath, key: {}): Key | null {
    if (isBlank(key)) return null
    if (mayBeRounded(key)) throw new TypeError(misfit(path, key))
    const pending = this.finder.lookUp(path, String(key as string))
    this.#hasMetKey = true
    return new Key(key, pending)
  }
}

/** A value with records in place of its keys, which are added to `keys`. */
function replacingKeys(field: FieldDefinition, value: unknown, keys: Key[]): unknown {
  if (!(value instanceof Key))
    return field.item && value ? mapElements(value, (element) => replacingKeys(field.item!, element, keys)) : value
  keys.push(value)
  return value.found.value ?? value.given
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json)
  } catch {
    return undefined
  }
}

/** It does not name the value, which may be personal. */
function misfit({ name, field }: FieldPath, value: unknown): string {
  return `The record's value for ${quote(name)} does not fit field.${field.kind === 'custom' ? 'of' : field.kind}(). ${remedyFor(field, value)}`
}
