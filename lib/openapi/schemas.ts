import { FieldFilter } from '../binding/field-filter.js'
import { hasWriteRules } from '../binding/locks.js'
import type { EditorTable } from '../commands/editor-table.js'
import type { EditorContext } from '../commands/editor.js'
import {
  isFile,
  isMap,
  isRequired,
  isSecret,
  type DefinedFields,
  type FieldDefinition,
} from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { fieldSchema, resultSchema, type JsonSchema } from '../commands/json-schema.js'
import { eachField, fieldFinder, planOf } from '../commands/plan.js'

const fieldsWithDefaults = fieldFinder((field) => field.hasFixedDefault)
const secretsOf = fieldFinder((field) => field.secret)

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
  /** Whether there is a record, which may have a file, a secret or a guarded value that need not be sent. */
  readonly hasRecord?: boolean
  /** Whether a field that is left out keeps a record's value, so that its default does not apply. */
  readonly startsFromRecord?: boolean
  /** Whether the record is taken to have every required value, so that none has to be sent. */
  readonly isPatch?: boolean
}

/** A name in a query or a form. */
export interface Parameter {
  readonly name: string
  readonly schema: JsonSchema
  readonly required: boolean
  readonly description?: string | undefined
  readonly isFile?: boolean
  /** Whether it is written as `name[key]`. */
  readonly isMap?: boolean
}

/** Turns commands into schemas, and collects those that are shared. */
export class CommandSchemas {
  /** By name. `Problem` is taken. */
  readonly components: Map<string, JsonSchema> = new Map()
  /** The names of the components, by the fields that they have. */
  readonly #inputNames = new Map<DefinedFields, string>()
  readonly #resultNames = new Map<DefinedFields, string>()

  constructor(
    private readonly setting: { readonly editors: EditorTable; readonly context: EditorContext },
    private readonly report: Report,
  ) {}

  /** The schema of a JSON or XML body. It has no uploads. */
  data(usage: Usage): JsonSchema {
    const { root, type } = planOf(usage.command)
    const filter = FieldFilter.of(root, usage)
    const demanded = demandedOf(root, usage)
    const isPartial = usage.isPartial || usage.isPatch === true
    // openapi-typescript makes a property with a default required in a component, but not in a request's own schema.
    const isInline =
      filter !== undefined ||
      isPartial ||
      fieldsWithDefaults(type).length > 0 ||
      hasWriteRules(type) ||
      (isReplacing(usage) && secretsOf(type).length > 0)
    if (!isInline && demanded.size === 0 && !usage.variables.some((name) => root.child(name)))
      return this.#input(root.field)
    const schemaAt = (path: FieldPath): JsonSchema => {
      const inner = (field: FieldDefinition): JsonSchema => {
        if (path.field.item) return schemaAt(path.first)
        const object = path.field.union ? [...path.members.values()].find((member) => member.field === field)! : path
        return (isInline || demanded.has(path.name)) && !object.isRecurring ? objectAt(object) : this.#input(field)
      }
      const schema = fieldSchema(path.field, { ...this.setting, notation: 'json', inner })
      return described(path, usage.startsFromRecord && !isReplaced(path) ? keepingRecord(schema) : schema)
    }
    const mayBeLeftOut = (path: FieldPath): boolean => usage.isPartial || (isPartial && !isReplaced(path))
    const objectAt = (path: FieldPath): JsonSchema =>
      objectSchema(
        path.properties
          .filter(
            (child) =>
              !holdsUploads(child.field) && !usage.variables.includes(child.name) && (filter?.isOpen(child) ?? true),
          )
          .map((child) => ({
            name: String(child.key),
            schema: tagSchema(path.field, child.field) ?? schemaAt(child),
            required:
              child.field.tagOf !== undefined ||
              (!usage.isPartial && demanded.has(child.name)) ||
              (!mayBeLeftOut(child) && isDemanded(child, usage)),
          })),
      )
    return objectAt(root)
  }

  /**
   * The schema of what is written as data for a field, such as `planOf(type).root.field`: no secrets or uploads,
   * references as keys, and a field with a default always there. A class without a name of its own is not shared.
   */
  result(field: FieldDefinition): JsonSchema {
    const object = (owner: FieldDefinition): JsonSchema =>
      objectSchema(
        Object.entries(owner.fields!)
          .filter(([, own]) => !holdsUploads(own) && !isSecret(own))
          .map(([name, own]) => ({
            name,
            schema: tagSchema(owner, own) ?? this.result(own),
            required: !own.isOptional || own.createDefault !== undefined,
          })),
      )
    const inner = (one: FieldDefinition): JsonSchema => {
      if (field.item) return this.result(one)
      if (one.command!().name === 'Command' && !containsItself(one)) return object(one)
      return this.#component(one, this.#resultNames, 'Result', () => object(one))
    }
    return resultSchema(field, inner)
  }

  /** The names of a query or a form, such as `address.city`. */
  parameters(usage: Usage): Parameter[] {
    const { root, type } = planOf(usage.command)
    const filter = FieldFilter.of(root, usage)
    const demanded = demandedOf(root, usage)
    const below = (path: FieldPath, isNeeded: boolean): Parameter[] => {
      const { field, name } = path
      if ((usage.variables.includes(name) && !field.listLabel) || filter?.isOpen(path) === false) return []
      const required =
        !usage.isPartial && ((isNeeded && !usage.isPatch && isDemanded(path, usage)) || demanded.has(name))
      if (field.csv) return [{ name, schema: field.csv.schema, required, isFile: true }]
      if ((field.item ?? field).scalar) {
        // A form that leaves out a box has unticked it.
        const isBox = field.scalar?.isCheckbox && !field.constraints.mustBe && !demanded.has(name)
        const schema = described(path, usage.startsFromRecord ? keepingRecord(this.text(field)) : this.text(field))
        return [
          {
            name,
            schema,
            description: field.description,
            required: required && !isBox,
            isFile: holdsUploads(field),
            isMap: isMap(field),
          },
        ]
      }
      if (field.union) {
        const all = [...path.members.values()].flatMap((member) => (member.isRecurring ? [] : member.properties))
        const parameters = all.flatMap((child) => below(child, required && child.field.tagOf !== undefined))
        return parameters.filter((one, index) => parameters.findIndex((other) => other.name === one.name) === index)
      }
      if (field.command && !path.isRecurring) return path.properties.flatMap((child) => below(child, required))
      const subject = `${type.name}.${name}`
      if (field.command || isMap(field)) {
        this.report(
          subject,
          'Its names in a form or a query cannot be listed, so it is described only for JSON and XML.',
        )
        return []
      }
      this.report(subject, `Of a form or a query only ${name}[0] is described. Further elements count up from there.`)
      return below(path.at(0), required && !field.rows)
    }
    return root.properties.flatMap((path) => below(path, true))
  }

  /** The schema of single values that are sent as text. */
  text(field: FieldDefinition): JsonSchema {
    return fieldSchema(field, { ...this.setting, notation: 'form', inner: (item) => this.text(item) })
  }

  /** A reference to the shared schema of an object in a request. */
  #input(object: FieldDefinition): JsonSchema {
    const json = (field: FieldDefinition): JsonSchema => {
      const inner = (one: FieldDefinition): JsonSchema => (field.item ? json(one) : this.#input(one))
      return fieldSchema(field, { ...this.setting, notation: 'json', inner })
    }
    return this.#component(object, this.#inputNames, 'Input', () =>
      objectSchema(
        Object.entries(object.fields!)
          .filter(([, field]) => !holdsUploads(field))
          .map(([name, field]) => ({
            name,
            schema: tagSchema(object, field) ?? json(field),
            required: isRequired(field),
          })),
      ),
    )
  }

  /** A component has the name of its class, with `suffix` if the class has one for the other direction already. */
  #component(
    object: FieldDefinition,
    names: Map<DefinedFields, string>,
    suffix: string,
    make: () => JsonSchema,
  ): JsonSchema {
    const fields = object.fields!
    let name = names.get(fields)
    if (name === undefined) {
      const stem = object.command!().name.replace(/[^\w.-]/g, '_') || 'Command'
      const isSecond = this.#inputNames.has(fields) || this.#resultNames.has(fields)
      name = unusedName(isSecond ? stem + suffix : stem, (one) => one === 'Problem' || this.components.has(one))
      names.set(fields, name)
      this.components.set(name, {})
      this.components.set(name, make())
    }
    return { $ref: `#/components/schemas/${name}` }
  }
}

/** A client may fill in a `default` for what is left out, and would so overwrite the record's value. */
function keepingRecord({ default: fallback, ...schema }: JsonSchema): JsonSchema {
  if (fallback === undefined) return schema
  const sentence = `If it is left out, the record's value stays. Where the record has none, it is ${JSON.stringify(fallback)}.`
  return { ...schema, description: [schema['description'], sentence].filter(Boolean).join(' ') }
}

function isReplacing({ hasRecord, startsFromRecord }: Usage): boolean {
  return hasRecord === true && !startsFromRecord
}

/** Whether a client must send a field. The record may stand in for one that the client cannot send. */
function isDemanded(path: FieldPath, usage: Usage): boolean {
  const { field } = path
  const mayBeStored = field.currentFile || field.writeRules.length > 0 || (field.secret && isReplacing(usage))
  return isRequired(field) && !(usage.hasRecord && mayBeStored && !isReplaced(path))
}

/** A schema with a sentence on what no keyword can say. */
function described({ field }: FieldPath, schema: JsonSchema): JsonSchema {
  const sentences = [
    field.currentFile && 'If it is left out, the stored file stays.',
    field.writeRules.length > 0 && 'Not every request may change it. One that may not gets the error notAllowed.',
  ].filter(Boolean)
  if (sentences.length === 0) return schema
  return { ...schema, description: [schema['description'], ...sentences].filter(Boolean).join(' ') }
}

/** In a member of a union, the tag has just one value. */
function tagSchema(member: FieldDefinition, { tagOf }: FieldDefinition): JsonSchema | undefined {
  return tagOf && { type: 'string', enum: [...tagOf.members].flatMap(([name, one]) => (one === member ? name : [])) }
}

/** Whether a place lies in a collection that JSON replaces as a whole. Rows with a key are bound onto the stored ones. */
function isReplaced({ steps }: FieldPath): boolean {
  return steps.some(({ parent }) => parent!.field.item && parent!.field.rows?.key === undefined)
}

function containsItself(object: FieldDefinition): boolean {
  let isFound = false
  eachField(object.command!(), (field) => (isFound ||= field.command?.() === object.command!()))
  return isFound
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

/** Whether a field is an upload, or a collection of them at any depth. */
function holdsUploads(field: FieldDefinition): boolean {
  return field.item ? holdsUploads(field.item) : isFile(field)
}
