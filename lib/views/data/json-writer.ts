// Writes a declared result as JSON in one pass, without the copy that `filterValue` makes. A writer is a tree of
// closures, so no field's name becomes code. Whatever is not a common case goes to `filterValue`, which has the rules.
import { isSequence, type FieldDefinition } from '../../commands/field-definition.js'
import { plainData } from '../../commands/values/plain-data.js'
import { partsFromRecord } from '../../commands/values/record-values.js'
import { DEEPEST, filterValue, propertyOf, publicFields, type PrintValue } from './result-filter.js'

/** Gives the JSON of a value, or `undefined` for one that is left out. */
export type JsonWriter = (value: unknown, print: PrintValue, depth: number) => string | undefined

const NEEDS_ESCAPES = /["\\\0-\x1f\ud800-\udfff]/
const DAY = 86_400_000
const [QUOTE, DASH, COLON, DOT, T, Z] = [34, 45, 58, 46, 84, 90]
/** An application may replace this method, before it imports us or after. */
const ISO_TO_JSON: unknown =
  new Date(1).toJSON() === '1970-01-01T00:00:00.001Z' && Reflect.get(Date.prototype, 'toJSON')

/** The writer for a field. It gives the same text as `JSON.stringify` does for the plain data of `filterValue`. */
export function jsonWriter(field: FieldDefinition, known: Map<FieldDefinition, JsonWriter> = new Map()): JsonWriter {
  const general: JsonWriter = (value, print, depth) =>
    JSON.stringify(plainData(filterValue(field, value, print, depth)))
  let writer = known.get(field)
  if (writer) return writer
  // A command that contains itself finds this stand-in, which calls the writer once that exists.
  known.set(field, (value, print, depth) => writer!(value, print, depth))
  const { scalar } = field
  if (scalar) writer = scalar.needsEditor || scalar.reference || scalar.isJson ? general : scalarWriter(field, general)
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
    if (typeof value === 'boolean' || Number.isFinite(value)) return `${value as boolean | number}`
    return (isStandardDate(value) && dateText(value)) || general(value, print, depth)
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
    asNextText: own.scalar?.isText ? `,${JSON.stringify(name)}:"` : undefined,
    write: jsonWriter(own, known),
  }))
  return (given, print, depth) => {
    const value = (given?.constructor === Object ? given : partsFromRecord(field, given)) as
      Record<string, unknown> | undefined
    if (!value || depth > DEEPEST) return general(given, print, depth)
    let json = ''
    for (const { name, isInherited, asFirst, asNext, asNextText, write } of properties) {
      const part = isInherited ? propertyOf(value, name) : value[name]
      // Most values are plain text, and most of the time goes into joining strings.
      if (asNextText && json !== '' && typeof part === 'string' && !NEEDS_ESCAPES.test(part)) {
        json += asNextText + part + '"'
        continue
      }
      const text = write(part, print, depth + 1)
      if (text !== undefined) json += (json === '' ? asFirst : asNext) + text
    }
    return json === '' ? '{}' : `${json}}`
  }
}

function isStandardDate(value: {}): value is Date {
  return value.constructor === Date && Date.prototype.toJSON === ISO_TO_JSON
}

/** `toISOString` in quotes, which takes several times as long. There is none for a year that does not have four digits. */
function dateText(date: Date): string | undefined {
  const year = date.getUTCFullYear()
  if (year < 1000 || year > 9999) return undefined
  const month = date.getUTCMonth() + 1
  const day = date.getUTCDate()
  const time = ((date.getTime() % DAY) + DAY) % DAY
  // Joined from its parts, the text would be a tree of strings that has to be flattened again.
  // prettier-ignore
  return String.fromCharCode(
    QUOTE, digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), DASH,
    digit(month, 10), digit(month, 1), DASH, digit(day, 10), digit(day, 1), T,
    digit(time, 36_000_000), digit(time % 36_000_000, 3_600_000), COLON,
    digit(time % 3_600_000, 600_000), digit(time, 60_000), COLON,
    digit(time % 60_000, 10_000), digit(time, 1000), DOT, digit(time, 100), digit(time, 10), digit(time, 1), Z, QUOTE,
  )
}

function digit(number: number, unit: number): number {
  return 48 + (((number / unit) | 0) % 10)
}
