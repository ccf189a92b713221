// Rows of "Deliberate differences" in docs/coming-from-spring.md. The others are in the specs of their own parts.
import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, ContentNegotiatingViewResolver, DataBinder, dateEditor, field, MessageSource } from 'koa-multiaction'
import { MultiActionController, type ActionRequest, type ActionResponse } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'

class Line extends Command({ shipped: field.date().optional() }) {}
class Order extends Command({
  name: field.string().optional(),
  count: field.integer().optional(),
  site: field.url().optional(),
  line: field.object(Line).optional(),
  lines: field.list(field.object(Line)).optional(),
}) {}

class Orders extends MultiActionController {
  static actions = { save: { command: Order } }

  save(_request: ActionRequest, _response: ActionResponse, order: Order) {
    return { order }
  }
}

const bind = (query: string, binder = new DataBinder(new Order())) => binder.bind(new URLSearchParams(query))

describe('unlike Spring', () => {
  for (const query of [
    'count=%2310',
    'count=1 2 3',
    'site=file:///a.txt',
    'site=ftp://example.com',
    'site=classpath:a',
  ]) {
    it(`${query} is a typeMismatch`, () => assert.equal(bind(query).fieldErrors[0]?.code, 'typeMismatch'))
  }

  it('an ignored name creates no object', () => {
    const { line, lines } = bind('line.unknown=1&lines[3].unknown=1').target
    assert.deepEqual([line, lines], [undefined, undefined])
  })

  it('a name in the body replaces the same name in the query', async () => {
    const { json } = await testClient(new Orders()).post('/save?name=query&count=1', { form: { name: 'body' } })
    assert.deepEqual(json, { order: { name: 'body', count: 1 } })
  })

  it('the editor for the exact path wins, whichever was registered later', () => {
    const patterns = Object.entries({ 'lines[0].shipped': 'd/M/yyyy', 'lines.shipped': 'M/d/yyyy' })
    for (const order of [patterns, patterns.toReversed()]) {
      const binder = new DataBinder(new Order())
      for (const [path, pattern] of order) binder.registerCustomEditor(Date, path, dateEditor(pattern))
      assert.deepEqual(bind('lines[0].shipped=1/2/2030', binder).target.lines?.[0]?.shipped, new Date('2030-02-01'))
    }
  })

  it('the errors are in the model as BindingResult.<name>', () => {
    const result = bind('count=x', new DataBinder(new Order(), { objectName: 'order' }))
    assert.deepEqual(Object.keys(result.model).sort(), ['BindingResult.order', 'order'])
  })

  it('a date is never lenient, and is Gregorian before 1582', () => {
    const editor = dateEditor('yyyy-MM-dd HH:mm', { timeZone: 'Europe/Berlin' })
    for (const text of ['2030-02-30 12:00', '2030-03-31 02:30']) assert.throws(() => editor.parse(text), text)
    assert.deepEqual(dateEditor('yyyy-MM-dd').parse('1500-03-01'), new Date('1500-03-01'))
  })

  it('a code without a message is given back', () => {
    assert.equal(new MessageSource({ bundles: { '': {} } }).message('no.such.code', [], 'en'), 'no.such.code')
  })

  it('q=0 refuses a type, and a malformed range is skipped', async () => {
    const client = testClient(new Orders(), { views: new ContentNegotiatingViewResolver({}) })
    const get = (accept: string) => client.get('/save', { headers: { accept } })
    assert.equal((await get('application/json;q=0')).status, 406)
    assert.match((await get('nonsense, application/xml')).text, /<response/)
  })

  it('a session gives a later request a copy, and plain data for an instance of any class but a command', async () => {
    class Price {
      cents = 5
    }
    const kept = [new Order({ name: 'Ada' }), new Price()]
    class Carts extends MultiActionController {
      static actions = { keep: {}, show: {} }

      async keep(request: ActionRequest) {
        ;(await request.session()).set('cart', kept)
      }
      async show(request: ActionRequest) {
        return { cart: (await request.session()).get('cart') }
      }
    }
    const client = testClient(new Carts())
    await client.post('/keep')
    const cart = (await client.get('/show')).model?.['cart'] as object[]
    assert.deepEqual(cart, [kept[0], { cents: 5 }])
    assert.notEqual(cart[0], kept[0])
  })
})
