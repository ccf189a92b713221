import type { Check, Constraints } from './constraints.js'
import { DEFAULT_CONTEXT, type Converter } from './editor.js'
import type { Scalar } from './scalars.js'

const JAVA_NAMES = {
  string: ['java.lang.String'],
  boolean: ['java.lang.Boolean'],
  enum: ['java.lang.Enum'],
  integer: ['int', 'java.lang.Integer', 'long', 'java.lang.Long'],
  number: ['double', 'java.lang.Double', 'float', 'java.lang.Float'],
  bigint: ['java.math.BigInteger'],
  decimal: ['java.math.BigDecimal'],
  url: ['java.net.URL'],
  locale: ['java.util.Locale'],
  date: ['java.util.Date'],
  file: ['org.springframework.web.multipart.MultipartFile'],
  custom: [],
  object: [],
  list: ['java.util.List'],
  set: ['java.util.Set'],
  map: ['java.util.Map'],
}

/** Which function of `field` made a definition; `custom` is `field.of`. */
export type FieldKind = keyof typeof JAVA_NAMES

/** A command class, as the inner layers see it. */
export interface DefinedCommand {
  new (values?: object): Record<string, unknown>
  readonly fields: Readonly<Record<string, FieldDefinition>>
}

/** What stands behind the public `Field`: everything that binding, forms and schemas need to know of it. */
export class FieldDefinition {
  readonly kind: FieldKind = 'string'
  /** Set for a single value; objects and collections have none. */
  readonly scalar?: Scalar
  /** The field's own notation: its date pattern, its editor, or localised numbers. */
  readonly converter?: Converter
  /** The elements of a list or set, or the values of a map. */
  readonly item?: FieldDefinition
  /** The class of an object. It is a function so that a command can contain itself. */
  readonly command?: () => DefinedCommand
  readonly constraints: Constraints = {}
  readonly check?: Check
  readonly choices?: readonly (string | number)[]
  readonly datePattern?: string
  readonly timeZone?: string
  readonly trim: boolean = false
  readonly secret: boolean = false
  readonly isOptional: boolean = false
  /** Makes a new copy of the default. */
  readonly createDefault?: () => unknown
  /** Whether the default is a value, and not a function that may give another each time. */
  readonly hasFixedDefault: boolean = false

  constructor(parts: Partial<FieldDefinition>) {
    Object.assign(this, parts)
  }

  optional(): FieldDefinition {
    return this.#with({ isOptional: true })
  }

  default(value: unknown): FieldDefinition {
    const createDefault = (): unknown => copyOf(typeof value === 'function' ? value() : value, this)
    return this.#with({ createDefault, hasFixedDefault: typeof value !== 'function' })
  }

  #with(change: Partial<FieldDefinition>): FieldDefinition {
    return new FieldDefinition(Object.assign({}, this, change))
  }
}

/** Whether validation refuses a blank. */
export function isRequired(field: FieldDefinition): boolean {
  return !field.isOptional && !field.createDefault
}

/** Whether a field holds numbered elements. */
export function isSequence(field: FieldDefinition): boolean {
  return field.kind === 'list' || field.kind === 'set'
}

/** Whether a field takes one upload or several. */
export function isFile(field: FieldDefinition): boolean {
  return (field.item ?? field).kind === 'file'
}

/** The declared field of this name. An inherited name, such as `constructor`, is none. */
export function fieldNamed(
  fields: DefinedCommand['fields'] | undefined,
  name: string | number,
): FieldDefinition | undefined {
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
  for (const { item, command } of reached) {
    for (const inner of item ? [item] : Object.values(command?.().fields ?? {})) reached.add(inner)
  }
  return [...reached].some(({ secret }) => secret)
}

/** The names of a field's type in message codes: ours, then those that Java message files use. */
export function typeNamesOf(field: FieldDefinition): string[] {
  const className = field.kind === 'custom' ? field.scalar?.type?.name : field.command?.().name
  return [className || field.kind, ...JAVA_NAMES[field.kind]]
}

/** A copy that shares nothing changeable. A custom class with no editor of its own cannot be copied, and is shared. */
function copyOf(value: unknown, field: FieldDefinition): unknown {
  if (typeof value !== 'object' || value === null) return value
  const { item, command, converter } = field
  if (item && value instanceof Map) return new Map([...value].map(([key, entry]) => [key, copyOf(entry, item)]))
  if (item && field.kind !== 'map') {
    const copies = [...(value as Iterable<unknown>)].map((element) => copyOf(element, item))
    return field.kind === 'set' ? new Set(copies) : copies
  }
  if (command) {
    const type = value instanceof command() ? (value.constructor as DefinedCommand) : command()
    const entries = Object.entries(type.fields).map(([name, own]) => [name, copyOf(Reflect.get(value, name), own)])
    return new type(Object.fromEntries(entries) as object)
  }
  if (value instanceof Date) return new Date(value)
  if (value instanceof URL) return new URL(value)
  if (field.kind !== 'custom' || !converter) return value
  return converter.read(converter.print(value, DEFAULT_CONTEXT), DEFAULT_CONTEXT) ?? value
}
