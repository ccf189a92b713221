import { Command, field } from 'koa-multiaction'

const CATALOGUE = {
  assam: { name: 'Assam', cents: 650 },
  jasmine: { name: 'Jasmine', cents: 800 },
  sencha: { name: 'Sencha', cents: 925 },
}

/** The choices of a product list: each value with its label. */
export const PRODUCTS = Object.fromEntries(
  Object.entries(CATALOGUE).map(([key, { name, cents }]) => [key, `${name}, $${(cents / 100).toFixed(2)}`]),
)

export class Line extends Command({
  product: field.enum(['assam', 'jasmine', 'sencha']),
  quantity: field.integer({ minimum: 1, maximum: 99 }).default(1),
}) {}

/** What the lines come to, in words and in cents. */
export function tally(lines: readonly Line[]): { items: string; cents: number } {
  return {
    items: lines.map(({ product, quantity }) => `${quantity} × ${CATALOGUE[product].name}`).join(', '),
    cents: lines.reduce((sum, { product, quantity }) => sum + quantity * CATALOGUE[product].cents, 0),
  }
}
