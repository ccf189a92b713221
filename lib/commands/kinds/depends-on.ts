import { ConfigurationError } from '../../errors.js'
import { quote, suggestion } from '../../text/wording.js'
import { fieldNamed, type DefinedFields, type FieldDefinition } from '../field-definition.js'
import type { FieldPath } from '../field-path.js'

const dependents = new WeakMap<DefinedFields, readonly string[]>()

/** The names of the siblings on which a reference depends, or each reference of a collection. */
export function dependenciesOf(field: FieldDefinition): readonly string[] {
  return field.item ? dependenciesOf(field.item) : (field.scalar?.picker?.dependsOn ?? [])
}

/** The names of those among an object's fields that have `dependsOn`. It throws if one names what it cannot depend on. */
export function dependentsIn(fields: DefinedFields): readonly string[] {
  let names = dependents.get(fields)
  if (names) return names
  names = Object.keys(fields).filter((name) => dependenciesOf(fields[name]!).length > 0)
  for (const name of names) check(fields, [name])
  dependents.set(fields, names)
  return names
}

/** The places of the fields on which the reference at `path` depends. */
export function sourcesOf(path: FieldPath): FieldPath[] {
  const names = dependenciesOf(path.field)
  if (names.length === 0) return []
  const holder = path.steps.findLast(({ parent }) => !parent!.field.item)!.parent!
  dependentsIn(holder.field.fields!)
  return names.map((name) => holder.at(name))
}

function check(fields: DefinedFields, trail: readonly string[]): void {
  const dependent = trail.at(-1)!
  for (const name of dependenciesOf(fields[dependent]!)) {
    const field = fieldNamed(fields, name)
    const start = `The reference ${quote(dependent)} depends on ${quote(name)}, which`
    if (!field) throw new ConfigurationError(`${start} is no field beside it. ${suggestion(name, Object.keys(fields))}`)
    if (!field.scalar || field.scalar.isUpload || field.secret)
      throw new ConfigurationError(`${start} must be a single value, and neither a file nor a secret.`)
    if (trail.includes(name)) throw new ConfigurationError(`${start} in turn depends on it.`)
    check(fields, [...trail, name])
  }
}
