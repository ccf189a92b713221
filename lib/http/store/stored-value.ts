import type { EditorTable } from '../../commands/editor-table.js'
import { DEFAULT_CONTEXT, isThenable, type Converter } from '../../commands/editor.js'
import {
  fieldNamed,
  isMap,
  isRequired,
  type DefinedCommand,
  type FieldDefinition,
} from '../../commands/field-definition.js'
import { FieldPath } from '../../commands/field-path.js'
import { put } from '../../commands/values/plain-data.js'
import { commandTypesNamed, isCommand, planOf } from '../../commands/plan.js'
import { UploadedFile } from '../body/uploads.js'

/*
 * Format 1 of a stored value is JSON in which every array starts with a tag:
 *   ["list", …]  ["set", …]  ["map", key, value, …]  ["date", ms]  ["bigint", text]  ["number", "NaN"]  ["undefined"]
 *   ["url", text]  ["locale", text]  ["bytes", base64]  ["file", name, type, size, path]
 *   ["command", className, { property: value }]  ["text", printedByItsEditor]
 * The command of a form may also hold these, which stored-command.ts reads:
 *   ["key", ofAReference]  ["edited", printedByTheBindersEditor]
 *   ["same", n]: the object or collection that was the nth to begin, counting from 0
 */

const DEEPEST = 200

/** A value as it is stored. An instance of a class that is no command keeps its data and loses its methods. */
export function toStored(value: unknown, editors: EditorTable, field?: FieldDefinition): unknown {
  return new ValueWriter(editors).write(value, field && FieldPath.root(field))
}

/** The value that `toStored` was given. A command whose class this process does not know comes back as plain data. */
export function fromStored(stored: unknown, editors: EditorTable, field?: FieldDefinition): unknown {
  return new ValueReader(editors).read(stored, field && FieldPath.root(field))
}

/** Turns one value into its stored form. `path` is a value's place in the command that declares it, if one does. */
export class ValueWriter {
  constructor(private readonly editors: EditorTable) {}

  write(value: unknown, path: FieldPath | undefined, depth = 0): unknown {
    if (value === undefined) return ['undefined']
    if (typeof value === 'bigint') return ['bigint', String(value)]
    if (typeof value === 'number' && !Number.isFinite(value)) return ['number', String(value)]
    if (typeof value === 'function' || typeof value === 'symbol')
      throw new TypeError(`A ${typeof value} cannot be stored.`)
    if (typeof value !== 'object' || value === null) return value
    if (depth > DEEPEST) throw new TypeError('A value that contains itself cannot be stored.')

    const editor = path && editorOf(path.field, this.editors)
    // Nothing can wait for an editor when a session is read.
    if (editor && !editor.isAsync) return ['text', editor.print(value, DEFAULT_CONTEXT)]
    if (value instanceof Date) return ['date', this.write(value.getTime(), undefined)]
    if (value instanceof URL) return ['url', value.href]
    if (value instanceof Intl.Locale) return ['locale', value.toString()]
    if (value instanceof Uint8Array) return ['bytes', Buffer.from(value).toString('base64')]
    if (value instanceof UploadedFile) {
      return value.keptAt === undefined ? ['undefined'] : ['file', value.name, value.type, value.size, value.keptAt]
    }
    const isData = isCommand(value) || isCollection(value) || path?.field.fields
    if (!isData && 'toJSON' in value && typeof value.toJSON === 'function')
      return this.write(value.toJSON(), undefined, depth + 1)
    if (!isData && isOpaque(value)) {
      throw new TypeError(`A ${value.constructor.name} cannot be stored: it has no data of its own, and no toJSON().`)
    }
    return this.writeParts(value, path?.narrowed(value), depth + 1)
  }

  /** An object or a collection. */
  protected writeParts(value: object, path: FieldPath | undefined, depth: number): unknown {
    if (Array.isArray(value) || value instanceof Set) {
      const items = [...value]
        .filter(outlivesRequest)
        .map((item, index) => this.write(item, elementAt(path, index), depth))
      // A required list that has lost all its files is still to be answered. An empty one would pass as an answer.
      if (items.length === 0 && [...value].length > 0 && path && isRequired(path.field)) return ['undefined']
      return [Array.isArray(value) ? 'list' : 'set', ...items]
    }
    if (value instanceof Map) {
      const pairs = [...value].flatMap(([key, entry]) => [
        this.write(key, undefined, depth),
        this.write(entry, elementAt(path, key), depth),
      ])
      return ['map', ...pairs]
    }
    const type = isCommand(value) ? (value.constructor as DefinedCommand) : path?.field.command?.()
    const properties: Record<string, unknown> = {}
    for (const [name, part] of this.propertiesOf(value, path)) {
      if (typeof part !== 'function' || !type)
        put(properties, name, this.write(part, propertyAt(path, type, name), depth))
    }
    return type ? ['command', type.name, properties] : properties
  }

  protected propertiesOf(value: object, path: FieldPath | undefined): [string, unknown][] {
    const tag = path?.memberOf && path.properties[0]!
    return Object.entries(tag ? Object.assign({}, value, { [tag.key]: tag.valueInParent(value) }) : value)
  }
}

/** Turns one stored form back into its value. */
export class ValueReader {
  /** The objects and collections in the order in which they began. */
  readonly #begun: unknown[] = []

  constructor(private readonly editors: EditorTable) {}

  read(stored: unknown, path: FieldPath | undefined): unknown {
    if (typeof stored !== 'object' || stored === null) return stored
    if (!Array.isArray(stored)) return this.#fill({}, stored, undefined, undefined)
    const [tag, ...parts] = stored as [string, ...unknown[]]
    const text = parts[0] as string
    switch (tag) {
      case 'list':
      case 'set':
      case 'map':
        return this.#readCollection(tag, parts, path)
      case 'date':
        return new Date(this.read(parts[0], undefined) as number)
      case 'bigint':
        return BigInt(text)
      case 'number':
        return Number(text)
      case 'url':
        return new URL(text)
      case 'locale':
        return new Intl.Locale(text)
      case 'bytes':
        return Buffer.from(text, 'base64')
      case 'file':
        return new UploadedFile(...(parts as [string, string, number, string]), true)
      case 'text':
        return path ? this.#readText(text, path.field) : text
      case 'same':
        return this.#begun[parts[0] as number]
      case 'command': {
        const place = path?.narrowed(parts[1])
        const type = classFor(text, parts[1] as object, place?.field.command?.())
        return this.#fill(type ? new type() : {}, parts[1] as object, place, type)
      }
      default:
        return undefined
    }
  }

  protected readProperty(
    target: Record<string, unknown>,
    name: string,
    stored: unknown,
    path: FieldPath | undefined,
  ): void {
    put(target, name, this.read(stored, path))
  }

  #readText(text: string, field: FieldDefinition): unknown {
    const value = editorOf(field, this.editors)?.read(text, DEFAULT_CONTEXT)
    return isThenable(value) ? undefined : value
  }

  #readCollection(tag: 'list' | 'set' | 'map', parts: readonly unknown[], path: FieldPath | undefined): unknown {
    const collection = tag === 'list' ? ([] as unknown[]) : tag === 'set' ? new Set() : new Map()
    this.#begun.push(collection)
    for (let index = 0; index < parts.length; index++) {
      if (collection instanceof Map) {
        const key = this.read(parts[index++], undefined)
        collection.set(key, this.read(parts[index], elementAt(path, key)))
      } else if (collection instanceof Set) collection.add(this.read(parts[index], elementAt(path, index)))
      else collection.push(this.read(parts[index], elementAt(path, index)))
    }
    return collection
  }

  #fill(
    target: Record<string, unknown>,
    stored: object,
    path: FieldPath | undefined,
    type: DefinedCommand | undefined,
  ): unknown {
    this.#begun.push(target)
    for (const [name, part] of Object.entries(stored))
      this.readProperty(target, name, part, propertyAt(path, type, name))
    return target
  }
}

/** The place of an element or an entry, if `path` is that of a collection. */
export function elementAt(path: FieldPath | undefined, key: unknown): FieldPath | undefined {
  return path?.field.item && path.child(isMap(path.field) ? String(key) : (key as number))
}

/** The place of a command's property. A subclass may have fields that the declared class lacks, or other ones. */
function propertyAt(
  path: FieldPath | undefined,
  type: DefinedCommand | undefined,
  name: string,
): FieldPath | undefined {
  const declared = path?.field.command && path.child(name)
  if (!type || (declared && fieldNamed(path!.field.command!().fields, name) === fieldNamed(type.fields, name)))
    return declared
  return planOf(type).root.child(name)
}

function isCollection(value: object): boolean {
  return Array.isArray(value) || value instanceof Set || value instanceof Map
}

/** Whether this is a stored command of a class that the process has yet to use. */
export function isOfUnknownClass(stored: unknown): boolean {
  return Array.isArray(stored) && stored[0] === 'command' && commandTypesNamed(stored[1] as string).length === 0
}

function outlivesRequest(value: unknown): boolean {
  return !(value instanceof UploadedFile) || value.keptAt !== undefined
}

/** A promise, a regular expression or an object of private fields would come back as `{}`. */
function isOpaque(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype !== null && Object.getPrototypeOf(prototype) !== null && Object.keys(value).length === 0
}

/** The declared class, or the subclass that was stored. Among classes of one name, the fields tell which. */
function classFor(name: string, properties: object, declared: DefinedCommand | undefined): DefinedCommand | undefined {
  if (declared?.name === name) return declared
  const named = commandTypesNamed(name).filter((type) => !declared || type.prototype instanceof declared)
  return (
    named.find((type) => Object.keys(properties).every((key) => fieldNamed(type.fields, key))) ?? named[0] ?? declared
  )
}

function editorOf(field: FieldDefinition | undefined, editors: EditorTable): Converter | undefined {
  return field?.scalar?.needsEditor ? (field.converter ?? editors.forType(field)) : undefined
}
