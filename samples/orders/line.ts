import { Command, field } from 'koa-multiaction'
import { products } from './order-book.js'

export class Line extends Command({
  product: field.reference({
    find: products.byCode,
    key: ({ code }) => code,
    label: ({ name, cents }) => `${name}, $${(cents / 100).toFixed(2)}`,
    choices: products.all,
  }),
  // A row that shows only fixed defaults counts as blank, and is dropped. Here a line stays until it is removed.
  quantity: field.integer({ minimum: 1, maximum: 99 }).default(() => 1),
}) {}

/** What the lines come to, in words and in cents. */
export function tally(lines: readonly Line[]): { items: string; cents: number } {
  return {
    items: lines.map(({ product, quantity }) => `${quantity} × ${product.name}`).join(', '),
    cents: lines.reduce((sum, { product, quantity }) => sum + quantity * product.cents, 0),
  }
}
