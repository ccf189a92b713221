import type { Generated, InferResult, Insertable, Selectable } from 'kysely'
import { db } from '../../database.js'
import { countPages, link, PAGE_SIZE, refuseIfInUse, type Link } from '../../records.js'
import type { TeaCupForm } from './tea-cup.js'

interface TeaCupRow {
  id: Generated<number>
  // #region columns
  name: string
  isClean: number
  parent: number | null
  // #endregion
}

declare module '../../database.js' {
  interface Tables {
    tea_cups: TeaCupRow
  }
}

// #region record
export interface TeaCupRecord extends Omit<Selectable<TeaCupRow>, 'isClean' | 'parent'> {
  isClean: boolean
  parent: Link | null
}
// #endregion

export const teaCupsTable = {
  /** One page of the tea cups, the newest first. */
  async page(page: number): Promise<TeaCupRecord[]> {
    // #region select-page
    const rows = await selectRows()
      .orderBy('tea_cups.id', 'desc')
      // #endregion
      .limit(PAGE_SIZE)
      .offset((page - 1) * PAGE_SIZE)
      .execute()
    // #region converted
    return rows.map(fromRow)
    // #endregion
  },

  pageCount(): Promise<number> {
    return countPages('tea_cups')
  },

  async byId(id: number): Promise<TeaCupRecord | undefined> {
    // #region select-one
    const row = await selectRows().where('tea_cups.id', '=', id).executeTakeFirst()
    return row && fromRow(row)
    // #endregion
  },

  async add(form: TeaCupForm): Promise<TeaCupRecord> {
    const { id } = await db.insertInto('tea_cups').values(toRow(form)).returning('id').executeTakeFirstOrThrow()
    return (await this.byId(id))!
  },

  async update(id: number, form: TeaCupForm): Promise<TeaCupRecord> {
    await db.updateTable('tea_cups').set(toRow(form)).where('id', '=', id).returning('id').executeTakeFirstOrThrow()
    return (await this.byId(id))!
  },

  /** Deletes a tea cup, unless another record refers to it. */
  async remove(id: number): Promise<void> {
    await db.deleteFrom('tea_cups').where('id', '=', id).execute().catch(refuseIfInUse)
  },
}

// #region references
/** The tea cups, with the labels of the records that they refer to. */
function selectRows() {
  // #region joins
  return db
    .selectFrom('tea_cups')
    .leftJoin('tea_cups as parent', 'parent.id', 'tea_cups.parent')
    .selectAll('tea_cups')
    .select('parent.name as parentLabel')
  // #endregion
}

type JoinedRow = InferResult<ReturnType<typeof selectRows>>[number]

// #endregion
// #region converted
// #region from-row
function fromRow({ parentLabel, ...row }: JoinedRow): TeaCupRecord {
  // #endregion
  return {
    ...row,
    // #region read
    isClean: row.isClean === 1,
    parent: link(row.parent, parentLabel),
    // #endregion
  }
}

// #endregion
function toRow(form: TeaCupForm): Insertable<TeaCupRow> {
  return {
    // #region written
    name: form.name,
    isClean: Number(form.isClean),
    parent: form.parent?.id ?? null,
    // #endregion
  }
}
