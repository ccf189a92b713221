import { printBytes } from '../text/byte-size.js'
import { anchored } from './constraints.js'
import type { EditorTable } from './editor-table.js'
import type { EditorContext } from './editor.js'
import { isRequired, isSecret, type FieldDefinition } from './field-definition.js'
import { plainData } from './plain-data.js'

/** A JSON Schema of draft 2020-12, the dialect of OpenAPI 3.1. */
export type JsonSchema = Record<string, unknown>

/** What decides how a value is written. A form has only text, and uses the editors; JSON has the built-in notation. */
export interface Writing {
  readonly notation: 'form' | 'json'
  readonly editors: EditorTable
  readonly context: EditorContext
  /** The schema of a nested command or of an element. */
  inner(field: FieldDefinition): JsonSchema
}

/** The schema of one field, with its constraints and default. What has no keyword is put into its `description`. */
export function fieldSchema(field: FieldDefinition, writing: Writing): JsonSchema {
  const converter = field.converter ?? writing.editors.forType(field)
  const editor = writing.notation === 'form' && field.kind !== 'string' ? converter : undefined
  const example = editor?.example?.(writing.context)
  const schema: JsonSchema = editor ? { type: 'string', examples: example && [example] } : typeSchema(field, writing)
  const notes = [editor && notationOf(field, editor.datePattern), ...limitsInWords(field, editor !== undefined)]
  const value = field.hasFixedDefault && !isSecret(field) ? field.createDefault!() : undefined
  const printer = editor ?? (field.kind === 'custom' ? converter : undefined)
  const whole = {
    ...(field.isOptional && writing.notation === 'json' ? nullable(schema) : schema),
    description: notes.filter(Boolean).join(' ') || undefined,
    default: value == null ? undefined : printer ? printer.print(value, writing.context) : plainData(value, writing),
  }
  return Object.fromEntries(Object.entries(whole).filter(([, keyword]) => keyword !== undefined))
}

function typeSchema(field: FieldDefinition, writing: Writing): JsonSchema {
  const { minLength, maxLength, pattern, format, minimum, maximum, scale, minItems, maxItems, accept } =
    field.constraints
  switch (field.kind) {
    case 'string':
      return {
        type: 'string',
        minLength: isRequired(field) ? Math.max(1, minLength ?? 0) : minLength,
        maxLength,
        pattern: pattern && anchored(pattern),
        format: format ?? (field.secret ? 'password' : undefined),
        writeOnly: field.secret || undefined,
      }
    case 'boolean':
    case 'integer':
    case 'number':
      return { type: field.kind, minimum, maximum }
    case 'enum':
      return { type: oneOrAll(field.choices!.map((choice) => typeof choice)), enum: field.choices }
    case 'bigint':
      return { type: ['string', 'integer'], pattern: '^[+-]?\\d+$' }
    case 'decimal':
      return {
        type: ['string', 'number'],
        pattern: `^[+-]?\\d+${scale === 0 ? '' : `(\\.\\d{1,${scale ?? ''}})?`}$`,
        minimum: minimum && Number(minimum),
        maximum: maximum && Number(maximum),
      }
    case 'url':
      return { type: 'string', format: 'uri', pattern: '^https?://' }
    case 'locale':
      return { type: 'string', examples: ['de-CH'] }
    case 'date':
      return { anyOf: ['date', 'date-time'].map((name) => ({ type: 'string', format: name })) }
    case 'file': {
      const isOneType = accept?.length === 1 && accept[0]!.includes('/')
      return { type: 'string', format: 'binary', contentMediaType: isOneType ? accept[0] : 'application/octet-stream' }
    }
    case 'custom':
      return { type: 'string' }
    case 'object':
      return writing.inner(field)
    case 'list':
    case 'set':
      return {
        type: 'array',
        items: writing.inner(field.item!),
        minItems,
        maxItems,
        uniqueItems: field.kind === 'set' || undefined,
      }
    case 'map':
      return { type: 'object', additionalProperties: writing.inner(field.item!) }
  }
}

function notationOf(field: FieldDefinition, datePattern: string | undefined): string | undefined {
  if (datePattern !== undefined) return `A date in the pattern ${datePattern}.`
  if (field.kind === 'custom') return undefined
  return field.converter ? 'A number as the locale of the request writes it.' : "As the application's editor reads it."
}

function limitsInWords({ kind, constraints, scalar }: FieldDefinition, isText: boolean): (string | false)[] {
  const { minimum, maximum, maxSize, accept } = constraints
  const print = (limit: number | string | Date): string => (limit instanceof Date ? limit.toISOString() : String(limit))
  const lacksKeywords = kind === 'date' || isText
  return [
    kind === 'custom' && `A ${scalar!.type!.name}, as its editor reads it.`,
    lacksKeywords && minimum !== undefined && `From ${print(minimum)}.`,
    lacksKeywords && maximum !== undefined && `Up to ${print(maximum)}.`,
    maxSize !== undefined && `At most ${printBytes(maxSize)}.`,
    accept !== undefined && `One of ${accept.join(', ')}.`,
  ]
}

function nullable(schema: JsonSchema): JsonSchema {
  const { type, anyOf = [schema], enum: choices } = schema as { type?: string; anyOf?: unknown[]; enum?: unknown[] }
  if (type === undefined) return { anyOf: [...anyOf, { type: 'null' }] }
  return { ...schema, type: [type, 'null'].flat(), enum: choices && [...choices, null] }
}

function oneOrAll(types: readonly string[]): string | string[] {
  const distinct = [...new Set(types)]
  return distinct.length === 1 ? distinct[0]! : distinct
}
