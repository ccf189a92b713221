import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, dateEditor, field } from 'koa-multiaction'

class Address extends Command({ city: field.string(), lines: field.list(field.string()).default([]) }) {
  label() {
    return `in ${this.city}`
  }
}

describe('a command', () => {
  it('takes only its declared fields from the values it is given', () => {
    assert.deepEqual(Object.keys(new Address({ city: 'Oslo', admin: true } as object)), ['city', 'lines'])
  })

  it('makes commands of the literals that stand for nested ones', () => {
    class Line extends Command({ sku: field.string() }) {}
    const line = field.object(Line)
    class Order extends Command({
      first: line,
      list: field.list(line),
      set: field.set(line),
      map: field.map(field.list(line)),
    }) {}
    const literal = { sku: 'a' }
    const order = new Order({
      first: literal,
      list: [literal],
      set: new Set([literal]),
      map: new Map([['a', [literal]]]),
    })
    for (const one of [order.first, order.list[0], [...order.set][0], order.map.get('a')![0]])
      assert.deepEqual(one, new Line(literal))
  })

  it('is extended with more fields, and keeps its methods and instanceof', () => {
    class Flat extends Address.extend({ floor: field.integer() }) {}
    const flat = new DataBinder(new Flat()).bind({ city: 'Oslo', floor: '2' }).valid()
    assert.deepEqual([flat.label(), flat.floor, flat instanceof Address], ['in Oslo', 2, true])
    assert.deepEqual(Object.keys(Address.fields), ['city', 'lines'])
  })

  it('gets its own copy of each default', () => {
    let count = 0
    class Defaults extends Command({
      id: field.integer().default(() => ++count),
      home: field.object(Address).default(new Address({ city: 'Oslo' })),
      days: field.map(field.set(field.date())).default(new Map([['a', new Set([new Date(0)])]])),
    }) {}
    const first = new Defaults()
    first.home.lines.push('changed')
    for (const day of first.days.get('a')!) day.setTime(1)
    const second = new Defaults()
    assert.deepEqual([first.id, second.id, second.home.lines, second.days.get('a')], [1, 2, [], new Set([new Date(0)])])
  })

  it('may have fields named like the members of Object, or like a marker', async () => {
    const binder = new DataBinder(
      new (Command({ valueOf: field.string(), _id: field.integer(), id: field.integer() }))(),
    )
    binder.bind(new URLSearchParams('_id=1&id=2'))
    const { target, fieldErrors } = await binder.validate()
    assert.deepEqual([target._id, target.id, fieldErrors.map((error) => error.field)], [1, 2, ['valueOf']])
  })

  it('is written as JSON that binds back, without secrets or anything undeclared', () => {
    class Account extends Command({
      id: field.bigint(),
      roles: field.set(field.string()),
      seen: field.map(field.date({ pattern: 'y' })),
      locale: field.locale(),
      password: field.string({ secret: true }),
    }) {
      cache = 'undeclared'
    }
    const values = { id: 1n, roles: new Set(['a']), seen: new Map([['a', new Date(0)]]), locale: new Intl.Locale('de') }
    assert.equal(
      JSON.stringify(new Account({ ...values, password: 'hunter2' })),
      '{"id":"1","roles":["a"],"seen":{"a":"1970-01-01T00:00:00.000Z"},"locale":"de"}',
    )
  })
})

describe('a mistake in a declaration stops the start', () => {
  class Shadowed extends Address {
    override city = 'Oslo'
  }
  const cases: [() => unknown, RegExp][] = [
    [() => new DataBinder(new Shadowed()), /Shadowed\.city .* shadows it/],
    [() => Command({ name: (() => field.string()) as never }), /"name" must be made by a call/],
    [() => Command({ 'a.b': field.string() }), /cannot be named "a\.b"/],
    [() => Command({ constructor: field.string() }), /cannot be named "constructor"/],
    [() => field.string({ maxlength: 1 } as object), /no option "maxlength"\. Did you mean "maxLength"/],
    [() => field.string({ format: 'emial' }), /Did you mean "email"/],
    [() => field.string({ pattern: '(' }), /constraints are not valid/],
    [() => field.string({ pattern: 'a)|(b' }), /constraints are not valid/],
    [() => field.string({ pattern: /a/i }), /flags/],
    [() => field.integer({ minimum: 2, maximum: 1 }), /lower limit is above/],
    [() => field.decimal({ minimum: '1,5' }), /"1,5" is not a value/],
    [() => field.decimal({ scale: -1 }), /scale/],
    [() => field.date({ pattern: 'yyyy-ww' }), /Write Y/],
    [() => field.date({ timeZone: 'Mars/Olympus' }), /not a time zone/],
    [() => field.date({ minimum: '1.1.2000' }), /"1\.1\.2000" is not a value/],
    [() => dateEditor('y', { locale: 'no such' }), /not a locale/],
    [() => field.file({ maxSize: 'big' }), /big/],
    [() => field.file({ accept: 'png' }), /"png".*image\/png/],
    [() => field.enum([]), /at least one value/],
    [() => field.list(Address as never), /field\.object\(Line\)/],
    [() => field.object(class Phone {} as never), /field\.of\(\)/],
    [() => field.object(Date as never), /field\.of\(\)/],
    [() => new DataBinder(new Address(), { allowedField: [] } as object), /Did you mean "allowedFields"/],
    [
      () => new DataBinder(new Address(), { disallowedFields: 'city' as never }).bind({}),
      /disallowedFields must be an array/,
    ],
  ]
  for (const [declare, message] of cases) {
    it(String(declare).slice(4), () => assert.throws(declare, { name: 'ConfigurationError', message }))
  }
})
