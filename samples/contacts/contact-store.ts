import { DataBinder, NotFoundError, StaleRecordError } from 'koa-multiaction'
import { sql, type Generated } from 'kysely'
import { openDatabase } from '../database.js'
import { Contact, type Search } from './contact.js'
import type { Photo } from './photo.js'

const PAGE_SIZE = 10

interface Tables {
  contacts: { id: Generated<number>; json: string; search: string; version: Generated<number> }
  photos: { id: number; type: string; bytes: Uint8Array }
}

const db = openDatabase<Tables>('contacts.db', [
  `CREATE TABLE contacts (id INTEGER PRIMARY KEY AUTOINCREMENT, json TEXT NOT NULL, search TEXT NOT NULL);
   CREATE TABLE photos (id INTEGER PRIMARY KEY REFERENCES contacts ON DELETE CASCADE, type TEXT, bytes BLOB)`,
  'ALTER TABLE contacts ADD version INTEGER NOT NULL DEFAULT 1',
])

/** A contact with the type of its photo and the number of its saves. One that changes only the photo counts too. */
export type StoredContact = Contact & { version: number; photoType: string | null }

/** What a save does beside writing the contact's values. */
interface SaveOptions {
  photo?: Photo | null
  removePhoto?: boolean
  /** The version that the contact must still have. */
  version?: number
}

/** One page of the contacts that a search found. */
export interface Found {
  contacts: Contact[]
  total: number
  pages: number
}

/** The contacts and their photos. */
export const contacts = {
  async search({ q, page }: Search): Promise<Found> {
    const matching = db.selectFrom('contacts').where(sql<boolean>`instr(search, ${fold(q ?? '')})`)
    const { total } = await matching.select(db.fn.countAll<number>().as('total')).executeTakeFirstOrThrow()
    const rows = await matching
      .selectAll()
      .orderBy('search')
      .orderBy('id')
      .limit(PAGE_SIZE)
      .offset((page - 1) * PAGE_SIZE)
      .execute()
    return { contacts: rows.map(toContact), total, pages: Math.ceil(total / PAGE_SIZE) }
  },

  async byId(id: number): Promise<StoredContact | undefined> {
    const row = await db
      .selectFrom('contacts')
      .leftJoin('photos', 'photos.id', 'contacts.id')
      .select(['contacts.id', 'json', 'version', 'type'])
      .where('contacts.id', '=', id)
      .executeTakeFirst()
    return row && Object.assign(toContact(row), { version: row.version, photoType: row.type })
  },

  photo(id: number): Promise<Photo | undefined> {
    return db.selectFrom('photos').select(['type', 'bytes']).where('id', '=', id).executeTakeFirst()
  },

  /** Adds a contact that has no id, else replaces it. The old photo stays unless it is replaced or removed. Gives the id. */
  save(contact: Contact, { photo, removePhoto, version }: SaveOptions): Promise<number> {
    const values = { json: JSON.stringify(contact), search: fold(`${contact.name} ${contact.email ?? ''}`) }
    return db.transaction().execute(async (trx) => {
      const query =
        contact.id == null
          ? trx.insertInto('contacts').values(values).returning('id')
          : trx
              .updateTable('contacts')
              .set(values)
              .set('version', sql`version + 1`)
              .where('id', '=', contact.id)
              .where('version', '=', version ?? sql<number>`version`)
              .returning('id')
      const { id } = await query.executeTakeFirstOrThrow(() => (version ? new StaleRecordError() : new NotFoundError()))
      if (photo || removePhoto) await trx.deleteFrom('photos').where('id', '=', id).execute()
      if (photo)
        await trx
          .insertInto('photos')
          .values({ id, ...photo })
          .execute()
      return id
    })
  },

  async delete(id: number): Promise<void> {
    await db.deleteFrom('contacts').where('id', '=', id).execute()
  },
}

/** A command's JSON binds back to the same command, dates and nested objects included. */
function toContact({ id, json }: { id: number; json: string }): Contact {
  return new DataBinder(new Contact()).bind({ ...JSON.parse(json), id }).valid()
}

/** Text as it is searched and sorted: without case or accents, and without NUL, at which the driver would cut it. */
function fold(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').replaceAll('\0', '\ufffd').toLowerCase()
}
