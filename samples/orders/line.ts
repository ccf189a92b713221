import { Command, field } from 'koa-multiaction'
import { products } from './order-book.js'

export class Line extends Command({
  product: field.reference({
    find: products.byCode,
    key: ({ code }) => code,
    label: ({ name, cents }) => `${name}, $${(cents / 100).toFixed(2)}`,
    choices: products.all,
  }),
  quantity: field.integer({ minimum: 1, maximum: 99 }),
}) {}

/** The quantity starts at 1, but that is not its default: a field with a default takes it again when it is emptied. */
export function newLine(): Line {
  return new Line({ quantity: 1 })
}

/** What the lines come to, in words and in cents. */
export function tally(lines: readonly Line[]): { items: string; cents: number } {
  return {
    items: lines.map(({ product, quantity }) => `${quantity} × ${product.name}`).join(', '),
    cents: lines.reduce((sum, { product, quantity }) => sum + quantity * product.cents, 0),
  }
}
