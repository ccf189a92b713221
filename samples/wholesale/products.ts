import { Command, field, ListCommand, type JsonValue } from 'koa-multiaction'
import { sql } from 'kysely'
import { db, KINDS, type Tables } from './database.js'

/** A row of the list, of an export and of an import. */
export class Product extends Command({
  sku: field.string({ maxLength: 20, trim: true }).describe('The number by which an import finds the product.'),
  name: field.string({ maxLength: 80, trim: true }),
  kind: field.enum(KINDS),
  price: field.decimal({ scale: 2, minimum: 0 }).describe('In euros, for one kilogram.'),
  details: field.json().optional().describe('Whatever else the supplier says of it.'),
}) {}

export class ProductList extends ListCommand({
  filters: { q: field.string({ maxLength: 80, trim: true }).optional(), kind: field.enum(KINDS).optional() },
  sort: ['name', 'sku', 'price'],
}) {}

/** There are too many products for a select, so a person types a part of the name. */
export const productField = field.reference({
  find: async (sku) => (await bySkus([sku]))[0],
  findMany: bySkus,
  search: async (q) =>
    (
      await sorted({ q, order: { by: 'name', descending: false } })
        .limit(21)
        .execute()
    ).map(toProduct),
  key: ({ sku }) => sku,
  label: ({ name }) => name,
})

export async function findPage(list: ProductList): Promise<{ items: Product[]; total: number }> {
  const { total } = await matching(list).select(db().fn.countAll<number>().as('total')).executeTakeFirstOrThrow()
  const rows = await sorted(list).limit(list.size).offset(list.offset).execute()
  return { items: rows.map(toProduct), total }
}

export async function* findAll(list: ProductList): AsyncGenerator<Product> {
  for await (const row of sorted(list).stream()) yield toProduct(row)
}

/** Adds each product, or changes the one that has its number. A file without the column `details` leaves those alone. */
export async function saveAll(products: readonly Product[]): Promise<void> {
  for (const { sku, name, kind, price, details } of products) {
    const values = { name, kind, price, details: details == null ? details : JSON.stringify(details) }
    await db()
      .insertInto('products')
      .values({ sku, ...values })
      .onConflict((conflict) => conflict.column('sku').doUpdateSet(values))
      .execute()
  }
}

async function bySkus(skus: string[]): Promise<Product[]> {
  return (await db().selectFrom('products').selectAll().where('sku', 'in', skus).execute()).map(toProduct)
}

type Query = Partial<Pick<ProductList, 'q' | 'kind'>> & Pick<ProductList, 'order'>

function matching({ q, kind }: Query) {
  let query = db().selectFrom('products')
  // Unlike LIKE, instr gives no meaning to % and _.
  if (q) query = query.where(sql<boolean>`instr(lower(name || ' ' || sku), lower(${q})) > 0`)
  if (kind) query = query.where('kind', '=', kind)
  return query
}

function sorted(query: Query) {
  const { by, descending } = query.order
  return matching(query)
    .selectAll()
    .orderBy(by === 'price' ? sql`CAST(price AS REAL)` : by, descending ? 'desc' : 'asc')
    .orderBy('sku')
}

function toProduct(row: Tables['products']): Product {
  return { ...row, details: JSON.parse(row.details ?? 'null') as JsonValue }
}
