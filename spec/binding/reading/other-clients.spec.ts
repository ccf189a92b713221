import assert from 'node:assert/strict'
import { describe, it, mock } from 'node:test'
import { Command, field, MultiActionController } from 'koa-multiaction'
import { FORM, MULTIPART, parts, typed } from '../../http/body/bodies-echo.js'
import { serve, type Sending } from '../../support/http.js'
import { editing, outcomeOf } from '../site.js'
import { errorsOf, shown, submit } from '../submit.js'

const warnings = mock.method(process, 'emitWarning', () => undefined).mock

class Line extends Command({ id: field.integer().optional(), count: field.integer({ minimum: 1 }) }) {}
class Place extends Command({ city: field.string().optional(), zip: field.string().optional() }) {}
class Order extends Command({
  firstName: field.string().optional(),
  total: field.integer().optional(),
  big: field.bigint().optional(),
  price: field.decimal({ localized: true }).optional(),
  owner: field.reference({ find: (id) => ({ id }), key: ({ id }) => id }).optional(),
  place: field.object(Place).optional(),
  lines: field.rows(Line, { key: 'id' }),
  sizes: field.set(field.integer({ minimum: 1 })).optional(),
  stock: field.map(field.integer()).optional(),
  shops: field.map(field.object(Place)).optional(),
  sheet: field.file({ accept: 'text/csv' }).optional(),
}) {}

const stored = () => ({
  lines: [{ id: 1, count: 1 }],
  stock: { north: 1, south: 2 },
  shops: { a: { city: 'Oslo', zip: '1' }, b: { city: 'Rome' } },
})
const json = (text: string) => typed('application/json', text)
const form = (text: string) => typed(FORM, text)
const patch = (data: object) => typed('application/merge-patch+json', JSON.stringify(data))
const multipart = (...all: [name: string, type: string, content: string, file?: string][]) =>
  typed(
    MULTIPART,
    parts(
      ...all.map(([name, type, content, file]): [string, string] => [
        `name="${name}"${file ? `; filename="${file}"` : ''}\r\nContent-Type: ${type}`,
        content,
      ]),
    ),
  )
const JSON_TYPE = 'application/json'

/** An object is the change to the stored record; anything else is the errors or the refusal. */
const groups: Record<string, [Sending, object | string][]> = {
  'input that names no row removes none': [
    [json('{"lines":[null]}'), ['lines[0]:required']],
    [json('{"lines":[{}]}'), ['lines[0]:required']],
    [json('{"lines":[""]}'), ['lines[0]:required']],
    [json('{"lines":[{"id":null,"count":""}]}'), ['lines[0]:required']],
    [json('{"lines":[{"id":1},{},null]}'), ['lines[2]:required']],
    [typed('text/xml', '<o><lines><item xsi:nil="true"/></lines></o>'), ['lines[0]:required']],
    [form('lines[0]='), ['lines[0]:required']],
    [form('_lines=on&lines[0].colour=red'), {}],
    [form('_lines=on&lines.0.id=1&lines.0.count=5'), { lines: [{ id: 1, count: 5 }] }],
    [json('{"lines":[]}'), { lines: [] }],
  ],
  'a body under the type of a form is refused': [
    '{"total":1}',
    ' [{"total":1}]',
    "'{total:1}'",
    encodeURIComponent('{"total":1}'),
    '{"firstName":"a&total=1"}',
    '<order><total>1</total></order>',
    parts(['name="total"', '1']),
  ].map((text) => [form(text), '415 unsupportedMediaType']),
  "a field in another framework's spelling is refused": [
    ...[
      'total=1&_lines=on&lines-0-count=5',
      'total=1&lines_attributes[0][count]=5',
      'total=1&lines.count=5',
      'total=1&firstName[]=Ada',
      'total=1&owner.id=7',
      'total=1&stock[0].Key=north&stock[0].Value=5',
      'total=1&order[firstName]=Ada',
      'FirstName=Ada&__RequestVerificationToken=x',
      'model.Total=1',
      'payload={"total":1}',
    ].map(form),
    json('{"data":{"type":"orders","attributes":{"first_name":"Ada"}}}'),
    typed('text/xml', '<request><order><total>1</total></order></request>'),
    multipart(['data', JSON_TYPE, '{"total":1}']),
  ].map((sending) => [sending, '400 unknownParameter']),
  'other names are left alone': [
    [json('{"total":1,"order":{"total":1},"user":{"firstName":"Ada"}}'), { total: 1 }],
    [form('total.x=1&save=Save&colour=red&FirstName='), {}],
  ],
  'JSON may not give a field two values': [
    ...[
      json('{"total":1,"total":2}'),
      json('{"total" : 1, "\\u0074otal"\n: 2}'),
      json('{"lines":[{"count":1}],"lines":[]}'),
      json('{"lines":[{"count":1},{"count":1,"count":2}]}'),
      json('{"stock":{"north":1,"north":2}}'),
      multipart(['place', JSON_TYPE, '{"city":"a","city":"b"}']),
    ].map((sending): [Sending, string] => [sending, '400 malformedBody']),
    [json('{"total":1,"total":1,"//":"a","//":{"total":1,"total":2}}'), { total: 1 }],
    [json('{"firstName":"\\"total\\":2}","total":1}'), { firstName: '"total":2}', total: 1 }],
  ],
  'an empty text in JSON removes no rows': [[json('{"lines":""}'), ['lines:typeMismatch']]],
  'a merge patch follows RFC 7396': [
    [patch({ stock: { north: 5 } }), { stock: { north: 5, south: 2 } }],
    [patch({ stock: { north: null, west: null } }), { stock: { south: 2 } }],
    [patch({ stock: {} }), {}],
    [patch({ stock: null }), { stock: null }],
    [patch({ shops: { a: { zip: '2' }, b: null } }), { shops: { a: { city: 'Oslo', zip: '2' } } }],
    [json('{"stock":{"north":5}}'), { stock: { north: 5 } }],
  ],
  'a program is told the index that it sent': [
    [json('{"lines":[{},{"count":"x"},{"count":0}]}'), ['lines[1].count:typeMismatch', 'lines[2].count:minimum']],
    [form('lines[7].count=0'), ['lines[7].count:minimum']],
    [json('{"sizes":[1,1,0]}'), ['sizes[2]:minimum']],
  ],
  'a number in JSON counts by its value': [
    [json('{"total":5.000000000000000}'), { total: 5 }],
    [json('{"total":0.5000000000000000000E1}'), { total: 5 }],
    [json('{"total":5.000000000000000001}'), ['total:typeMismatch']],
    [json('{"big":9007199254740993.000}'), { big: '9007199254740993' }],
    [json('{"price":5.000000000000000}'), { price: '5.000000000000000' }],
    [json('{"price":"1,500"}'), ['price:typeMismatch']],
  ],
  'a part of JSON is bound': [
    [multipart(['place', JSON_TYPE, '{"city":"Köln"}']), { place: { city: 'Köln' } }],
    [multipart(['place', JSON_TYPE, '{"city":"Köln"}', 'blob']), { place: { city: 'Köln' } }],
    [multipart(['sizes', JSON_TYPE, '[1,2]'], ['firstName', JSON_TYPE, '{a']), { sizes: [1, 2], firstName: '{a' }],
    [
      multipart(['lines', JSON_TYPE, '{"count":2}'], ['lines', JSON_TYPE, '{"id":1}']),
      { lines: [{ count: 2 }, { id: 1, count: 1 }] },
    ],
    [multipart(['place', JSON_TYPE, '{"city":']), '400 malformedBody'],
  ],
  'a file may have the type that its system gives it': [
    [multipart(['sheet', 'application/vnd.ms-excel', 'a', 'A.CSV']), {}],
    [multipart(['sheet', 'application/vnd.ms-excel', 'a', 'a.xls']), ['sheet:accept']],
    [multipart(['sheet', 'image/png', 'a', 'a.csv']), ['sheet:accept']],
  ],
}

for (const [name, cases] of Object.entries(groups)) {
  describe(name, () => {
    for (const [sending, expected] of cases) {
      it(shown(String(sending.body).replace(/--edge|Content-Disposition: form-data;|\s+/g, '')), async (t) => {
        const answer = await (await editing(t, Order, stored)).post('/save', sending)
        const isChange = typeof expected === 'object' && !Array.isArray(expected)
        assert.deepEqual(outcomeOf(answer), isChange ? { ...stored(), ...expected } : expected)
      })
    }
  })
}

it('logs once a spelling that a hook may be reading', async (t) => {
  const client = await editing(t, Command({ lastName: field.string().optional(), age: field.integer() }), () => ({}))
  warnings.resetCalls()
  for (const _ of [1, 2]) assert.equal((await client.post('/save', form('age=1&last_name=a'))).status, 200)
  assert.equal(warnings.callCount(), 1)
  assert.match(String(warnings.calls[0]!.arguments[0]), /"last_name" is not a field.*"lastName"/)
})

it('finds an error of JSON by the name that it has', async () => {
  const result = await submit(new Order(), { lines: [{}, { count: 'x' }] })
  assert.deepEqual(errorsOf(result), ['lines[1].count:typeMismatch'])
  assert.equal(result.fieldError('lines[1].count'), result.fieldErrors[0])
})

it('merges a patch only into what may be bound', async (t) => {
  class Guarded extends MultiActionController {
    static actions = { save: { command: Order, load: 'find', allowedFields: ['stock[north]'] } }
    find() {
      return stored()
    }
    save(_request: unknown, _response: unknown, bound: Order) {
      return { bound }
    }
  }
  const client = await serve(t, new Guarded().middleware())
  const answer = await client.post('/save', patch({ stock: { north: null, south: null }, shops: { a: null } }))
  assert.deepEqual(outcomeOf(answer), { ...stored(), stock: { south: 2 } })
})

it('names in the response what resembles a field and was not bound', async (t) => {
  const client = await editing(t, Order, stored)
  const unbound = async (path: string, sending: Sending) =>
    (await client.post(path, sending)).headers['unbound-parameters']
  assert.equal(await unbound('/save', json('{"total":1,"first_name":"Ada","colour":"red"}')), 'first_name')
  assert.equal(await unbound('/save?FirstName=Ada&%0A%E2%82%AC.Big=1', form('total=1')), 'FirstName, ??.Big')
  assert.equal(await unbound('/save', form('total=1&save=Save')), undefined)
})
