import { ConfigurationError } from '../../errors.js'
import { checkOptions, quote, suggestion } from '../../text/wording.js'
import type { Field } from '../command.js'
import { schemaCheck } from '../constraints.js'
import { FieldDefinition, fieldNamed, isRequired, objectDefinition } from '../field-definition.js'
import type { DefinedCommand, DefinedFields } from '../field-definition.js'
import { isCommandType } from '../plan.js'
import { checkOrder, define } from './kind.js'

/** Options of `field.list` and `field.set`. */
export interface ListOptions {
  minItems?: number
  maxItems?: number
  /** Splits each text that is sent, so that `ids=1,2&ids=3` is three values. */
  separator?: string
}

/** Options of `field.rows`. */
export interface RowsOptions<Row> {
  /** The field that tells which stored row a sent one is. Without it, every row that is sent is a new one. */
  key?: keyof Row & string
  /** A boolean field. A row in which it is ticked is dropped. */
  removedBy?: { [K in keyof Row]-?: Row[K] extends boolean | null | undefined ? K : never }[keyof Row] & string
  minItems?: number
  maxItems?: number
}

/** Another command, given as its class or as a function that returns the class. */
export function objectField<T>(type: unknown): Field<T> {
  if (typeof type !== 'function' || (!isCommandType(type) && isClass(type))) {
    throw new ConfigurationError('field.object() needs a class that extends Command({ … }). For others use field.of().')
  }
  return define(objectDefinition(isCommandType(type) ? () => type : (type as () => DefinedCommand)))
}

/** An array or a set. */
export function sequenceField<T>(kind: 'list' | 'set', given: unknown, options: ListOptions): Field<T> {
  checkOptions(`field.${kind}()`, options, ['minItems', 'maxItems', 'separator'])
  const { minItems, maxItems, separator } = options
  checkOrder(`field.${kind}()`, minItems, maxItems)
  const item = itemOf(kind, given)
  if (
    separator !== undefined &&
    (!separator || typeof separator !== 'string' || !item.scalar || item.scalar.isUpload)
  ) {
    throw new ConfigurationError(`field.${kind}(): separator is a text such as ',', for a ${kind} of single values.`)
  }
  const isSet = kind === 'set'
  const check = schemaCheck('array', { minItems, maxItems })
  return define({
    kind,
    javaNames: [isSet ? 'java.util.Set' : 'java.util.List'],
    type: isSet ? Set : Array,
    item,
    separator,
    constraints: { minItems, maxItems },
    violation:
      check &&
      ((items: Iterable<unknown>, context) => check((Array.isArray(items) ? items : [...items]) as never, context)),
    schema: ({ inner, isResult }) => ({
      type: 'array',
      items: inner(item),
      ...(!isResult && { minItems, maxItems, uniqueItems: isSet || undefined }),
    }),
  })
}

/** A list of commands, of which a request sends all: see `binding/arrangement/rows.ts`. */
export function rowsField<T>(
  type: unknown,
  options: Omit<ListOptions, 'separator'> & NonNullable<FieldDefinition['rows']>,
): Field<T> {
  checkOptions('field.rows()', options, ['key', 'removedBy', 'minItems', 'maxItems'])
  const { key, removedBy, ...limits } = options
  if (typeof type !== 'function' || (!isCommandType(type) && isClass(type))) {
    throw new ConfigurationError('field.rows() needs a class that extends Command({ … }).')
  }
  checkOrder('field.rows()', limits.minItems, limits.maxItems)
  const row = objectField(type) as object as FieldDefinition
  let fields: DefinedFields | undefined
  const ownFields = (): DefinedFields => (fields ??= rowFields(row.command!(), key, removedBy))
  // A class that is given by a function may not exist yet, and is checked when it is first used.
  if (isCommandType(type)) ownFields()
  const list = sequenceField('list', row.with({ ownFields }), limits) as object as FieldDefinition
  return define(list.with({ rows: { key, removedBy } }))
}

/** A map with strings for keys. */
export function mapField<T>(given: unknown): Field<T> {
  const item = itemOf('map', given)
  return define({
    kind: 'map',
    javaNames: ['java.util.Map'],
    type: Map,
    item,
    schema: ({ inner }) => ({ type: 'object', additionalProperties: inner(item) }),
  })
}

/** The fields of a row. No client has to send the box that removes it. */
function rowFields({ name: owner, fields }: DefinedCommand, key?: string, removedBy?: string): DefinedFields {
  const [keyField, box] = [key, removedBy].map((name) => {
    if (name === undefined || fieldNamed(fields, name)) return name === undefined ? undefined : fields[name]
    const advice = suggestion(String(name), Object.keys(fields))
    throw new ConfigurationError(`field.rows(): ${owner} has no field ${quote(String(name))}. ${advice}`)
  })
  if (keyField && (!keyField.scalar || keyField.scalar.isUpload || keyField.secret)) {
    throw new ConfigurationError(`field.rows(): the key ${owner}.${key} must be a single value that a page can show.`)
  }
  if (box && !box.scalar?.isCheckbox) {
    throw new ConfigurationError(`field.rows(): removedBy needs a boolean, and ${owner}.${removedBy} is none.`)
  }
  return box && isRequired(box) ? { ...fields, [removedBy!]: box.default(false) } : fields
}

function itemOf(kind: string, item: unknown): FieldDefinition {
  if (item instanceof FieldDefinition && item.currentFile)
    throw new ConfigurationError(
      `field.${kind}(): current is for a single file. For several, use field.rows() with a key.`,
    )
  if (item instanceof FieldDefinition) return item
  throw new ConfigurationError(`field.${kind}() needs a field, such as field.string() or field.object(Line).`)
}

/** Only a class, built-in or not, has a `prototype` that cannot be replaced. */
function isClass(type: object): boolean {
  return Object.getOwnPropertyDescriptor(type, 'prototype')?.writable === false
}
