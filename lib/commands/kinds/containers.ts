import { ConfigurationError } from '../../errors.js'
import { checkOptions } from '../../text/wording.js'
import type { Field } from '../command.js'
import { schemaCheck } from '../constraints.js'
import { FieldDefinition, objectDefinition, type DefinedCommand } from '../field-definition.js'
import { isCommandType } from '../plan.js'
import { checkOrder, define, type Sentences } from './kind.js'

/** Options of `field.list` and `field.set`. */
export interface ListOptions {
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
  checkOptions(`field.${kind}()`, options, ['minItems', 'maxItems'])
  const { minItems, maxItems } = options
  checkOrder(`field.${kind}()`, minItems, maxItems)
  const item = itemOf(kind, given)
  const isSet = kind === 'set'
  const check = schemaCheck('array', { minItems, maxItems })
  return define({
    kind,
    javaNames: [isSet ? 'java.util.Set' : 'java.util.List'],
    type: isSet ? Set : Array,
    item,
    constraints: { minItems, maxItems },
    violation:
      check &&
      ((items: Iterable<unknown>, context) => check((Array.isArray(items) ? items : [...items]) as never, context)),
    schema: ({ inner }) => ({ type: 'array', items: inner(item), minItems, maxItems, uniqueItems: isSet || undefined }),
  })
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

function itemOf(kind: string, item: unknown): FieldDefinition {
  if (item instanceof FieldDefinition) return item
  throw new ConfigurationError(`field.${kind}() needs a field, such as field.string() or field.object(Line).`)
}

/** Only a class, built-in or not, has a `prototype` that cannot be replaced. */
function isClass(type: object): boolean {
  return Object.getOwnPropertyDescriptor(type, 'prototype')?.writable === false
}

/** The built-in messages of these kinds. */
export const sentences: Sentences = {
  minItems: {
    en: '{0} must have at least {1,choice,1#1 entry|1<{1} entries}',
    de: '{0} muss mindestens {1,choice,1#1 Eintrag|1<{1} Einträge} haben',
    zh: '{0}至少需要 {1} 项',
  },
  maxItems: {
    en: '{0} must have at most {1,choice,0#0 entries|1#1 entry|1<{1} entries}',
    de: '{0} darf höchstens {1,choice,0#0 Einträge|1#1 Eintrag|1<{1} Einträge} haben',
    zh: '{0}最多只能有 {1} 项',
  },
}
