import { importOf, lines } from './code-layout.js'
import { FIELD_TYPES } from './field-types.js'
import { referencesOf, type Resource, type ResourceField } from './resource.js'
import { withArticle } from './words.js'

/** resources/plants/plant.ts: the form and the declared results. */
export function commandsFile(resource: Resource): string {
  const { name, key, listKey, noun } = resource.names
  const { fields, isPlaceholder } = resource
  const refers = referencesOf(resource).length > 0
  const note = `// A placeholder, since another resource refers to ${withArticle(noun)}. Until you edit one of its files,
// "koa-multiaction generate resource ${name} <fields> --replace-placeholder" can give it more fields.
`
  return `${isPlaceholder ? note : ''}import { Command, field } from 'koa-multiaction'
${importOf('../../records.js', 'ID', refers && 'Link', refers && 'referenceTo')}

/** What a request may set. */
export class ${name}Form extends Command({
${lines(fields.map((field) => `  ${field.name}: ${inForm(field)},`))}
}) {}

/** All that a program is told of ${withArticle(noun)}. */
export class ${name}Data extends Command({
  id: ID,
${lines(fields.map((field) => `  ${field.name}: ${inResult(field)},`))}
}) {}

export class One${name} extends Command({
  ${key}: field.object(${name}Data),
}) {}

export class ${name}Page extends Command({
  ${listKey}: field.list(field.object(${name}Data)),
  page: field.integer(),
  pageCount: field.integer(),
}) {}
`
}

function inForm({ type, target, isOptional }: ResourceField): string {
  const declared = target ? `referenceTo('${target.names.table}', '${target.label}')` : type.form
  if (isOptional) return `${declared}.optional()`
  return type === FIELD_TYPES.boolean ? `${declared}.default(false)` : declared
}

function inResult({ type, isNullable }: ResourceField): string {
  return (type ? (type.result ?? type.form) : 'field.object(Link)') + (isNullable ? '.optional()' : '')
}
