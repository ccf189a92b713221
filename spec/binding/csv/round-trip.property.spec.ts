import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, Dispatcher, field, MultiActionController, type Call } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { runs } from '../../support/property.js'

class Isbn {
  constructor(readonly text: string) {}
}
class Address extends Command({ name: field.string(), zip: field.integer() }) {}
class Card extends Command({ digits: field.string() }) {}
class Cash extends Command({ change: field.decimal() }) {}
class Row extends Command({
  id: field.integer(),
  name: field.string().optional(),
  number: field.number({ localized: true }).optional(),
  decimal: field.decimal().optional(),
  bigint: field.bigint().optional(),
  flag: field.boolean().optional(),
  size: field.enum(['S', '=M', 1.5]).optional(),
  date: field.date({ pattern: 'dd/MM/yyyy' }).optional(),
  dateTime: field.dateTime().optional(),
  day: field.day({ pattern: 'MM/dd/yyyy' }).optional(),
  time: field.time().optional(),
  month: field.month().optional(),
  week: field.week().optional(),
  url: field.url().optional(),
  locale: field.locale().optional(),
  isbn: field.of(Isbn, { parse: (text) => new Isbn(text), print: ({ text }) => text }).optional(),
  author: field.reference({ find: (id) => ({ id }), key: ({ id }) => id }).optional(),
  address: field.object(Address).optional(),
  payment: field.union('type', { card: Card, cash: Cash }).optional(),
  tags: field.list(field.string(), { separator: ',' }).optional(),
  days: field.list(field.day({ pattern: 'd.M.yyyy' })).optional(),
  json: field.json().optional(),
  stock: field.map(field.number()).optional(),
}) {}

const LOCALES = ['en', 'en-IN', 'de', 'de-CH', 'fr', 'es', 'pt', 'ru', 'ja', 'zh', 'ar-EG']
const piece = fc.constantFrom(...'=+-@\'",;|\t\r\n 1.eé＝[{\u00a0\ufeff'.split(''), '😀', '\r\n', 'sep=', '""', '-4.00')
const text = fc.oneof(fc.string({ unit: piece, maxLength: 5 }), fc.string({ unit: 'grapheme', maxLength: 5 }))
const word = text.map((inner) => `-${inner}x`)
const double = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.constantFrom(1.234, -0.001))
const number = double.map((value) => value + 0)
const decimal = fc
  .tuple(fc.integer({ min: -2000, max: 2000 }), fc.constantFrom('', '.00', '.500'))
  .map((parts) => parts.join(''))
const date = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true })
const iso = (from: number, to: number) => date.map((one) => one.toISOString().slice(from, to))
const values = {
  name: text,
  number,
  decimal,
  bigint: fc.bigInt(),
  flag: fc.boolean(),
  size: fc.constantFrom('S', '=M', 1.5),
  date,
  dateTime: fc.oneof(date, fc.constant(new Date('2030-10-27T00:30:00Z'))),
  day: iso(0, 10),
  time: fc.oneof(iso(11, 16), iso(11, 19)),
  month: iso(0, 7),
  week: fc.constant('2030-W05'),
  url: fc.constant(new URL('https://example.com/a,b;c?d="e"')),
  locale: fc.constant(new Intl.Locale('de-CH')),
  isbn: word.map((one) => new Isbn(one)),
  author: fc.oneof(word, decimal).map((id) => ({ id })),
  address: fc.record({ name: word, zip: fc.integer() }),
  payment: fc.oneof(
    fc.record({ type: fc.constant('card'), digits: word }),
    fc.record({ type: fc.constant('cash'), change: decimal }),
  ),
  tags: fc.array(fc.oneof(word, fc.constantFrom('a', 'b c')), { maxLength: 3 }),
  days: fc.array(iso(0, 10), { maxLength: 2 }),
  json: fc.oneof(number, fc.record({ a: fc.array(text) })),
  stock: fc.dictionary(word, number, { maxKeys: 2 }),
}
const row = fc.record({
  id: fc.maxSafeInteger(),
  ...Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, fc.option(value as fc.Arbitrary<unknown>)]),
  ),
})

it('imports what it exported unchanged, for every kind of field and in every locale', async (t) => {
  const returns = field.list(field.object(Row))
  let stored: unknown[] = []
  class Rows extends MultiActionController {
    static actions = {
      all: { returns, produces: ['text/csv', 'json'] },
      add: { returns, command: Command({ rows: field.csv(Row) }), bodyField: 'rows' },
    }
    all() {
      return stored
    }
    add({ command }: Call<{ rows: Row[] }>) {
      return command.rows
    }
  }
  const dispatcher = new Dispatcher({ locales: LOCALES, timeZone: 'Europe/Berlin' }).map('/*', new Rows())
  const client = await serve(t, dispatcher.middleware())

  const property = fc.asyncProperty(
    fc.array(row, { maxLength: 4 }),
    fc.constantFrom(...LOCALES),
    async (rows, locale) => {
      stored = rows
      const file = await client.get('/all', { 'accept-language': locale })
      const headers = { 'accept-language': locale, 'content-type': 'text/csv' }
      const imported = await client.post('/add', { body: file.bytes, headers })
      assert.deepEqual(imported.json, (await client.get('/all', { accept: 'application/json' })).json, file.text)
    },
  )
  await fc.assert(property, runs(100))
})
