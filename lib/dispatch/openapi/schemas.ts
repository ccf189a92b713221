import { FieldFilter } from '../../binding/field-filter.js'
import type { EditorTable } from '../../commands/editor-table.js'
import type { EditorContext } from '../../commands/editor.js'
import {
  isFile,
  isMap,
  isRequired,
  type DefinedCommand,
  type FieldDefinition,
} from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { fieldSchema, type JsonSchema } from '../../commands/json-schema.js'
import { planOf } from '../../commands/plan.js'

/** Takes note of something that the document leaves out or simplifies. */
export type Report = (subject: string, reason: string) => void

/** A command, and what one operation lets a client set of it. */
export interface Usage {
  readonly command: unknown
  readonly allowedFields?: readonly string[]
  readonly requiredFields?: readonly string[]
  /** The fields that come from the path. */
  readonly variables: readonly string[]
  /** Whether any field may be left out, as on one page of a wizard. */
  readonly isPartial: boolean
}

/** A name in a query or a form. */
export interface Parameter {
  readonly name: string
  readonly schema: JsonSchema
  readonly required: boolean
  readonly isFile?: boolean
  /** Whether it is written as `name[key]`. */
  readonly isMap?: boolean
}

/** Turns commands into schemas, and collects those that are shared. */
export class CommandSchemas {
  /** By name. `Problem` is taken. */
  readonly components: Map<string, JsonSchema> = new Map()
  readonly #names = new Map<DefinedCommand, string>()

  constructor(
    private readonly setting: { readonly editors: EditorTable; readonly context: EditorContext },
    private readonly report: Report,
  ) {}

  /** The schema of a JSON or XML body. It has no uploads. */
  data(usage: Usage): JsonSchema {
    const { root, type } = planOf(usage.command)
    const filter = FieldFilter.of(root, usage)
    const demanded = demandedOf(root, usage)
    const isWhole =
      !filter && demanded.size === 0 && !usage.isPartial && !usage.variables.some((name) => root.child(name))
    if (isWhole) return this.#reference(type)
    const schemaAt = (path: FieldPath): JsonSchema => {
      const inner = (field: FieldDefinition): JsonSchema => {
        if (field !== path.field) return schemaAt(firstOf(path))
        const isNarrowed = filter || usage.isPartial || demanded.has(path.name)
        return isNarrowed && !isRecurring(path) ? objectAt(path) : this.#reference(field.command!())
      }
      return fieldSchema(path.field, { ...this.setting, notation: 'json', inner })
    }
    const objectAt = (path: FieldPath): JsonSchema =>
      objectSchema(
        path.properties
          .filter(
            (child) => !holdsUploads(child.field) && !usage.variables.includes(child.name) && isOpen(child, filter),
          )
          .map((child) => ({
            name: String(child.key),
            schema: schemaAt(child),
            required: !usage.isPartial && (isRequired(child.field) || demanded.has(child.name)),
          })),
      )
    return objectAt(root)
  }

  /** The names of a query or a form, such as `address.city`. */
  parameters(usage: Usage): Parameter[] {
    const { root, type } = planOf(usage.command)
    const filter = FieldFilter.of(root, usage)
    const demanded = demandedOf(root, usage)
    const below = (path: FieldPath, isNeeded: boolean): Parameter[] => {
      const { field, name } = path
      if (usage.variables.includes(name) || !isOpen(path, filter)) return []
      const required = !usage.isPartial && ((isNeeded && isRequired(field)) || demanded.has(name))
      if ((field.item ?? field).scalar) {
        // A form that leaves out a box has unticked it.
        const isBox = field.scalar?.isCheckbox && !demanded.has(name)
        const schema = this.text(field)
        return [{ name, schema, required: required && !isBox, isFile: holdsUploads(field), isMap: isMap(field) }]
      }
      if (field.command && !isRecurring(path)) return path.properties.flatMap((child) => below(child, required))
      const subject = `${type.name}.${name}`
      if (field.command || isMap(field)) {
        this.report(
          subject,
          'Its names in a form or a query cannot be listed, so it is described only for JSON and XML.',
        )
        return []
      }
      this.report(subject, `Of a form or a query only ${name}[0] is described. Further elements count up from there.`)
      return below(path.at(0), required)
    }
    return root.properties.flatMap((path) => below(path, true))
  }

  /** The schema of single values that are sent as text. */
  text(field: FieldDefinition): JsonSchema {
    return fieldSchema(field, { ...this.setting, notation: 'form', inner: (item) => this.text(item) })
  }

  #reference(type: DefinedCommand): JsonSchema {
    let name = this.#names.get(type)
    if (name === undefined) {
      const stem = type.name.replace(/[^\w.-]/g, '_') || 'Command'
      name = unusedName(stem, (one) => one === 'Problem' || this.components.has(one))
      this.#names.set(type, name)
      this.components.set(name, {})
      const fields = planOf(type).fields.filter(([, field]) => !holdsUploads(field))
      const properties = fields.map(([key, field]) => ({
        name: key,
        schema: this.#json(field),
        required: isRequired(field),
      }))
      this.components.set(name, objectSchema(properties))
    }
    return { $ref: `#/components/schemas/${name}` }
  }

  #json(field: FieldDefinition): JsonSchema {
    const inner = (one: FieldDefinition): JsonSchema =>
      one === field ? this.#reference(one.command!()) : this.#json(one)
    return fieldSchema(field, { ...this.setting, notation: 'json', inner })
  }
}

/** An object with these properties. */
export function objectSchema(properties: readonly Parameter[]): JsonSchema {
  const required = properties.flatMap(({ name, required }) => (required ? name : []))
  return {
    type: 'object',
    properties: Object.fromEntries(properties.map(({ name, schema }) => [name, schema])),
    ...(required.length > 0 && { required }),
  }
}

/** `stem`, or with the lowest number after it that makes it unique. */
export function unusedName(stem: string, isTaken: (name: string) => boolean): string {
  let name = stem
  for (let number = 2; isTaken(name); number++) name = `${stem}${number}`
  return name
}

/** `requiredFields`, and the places on the way to them. */
function demandedOf(root: FieldPath, { requiredFields = [] }: Usage): Set<string> {
  return new Set(requiredFields.flatMap((name) => root.require(name).steps.map((step) => step.name)))
}

function firstOf(collection: FieldPath): FieldPath {
  return collection.at(isMap(collection.field) ? '*' : 0)
}

/** Whether the filter lets anything be stored at or below a place. */
function isOpen(path: FieldPath, filter: FieldFilter | undefined): boolean {
  if (!filter) return true
  const { item, command } = path.field
  if (command)
    return path.properties.some((child) => (isRecurring(path) ? filter.permits(child) : isOpen(child, filter)))
  if ((item ?? path.field).scalar && filter.permits(path)) return true
  return item !== undefined && isOpen(firstOf(path), filter)
}

function isRecurring({ field, parent }: FieldPath): boolean {
  for (let outer = parent; outer; outer = outer.parent) if (outer.field.command?.() === field.command!()) return true
  return false
}

/** Whether a field is an upload, or a collection of them at any depth. */
function holdsUploads(field: FieldDefinition): boolean {
  return field.item ? holdsUploads(field.item) : isFile(field)
}
