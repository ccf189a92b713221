import assert from 'node:assert/strict'
import { test } from 'node:test'
import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import { action, Command, Dispatcher, field, MultiActionController, redirect, type Call } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { folderWith } from '../../cli/support.js'
import { runs } from '../../support/property.js'
import { inputsOf } from '../../support/samples.js'

const USERS = [1, 2, 3].map((id) => ({ id, name: `User ${id}` }))
class Card extends Command({ number: field.string() }) {}
class Bank extends Command({ number: field.string() }) {}
class Row extends Command({ id: field.integer().optional(), sku: field.string(), count: field.integer() }) {}
class Address extends Command({ street: field.string(), city: field.string() }) {}
class Order extends Command({
  note: field.string().optional(),
  paid: field.boolean(),
  due: field.date({ pattern: 'd. MMMM yyyy' }),
  address: field.object(Address),
  payment: field.union('kind', { card: Card, bank: Bank }),
  prices: field.map(field.integer()),
  tags: field.set(field.enum(['a', 'b'])).default(new Set()),
  owner: field.reference({
    find: (key) => USERS.find(({ id }) => String(id) === key),
    key: ({ id }) => String(id),
    label: ({ name }) => name,
    choices: () => USERS,
  }),
  rows: field.rows(Row, { key: 'id' }).default([]),
}) {}

/** The model of an order is flat: each part that is merged on its own has one of a few values. */
const PARTS = {
  note: [undefined, 'x', 'Größe'],
  paid: [false, true],
  due: ['2030-03-01', '2030-05-31', '2031-10-09'],
  street: ['x', 'y', 'z'],
  city: ['x', 'y', 'z'],
  payment: ['card 1', 'card 2', 'bank 1'],
  prices: ['1 1', '1 2', '2 1'],
  tags: ['', 'a', 'a b'],
  owner: [1, 2, 3],
}
type Parts = { [Name in keyof typeof PARTS]: (typeof PARTS)[Name][number] }
/** `rows[n]` has the id n + 1, and is missing if it has been removed. */
type Model = { parts: Parts; rows: ({ sku: string; count: number } | undefined)[] }

const parts = fc.record(
  Object.fromEntries(Object.entries(PARTS).map(([name, all]) => [name, fc.constantFrom<unknown>(...all)])),
)
const row = fc.record(
  { sku: fc.constantFrom('p', 'q', 'r'), count: fc.integer({ min: 1, max: 2 }) },
  { noNullPrototype: true },
)
const modelOf = (one: fc.Arbitrary<Model['rows'][number]>) =>
  fc.record({ parts, rows: fc.tuple(one, one, one) }) as never as fc.Arbitrary<Model>
const edited = modelOf(fc.option(row, { nil: undefined, freq: 4 }))

function recordOf(
  { parts: { street, city, payment, prices, tags, due, owner, ...plain }, rows }: Model,
  added: object[] = [],
) {
  const [kind, number] = payment.split(' ')
  return {
    ...plain,
    due: new Date(due),
    address: new Address({ street, city }),
    payment: Object.assign(new (kind === 'card' ? Card : Bank)({ number }), { kind }),
    prices: new Map(prices.split(' ').map((price, index) => [`size${index}`, Number(price)])),
    tags: new Set(tags.split(' ').filter(Boolean)),
    owner: USERS[owner - 1],
    rows: [...rows.flatMap((one, index) => (one ? { id: index + 1, ...one } : [])), ...added].map(
      (one) => new Row(one),
    ),
  }
}

/** What the person has changed stays, and all else is the other person's. */
function merged(base: Model, mine: Model, theirs: Model) {
  let conflicts = 0
  const pick = <T>(before: T, own: T, other: T) => {
    if (isDeepStrictEqual(own, before)) return other
    if (!isDeepStrictEqual(other, before) && !isDeepStrictEqual(other, own)) conflicts++
    return own
  }
  const byField = <T extends object>(before: T, own: T, other: T) =>
    Object.fromEntries(
      (Object.keys(before) as (keyof T)[]).map((name) => [name, pick(before[name], own[name], other[name])]),
    ) as T
  const rows = base.rows.map((before, index) => {
    const [own, other] = [mine.rows[index], theirs.rows[index]]
    if (own && other) return byField(before!, own, other)
    const kept = pick(before, own, other)
    return kept && { ...kept, id: other ? index + 1 : undefined }
  })
  return { model: { parts: byField(base.parts, mine.parts, theirs.parts), rows }, conflicts }
}

class Orders extends MultiActionController {
  stored: object = {}
  find() {
    return this.stored as { version: number }
  }
  @action({ load: 'find', form: Order }) edit() {}
  @action({ load: 'find', version: 'version', command: Order, formView: 'orders/edit' })
  update({ command }: Call<Order>) {
    this.stored = command
    return redirect('/')
  }
}

test('a stale form, saved again, gives what a simple three-way merge gives, and names each conflict', async () => {
  const orders = new Orders()
  const page = `{% set f = form() %}<form {{ url.form('update') }}>{{ f.state() }}{{ f.groups() }}</form>`
  const dispatcher = new Dispatcher({
    views: folderWith({ 'orders/edit.njk': page }),
    locales: ['de'],
    timeZone: 'UTC',
  })
  const client = testClient(dispatcher.resource('/orders', orders))
  const pageOf = (record: object) => ((orders.stored = { ...record, version: 1 }), client.open('/orders/1/edit'))
  const plain = (order: object) => {
    const { rows, note, ...rest } = JSON.parse(JSON.stringify(new Order(order)))
    return {
      ...rest,
      note: note || undefined,
      rows: rows.map(({ id, sku, count }: Row) => `${id ?? 'new'} ${sku} ${count}`).sort(),
    }
  }
  const additions = fc.array(row, { maxLength: 1 })

  await fc.assert(
    fc.asyncProperty(
      modelOf(row),
      edited,
      edited,
      additions,
      additions,
      async (base, mine, theirs, myRows, newRows) => {
        const theirRows = newRows.map((one) => ({ ...one, id: 9 }))
        const state = inputsOf((await pageOf(recordOf(base))).text)['_form-state']
        // The page of a record with the person's values holds what they would have typed.
        const typed = await pageOf(recordOf(mine, myRows))
        orders.stored = { ...recordOf(theirs, theirRows), version: 2 }
        const back = await client.submit(typed, { '_form-state': state })
        const { model, conflicts } = merged(base, mine, theirs)
        assert.deepEqual(
          back.errors.map(({ code }) => code),
          ['recordChanged', ...Array(conflicts).fill('changedMeanwhile')],
        )
        assert.equal((await client.submit(back)).status, 303)
        assert.deepEqual(plain(orders.stored), plain(recordOf(model, [...myRows, ...theirRows])))
      },
    ),
    runs(100),
  )
})
