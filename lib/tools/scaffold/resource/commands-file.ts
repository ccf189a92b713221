import type { Regions } from '../template.js'
import { FIELD_TYPES } from './field-types.js'
import type { Resource, ResourceField } from './resource.js'

/** For resources/plants/plant.ts: the form and the declared results. */
export function commandsRegions({ fields, isPlaceholder = false }: Resource): Regions {
  return {
    placeholder: isPlaceholder,
    form: fields.map((field) => `${field.name}: ${inForm(field)},`),
    data: fields.map((field) => `${field.name}: ${inResult(field)},`),
  }
}

function inForm({ type, target, isOptional }: ResourceField): string {
  const declared = target ? `referenceTo('${target.names.table}', '${target.label}')` : type.form
  if (isOptional) return `${declared}.optional()`
  return type === FIELD_TYPES.boolean ? `${declared}.default(false)` : declared
}

function inResult({ type, isNullable }: ResourceField): string {
  return (type ? (type.result ?? type.form) : 'field.object(Link)') + (isNullable ? '.optional()' : '')
}
