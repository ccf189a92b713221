import { ConfigurationError } from '../../../errors.js'
import { FIELD_TYPES } from '../resource/field-types.js'
import { namesOf, type Names } from '../resource/names.js'
import type { FieldOperand } from '../resource/operands.js'
import { replacedFiles } from '../resource/resource-files.js'
import { pathsOf, type Resource, type ResourceField, type ReferencedResource } from '../resource/resource.js'
import { withArticle, wordsOf } from '../resource/words.js'
import type { ProjectFolder } from './project-folder.js'

/** The resources to write, in the order of their migrations, and what the person should know of the choices made. */
export interface Plan {
  readonly resources: readonly Resource[]
  readonly notes: readonly string[]
}

const NAME_FIELD = { name: 'name', isOptional: false, isNullable: false, type: FIELD_TYPES.string }

/** Settles what each reference leads to. One that leads nowhere gets a placeholder, so that the project works at once. */
export function planResource(project: ProjectFolder, given: Names, operands: readonly FieldOperand[]): Plan {
  const existing = project.resourceNamed(given.noun.split(' '))
  if (existing) checkPlaceholder(project, existing, given, operands)
  const names = existing ?? given
  const notes: string[] = []
  const placeholders = new Map<string, Resource>()
  const keepsName = existing && !operands.some(({ name }) => name === 'name')
  const wanted: readonly FieldOperand[] = keepsName ? [NAME_FIELD, ...operands] : operands
  const label = existing ? 'name' : labelAmong(wanted)

  function targetOf(name: string): ReferencedResource {
    const words = wordsOf(name)
    const found = project.resourceNamed(words)
    if (words.join(' ') === names.noun || (name === 'parent' && !found)) {
      return { names, label: label ?? 'id', hasExample: true }
    }
    if (found) return project.targetOf(found)
    const missing = placeholder(namesOf(name))
    placeholders.set(missing.names.name, missing)
    return { names: missing.names, label: 'name', hasExample: true }
  }

  const fields = wanted.map((operand): ResourceField => {
    // The rows that a placeholder's table holds have a name and nothing else.
    const isNullable = operand.isOptional || (existing !== undefined && operand.name !== 'name')
    if (operand.target === undefined) return { ...operand, isNullable }
    const target = targetOf(operand.target)
    if (!target.hasExample) notes.push(`No tests were written, since they need ${pathsOf(target.names).example}.`)
    if (operand.isOptional || !project.needs(target.names, names.table)) return { ...operand, isNullable, target }
    notes.push(`${operand.name} is optional, since the first ${names.noun} has no ${target.names.noun} to refer to.`)
    return { name: operand.name, isOptional: true, isNullable: true, target }
  })

  const resource = { names, fields, label, hasTable: existing !== undefined }
  const resources = [...placeholders.values(), resource]
  for (const one of resources) if (!one.hasTable) checkTable(project, one.names, one === resource)
  if (keepsName) notes.push(`${names.name} keeps the field "name", since other records use it as the label.`)
  if (existing && fields.some(({ isNullable, isOptional }) => isNullable && !isOptional)) {
    notes.push(`The new columns allow NULL, since ${names.nouns} may have been saved already. The form requires them.`)
  }
  for (const name of placeholders.keys()) {
    notes.push(
      `There was no ${name} to refer to, so a placeholder was generated, whose only field is "name". To give it more, ` +
        `edit its files, or run "generate resource ${name} <fields> --replace-placeholder".`,
    )
  }
  return { resources, notes }
}

function placeholder(names: Names): Resource {
  return { names, fields: [NAME_FIELD], label: 'name', isPlaceholder: true }
}

/** A required line of text: `name` or `title`, or else the first. */
function labelAmong(fields: readonly FieldOperand[]): string | undefined {
  const isLine = (field: FieldOperand): boolean =>
    field.target === undefined && (field.type === FIELD_TYPES.string || field.type === FIELD_TYPES.email)
  const lines = fields.filter((field) => isLine(field) && !field.isOptional).map(({ name }) => name)
  return lines.find((name) => name === 'name' || name === 'title') ?? lines[0]
}

/** Only a placeholder that no one has touched may be generated again, since that loses nothing. */
function checkPlaceholder(project: ProjectFolder, names: Names, given: Names, fields: readonly FieldOperand[]): void {
  const { name, folder } = names
  if (![...replacedFiles(placeholder(names))].every(([path, text]) => project.holds(path, text))) {
    throw new ConfigurationError(
      `${name} exists already, in resources/${folder}, and nothing was changed. ` +
        'To add a field, write a migration and edit those files.',
    )
  }
  if (given.folder !== folder)
    throw new ConfigurationError(`${name} has the table ${names.table} already. Keep that plural.`)
  const own = fields.find((field) => field.name.toLowerCase() === 'name')
  if (own && (own.name !== 'name' || own.isOptional || own.target !== undefined || own.type !== FIELD_TYPES.string)) {
    throw new ConfigurationError(
      `Other records show ${withArticle(names.noun)} by its name. Keep that field as name:string.`,
    )
  }
}

function checkTable(project: ProjectFolder, { name, table }: Names, isWanted: boolean): void {
  const creator = project.creatorOf(table)
  if (creator === undefined) return
  const remedy = isWanted
    ? 'Choose another name, or drop the table in a new migration.'
    : `${name} is not a generated resource, so leave the reference out and add it by hand with referenceTo().`
  throw new ConfigurationError(`${creator} creates the table ${table} already. ${remedy}`)
}
