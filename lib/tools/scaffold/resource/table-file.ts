import { fits, importOf, lines } from './code-layout.js'
import { referencesOf, type ReferenceField, type Resource, type ResourceField } from './resource.js'
import { withArticle } from './words.js'

/** The migration that creates the table, or that adds the columns which a placeholder's table lacks. */
export function migrationFile({ names: { table }, fields, hasTable }: Resource): string {
  const added = hasTable ? fields.filter(({ name }) => name !== 'name') : fields
  // AUTOINCREMENT keeps the URL of a deleted record from leading to a new one.
  const columns = ['"id" INTEGER PRIMARY KEY AUTOINCREMENT', ...added.map(columnOf)]
  return `${lines(
    hasTable
      ? added.map((field) => `ALTER TABLE "${table}" ADD COLUMN ${columnOf(field)};`)
      : `CREATE TABLE "${table}" (\n  ${columns.join(',\n  ')}\n) STRICT;`,
    added.flatMap(({ name, target }) => (target ? `CREATE INDEX "${table}.${name}" ON "${table}" ("${name}");` : [])),
  )}\n`
}

function columnOf({ name, type, target, isNullable }: ResourceField): string {
  const references = target ? ` REFERENCES "${target.names.table}" ("id")` : ''
  return `"${name}" ${type?.column ?? 'INTEGER'}${isNullable ? '' : ' NOT NULL'}${references}`
}

/** resources/plants/plant-table.ts: the row's type and the queries. */
export function tableFile(resource: Resource): string {
  const { name, type, queries, table, file, noun, nouns } = resource.names
  const { fields } = resource
  const references = referencesOf(resource)
  const converted = fields.filter((field) => field.target ?? field.type.conversion)
  const links = references.length > 0
  const isPlain = converted.length === 0
  const id = links ? `${table}.id` : 'id'
  const select = links ? 'selectRows()' : `db.selectFrom('${table}').selectAll()`
  const paged = `${select.replaceAll('.select', '\n      .select')}
      .orderBy('${id}', 'desc')
      .limit(PAGE_SIZE)
      .offset((page - 1) * PAGE_SIZE)
      .execute()`
  const single = `${select}.where('${id}', '=', id).executeTakeFirst()`

  return `import type { Generated, ${links ? 'InferResult, ' : ''}Insertable, Selectable } from 'kysely'
import { db } from '../../database.js'
${importOf('../../records.js', 'countPages', links && 'link', 'PAGE_SIZE', 'refuseIfInUse', links && 'type Link')}
import type { ${name}Form } from './${file}.js'

interface ${name}Row {
  id: Generated<number>
${lines(fields.map((field) => `  ${field.name}: ${orNull(storedType(field), field)}`))}
}

declare module '../../database.js' {
  interface Tables {
    ${table}: ${name}Row
  }
}

${isPlain ? `export type ${type} = Selectable<${name}Row>` : recordType(resource, converted)}

export const ${queries} = {
  /** One page of the ${nouns}, the newest first. */
  async page(page: number): Promise<${type}[]> {
    ${isPlain ? `return ${paged}` : `const rows = await ${paged}\n    return rows.map(fromRow)`}
  },

  pageCount(): Promise<number> {
    return countPages('${table}')
  },

  async byId(id: number): Promise<${type} | undefined> {
    ${isPlain ? `return ${single}` : `const row = await ${single}\n    return row && fromRow(row)`}
  },

  async add(form: ${name}Form): Promise<${type}> {
    const { id } = await db.insertInto('${table}').values(toRow(form)).returning('id').executeTakeFirstOrThrow()
    return (await this.byId(id))!
  },

  async update(id: number, form: ${name}Form): Promise<${type}> {
    await db.updateTable('${table}').set(toRow(form)).where('id', '=', id).returning('id').executeTakeFirstOrThrow()
    return (await this.byId(id))!
  },

  /** Deletes ${withArticle(noun)}, unless another record refers to it. */
  async remove(id: number): Promise<void> {
    await db.deleteFrom('${table}').where('id', '=', id).execute().catch(refuseIfInUse)
  },
}
${links ? selectRows(resource) : ''}${isPlain ? '' : fromRow(resource, converted)}
function toRow(form: ${name}Form): Insertable<${name}Row> {
  return {
${lines(fields.map((field) => `    ${field.name}: ${written(field)},`))}
  }
}
`
}

function storedType({ type }: ResourceField): string {
  return type?.stored ?? (type?.column === 'TEXT' ? 'string' : 'number')
}

function orNull(type: string, { isNullable }: ResourceField): string {
  return isNullable ? `${type} | null` : type
}

function recordType({ names: { name, type } }: Resource, converted: readonly ResourceField[]): string {
  const keys = converted.map((field) => `'${field.name}'`).join(' | ')
  const heading = (omitted: string): string =>
    `export interface ${type} extends Omit<Selectable<${name}Row>, ${omitted}> {`
  return `${fits(heading(keys)) ? heading(keys) : `type Converted = ${keys}\n\n${heading('Converted')}`}
${lines(converted.map((field) => `  ${field.name}: ${orNull(field.type?.conversion?.type ?? 'Link', field)}`))}
}`
}

/** The name under which a query gives the label of a reference. No field has it. */
function labelOf({ fields }: Resource, reference: ReferenceField): string {
  let alias = `${reference.name}Label`
  while (fields.some(({ name }) => name.toLowerCase() === alias.toLowerCase())) alias += '_'
  return alias
}

function selectRows(resource: Resource): string {
  const { table, nouns } = resource.names
  const references = referencesOf(resource)
  const aliasOf = ({ name }: ReferenceField): string => (name.toLowerCase() === table ? `${name}_` : name)
  const joins = references.map((one) => {
    const [kind, alias] = [one.isNullable ? 'leftJoin' : 'innerJoin', aliasOf(one)]
    return `.${kind}('${one.target.names.table} as ${alias}', '${alias}.id', '${table}.${one.name}')`
  })
  const labels = references.map((one) => `.select('${aliasOf(one)}.${one.target.label} as ${labelOf(resource, one)}')`)
  return `
/** The ${nouns}, with the labels of the records that they refer to. */
function selectRows() {
  return db.selectFrom('${table}')${joins.join('')}.selectAll('${table}')${labels.join('')}
}
`
}

function fromRow(resource: Resource, converted: readonly ResourceField[]): string {
  const { name, type } = resource.names
  const labels = referencesOf(resource).map((one) => labelOf(resource, one))
  const read = (field: ResourceField): string => {
    const stored = `row.${field.name}`
    if (field.target) return `link(${stored}, ${labelOf(resource, field)})`
    const value = field.type.conversion!.read(stored)
    return field.isNullable ? `${stored} === null ? null : ${value}` : value
  }
  const parameter = labels.length > 0 ? `{ ${labels.join(', ')}, ...row }: JoinedRow` : `row: Selectable<${name}Row>`
  return `${labels.length > 0 ? '\ntype JoinedRow = InferResult<ReturnType<typeof selectRows>>[number]\n' : ''}
function fromRow(${parameter}): ${type} {
  return {
    ...row,
${lines(converted.map((field) => `    ${field.name}: ${read(field)},`))}
  }
}
`
}

function written({ name, type, isOptional }: ResourceField): string {
  const value = `form.${name}`
  if (!type) return isOptional ? `${value}?.id ?? null` : `${value}.id`
  if (!isOptional) return type.conversion?.write(value) ?? value
  if (type.conversion) return `${value} == null ? null : ${type.conversion.write(value)}`
  // A form gives a blank string as '', and every other blank as null.
  return `${value} ${type.form.startsWith('field.string') ? '||' : '??'} null`
}
