import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import {
  ContentNegotiatingViewResolver,
  Dispatcher,
  ModelAndView,
  PropertiesMethodNameResolver,
  XmlView,
  type View,
  type ViewResolver,
} from 'koa-multiaction'
import { serve } from '../support/http.js'
import { BROWSER, controllerOf, folderOf, siteOf } from './site.js'

const JSON_ONLY = { accept: 'application/json' }
const csv: View = {
  contentType: 'text/csv',
  async render(model, _request, response) {
    response.body = await Promise.resolve(Object.values(model).join())
  },
}

function negotiating(t: TestContext, options: ConstructorParameters<typeof ContentNegotiatingViewResolver>[0] = {}) {
  const templates = folderOf(t, { 'list.njk': '<p>{{ n }}', 'data.njk': '<p>{{ n }}' })
  const actions = {
    list: () => ({ n: 1 }),
    relay: () => 'forward:/list',
    twice: () => 'forward:/relay',
    toXml: () => 'forward:/relay.xml',
    toParameter: () => 'forward:/list?format=xml',
    fixed: () => new ModelAndView(csv, { a: 1, b: 2 }, { status: 201 }),
  }
  const views = new ContentNegotiatingViewResolver({ views: templates, favorParameter: true, ...options })
  return siteOf(t, { ...actions, data: [{ produces: ['xml', 'application/json'] }, () => ({ n: 1 })] }, { views })
}

it('chooses by extension, parameter, Accept and default, and varies only where the header was read', async (t) => {
  const client = await negotiating(t, { defaultContentType: 'xml' })
  for (const [url, accept, type, vary] of [
    ['/list.json?format=xml', 'text/html', 'application/json', undefined],
    ['/list?format=json', 'text/html', 'application/json', undefined],
    ['/list', 'text/html', 'text/html', 'Accept'],
    ['/list', '*/*', 'application/xml', 'Accept'],
  ]) {
    const { headers } = await client.get(url!, { accept: accept! })
    assert.deepEqual([headers['content-type'], headers.vary], [`${type}; charset=utf-8`, vary], url)
  }
  assert.equal((await (await negotiating(t, { ignoreAcceptHeader: true })).get('/list')).headers.vary, undefined)
})

it('reads the format from the query, and not from a form', async (t) => {
  assert.equal((await (await negotiating(t)).post('/list', { form: 'format=json' })).text, '<p>1')
})

it('answers 406 with what there is', async (t) => {
  const { status, json, headers } = await (await negotiating(t)).get('/list', { accept: 'image/png' })
  assert.deepEqual([status, json.code, headers.vary], [406, 'notAcceptable', 'Accept'])
  assert.match(json.detail, /text\/html, application\/json, application\/xml/)
})

it('keeps the format through forwards, unless one names its own', async (t) => {
  const client = await negotiating(t)
  for (const [url, type] of Object.entries({
    '/relay.json': 'application/json',
    '/twice.json': 'application/json',
    '/twice?format=json': 'application/json',
    '/toXml.json': 'application/xml',
    '/toParameter': 'application/xml',
    '/twice': 'text/html',
  })) {
    assert.equal((await client.get(url, BROWSER)).type, type, url)
  }
})

it('names data itself where a browser would save it under the name in the address, forwarded or not', async (t) => {
  const client = await negotiating(t)
  for (const url of ['/list.bat', '/relay.bat']) {
    const { headers } = await client.get(url, JSON_ONLY)
    assert.equal(headers['content-disposition'], 'inline; filename="response.json"', url)
    assert.equal(headers['x-content-type-options'], 'nosniff')
  }
})

it('offers only what an action produces, in that order', async (t) => {
  const client = await negotiating(t, { defaultContentType: 'html' })
  assert.equal((await client.get('/data')).type, 'application/xml')
  assert.equal((await client.get('/data', JSON_ONLY)).text, '{"n":1}')
  assert.equal((await client.get('/data.html')).status, 406)
})

it('negotiates by Accept for an action with produces on a site of pages, and refuses before it runs', async (t) => {
  let calls = 0
  const views = folderOf(t, { 'list.njk': 'page', 'both.njk': 'page' })
  const client = await siteOf(
    t,
    { list: () => ({ n: 1 }), both: [{ produces: ['html', 'json'] }, () => ({ n: ++calls })] },
    { views },
  )
  assert.equal((await client.get('/list.json', JSON_ONLY)).text, 'page')
  assert.equal((await client.get('/both', { accept: 'application/xml' })).status, 406)
  assert.equal((await client.get('/both', JSON_ONLY)).text, '{"n":1}')
  assert.equal((await client.get('/both', BROWSER)).text, 'page')
})

it('serves a custom view by its own extension, and one that an action names to every client', async (t) => {
  const client = await negotiating(t, { defaultViews: [csv], mediaTypes: { csv: 'text/csv', xml: 'application/xml' } })
  const [byName, fixed] = [await client.get('/list.csv', BROWSER), await client.get('/fixed', JSON_ONLY)]
  assert.deepEqual([byName.text, byName.headers['content-type']], ['1', 'text/csv; charset=utf-8'])
  assert.deepEqual([fixed.text, fixed.status], ['1,2', 201])
})

it('asks a chain of resolvers in order, and names the folders when none has the view', async (t) => {
  const own: ViewResolver = { resolve: (name) => Promise.resolve(name === 'b' ? csv : undefined) }
  const views = [folderOf(t, { 'a.njk': 'first' }), own, folderOf(t, { 'a.njk': '', 'b.njk': '', 'c.njk': 'last' })]
  const model = () => ({ n: 'own' })
  const client = await siteOf(t, { a: model, b: model, c: model, d: model }, { views })
  for (const [url, text] of Object.entries({ '/a': 'first', '/b': 'own', '/c': 'last' })) {
    assert.equal((await client.get(url)).text, text)
  }
  assert.equal((await client.get('/d')).status, 500)
  assert.match(client.errors[0]!.message, /No resolver has the view "d"\. There is no d\.njk in .* There is no d\.njk/)
})

it('sends JSON to every client when there are no views', async (t) => {
  const client = await siteOf(t, { map: () => new Map([['n', 1]]), rows: () => [1, 2] })
  assert.equal((await client.get('/map', BROWSER)).text, '{"n":1}')
  assert.equal((await client.get('/rows')).text, '[1,2]')
})

it('takes only a registered extension off a path variable', async (t) => {
  const methodNameResolver = new PropertiesMethodNameResolver({ mappings: { '/users/{id}': 'show' } })
  const controller = controllerOf({ show: (request) => request.pathVariables }, { methodNameResolver })
  const views = new ContentNegotiatingViewResolver()
  const client = await serve(t, new Dispatcher({ views }).map('/users/**', controller).middleware())
  assert.deepEqual((await client.get('/users/35.json')).json, { id: '35' })
  assert.deepEqual((await client.get('/users/a@b.com')).json, { id: 'a@b.com' })
})

it('refuses a mistaken set-up at once', () => {
  const cases: [() => unknown, RegExp][] = [
    [() => new ContentNegotiatingViewResolver({ defaultContentType: 'jsno' }), /Did you mean "json"/],
    [() => new ContentNegotiatingViewResolver({ favourParameter: true } as never), /"favorParameter"/],
    [() => new ContentNegotiatingViewResolver({ defaultViews: [XmlView as never] }), /needs a contentType/],
    [() => new ModelAndView({ render() {} } as never), /contentType and render/],
    [() => new XmlView({ root: 'a b' }), /"a b" cannot be the name/],
    [() => new Dispatcher({ views: 'no/such/folder' }), /no folder of views "no\/such\/folder"/],
    [() => new Dispatcher({ views: {} as never }), /a folder, an object with resolve/],
  ]
  for (const [make, message] of cases) assert.throws(make, message)
})
