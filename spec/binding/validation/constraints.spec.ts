import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, field, type Field } from 'koa-multiaction'
import { errorsOf, shown, submit, submitTo } from '../submit.js'

describe('a constraint takes what is at its limit, and explains what is past it', () => {
  const text = field.string()
  const cases: [Field<unknown, boolean>, good: string, bad: string, code: string, message: string][] = [
    [text, 'x=a', 'x=+', 'required', 'is required'],
    [field.integer(), 'x=0', '', 'required', 'is required'],
    [field.list(text), '_x=on', '', 'required', 'is required'],
    [field.list(field.integer()), 'x=1', 'x=', 'required', 'is required'],
    [field.list(text, { minItems: 2 }).optional(), 'x=', 'x=a', 'minItems', 'must have at least 2 entries'],
    [field.list(text, { maxItems: 1 }).default([]), 'x=', 'x=a&x=b', 'maxItems', 'must have at most 1 entry'],
    [field.string({ pattern: String.raw`\d\-\#\_` }), 'x=1-%23_', 'x=1', 'pattern', 'is not in the expected form'],
    [field.string({ pattern: /[\w-.]+@[+-\d]/ }), 'x=a-.@-', 'x=a@,', 'pattern', 'is not in the expected form'],
    [field.string({ minLength: 2 }), 'x=ab', 'x=😀', 'minLength', 'must have at least 2 characters'],
    [field.string({ maxLength: 1 }), 'x=😀', 'x=ab', 'maxLength', 'must have at most 1 character'],
    [field.string({ pattern: 'a|b' }), 'x=b', 'x=ab', 'pattern', 'is not in the expected form'],
    [field.string({ pattern: /\d+/ }), 'x=12', 'x=12%0A', 'pattern', 'is not in the expected form'],
    [
      field.string({ format: 'email' }).optional(),
      'x=',
      'x=a@',
      'format',
      'must be an email address like name@example.com',
    ],
    [field.integer({ minimum: 1900 }), 'x=1900', 'x=1899', 'minimum', 'must be at least 1900'],
    [field.number({ maximum: 0.0001 }), 'x=0.0001', 'x=0.0002', 'maximum', 'must be at most 0.0001'],
    [
      field.decimal({ maximum: 1000, localized: true }),
      'x=1,000.00',
      'x=1000.000000000000000001',
      'maximum',
      'must be at most 1,000',
    ],
    [field.decimal({ minimum: '-0.5' }), 'x=-0.50', 'x=-0.51', 'minimum', 'must be at least -0.5'],
    [field.decimal({ scale: 2 }), 'x=19.990', 'x=19.999', 'scale', 'must have at most 2 decimal places'],
    [
      field.date({ pattern: 'd.M.y', minimum: '2000-01-02', timeZone: 'Asia/Tokyo' }),
      'x=2.1.2000',
      'x=1.1.2000',
      'minimum',
      'must not be before 2.1.2000',
    ],
    [field.date({ maximum: new Date(0) }), 'x=1970-01-01', 'x=1970-01-02', 'maximum', 'must not be after 1970-01-01'],
    [field.list(text, { minItems: 1 }), 'x=a', '_x=on', 'minItems', 'must have at least 1 entry'],
    [field.set(text, { maxItems: 2 }), 'x=a&x=b&x=a', 'x=a&x=b&x=c', 'maxItems', 'must have at most 2 entries'],
  ]
  for (const [type, good, bad, code, message] of cases) {
    it(`${code}: ${message}`, async () => {
      assert.deepEqual(errorsOf(await submitTo(type, good)), [])
      const result = await submitTo(type, bad)
      assert.deepEqual([errorsOf(result), result.fieldErrors[0]!.message], [[`x:${code}`], `X ${message}`])
      assert.equal(result.fieldValue('x'), new URLSearchParams(bad).getAll('x').join(','))
    })
  }
})

class Address extends Command({
  city: field.string(),
  zip: field.integer({ minimum: 1 }).optional(),
  main: field.boolean(),
}) {}
const address = field.object(Address)

describe('errors lie under their own path, with no extra declaration', () => {
  const cases: [Field<unknown, boolean>, string | object, ...string[]][] = [
    [address, 'x.zip=0', 'x.city:required', 'x.zip:minimum'],
    [address, '', 'x:required'],
    [address, { x: { city: 'Oslo' } }, 'x.main:required'],
    [address.optional(), 'x.city=&x.zip=1', 'x.city:required'],
    [address.optional(), 'x.city=&x.zip=a', 'x.zip:typeMismatch', 'x.city:required'],
    [address.optional(), { x: {} }, 'x.city:required', 'x.main:required'],
    [field.list(address), 'x[1].city=Oslo', 'x[0].city:required'],
    [field.map(address), 'x[home].zip=1', 'x[home].city:required'],
    [field.list(field.integer()), 'x[1]=1', 'x[0]:required'],
    [field.set(field.string({ maxLength: 1 })), 'x=a&x=bc', 'x[1]:maxLength'],
    [field.map(field.integer()), { x: { a: null } }, 'x[a]:required'],
    // What failed conversion gets no second error.
    [field.integer({ minimum: 1 }), 'x=a', 'x:typeMismatch'],
    [field.list(field.integer(), { minItems: 1 }), 'x[0]=a', 'x[0]:typeMismatch'],
    [field.list(address), { x: [5, { city: 'Oslo', main: true }] }, 'x[0]:typeMismatch'],
  ]
  for (const [type, sent, ...errors] of cases) {
    it(`${shown(sent)} gives ${errors.join(' ')}`, async () =>
      assert.deepEqual(errorsOf(await submitTo(type, sent)), errors))
  }
})

describe('a blank', () => {
  const cases: [string, Field<unknown, boolean>, string | object, unknown][] = [
    ['that is not sent leaves an optional field undefined', field.integer().optional(), '', undefined],
    ['makes an optional field null', field.integer().optional(), 'x=+', null],
    ['string stays empty and skips its constraints', field.string({ minLength: 3 }).optional(), 'x=', ''],
    ['of spaces cannot break a constraint', field.string({ maxLength: 1 }).optional(), 'x=+++', ''],
    ['is replaced by the default', field.integer().default(5), 'x=', 5],
    ['string is replaced by the default', field.string().default('a'), { x: ' ' }, 'a'],
    ['from JSON is replaced by the default', field.list(field.integer().default(5)), { x: [null, 1] }, [5, 1]],
    ['box is unticked', field.boolean(), '', false],
    ['box with a marker is unticked in spite of its default', field.boolean().default(true), '_x=on', false],
    ['box in an object is unticked', address, 'x.city=Oslo', new Address({ city: 'Oslo', main: false })],
    ['optional object is null', address.optional(), 'x.city=&x.zip=&_x.main=on', null],
    ['optional row is null', field.list(address.optional()), 'x[0].city=+', [null]],
    ['file input is not sent', field.file().optional(), 'x=', undefined],
  ]
  for (const [name, type, sent, expected] of cases) {
    it(name, async () => assert.deepEqual((await submitTo(type, sent)).valid().x, expected))
  }
})

it('leaves constraints to validate(), which can be called twice', async () => {
  const binder = new DataBinder(new Address())
  assert.equal(binder.bind(new URLSearchParams('zip=0')).hasErrors, false)
  await binder.validate()
  assert.deepEqual(errorsOf(await binder.validate()), ['city:required', 'zip:minimum'])
})

it('checks the values that the command held already', async () => {
  assert.deepEqual(errorsOf(await submit(new Address({ zip: 0 }), 'city=Oslo')), ['zip:minimum'])
})

it('reports 100 errors and counts the rest', async () => {
  const result = await submitTo(field.list(field.integer()), { x: Array.from({ length: 150 }, () => 'a') })
  assert.deepEqual([result.fieldErrors.length, result.omittedErrors], [100, 50])
  assert.throws(() => result.valid(), /150 invalid values/)
})
