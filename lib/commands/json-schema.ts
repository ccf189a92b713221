import { rangeInWords } from './constraints.js'
import type { EditorTable } from './editor-table.js'
import type { EditorContext } from './editor.js'
import { isRequired, isSecret, type FieldDefinition, type JsonSchema } from './field-definition.js'
import { fieldData } from './values/plain-data.js'

export type { JsonSchema }

/** What decides how a value is written. A form has only text, and uses the editors; JSON has the built-in notation. */
export interface SchemaOptions {
  readonly notation: 'form' | 'json'
  readonly editors: EditorTable
  readonly context: EditorContext
  /** The schema of a nested command or of an element. */
  inner(this: void, field: FieldDefinition): JsonSchema
}

/** The schema of what is written as data for a field, whose constraints are for input only. */
export function resultSchema(field: FieldDefinition, inner: SchemaOptions['inner']): JsonSchema {
  const schema = field.schema({ field, isRequired: isRequired(field), isResult: true, inner })
  const { description } = field
  return defined({
    ...(field.isOptional && !field.createDefault ? nullable(schema) : schema),
    ...(description && { description }),
  })
}

/** The schema of one field, with its constraints and default. What has no keyword is put into its `description`. */
export function fieldSchema(field: FieldDefinition, options: SchemaOptions): JsonSchema {
  const converter = field.scalar?.isJson ? field.scalar.plain : (field.converter ?? options.editors.forType(field))
  const editor = options.notation === 'form' && !field.scalar?.isText ? converter : undefined
  const example = editor?.example?.(options.context)
  const schema: JsonSchema = editor
    ? { type: 'string', examples: example && [example] }
    : field.schema({ field, isRequired: isRequired(field), isResult: false, inner: options.inner })
  const notes = [
    field.description,
    editor && notationOf(field, editor.datePattern),
    field.scalar?.needsEditor && `A ${field.type!.name}, as its editor reads it.`,
    ...(editor && field.limitsInWords.length === 0 ? rangeInWords(field.constraints) : field.limitsInWords),
  ]
  const value = field.hasFixedDefault && !isSecret(field) ? field.createDefault!() : undefined
  const printer = editor ?? (field.scalar?.needsEditor ? converter : undefined)
  const whole = {
    ...(field.isOptional && options.notation === 'json' ? nullable(schema) : schema),
    description: notes.filter(Boolean).join(' ') || undefined,
    default:
      value == null ? undefined : printer ? printer.print(value, options.context) : fieldData(value, field, options),
  }
  return defined(whole)
}

function defined(schema: JsonSchema): JsonSchema {
  return Object.fromEntries(Object.entries(schema).filter(([, keyword]) => keyword !== undefined))
}

function notationOf(field: FieldDefinition, datePattern: string | undefined): string | undefined {
  if (datePattern !== undefined) return `A date in the pattern ${datePattern}.`
  if (field.scalar?.isJson) return 'Any JSON value, as text.'
  if (field.scalar?.needsEditor) return undefined
  return field.converter ? 'A number as the locale of the request writes it.' : "As the application's editor reads it."
}

function nullable(schema: JsonSchema): JsonSchema {
  const { type, anyOf = [schema], enum: choices } = schema as { type?: string; anyOf?: unknown[]; enum?: unknown[] }
  if (type === undefined) return { anyOf: [...anyOf, { type: 'null' }] }
  return { ...schema, type: [type, 'null'].flat(), enum: choices && [...choices, null] }
}
