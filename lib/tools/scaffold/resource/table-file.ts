import type { Regions } from '../template.js'
import { fits } from './code-layout.js'
import { referencesOf, type ReferenceField, type Resource, type ResourceField } from './resource.js'

/** For the migration that creates the table, or that adds the columns which a placeholder's table lacks. */
export function migrationRegions({ names: { table }, fields, hasTable }: Resource): Regions {
  const added = hasTable ? fields.filter(({ name }) => name !== 'name') : fields
  return {
    create: !hasTable,
    columns: added.map(columnOf).join(',\n'),
    statements: [
      ...(hasTable ? added.map((field) => `ALTER TABLE "${table}" ADD COLUMN ${columnOf(field)};`) : []),
      ...added.flatMap(({ name, target }) =>
        target ? `CREATE INDEX "${table}.${name}" ON "${table}" ("${name}");` : [],
      ),
    ],
  }
}

function columnOf({ name, type, target, isNullable }: ResourceField): string {
  const references = target ? ` REFERENCES "${target.names.table}" ("id")` : ''
  return `"${name}" ${type?.column ?? 'INTEGER'}${isNullable ? '' : ' NOT NULL'}${references}`
}

/** For resources/plants/plant-table.ts: the row's type and the queries. */
export function tableRegions(resource: Resource): Regions {
  const { name, type } = resource.names
  const { fields } = resource
  const converted = fields.filter((field) => field.target ?? field.type.conversion)
  const labels = referencesOf(resource).map((one) => labelOf(resource, one))
  const row = labels.length > 0 ? `{ ${labels.join(', ')}, ...row }: JoinedRow` : `row: Selectable<${name}Row>`
  return {
    columns: fields.map((field) => `${field.name}: ${orNull(storedType(field), field)}`),
    record: recordType(resource, converted),
    ...selects(resource, converted.length > 0),
    references: labels.length > 0,
    joins: joins(resource),
    converted: converted.length > 0,
    'from-row': `function fromRow(${row}): ${type} {`,
    read: converted.map((field) => `${field.name}: ${read(resource, field)},`),
    written: fields.map((field) => `${field.name}: ${written(field)},`),
  }
}

/** The example reads its rows with joins. A table without references needs none. */
function selects(resource: Resource, isConverted: boolean): Regions {
  if (referencesOf(resource).length > 0) return { 'select-page': true, 'select-one': true }
  const from = `.selectFrom('${resource.names.table}')`
  const one = `db${from}.selectAll().where('id', '=', id).executeTakeFirst()`
  return {
    'select-page': [
      `${isConverted ? 'const rows = await' : 'return'} db`,
      from,
      '.selectAll()',
      ".orderBy('id', 'desc')",
    ].join('\n  '),
    'select-one': isConverted ? [`const row = await ${one}`, 'return row && fromRow(row)'] : `return ${one}`,
  }
}

function storedType({ type }: ResourceField): string {
  return type?.stored ?? (type?.column === 'TEXT' ? 'string' : 'number')
}

function orNull(type: string, { isNullable }: ResourceField): string {
  return isNullable ? `${type} | null` : type
}

function recordType({ names: { name, type } }: Resource, converted: readonly ResourceField[]): string[] {
  if (converted.length === 0) return [`export type ${type} = Selectable<${name}Row>`]
  const keys = converted.map((field) => `'${field.name}'`).join(' | ')
  const heading = (omitted: string): string =>
    `export interface ${type} extends Omit<Selectable<${name}Row>, ${omitted}> {`
  return [
    ...(fits(heading(keys)) ? [heading(keys)] : [`type Converted = ${keys}`, '', heading('Converted')]),
    ...converted.map((field) => `  ${field.name}: ${orNull(field.type?.conversion?.type ?? 'Link', field)}`),
    '}',
  ]
}

/** The name under which a query gives the label of a reference. No field has it. */
function labelOf({ fields }: Resource, reference: ReferenceField): string {
  let alias = `${reference.name}Label`
  while (fields.some(({ name }) => name.toLowerCase() === alias.toLowerCase())) alias += '_'
  return alias
}

function joins(resource: Resource): string {
  const { table } = resource.names
  const references = referencesOf(resource)
  const aliasOf = ({ name }: ReferenceField): string => (name.toLowerCase() === table ? `${name}_` : name)
  const joined = references.map((one) => {
    const [kind, alias] = [one.isNullable ? 'leftJoin' : 'innerJoin', aliasOf(one)]
    return `.${kind}('${one.target.names.table} as ${alias}', '${alias}.id', '${table}.${one.name}')`
  })
  const labels = references.map((one) => `.select('${aliasOf(one)}.${one.target.label} as ${labelOf(resource, one)}')`)
  return `return db.selectFrom('${table}')${joined.join('')}.selectAll('${table}')${labels.join('')}`
}

function read(resource: Resource, field: ResourceField): string {
  const stored = `row.${field.name}`
  if (field.target) return `link(${stored}, ${labelOf(resource, field)})`
  const value = field.type.conversion!.read(stored)
  return field.isNullable ? `${stored} === null ? null : ${value}` : value
}

function written({ name, type, isOptional }: ResourceField): string {
  const value = `form.${name}`
  if (!type) return isOptional ? `${value}?.id ?? null` : `${value}.id`
  if (!isOptional) return type.conversion?.write(value) ?? value
  if (type.conversion) return `${value} == null ? null : ${type.conversion.write(value)}`
  // A form gives a blank string as '', and every other blank as null.
  return `${value} ${type.form.startsWith('field.string') ? '||' : '??'} null`
}
