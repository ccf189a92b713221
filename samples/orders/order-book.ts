import type { Generated } from 'kysely'
import { openDatabase } from '../database.js'

/** Something that the shop sells. */
export interface Product {
  code: string
  name: string
  cents: number
}

/** An order from any of the three forms. `form` is the command as it was submitted. */
export interface Entry {
  customer: string
  items: string
  cents: number
  form: object
}

interface Tables {
  orders: { number: Generated<number>; json: string }
  products: Product
  attachments: { number: number; name: string; bytes: Uint8Array }
}

const db = openDatabase<Tables>('orders.db', [
  'CREATE TABLE orders (number INTEGER PRIMARY KEY AUTOINCREMENT, json TEXT NOT NULL)',
  `CREATE TABLE products (code TEXT PRIMARY KEY, name TEXT NOT NULL, cents INTEGER NOT NULL);
   INSERT INTO products VALUES ('assam', 'Assam', 650), ('jasmine', 'Jasmine', 800), ('sencha', 'Sencha', 925);
   CREATE TABLE attachments (number INTEGER PRIMARY KEY REFERENCES orders, name TEXT NOT NULL, bytes BLOB NOT NULL)`,
])

/** The catalogue. */
export const products = {
  all: (): Promise<Product[]> => db.selectFrom('products').selectAll().orderBy('name').execute(),
  byCode: (code: string): Promise<Product | undefined> =>
    db.selectFrom('products').selectAll().where('code', '=', code).executeTakeFirst(),
}

/** The orders that were placed. It does nothing to detect a repeat: the form controllers see to that. */
export const orders = {
  /** Gives the order's number. */
  place: (entry: Entry, attachment?: { name: string; bytes: Uint8Array } | null): Promise<number> =>
    db.transaction().execute(async (trx) => {
      const json = JSON.stringify(entry)
      const { number } = await trx.insertInto('orders').values({ json }).returning('number').executeTakeFirstOrThrow()
      if (attachment)
        await trx
          .insertInto('attachments')
          .values({ number, ...attachment })
          .execute()
      return number
    }),

  /** The last fifty, the newest first. */
  async latest(): Promise<(Entry & { number: number })[]> {
    const rows = await db.selectFrom('orders').selectAll().orderBy('number', 'desc').limit(50).execute()
    return rows.map(({ number, json }) => ({ number, ...(JSON.parse(json) as Entry) }))
  },
}
