import { DataBinder } from 'koa-multiaction'
import { Database } from '../database.js'
import { Contact, ContactNotFoundError, type Search } from './contact.js'
import type { Photo } from './photo.js'

const PAGE_SIZE = 10

const MIGRATIONS = [
  `CREATE TABLE contacts (id INTEGER PRIMARY KEY AUTOINCREMENT, json TEXT NOT NULL, search TEXT NOT NULL);
   CREATE TABLE photos (id INTEGER PRIMARY KEY REFERENCES contacts ON DELETE CASCADE, type TEXT, bytes BLOB)`,
]

/** One page of the contacts that a search found. */
export interface Found {
  contacts: Contact[]
  total: number
  pages: number
}

/** Contacts and their photos. Asked for an id that it does not hold, it throws `ContactNotFoundError`. */
export class ContactStore {
  readonly #database: Database

  constructor(file: string) {
    this.#database = new Database(file, MIGRATIONS)
  }

  /** Creates the file, or brings its schema up to date. */
  prepare(): Promise<void> {
    return this.#database.transaction(() => {})
  }

  search({ q, page }: Search): Promise<Found> {
    return this.#database.transaction((sql) => {
      const [matching, text] = ['FROM contacts WHERE instr(search, ?)', fold(q ?? '')]
      const total = Number(sql.get(`SELECT count(*) AS total ${matching}`, text)?.total)
      const offset = (page - 1) * PAGE_SIZE
      const rows = sql.all(`SELECT * ${matching} ORDER BY search, id LIMIT ? OFFSET ?`, [text, PAGE_SIZE, offset])
      return { contacts: rows.map(toContact), total, pages: Math.ceil(total / PAGE_SIZE) }
    })
  }

  get(id: number): Promise<Contact> {
    return this.#database.transaction((sql) => toContact(found(sql.get('SELECT * FROM contacts WHERE id = ?', id))))
  }

  hasPhoto(id: number): Promise<boolean> {
    return this.#database.transaction((sql) => sql.get('SELECT 1 FROM photos WHERE id = ?', id) !== null)
  }

  photo(id: number): Promise<Photo | null> {
    return this.#database.transaction((sql) => sql.get('SELECT * FROM photos WHERE id = ?', id) as Photo | null)
  }

  /** Adds a contact that has no id, else replaces it. The old photo stays unless it is replaced or removed. Gives the id. */
  save(
    contact: Contact,
    { photo, removePhoto }: { photo?: Photo | null; removePhoto?: boolean } = {},
  ): Promise<number> {
    const values = [JSON.stringify(contact), fold(`${contact.name} ${contact.email ?? ''}`)]
    return this.#database.transaction((sql) => {
      const row =
        contact.id == null
          ? sql.get('INSERT INTO contacts (json, search) VALUES (?, ?) RETURNING id', values)
          : sql.get('UPDATE contacts SET json = ?, search = ? WHERE id = ? RETURNING id', [...values, contact.id])
      const id = Number(found(row).id)
      if (photo || removePhoto) sql.run('DELETE FROM photos WHERE id = ?', id)
      if (photo) sql.run('INSERT INTO photos VALUES (?, ?, ?)', [id, photo.type, photo.bytes])
      return id
    })
  }

  /** Gives the contact that was deleted. */
  delete(id: number): Promise<Contact> {
    return this.#database.transaction((sql) =>
      toContact(found(sql.get('DELETE FROM contacts WHERE id = ? RETURNING *', id))),
    )
  }
}

function found<Row>(row: Row | null): Row {
  if (row === null) throw new ContactNotFoundError()
  return row
}

/** A command's JSON binds back to the same command, dates and nested objects included. */
function toContact({ id, json }: Record<string, unknown>): Contact {
  return new DataBinder(new Contact()).bind({ ...JSON.parse(json as string), id }).valid()
}

/** Text as it is searched and sorted: without case or accents, and without NUL, at which the driver would cut it. */
function fold(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').replaceAll('\0', '\ufffd').toLowerCase()
}
