import type { EditorTable } from '../editor-table.js'
import { DEFAULT_CONTEXT, type EditorContext } from '../editor.js'
import { isFile, isSecret, type FieldDefinition } from '../field-definition.js'
import { isCommand, planOf, type CommandPlan } from '../plan.js'

/** How values become data. */
export interface DataOptions {
  /** Prints the classes that have no editor of their own. */
  readonly editors?: EditorTable
  readonly context?: EditorContext
  /** For validation, which has to see what is never sent: secrets, and the name, type and size of an upload. */
  readonly withSecrets?: boolean
  /** For XML, which could not tell `1` from `"1"`: a `field.json` is written as its text. */
  readonly isJsonText?: boolean
  /** Stands in for `commandData`. */
  readonly printCommand?: (command: object) => unknown
}

const DEEPEST = 500

/**
 * A value as JSON's types alone, in the notation that binds back: dates in ISO 8601, sets as arrays, maps as objects,
 * bigints as strings. Of a command only the declared fields are kept, without secrets and uploads.
 */
export function plainData(value: unknown, options: DataOptions = {}, depth = 0): unknown {
  if (typeof value !== 'object' || value === null) {
    if (typeof value === 'bigint') return String(value)
    return typeof value === 'function' || typeof value === 'symbol' ? undefined : value
  }
  if (depth > DEEPEST) throw new TypeError('The model contains itself, so it cannot be sent as data.')
  if (Array.isArray(value)) return value.map((element) => plainData(element, options, depth + 1) ?? null)
  if (value instanceof Set) return plainData([...value], options, depth)
  if (value instanceof Map) return mapData(value, (entry) => plainData(entry, options, depth + 1))
  if (value instanceof Intl.Locale) return value.toString()
  if ('toJSON' in value && typeof value.toJSON === 'function') {
    if (isCommand(value) && !overridesToJson(value)) {
      return options.printCommand?.(value) ?? commandData(value, options, depth)
    }
    return plainData(value.toJSON(), options, depth + 1)
  }
  if (value instanceof Promise) throw new TypeError('The model holds a promise, which is no data. Await it first.')
  const data: Record<string, unknown> = {}
  for (const key of Object.keys(value)) {
    put(data, key, plainData((value as Record<string, unknown>)[key], options, depth + 1))
  }
  return data
}

/** Whether `JSON.stringify` writes a value as it would its `plainData`, so that the copy can be spared. */
export function isPlainJson(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object') return typeof value !== 'bigint' && typeof value !== 'function'
  if (value === null) return true
  const { constructor, toJSON } = value as { constructor: unknown; toJSON?: unknown }
  if (toJSON !== undefined || depth > DEEPEST) return toJSON === Date.prototype.toJSON
  if (Array.isArray(value)) {
    for (const element of value) if (!isPlainJson(element, depth + 1)) return false
    return true
  }
  if (constructor !== Object) return false
  for (const key in value) if (!isPlainJson((value as Record<string, unknown>)[key], depth + 1)) return false
  return true
}

/** The declared fields of a command, as `plainData` gives them. */
export function commandData(command: object, options: DataOptions = {}, depth = 0): unknown {
  return objectData(command, planOf(command.constructor).fields, options, depth)
}

/** The value of one field as data: a reference as its key, and a class of the application's as its editor prints it. */
export function fieldData(value: unknown, field: FieldDefinition, options: DataOptions, depth = 0): unknown {
  if (value == null) return value
  const { item, union, scalar } = field
  if (union) {
    if (union.nameOf(value) === undefined)
      throw new TypeError(`A value is none of ${[...union.members.keys()].join(', ')}.`)
    const member = fieldData(value, field.narrowed(value), options, depth)
    return typeof member === 'object' ? Object.assign(member!, { [union.tag]: union.nameOf(value) }) : member
  }
  if (field.command && !isCommand(value)) return objectData(value, planOf(field.command()).fields, options, depth)
  if (item && value instanceof Map) return mapData(value, (entry) => fieldData(entry, item, options, depth + 1))
  if (item && (Array.isArray(value) || value instanceof Set)) {
    return [...value].map((element) => fieldData(element, item, options, depth + 1) ?? null)
  }
  if (scalar?.isJson && options.isJsonText) return JSON.stringify(value)
  if (scalar?.reference) return scalar.plain!.print(value, DEFAULT_CONTEXT)
  const converter = scalar?.needsEditor ? (field.converter ?? options.editors?.forType(field)) : undefined
  return converter ? converter.print(value, options.context ?? DEFAULT_CONTEXT) : plainData(value, options, depth)
}

function objectData(object: object, fields: CommandPlan['fields'], options: DataOptions, depth: number): unknown {
  if (depth > DEEPEST) throw new TypeError('The command contains itself, so it cannot be sent as data.')
  const data: Record<string, unknown> = {}
  for (const [name, field] of fields) {
    if (!options.withSecrets && (isFile(field) || isSecret(field))) continue
    put(data, name, fieldData(Reflect.get(object, name), field, options, depth + 1))
  }
  return data
}

function mapData(map: Map<unknown, unknown>, convert: (value: unknown) => unknown): Record<string, unknown> {
  const data: Record<string, unknown> = {}
  for (const [key, value] of map) put(data, String(key), convert(value))
  return data
}

/** Sets a property even if it is named `__proto__`, and leaves out `undefined`. */
export function put(data: Record<string, unknown>, key: string, value: unknown): void {
  if (value === undefined) return
  if (key !== '__proto__') data[key] = value
  else Object.defineProperty(data, key, { value, enumerable: true, writable: true, configurable: true })
}

/** The inherited `toJSON` belongs to the last prototype before `Object.prototype`. */
function overridesToJson(command: object): boolean {
  let owner: object = command
  while (!Object.hasOwn(owner, 'toJSON')) owner = Object.getPrototypeOf(owner)
  return Object.getPrototypeOf(owner) !== Object.prototype
}
