// `JSON.parse` keeps only the last value of a key that an object has twice.
import { fieldNamed, partsOf, type FieldDefinition } from '../../commands/field-definition.js'
import { quote } from '../../text/wording.js'
import { malformed } from './body-errors.js'

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`
/** A key, with its value if that is a single one; any other string; or a bracket. */
const TOKEN = new RegExp(String.raw`(${STRING})(\s*:\s*(${STRING}|[\w.+-]+)?)?|[[\]{}]`, 'g')

/**
 * Throws if valid JSON gives a field two values. A key that names no field may be repeated, and so may one with the same
 * value, as Jackson writes a type's name. Without `field`, every key counts.
 */
export function refuseRepeatedKeys(text: string, data: unknown, field?: FieldDefinition): void {
  if (mostKeysIn(text) === keysIn(data)) return
  const open: { fields: FieldDefinition[] | undefined; values: Map<string, string | undefined> }[] = []
  let next = field && [field]
  for (const [token, quoted, isKey, value] of text.matchAll(TOKEN)) {
    if (token === '{' || token === '[') open.push({ fields: next, values: new Map() })
    else if (!quoted) open.pop()
    else if (!isKey) continue
    const key = quoted ? (JSON.parse(quoted) as string) : ''
    const { fields, values } = open.at(-1) ?? {}
    next = fields && [...new Set(fields.flatMap((one) => fieldsAt(one, key)))]
    if (!quoted || next?.length === 0) continue
    if (values!.has(key) && (value === undefined || values!.get(key) !== value))
      throw malformed(`The JSON has the key ${quote(key)} twice in one object.`)
    values!.set(key, value)
  }
}

function fieldsAt(field: FieldDefinition, key: string): FieldDefinition[] {
  if (field.union) return partsOf(field).flatMap((member) => fieldsAt(member, key))
  return [field.item ?? fieldNamed(field.fields, key) ?? []].flat()
}

/** Counts the colons that may follow a key. Some may be inside strings. */
function mostKeysIn(text: string): number {
  let count = 0
  for (let at = text.indexOf(':'); at >= 0; at = text.indexOf(':', at + 1)) if (text[at - 1]! <= '"') count++
  return count
}

function keysIn(data: unknown): number {
  if (typeof data !== 'object' || data === null) return 0
  const parts = Object.values(data)
  let count = Array.isArray(data) ? 0 : parts.length
  for (const part of parts) count += keysIn(part)
  return count
}
