import { AsyncLocalStorage } from 'node:async_hooks'
import type { Transaction } from 'koa-multiaction'
import type { Generated, Kysely } from 'kysely'
import { openDatabase } from '../database.js'

export const KINDS = ['tea', 'coffee', 'spice'] as const

export interface Tables {
  /** `details` is JSON. The price is text, so that no digit is lost. */
  products: { sku: string; name: string; kind: (typeof KINDS)[number]; price: string; details: string | null }
  deliveries: { id: Generated<number>; country: string; region: string; day: string }
  lines: { delivery: number; position: number; product: string; quantity: number }
}

const database = openDatabase<Tables>('wholesale.db', [
  `CREATE TABLE products (
     sku TEXT PRIMARY KEY, name TEXT NOT NULL COLLATE NOCASE, kind TEXT NOT NULL, price TEXT NOT NULL, details TEXT);
   CREATE TABLE deliveries (
     id INTEGER PRIMARY KEY AUTOINCREMENT, country TEXT NOT NULL, region TEXT NOT NULL, day TEXT NOT NULL);
   CREATE TABLE lines (
     delivery INTEGER REFERENCES deliveries, position INTEGER, product TEXT NOT NULL REFERENCES products,
     quantity INTEGER NOT NULL, PRIMARY KEY (delivery, position));
   WITH RECURSIVE lots(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM lots WHERE n < 2000),
     sorts(code, name, kind) AS (VALUES
       ('AS', 'Assam', 'tea'), ('SE', 'Sencha', 'tea'), ('MO', 'Mocha', 'coffee'),
       ('JA', 'Java', 'coffee'), ('CA', 'Cardamom', 'spice'))
   INSERT INTO products SELECT
     printf('%s-%04d', code, n), printf('%s, lot %04d', name, n), kind, printf('%d.%02d', 4 + n % 37, n % 20 * 5),
     CASE WHEN n % 10 = 1 THEN '{"organic":true}' END
   FROM lots, sorts`,
])

const current = new AsyncLocalStorage<Kysely<Tables>>()

/** The transaction of the request that is being served, or else the database. */
export const db = (): Kysely<Tables> => current.getStore() ?? database

export const transaction: Transaction = (work) => database.transaction().execute((trx) => current.run(trx, work))
