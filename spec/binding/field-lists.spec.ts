import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, field, type DataBinderOptions } from 'koa-multiaction'
import { errorsOf, shown, submit } from './submit.js'

class Line extends Command({ sku: field.string().optional(), price: field.integer().optional() }) {}
class Order extends Command({
  note: field.string().optional(),
  first: field.object(Line).optional(),
  lines: field.list(field.object(Line)).optional(),
  tags: field.list(field.string()).optional(),
  stock: field.map(field.integer().optional()).optional(),
}) {}

const stored = (change?: Partial<Order>) =>
  new Order({
    first: new Line({ sku: 'a', price: 1 }),
    lines: [new Line({ sku: 'a', price: 1 })],
    tags: ['a'],
    stock: new Map([['north', null]]),
    ...change,
  })

describe('no spelling or notation gets round the lists of fields', () => {
  const cases: [DataBinderOptions, ...(string | object)[]][] = [
    [{ disallowedFields: ['first'] }, 'first.sku=b', 'first[sku]=b', '_first=on', '!first.sku=b', { first: null }],
    [
      { disallowedFields: ['first.price'] },
      "first['price']=2",
      '_first=on',
      'first=',
      { first: { price: 2 } },
      { first: null },
    ],
    [
      { disallowedFields: ['lines[0]'] },
      'lines[00].sku=b',
      "lines['0'][sku]=b",
      '_lines=on',
      { lines: [{ sku: 'b' }] },
    ],
    [
      { disallowedFields: ['lines.price'] },
      'lines[0].price=2',
      'lines[5].price=2',
      { lines: [] },
      { lines: [{ price: 2 }] },
    ],
    [{ disallowedFields: ['lines[0][price]'] }, 'lines[0].price=2'],
    [{ disallowedFields: ['lines[*][price]'] }, 'lines[0].price=2', 'lines[0][price]=2'],
    [{ disallowedFields: ['tags[0]'] }, 'tags=b', 'tags[]=b', { tags: ['b'] }],
    [{ disallowedFields: ['stock[north]'] }, 'stock["north"]=1', '_stock=on', { stock: { north: 1 } }, { stock: {} }],
    [
      { allowedFields: ['note'] },
      '_tags=on',
      { tags: [] },
      { stock: { south: 1 } },
      { lines: [{ sku: 'b' }] },
      { first: null },
    ],
    [{ allowedFields: ['lines[*].sku'] }, 'lines[3].price=2', { lines: [] }, { lines: null }],
  ]
  for (const [options, ...attempts] of cases) {
    for (const sent of attempts) {
      it(`${shown(options)} stops ${shown(sent)}`, async () => {
        assert.notDeepEqual((await submit(stored(), sent)).target, stored())
        assert.deepEqual((await submit(stored(), sent, options)).valid(), stored())
      })
    }
  }
})

describe('what the lists allow is bound from JSON too', () => {
  const lines = [new Line({ sku: 'a' }), new Line({ sku: 'b' })]
  const cases: [string[], Partial<Order>, object, Partial<Order>][] = [
    [['first.*'], {}, { first: { sku: 'b' }, note: 'x' }, { first: new Line({ sku: 'b', price: 1 }) }],
    [['lines.sku'], {}, { lines: [{ sku: 'b', price: 2 }] }, { lines: [new Line({ sku: 'b', price: 1 })] }],
    [['lines[*].sku'], { lines }, { lines: [{ sku: 'c', price: 2 }] }, { lines: [new Line({ sku: 'c' })] }],
    [['lines[*].sku'], { lines }, { lines: [] }, { lines: [] }],
    [['tags'], {}, { tags: ['b', 'c'] }, { tags: ['b', 'c'] }],
    [['tags[*]'], {}, { tags: ['b', 'c'] }, { tags: ['b', 'c'] }],
    [['stock[*]'], {}, { stock: {} }, { stock: new Map() }],
  ]
  for (const [allowedFields, before, sent, after] of cases) {
    it(`${shown(allowedFields)} lets in ${shown(sent)}`, async () => {
      assert.deepEqual((await submit(stored(before), sent, { allowedFields })).valid(), stored(after))
    })
  }
})

it('creates nothing for a name that is left out', async () => {
  for (const sent of ['first.price=1&lines[2].price=1', { first: { price: 1 }, lines: [{ price: 1 }] }]) {
    assert.deepEqual((await submit(new Order(), sent, { disallowedFields: ['*.price'] })).valid(), new Order())
  }
})

it('does not untick a box that may not be bound', () => {
  class User extends Command({ admin: field.boolean(), active: field.boolean() }) {}
  const { target } = new DataBinder(new User(), { disallowedFields: ['admin'] }).bind(new URLSearchParams())
  assert.deepEqual(target, new User({ active: false }))
})

it('requires fields of JSON, whatever the command holds', async () => {
  const requiredFields = ['note', 'first.sku', 'first.price', 'tags']
  const result = await submit(stored(), { note: null, first: { price: 0 }, tags: [] }, { requiredFields })
  assert.deepEqual(errorsOf(result), ['first.sku:required', 'note:required', 'tags:required'])
  assert.throws(() => submit(stored(), '', { requiredFields: ['nite'] }), /no field "nite". Did you mean "note"/)
})

it('refuses an unknown key of JSON on request, before anything is changed', () => {
  const order = stored()
  const sent = { note: 'x', lines: [{ colour: 'red' }] }
  assert.throws(() => submit(order, sent, { ignoreUnknownFields: false }), {
    status: 400,
    code: 'unknownParameter',
    message: /"lines\[0\]\.colour"/,
  })
  assert.deepEqual(order, stored())
})

it('takes the lists after it was made', () => {
  const binder = new DataBinder(new Order())
  binder.allowedFields = ['note']
  assert.deepEqual(binder.bind({ note: 'x', tags: ['a'] }).target, new Order({ note: 'x' }))
})
