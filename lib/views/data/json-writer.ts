// Writes a declared result as JSON in one pass, without the copy that `filterValue` makes. A writer is a tree of
// closures, so no field's name becomes code. Whatever is not a common case goes to `filterValue`, which has the rules.
import { isSequence, type FieldDefinition } from '../../commands/field-definition.js'
import { plainData } from '../../commands/plain-data.js'
import { DEEPEST, filterValue, propertyOf, publicFields, type PrintValue } from './result-filter.js'

/** Gives the JSON of a value, or `undefined` for one that is left out. */
export type JsonWriter = (value: unknown, print: PrintValue, depth: number) => string | undefined

const NEEDS_ESCAPES = /["\\\0-\x1f\ud800-\udfff]/
const TWO_DIGITS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'))

/** The writer for a field. It gives the same text as `JSON.stringify` does for the plain data of `filterValue`. */
export function jsonWriter(field: FieldDefinition, known: Map<FieldDefinition, JsonWriter> = new Map()): JsonWriter {
  const general: JsonWriter = (value, print, depth) =>
    JSON.stringify(plainData(filterValue(field, value, print, depth)))
  let writer = known.get(field)
  if (writer) return writer
  // A command that contains itself finds this stand-in, which calls the writer once that exists.
  known.set(field, (value, print, depth) => writer!(value, print, depth))
  if (field.scalar) writer = field.scalar.needsEditor || field.scalar.reference ? general : scalarWriter(field, general)
  else if (isSequence(field)) writer = listWriter(jsonWriter(field.item!, known), general)
  else writer = field.kind === 'object' ? objectWriter(field, general, known) : general
  known.set(field, writer)
  return writer
}

function scalarWriter({ scalar, isOptional, createDefault }: FieldDefinition, general: JsonWriter): JsonWriter {
  const mayBeNull = isOptional && !createDefault
  return (value, print, depth) => {
    if (value == null) return mayBeNull ? (value === null ? 'null' : undefined) : general(value, print, depth)
    if (!scalar!.fits(value)) return general(value, print, depth)
    if (typeof value === 'string') return NEEDS_ESCAPES.test(value) ? JSON.stringify(value) : `"${value}"`
    if (typeof value === 'number' || typeof value === 'boolean') return `${value}`
    return (value.constructor === Date && dateText(value as Date)) || general(value, print, depth)
  }
}

function listWriter(writeItem: JsonWriter, general: JsonWriter): JsonWriter {
  return (value, print, depth) => {
    if (!Array.isArray(value) || depth > DEEPEST) return general(value, print, depth)
    let json = '['
    for (let index = 0; index < value.length; index++) {
      json += (index === 0 ? '' : ',') + (writeItem(value[index], print, depth + 1) ?? 'null')
    }
    return `${json}]`
  }
}

function objectWriter(
  field: FieldDefinition,
  general: JsonWriter,
  known: Map<FieldDefinition, JsonWriter>,
): JsonWriter {
  const properties = publicFields(field).map(([name, own]) => ({
    name,
    isInherited: name in Object.prototype,
    asFirst: `{${JSON.stringify(name)}:`,
    asNext: `,${JSON.stringify(name)}:`,
    write: jsonWriter(own, known),
  }))
  return (value, print, depth) => {
    if (!isRecord(value) || depth > DEEPEST) return general(value, print, depth)
    let json = ''
    for (const { name, isInherited, asFirst, asNext, write } of properties) {
      const text = write(isInherited ? propertyOf(value, name) : value[name], print, depth + 1)
      if (text !== undefined) json += (json === '' ? asFirst : asNext) + text
    }
    return json === '' ? '{}' : `${json}}`
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  return (
    value.constructor === Object || !(Symbol.iterator in value || value instanceof Promise || value instanceof Date)
  )
}

/** `toISOString` in quotes, which takes several times as long. There is none for a year that does not have four digits. */
function dateText(date: Date): string | undefined {
  const year = date.getUTCFullYear()
  if (year < 1000 || year > 9999) return undefined
  const day = `${year}-${TWO_DIGITS[date.getUTCMonth() + 1]}-${TWO_DIGITS[date.getUTCDate()]}`
  const time = `${TWO_DIGITS[date.getUTCHours()]}:${TWO_DIGITS[date.getUTCMinutes()]}:${TWO_DIGITS[date.getUTCSeconds()]}`
  const milliseconds = date.getUTCMilliseconds()
  return `"${day}T${time}.${Math.floor(milliseconds / 100)}${TWO_DIGITS[milliseconds % 100]}Z"`
}
