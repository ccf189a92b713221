import type { FieldType } from './field-types.js'
import type { Names } from './names.js'

/** All that the templates need to know of a resource. */
export interface Resource {
  readonly names: Names
  readonly fields: readonly ResourceField[]
  /** The field by which people know a record, if there is one that suits. */
  readonly label: string | undefined
  /** Whether it is generated only because another resource refers to it. */
  readonly isPlaceholder?: boolean
  /** Whether its table exists, with the one column of a placeholder. */
  readonly hasTable?: boolean
}

/** One field, and the column of the same name. */
export type ResourceField = ValueField | ReferenceField

/** A field that holds a value of its own. */
export interface ValueField {
  readonly name: string
  /** Whether a form may leave it blank. */
  readonly isOptional: boolean
  /** Whether a record may lack it. That is also true of a required field which older rows do not have. */
  readonly isNullable: boolean
  readonly type: FieldType
  readonly target?: undefined
}

/** A field that holds the id of a record. */
export interface ReferenceField extends Omit<ValueField, 'type' | 'target'> {
  readonly type?: undefined
  readonly target: ReferencedResource
}

/** The resource that a reference leads to. */
export interface ReferencedResource {
  readonly names: Names
  /** The column by which people know its records. */
  readonly label: string
  /** Whether the tests have example values for it. */
  readonly hasExample: boolean
}

/** Where a resource's files lie in the project. */
export function pathsOf({
  file,
  folder,
}: Names): Record<'commands' | 'table' | 'controller' | 'list' | 'show' | 'edit' | 'example' | 'test', string> {
  return {
    commands: `resources/${folder}/${file}.ts`,
    table: `resources/${folder}/${file}-table.ts`,
    controller: `resources/${folder}/${file}-controller.ts`,
    list: `views/${folder}/list.njk`,
    show: `views/${folder}/show.njk`,
    edit: `views/${folder}/edit.njk`,
    example: `test/${file}-example.ts`,
    test: `test/${folder}.test.ts`,
  }
}

/** The resource's references. */
export function referencesOf({ fields }: Resource): ReferenceField[] {
  return fields.filter((field) => field.target !== undefined)
}
