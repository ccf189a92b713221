import { isFile, isSecret, isSequence, type FieldDefinition } from '../../commands/field-definition.js'
import { put } from '../../commands/values/plain-data.js'
import {
  isBareKey,
  mayBeRounded,
  partsFromRecord,
  remedyFor,
  scalarFromRecord,
} from '../../commands/values/record-values.js'

/** Gives the text of a value that data holds as text, such as an instance of one of the application's classes. */
export interface PrintValue {
  (field: FieldDefinition, value: unknown): string
  /** Whether a `field.json` is to be text too. */
  readonly isJsonText?: boolean
}

/** A value that its field in `returns` cannot hold. The path is built as the error travels outward. */
export class Misfit extends Error {
  path: string = ''

  /** Puts a step in front of the path. */
  within(step: string): this {
    this.path = step + this.path
    return this
  }
}

/** A command may contain itself, and so may the application's records. */
export const DEEPEST = 200

/** The fields of an object that data may hold. */
export function publicFields({ fields }: FieldDefinition): (readonly [name: string, field: FieldDefinition])[] {
  return Object.entries(fields!).filter(([, field]) => !isSecret(field) && !isFile(field))
}

/**
 * A copy of a value that has the declared fields and nothing else, at any depth. It throws a `Misfit` for a value that
 * cannot be converted, or one that is required and missing. Constraints such as `maxLength` are for input, and are not checked.
 */
export function filterValue(field: FieldDefinition, given: unknown, print: PrintValue, depth = 0): unknown {
  const value = given ?? field.createDefault?.() ?? given
  if (value == null) {
    if (field.isOptional) return value
    throw new Misfit(
      `is ${value === null ? 'null' : 'missing'}, and its field is required. Give it a value, or declare it optional().`,
    )
  }
  if (field.scalar) {
    if (field.scalar.reference) return keyOf(field, value)
    const converted = scalarFromRecord(field, value)
    if (converted === undefined) throw wrongType(field, value)
    if (field.scalar.isJson && print.isJsonText) return JSON.stringify(converted)
    return field.scalar.needsEditor ? print(field, converted) : withoutAdditions(converted)
  }
  if (depth > DEEPEST) throw new Misfit('contains itself.')
  const inner = (step: string, declared: FieldDefinition, part: unknown): unknown => {
    try {
      return filterValue(declared, part, print, depth + 1)
    } catch (error) {
      throw error instanceof Misfit ? error.within(step) : error
    }
  }

  const parts = partsFromRecord(field, value)
  if (!parts) throw wrongType(field, value)
  if (isSequence(field))
    return [...(parts as Iterable<unknown>)].map((element, index) => inner(`[${index}]`, field.item!, element) ?? null)
  const copy: Record<string, unknown> = {}
  if (field.item) {
    const entries = parts instanceof Map ? [...parts] : Object.entries(parts)
    for (const [key, entry] of entries) put(copy, String(key), inner('[…]', field.item, entry))
  } else {
    const member = field.narrowed(parts)
    if (member.union) throw new Misfit(`has no ${member.union.tag} that names a member of its union.`)
    for (const [name, own] of publicFields(member))
      put(copy, name, inner(`.${name}`, own, own.tagOf ? own.valueIn(parts, name) : propertyOf(parts, name)))
  }
  return copy
}

/** A property of a record, which may be a getter of its class. What every object inherits, such as `valueOf`, is none. */
export function propertyOf(record: object, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(record, name)
    ? undefined
    : (record as Record<string, unknown>)[name]
}

/** A subclass of `Date` or `URL` may have further properties, and a `toJSON` that writes them. */
function withoutAdditions(value: unknown): unknown {
  if (value instanceof Date) return new Date(value.getTime())
  return value instanceof URL ? new URL(value.href) : value
}

/** A `key` that is given something other than its record tends to answer `String(undefined)`, and not to throw. */
function keyOf(field: FieldDefinition, record: unknown): string {
  if (isBareKey(field.scalar!.reference!, record)) {
    if (mayBeRounded(record)) throw wrongType(field, record)
    return String(record)
  }
  const key: unknown = record instanceof Promise ? undefined : field.scalar!.reference!.key(record)
  if (key == null || key === 'undefined') throw wrongType(field, record)
  return String(key as string)
}

/** It names the value's type and never the value, which may be a secret. */
function wrongType(field: FieldDefinition, value: unknown): Misfit {
  const type = typeof value === 'object' ? (value!.constructor?.name ?? 'object') : typeof value
  return new Misfit(
    `holds a value of the type ${type} that its ${field.kind} field cannot hold. ${remedyFor(field, value)}`,
  )
}
