import assert from 'node:assert/strict'
import { it } from 'node:test'
import { validate } from '@readme/openapi-parser'
import { Ajv2020 } from 'ajv/dist/2020.js'
import formats from 'ajv-formats'
import { Command, Dispatcher, field } from 'koa-multiaction'
import { submit } from '../binding/submit.js'
import { books } from '../cli/support.js'

class Line extends Command({ id: field.integer().optional(), sku: field.string(), remove: field.boolean() }) {}
class Card extends Command({ number: field.string() }) {}
class Bank extends Command({ iban: field.string() }) {}
class Order extends Command({
  day: field.day(),
  time: field.time(),
  month: field.month(),
  week: field.week(),
  owner: field.reference({ find: (id) => ({ id }), key: ({ id }) => id }),
  lines: field.rows(Line, { key: 'id', removedBy: 'remove' }),
  payment: field.union('type', { card: Card, bank: Bank }),
  terms: field.boolean({ mustBe: true }),
}) {}

const GOOD = {
  day: '1990-05-17',
  time: '09:30',
  month: '2030-12',
  week: '2030-W05',
  owner: 7,
  lines: [{ sku: 'a' }],
  payment: { type: 'bank', iban: 'DE' },
  terms: true,
}
const CHANGES = [
  {},
  { owner: '7', time: '09:30:15' },
  { day: '1990-02-30' },
  { time: '24:00' },
  { month: '2030-13' },
  { week: '2030-W54' },
  { owner: { id: 7 } },
  { lines: [{ id: null, remove: false, sku: '' }, { sku: [] }] },
  { payment: { type: 'card', iban: 'DE' } },
  { payment: { iban: 'DE' } },
  { terms: false },
]

for (const command of [Order, Order.extend({ count: field.integer().default(1) })]) {
  it(`describes the bodies that the binder takes, ${command === Order ? 'as a component' : 'in place'}`, async () => {
    const json = JSON.stringify(new Dispatcher().map('/*', books({ save: { command, methods: ['POST'] } })).openapi())
    assert.ok((await validate(JSON.parse(json))).valid)
    const { paths, components } = JSON.parse(json)
    const { content } = paths['/save'].post.requestBody
    const fits = formats
      .default(new Ajv2020({ strict: false }))
      .compile({ ...content['application/json'].schema, components })
    for (const change of CHANGES) {
      const body = { ...GOOD, ...change }
      assert.equal(fits(body), !(await submit(new command(), body)).hasErrors, JSON.stringify(change))
    }
    const form = content['application/x-www-form-urlencoded'].schema
    assert.deepEqual(form.required, ['day', 'time', 'month', 'week', 'owner', 'payment.type', 'terms'])
    assert.ok(form.properties['payment.iban'] && form.properties['lines[0].sku'])
  })
}
