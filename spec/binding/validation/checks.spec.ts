import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { setImmediate as turn } from 'node:timers/promises'
import { Command, DataBinder, field, validator } from 'koa-multiaction'
import { errorsOf, submit, submitTo } from '../submit.js'

describe('a check', () => {
  it('sees only a value that is there and has passed conversion and constraints', async () => {
    const seen: unknown[] = []
    const x = field
      .integer({ maximum: 9 })
      .optional()
      .check((value) => (seen.push(value), value === 7 ? 'taken' : undefined))
    const codes = []
    for (const sent of ['', 'x=', 'x=a', 'x=10', 'x=7', 'x=0']) codes.push(...errorsOf(await submitTo(x, sent)))
    assert.deepEqual(
      [codes, seen],
      [
        ['x:typeMismatch', 'x:maximum', 'x:taken'],
        [7, 0],
      ],
    )
  })

  it('runs at any depth, and on an object only if all in it is right', async () => {
    const Stay = Command({
      from: field.day(),
      to: field.day().check(async (day) => (day > '2040' ? 'far' : undefined)),
    })
    const stay = field
      .object(Stay)
      .check(({ from, to }) =>
        to < from ? { code: 'early', path: 'to', args: [from], message: 'After {0}' } : undefined,
      )
    const stays = [
      ['2030-02-02', '2030-01-01'],
      ['2060-01-01', '2050-01-01'],
      ['x', '2030-01-01'],
    ]
    const result = await submitTo(
      field.list(stay).check(() => 'never'),
      { x: stays.map(([from, to]) => ({ from, to })) },
    )
    assert.deepEqual(errorsOf(result), ['x[2].from:typeMismatch', 'x[0].to:early', 'x[1].to:far'])
    assert.equal(result.fieldError('x[0].to')!.message, 'After 2030-02-02')
  })

  it('stops at the first that fails, and reports in the order of the fields', async () => {
    const slow = field
      .string()
      .check(() => turn('slow'))
      .check(() => assert.fail())
    const type = Command({ a: slow, b: field.string().check(() => 'quick') })
    assert.deepEqual(errorsOf(await submit(new type(), 'a=1&b=1')), ['a:slow', 'b:quick'])
  })

  it('does not run again on the same value', async () => {
    const seen: string[] = []
    const binder = new DataBinder(new (Command({ x: field.string().check((text) => void seen.push(text)) }))())
    for (const x of ['a', 'a', 'b']) await (binder.bind({ x }), binder.validate())
    assert.deepEqual(seen, ['a', 'b'])
  })

  it("is the server's error if it throws, or returns what is no error", async () => {
    const failing = field.string().check(() => Promise.reject(new Error('Down')))
    await assert.rejects(submitTo(field.list(failing), 'x=a&x=b'), /Down/)
    await assert.rejects(submitTo(field.string().check((() => true) as never), 'x=a'), /must return an error's code/)
  })

  it('gets the same context as a validator', async () => {
    const contexts: object[] = []
    const type = Command({ x: field.string().check((_, context) => void contexts.push({ ...context })) })
    const rule = validator(type, (_command, _result, context) => contexts.push({ ...context }))
    await submit(new type(), 'x=a', { locale: 'de' }, [rule])
    assert.deepEqual(contexts, Array(2).fill({ locale: 'de', timeZone: 'UTC', record: undefined }))
  })
})

describe('a derived command', () => {
  class Contact extends Command({
    name: field.string({ maxLength: 3 }),
    age: field.integer().default(1),
    vip: field.boolean(),
  }) {}

  it('has optional fields without defaults, and keeps their constraints', async () => {
    assert.deepEqual({ ...(await submit(new (Contact.partial())(), '')).valid() }, {})
    assert.deepEqual(errorsOf(await submit(new (Contact.partial())(), 'name=Grace')), ['name:maxLength'])
    assert.equal(new Contact().age, 1)
  })

  it('has the fields that are picked, or not omitted', () => {
    assert.deepEqual(Object.keys(Contact.pick('vip', 'name').fields), ['name', 'vip'])
    assert.deepEqual(Object.keys(Contact.omit('age').partial().fields), ['name', 'vip'])
    assert.throws(() => Contact.omit('nmae' as never), /Contact has no field "nmae". Did you mean "name"/)
  })
})

it('lists the fields that binding has changed, and not those that a form sends back as they were', async () => {
  const Address = Command({ city: field.string() })
  const type = Command({
    note: field.string(),
    nick: field.string().optional(),
    born: field.date(),
    tags: field.set(field.string()),
    address: field.object(Address),
  })
  const command = () =>
    new type({ note: 'a\nb', nick: null, born: new Date(0), tags: new Set(['a', 'b']), address: { city: 'Rome' } })
  const same = 'note=a%0D%0Ab&nick=&born=1970-01-01&tags=b&tags=a&address.city=Rome'
  assert.deepEqual((await submit(command(), same)).changed, [])
  assert.deepEqual((await submit(command(), 'address.city=Oslo&born=x&tags[2]=c')).changed, ['tags', 'address'])
})

describe("Spring's ways to reject", () => {
  const Line = Command({ sku: field.string().optional() })
  const type = Command({
    name: field.string().optional(),
    age: field.integer().optional(),
    lines: field.list(field.object(Line)),
  })

  it('take a default message, with or without arguments', async () => {
    const result = await submit(new type({ lines: [{}] }), '')
    result.rejectValue('name', 'taken', 'Already taken')
    result.rejectValue('lines[0].sku', 'gone', ['A7'], '{0} is gone')
    result.rejectValue(null, 'closed', null, 'We are closed')
    result.reject('late', [5], 'Come at {0}')
    assert.deepEqual(
      result.allErrors.map(({ message }) => message),
      ['We are closed', 'Come at 5', 'Already taken', 'A7 is gone'],
    )
    assert.deepEqual(
      [result.fieldError('*')?.code, result.fieldError('lines*')?.code, result.fieldError('age*')],
      ['taken', 'gone', undefined],
    )
    assert.equal(result.fieldErrorsAt('*').length, 2)
  })

  it('reject a field that is empty, unless it has an error', async () => {
    const result = await submit(new type({ lines: [{}] }), 'name=+&age=x')
    result.rejectIfEmpty('name', 'empty')
    result.rejectIfEmptyOrWhitespace('name', 'blank', 'Say something')
    result.rejectIfEmpty('age', 'empty')
    result.rejectIfEmpty('lines[0].sku', 'required')
    assert.deepEqual(errorsOf(result), ['age:typeMismatch', 'name:blank', 'lines[0].sku:required'])
    assert.equal(result.fieldError('lines[0].sku')!.message, 'Sku is required')
  })
})

describe('a JSON Schema', () => {
  const type = Command({
    email: field.string().optional(),
    phone: field.string().optional(),
    name: field.string().optional(),
  })
  const check = async (schema: Record<string, unknown>, sent: object = {}) =>
    (await submit(new type(), sent, {}, [validator(type, schema)])).allErrors.map(({ code }) => code)

  it("may have OpenAPI's annotations, but no mistyped keyword", async () => {
    assert.deepEqual(await check({ example: {}, 'x-internal': true, properties: { name: { example: 'Ada' } } }), [])
    assert.throws(() => validator(type, { requierd: ['name'] }), /requierd/)
  })

  it('has one error for a choice that fails', async () => {
    const alternatives = [{ required: ['email'] }, { $ref: '#/definitions/phone' }]
    const definitions = { phone: { required: ['phone'] } }
    assert.deepEqual(await check({ anyOf: alternatives, definitions, required: ['name'] }), ['anyOf', 'required'])
    assert.deepEqual(await check({ oneOf: alternatives, definitions }), ['oneOf'])
    const name = { anyOf: [{ minLength: 5 }, { pattern: '^A' }] }
    assert.deepEqual(await check({ properties: { email: { minLength: 5 }, name } }, { email: 'a', name: 'B' }), [
      'minLength',
      'anyOf',
    ])
  })
})
