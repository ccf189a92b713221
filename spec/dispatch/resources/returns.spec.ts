import assert from 'node:assert/strict'
import { it } from 'node:test'
import { Command, ContentNegotiatingViewResolver, field, JsonView, ModelAndView } from 'koa-multiaction'
import { MultiActionController, XmlView, type ActionOptions, type DataBinder, type View } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { HTML, serveIssues } from './issues.js'

class Money {
  constructor(readonly cents: number) {}
}
class User {
  hash = 'HASH'
  password = 'HASH'
  get name() {
    return 'Ada'
  }
  toJSON() {
    return this.hash
  }
}
const UserData = Command({ name: field.string(), password: field.string({ secret: true }).optional() })

const raw: View = {
  contentType: 'text/plain',
  render: (model, _, response) => void (response.body = JSON.stringify(model)),
}

function returning(returns: ActionOptions['returns'], result: unknown, more: object = {}) {
  const delegate = { actions: { run: { returns }, plain: {} }, run: () => result, plain: () => ({}) }
  const views = new ContentNegotiatingViewResolver({ defaultViews: [new JsonView(), new XmlView(), raw] })
  return testClient(Object.assign(new MultiActionController({ delegate }), more), { views })
}

it('a page gets the whole model, and a list field gives a bare array', async (t) => {
  const client = await serveIssues(t)
  assert.match((await client.get('/issues/1', HTML)).text, /^HASH First/)
  assert.deepEqual((await client.get('/issues.json')).json, [{ id: 1, title: 'First', tags: ['a'] }])
})

it('no format holds more than the declared fields, at any depth and whatever the objects are', async () => {
  const user = field.object(UserData)
  const returns = Command({ user, all: field.set(user), byKey: field.map(user), grid: field.list(field.list(user)) })
  const one = new User()
  const model = { user: one, all: new Set([one]), byKey: new Map([['a', one]]), grid: [[one]], hash: 'HASH' }
  const ada = { name: 'Ada' }
  for (const result of [
    model,
    new Map(Object.entries(model)),
    new ModelAndView('a', model),
    new ModelAndView('forward:plain', model),
  ]) {
    const client = returning(returns, result)
    for (const accept of ['application/json', 'text/plain']) {
      assert.deepEqual((await client.get('/run', { headers: { accept } })).json, {
        user: ada,
        all: [ada],
        byKey: { a: ada },
        grid: [[ada]],
      })
    }
    const { text } = await client.get('/run.xml')
    assert.deepEqual([text.split('Ada').length, text.includes('HASH')], [5, false])
  }
  assert.doesNotMatch((await returning(returns, new ModelAndView(raw, model)).get('/run')).text, /HASH/)
})

it('a reference is its key, a union its member, and a class the text of its editor', async () => {
  const returns = Command({
    owner: field.reference({ find: () => new User(), key: (user) => user.name }),
    payment: field.union('type', { card: Command({ last: field.string() }), cash: Command({}) }),
    price: field.of(Money),
    day: field.day(),
    count: field.integer().default(0),
    note: field.string().optional(),
  })
  const editor = { parse: () => null, print: ({ cents }: Money) => `${cents}c` }
  const initBinder = (_: unknown, binder: DataBinder) => binder.registerCustomEditor(Money, editor)
  const payment = { type: 'card', last: '42', number: 'HASH' }
  const model = { owner: new User(), payment, price: new Money(5), day: '2030-01-02', note: null }
  for (const accept of ['application/json', 'text/plain']) {
    assert.deepEqual((await returning(returns, model, { initBinder }).get('/run', { headers: { accept } })).json, {
      owner: 'Ada',
      payment: { type: 'card', last: '42' },
      price: '5c',
      day: '2030-01-02',
      count: 0,
      note: null,
    })
  }
})

it('a result that does not fit is a 500 that names the path, and never the value', async () => {
  const Row = Command({ id: field.integer(), at: field.date().optional(), state: field.enum(['a']).optional() })
  const returns = Command({ rows: field.list(field.object(Row)) })
  for (const [rows, message] of [
    [undefined, /: rows is missing/],
    [[{ id: 1 }, {}], /: rows\[1\]\.id is missing/],
    [[{ id: null }], /rows\[0\]\.id is null/],
    [[{ id: 'HASH' }], /rows\[0\]\.id holds a value of the type string/],
    [[{ id: 1.5 }], /rows\[0\]\.id holds/],
    [[{ id: 1, at: new Date(NaN) }], /rows\[0\]\.at holds/],
    [[{ id: 1, state: 'HASH' }], /rows\[0\]\.state holds/],
    [[Promise.resolve({ id: 1 })], /rows\[0\] holds a value of the type Promise/],
    [{ id: 1 }, /rows holds/],
  ] as const) {
    for (const path of ['/run.json', '/run.xml']) {
      const isNamed = (error: Error) => message.test(error.message) && !error.message.includes('HASH')
      await assert.rejects(returning(returns, { rows }).get(path), isNamed, String(message))
    }
  }
})

it('a record that contains itself is an error', async () => {
  class Tree extends Command({ next: field.object((): never => Tree as never).optional() }) {}
  const loop: Record<string, unknown> = {}
  loop['next'] = loop
  await assert.rejects(returning(Tree, loop).get('/run.json'), /contains itself/)
})

it('a subclass of Date or URL is written as a date or a URL, and not by its own toJSON', async () => {
  const leaking = { secret: 'HASH', toJSON: () => 'HASH' }
  const at = Object.assign(new (class extends Date {})(0), leaking)
  const link = Object.assign(new (class extends URL {})('https://example.org/'), leaking)
  const client = returning(Command({ at: field.date(), link: field.url() }), { at, link })
  const expected = { at: '1970-01-01T00:00:00.000Z', link: 'https://example.org/' }
  for (const accept of ['application/json', 'text/plain'])
    assert.deepEqual(JSON.parse((await client.get('/run', { headers: { accept } })).text), expected)
  assert.doesNotMatch((await client.get('/run.xml')).text, /HASH/)
})

it('an enum of numbers that JSON does not have is still JSON', async () => {
  const sizes = [10, Infinity, -Infinity, NaN]
  const client = returning(Command({ sizes: field.list(field.enum(sizes)) }), { sizes })
  for (const accept of ['application/json', 'text/plain'])
    assert.equal((await client.get('/run', { headers: { accept } })).text, '{"sizes":[10,null,null,null]}')
})

it("a date is written by the application's own Date.prototype.toJSON, as it is without returns", async (t) => {
  const client = returning(Command({ at: field.date() }), { at: new Date(0) })
  t.mock.method(Date.prototype, 'toJSON', () => '1 January')
  for (const accept of ['application/json', 'text/plain'])
    assert.equal((await client.get('/run', { headers: { accept } })).text, '{"at":"1 January"}')
})

it('an error handler behind a forward does not inherit the unfiltered model', async () => {
  const delegate = {
    actions: { run: { returns: Command({ user: field.object(UserData) }) }, broken: {} },
    errorHandlers: { outOfRange: RangeError },
    run: () => new ModelAndView('forward:broken', { user: { name: 'Ada', hash: 'HASH' } }),
    broken: () => Promise.reject(new RangeError()),
    outOfRange: () => new ModelAndView('a', { message: 'No' }, { status: 409 }),
  }
  const { status, json } = await testClient(new MultiActionController({ delegate })).get('/run')
  assert.deepEqual([status, json], [409, { message: 'No' }])
})
