import { Command, field, RequestError, type Field, type Validator } from 'koa-multiaction'
import { sql } from 'kysely'
import { db, isStorable, type Tables } from './database.js'

export const ID = field.integer({ minimum: 1 })

export const PAGE_SIZE = 20

/** The query of a list, as in ?page=2. */
export class Paging extends Command({ page: field.integer({ minimum: 1, maximum: 1_000_000 }).default(1) }) {}

/** How many pages a table fills. An empty table has one. */
export async function countPages(table: keyof Tables): Promise<number> {
  const { rows } = await sql<{ total: number }>`SELECT count(*) AS total FROM ${sql.table(table)}`.execute(db)
  return Math.max(1, Math.ceil(rows[0]!.total / PAGE_SIZE))
}

/** What the column that names a record may hold. */
type Label = string | number | null

/** A record that another one refers to: its id, and the text by which people know it. */
export class Link extends Command({ id: ID, label: field.string() }) {}

export function link(id: number, label: Label): Link
export function link(id: number | null, label: Label): Link | null
export function link(id: number | null, label: Label): Link | null {
  return id === null ? null : { id, label: String(label ?? id) }
}

/** A field that takes the id of a row. A form offers all rows of the table, by the column that is their label. */
export function referenceTo<Table extends keyof Tables>(table: Table, label: keyof Tables[Table]): Field<Link> {
  const column = sql.ref(String(label))
  const select = async (condition = sql`TRUE`): Promise<Link[]> => {
    const query = sql<{ id: number; label: Label }>`
      SELECT id, ${column} AS label FROM ${sql.table(table)} WHERE ${condition} ORDER BY 2 COLLATE NOCASE, id`
    return (await query.execute(db)).rows.map((row) => link(row.id, row.label))
  }
  return field.reference({
    find: async (key) => (/^\d+$/.test(key) ? (await select(sql`id = ${key}`))[0] : undefined),
    key: ({ id }) => String(id),
    keyProperty: 'id', // so that a program can send a Link back as it got it
    label: ({ label }) => label,
    choices: () => select(),
  })
}

/** For the error of a DELETE: responds with a 409 if a foreign key stood in its way. */
export function refuseIfInUse(error: { code?: string }): never {
  if (error.code !== 'SQLITE_CONSTRAINT_FOREIGNKEY') throw error
  throw new RequestError('This cannot be deleted while other records refer to it.', { status: 409, code: 'inUse' })
}

/** Gives a field an error if the database cannot store its text. */
export const storableText: Validator = {
  supports: () => true,
  validate(command, result) {
    for (const [name, value] of Object.entries(command)) {
      if (typeof value === 'string' && !isStorable(value)) result.rejectValue(name, 'unstorable')
    }
  },
}
