import type { EditorTable } from '../../commands/editor-table.js'
import { DEFAULT_CONTEXT, type Converter } from '../../commands/editor.js'
import { fieldNamed, type DefinedCommand, type FieldDefinition } from '../../commands/field-definition.js'
import { put } from '../../commands/plain-data.js'
import { commandTypesNamed, isCommand } from '../../commands/plan.js'
import { UploadedFile } from '../body/uploads.js'

/*
 * Format 1 of a stored value is JSON in which every array starts with a tag:
 *   ["list", …]  ["set", …]  ["map", key, value, …]  ["date", ms]  ["bigint", text]  ["number", "NaN"]  ["undefined"]
 *   ["url", text]  ["locale", text]  ["bytes", base64]  ["file", name, type, size, path]
 *   ["command", className, { property: value }]  ["text", printedByItsEditor]
 */

const DEEPEST = 200

/** A value as it is stored. An instance of a class that is no command keeps its data and loses its methods. */
export function toStored(value: unknown, editors: EditorTable, field?: FieldDefinition, depth = 0): unknown {
  if (value === undefined) return ['undefined']
  if (typeof value === 'bigint') return ['bigint', String(value)]
  if (typeof value === 'number' && !Number.isFinite(value)) return ['number', String(value)]
  if (typeof value === 'function' || typeof value === 'symbol')
    throw new TypeError(`A ${typeof value} cannot be stored.`)
  if (typeof value !== 'object' || value === null) return value
  if (depth > DEEPEST) throw new TypeError('A value that contains itself cannot be stored.')

  const inner = (part: unknown, declared = field?.item): unknown => toStored(part, editors, declared, depth + 1)
  const editor = editorOf(field, editors)
  if (editor) return ['text', editor.print(value, DEFAULT_CONTEXT)]
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...value].filter(outlivesRequest).map((item) => inner(item))
    return [Array.isArray(value) ? 'list' : 'set', ...items]
  }
  if (value instanceof Map) {
    const pairs = [...value].flatMap(([key, entry]) => [toStored(key, editors, undefined, depth + 1), inner(entry)])
    return ['map', ...pairs]
  }
  if (value instanceof Date) return ['date', toStored(value.getTime(), editors)]
  if (value instanceof URL) return ['url', value.href]
  if (value instanceof Intl.Locale) return ['locale', value.toString()]
  if (value instanceof Uint8Array) return ['bytes', Buffer.from(value).toString('base64')]
  if (value instanceof UploadedFile) {
    return value.keptAt === undefined ? ['undefined'] : ['file', value.name, value.type, value.size, value.keptAt]
  }
  const type = isCommand(value) ? (value.constructor as DefinedCommand) : field?.command?.()
  if (!type && 'toJSON' in value && typeof value.toJSON === 'function') return inner(value.toJSON())
  if (!type && isOpaque(value)) {
    throw new TypeError(`A ${value.constructor.name} cannot be stored: it has no data of its own, and no toJSON().`)
  }
  const properties: Record<string, unknown> = {}
  for (const [name, part] of Object.entries(value)) {
    if (typeof part !== 'function' || !type) put(properties, name, inner(part, fieldNamed(type?.fields, name)))
  }
  return type ? ['command', type.name, properties] : properties
}

/** The value that `toStored` was given. A command whose class this process does not know comes back as plain data. */
export function fromStored(stored: unknown, editors: EditorTable, field?: FieldDefinition): unknown {
  if (typeof stored !== 'object' || stored === null) return stored
  if (!Array.isArray(stored)) return fill({}, stored, editors, undefined)
  const [tag, ...parts] = stored as [string, ...unknown[]]
  const text = parts[0] as string
  const inner = (part: unknown): unknown => fromStored(part, editors, field?.item)
  switch (tag) {
    case 'list':
      return parts.map(inner)
    case 'set':
      return new Set(parts.map(inner))
    case 'map':
      return new Map(
        parts.flatMap((key, i) => (i % 2 ? [] : [[fromStored(key, editors), inner(parts[i + 1])] as const])),
      )
    case 'date':
      return new Date(fromStored(parts[0], editors) as number)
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
      return field ? editorOf(field, editors)?.read(text, DEFAULT_CONTEXT) : text
    case 'command': {
      const type = classFor(text, parts[1] as object, field?.command?.())
      return fill(type ? new type() : {}, parts[1] as object, editors, type)
    }
    default:
      return undefined
  }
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

function fill(
  target: Record<string, unknown>,
  stored: object,
  editors: EditorTable,
  type: DefinedCommand | undefined,
): unknown {
  for (const [name, part] of Object.entries(stored))
    put(target, name, fromStored(part, editors, fieldNamed(type?.fields, name)))
  return target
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
