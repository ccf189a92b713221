import { ConfigurationError } from '../errors.js'
import type { ConstraintCheck, Constraints } from './constraints.js'
import type { FieldCheck, WriteRule } from './context.js'
import { DEFAULT_CONTEXT, type Converter, type EditorType } from './editor.js'
import type { Scalar } from './scalar.js'
import { isBlank } from './typed-text.js'
import type { StoredFile } from './upload.js'

/** A JSON Schema of draft 2020-12, the dialect of OpenAPI 3.1. */
export type JsonSchema = Record<string, unknown>

/** What a kind needs to know to write its schema. */
export interface SchemaUse {
  readonly field: FieldDefinition
  readonly isRequired: boolean
  /** Whether the schema is of a result, which has one notation for each value and is not held to the constraints. */
  readonly isResult: boolean
  /** The schema of a command's object, or of an element. */
  inner(this: void, field: FieldDefinition): JsonSchema
}

/** A command class, as the inner layers see it. */
export interface DefinedCommand {
  new (values?: object): Record<string, unknown>
  readonly fields: DefinedFields
}

/** The fields of a command, by name. */
export type DefinedFields = Readonly<Record<string, FieldDefinition>>

/** The members of a `field.union`, each an object whose fields start with the tag. */
export interface Union {
  /** The name of the field that tells the members apart. */
  readonly tag: string
  readonly members: ReadonlyMap<string, FieldDefinition>
  /** The name of the member that a command or a plain object is, if it is one. */
  nameOf(value: unknown): string | undefined
}

/**
 * What stands behind the public `Field`. A function in `kinds/` fills it in, and binding, forms, schemas and stores look
 * up here all that they need to know of the field.
 */
export class FieldDefinition {
  /** The name of the kind in message codes, such as `integer`. That of `field.of` is `custom`. */
  readonly kind!: string
  /** The names under which Java's message files know the kind. */
  readonly javaNames: readonly string[] = []
  /** The class of the values, for which editors are registered. An object has `command` instead. */
  readonly type?: EditorType
  /** Set for a single value; objects and collections have none. */
  readonly scalar?: Scalar
  /** The field's own notation: its date pattern, its editor, or localised numbers. */
  readonly converter?: Converter
  /** The elements of a list or set, or the values of a map. */
  readonly item?: FieldDefinition
  /** The class of an object. It is a function so that a command can contain itself. */
  readonly command?: () => DefinedCommand
  /** Gives `fields`, for an object that does not have just those of its class. */
  readonly ownFields?: () => DefinedFields
  readonly union?: Union
  /** Set on the tag of a union. */
  readonly tagOf?: Union
  /** Set on a list that was made by `field.rows`, with the names of those fields of a row. */
  readonly rows?: { readonly key?: string; readonly removedBy?: string }
  /** Set on the `sort`, `page` and `size` of a `ListCommand`: the code of the built-in label. */
  readonly listLabel?: string
  /** Set on a list that was made by `field.csv`, with the schema of its file. */
  readonly csv?: { readonly schema: JsonSchema }
  /** Splits each text that is sent for a list. */
  readonly separator?: string
  /** The application's own rules. */
  readonly checks: readonly FieldCheck<never, never>[] = []
  /** Those of `writableIf`, which must all agree. */
  readonly writeRules: readonly WriteRule<never>[] = []
  /** The option `current` of a file. */
  readonly currentFile?: (record: never, part: never) => StoredFile | null | undefined
  readonly constraints: Constraints = {}
  /** Finds the first of the constraints that a value breaks. */
  readonly violation?: ConstraintCheck
  /** The schema of a value in the built-in notation. */
  readonly schema!: (use: SchemaUse) => JsonSchema
  /** The constraints for which JSON Schema has no keyword. */
  readonly limitsInWords: readonly string[] = []
  /** What `describe` was given. */
  readonly description?: string
  /** All the values that there are. */
  readonly choices?: readonly (string | number | boolean)[]
  readonly trim: boolean = false
  readonly secret: boolean = false
  readonly keepIfBlank: boolean = false
  readonly isOptional: boolean = false
  /** Makes a new copy of the default. */
  readonly createDefault?: () => unknown
  /** Whether the default is a value, and not a function that may give another each time. */
  readonly hasFixedDefault: boolean = false

  constructor(parts: Partial<FieldDefinition>) {
    Object.assign(this, parts)
  }

  /** The fields of an object. A union has those of all its members. */
  get fields(): DefinedFields | undefined {
    return this.ownFields ? this.ownFields() : this.command?.().fields
  }

  /** For a union, the member that `value` is, if any. Otherwise this field. */
  narrowed(value: unknown): FieldDefinition {
    return this.union?.members.get(this.union.nameOf(value)!) ?? this
  }

  /** The value that an object has for this field, which it declares as `name`. */
  valueIn(holder: object, name: string | number): unknown {
    return this.tagOf ? this.tagOf.nameOf(holder) : (holder as Record<string, unknown>)[name]
  }

  check(rule: FieldCheck<never, never>): FieldDefinition {
    if (typeof rule !== 'function') throw new ConfigurationError('check() needs a function, (value, context) => code.')
    return this.with({ checks: [...this.checks, rule] })
  }

  describe(description: string): FieldDefinition {
    if (typeof description !== 'string') throw new ConfigurationError('describe() needs a text.')
    return this.with({ description })
  }

  writableIf(rule: WriteRule<never>): FieldDefinition {
    if (typeof rule !== 'function') throw new ConfigurationError('writableIf() needs a function, (context) => boolean.')
    return this.with({ writeRules: [...this.writeRules, rule] })
  }

  optional(): FieldDefinition {
    return this.with({ isOptional: true })
  }

  default(value: unknown): FieldDefinition {
    const createDefault = (): unknown => copyOf(typeof value === 'function' ? value() : value, this)
    return this.with({ createDefault, hasFixedDefault: typeof value !== 'function' })
  }

  /** A copy with some parts changed. */
  with(change: Partial<FieldDefinition>): FieldDefinition {
    return new FieldDefinition(Object.assign({}, this, change))
  }
}

/** The definition of a field that holds a command. */
export function objectDefinition(command: () => DefinedCommand): FieldDefinition {
  return new FieldDefinition({ kind: 'object', command, schema: ({ field, inner }) => inner(field) })
}

/** Whether validation refuses a blank. */
export function isRequired(field: FieldDefinition): boolean {
  return !field.isOptional && !field.createDefault
}

/** Whether a field's value says nothing. */
export function isBlankFor(field: FieldDefinition, value: unknown): boolean {
  return isBlank(value) && (value == null || !field.scalar?.isJson)
}

/** Whether a field holds numbered elements. */
export function isSequence(field: FieldDefinition): boolean {
  return field.item !== undefined && field.type !== Map
}

/** Whether a field holds entries by key. */
export function isMap(field: FieldDefinition): boolean {
  return field.item !== undefined && field.type === Map
}

/** Whether a field takes one upload or several, or rows that are read from one. */
export function isFile(field: FieldDefinition): boolean {
  return (field.item ?? field).scalar?.isUpload === true || field.csv !== undefined
}

/** The declared field of this name. An inherited name, such as `constructor`, is none. */
export function fieldNamed(fields: DefinedFields | undefined, name: string | number): FieldDefinition | undefined {
  return fields && Object.hasOwn(fields, name) ? fields[name] : undefined
}

/** Whether a field is a secret, or a collection of them. */
export function isSecret(field: FieldDefinition): boolean {
  return field.item ? isSecret(field.item) : field.secret
}

/** Whether printing `value`, which stands at a field or was sent for it, could give a secret away. */
export function revealsSecret(field: FieldDefinition, value: unknown): boolean {
  if (isSecret(field)) return true
  if (typeof value !== 'object' || field.scalar) return false
  const reached = new Set([field])
  for (const outer of reached) for (const inner of partsOf(outer)) reached.add(inner)
  return [...reached].some(({ secret }) => secret)
}

/** The fields directly below one: a collection's elements, a union's members, or an object's fields. */
export function partsOf(field: FieldDefinition): FieldDefinition[] {
  if (field.union) return [...field.union.members.values()]
  return field.item ? [field.item] : Object.values(field.fields ?? {})
}

/** Whether a value is of the field's type. Its parts are not looked at. */
export function fits(field: FieldDefinition, value: unknown): boolean {
  if (field.scalar) return field.scalar.fits(value)
  const { command, type } = field.narrowed(value)
  const wanted = command?.() ?? type
  return wanted !== undefined && value instanceof wanted
}

/** The names of a field's type in message codes: ours, then those that Java message files use. */
export function typeNamesOf(field: FieldDefinition): string[] {
  const className = field.scalar?.needsEditor ? field.type?.name : field.command?.().name
  return [className || field.kind, ...field.javaNames]
}

/** A copy that shares nothing changeable. A custom class with no synchronous editor cannot be copied, and is shared. */
function copyOf(value: unknown, field: FieldDefinition): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (field.scalar?.reference) return value
  if (field.scalar?.isJson) return structuredClone(value)
  const { item, command, converter } = field.narrowed(value)
  if (item && value instanceof Map) return new Map([...value].map(([key, entry]) => [key, copyOf(entry, item)]))
  if (item && isSequence(field)) {
    const copies = [...(value as Iterable<unknown>)].map((element) => copyOf(element, item))
    return field.type === Set ? new Set(copies) : copies
  }
  if (command) {
    const type = value instanceof command() ? (value.constructor as DefinedCommand) : command()
    const entries = Object.entries(type.fields).map(([name, own]) => [name, copyOf(Reflect.get(value, name), own)])
    const copy = new type(Object.fromEntries(entries) as object)
    if (field.union) copy[field.union.tag] = field.union.nameOf(value)
    return copy
  }
  if (value instanceof Date) return new Date(value)
  if (value instanceof URL) return new URL(value)
  if (!field.scalar?.needsEditor || !converter || converter.isAsync) return value
  const copy = converter.read(converter.print(value, DEFAULT_CONTEXT), DEFAULT_CONTEXT)
  return field.scalar.fits(copy) ? copy : value
}
