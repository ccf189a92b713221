import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import { parseXml } from '@rgrove/parse-xml'
import {
  Command,
  ContentNegotiatingViewResolver,
  field,
  ModelAndView,
  redirect,
  RequestError,
  StoreError,
  validator,
} from 'koa-multiaction'
import { BROWSER, folderOf, siteOf } from '../site.js'

class Order extends Command({ name: field.string(), counts: field.list(field.integer({ minimum: 1 })) }) {}

const FORM = 'name=&counts=1&counts=0'
const ERRORS = [
  { code: 'closed', message: 'Closed <today>' },
  { field: 'name', code: 'required', message: 'Name is required' },
  { field: 'counts[1]', code: 'minimum', message: 'Counts must be at least 1' },
]

function shop(t: TestContext, options: ConstructorParameters<typeof ContentNegotiatingViewResolver>[0] = {}) {
  const views = folderOf(t, { 'edit.njk': '<form>{{ form().summary() }}</form>' })
  const closed = validator(Order, (order, result) => {
    if (!order.name) result.reject('closed', { message: 'Closed <today>' })
  })
  return siteOf(
    t,
    {
      save: [
        { command: Order, errors: true },
        (request, _response, _order, result) =>
          result.hasErrors ? new ModelAndView('edit', result.model) : redirect(request.url('strict')),
      ],
      strict: [{ command: Order }, () => ({})],
      gone: () => Promise.reject(new RequestError('No <b>order</b>.', { status: 410, code: 'gone' })),
      down: () => Promise.reject(new StoreError('The password is hunter2.')),
      broken: () => Promise.reject(new Error('The password is hunter2.')),
    },
    { views: new ContentNegotiatingViewResolver({ views, ...options }), validators: [closed] },
  )
}

it('gives a browser the form again and a program a problem, both as 422, with a view or without', async (t) => {
  const client = await shop(t)
  const page = await client.post('/save', { form: FORM, headers: BROWSER })
  assert.deepEqual([page.status, page.type], [422, 'text/html'])
  assert.match(page.text, /^<form>.*Name is required/)
  for (const url of ['/save.json', '/strict.json']) {
    const { status, type, json } = await client.post(url, { form: FORM })
    assert.deepEqual([status, type], [422, 'application/problem+json'])
    const detail = 'The request has 3 invalid values.'
    const title = 'Unprocessable Entity'
    assert.deepEqual(json, { type: 'about:blank', title, status, detail, code: 'invalidInput', errors: ERRORS })
  }
})

it('writes the XML of RFC 9457', async (t) => {
  const { status, type, text } = await (await shop(t)).post('/save.xml', { form: FORM })
  assert.deepEqual([status, type], [422, 'application/problem+xml'])
  assert.deepEqual({ ...parseXml(text).root!.attributes }, { xmlns: 'urn:ietf:rfc:7807' })
  assert.match(text, /<problem [^>]*><type>about:blank<\/type>.*<status>422<\/status>/)
  assert.match(text, /<errors><i><code>closed<\/code><message>Closed &lt;today&gt;<\/message><\/i><i><field>name</)
})

it('knows a program that asks only for a problem, or that sends data and states no wish', async (t) => {
  const client = await shop(t)
  const xml = { body: '<order/>', headers: { 'content-type': 'text/xml' } }
  for (const [sending, type] of [
    [{ form: FORM, headers: { accept: 'application/problem+json' } }, 'application/problem+json'],
    [{ form: FORM, headers: { accept: 'application/problem+xml' } }, 'application/problem+xml'],
    [{ json: {}, headers: { accept: '*/*' } }, 'application/problem+json'],
    [xml, 'application/problem+xml'],
    [{ json: {}, headers: BROWSER }, 'text/html'],
    [{ form: FORM, headers: { accept: '*/*' } }, 'text/html'],
  ] as const) {
    const answer = await client.post('/save', sending)
    assert.deepEqual([answer.status, answer.type], [422, type], JSON.stringify(sending))
  }
})

it('writes an error that no handler takes for the client at hand', async (t) => {
  const client = await shop(t, { mediaTypes: { csv: 'text/csv', xml: 'application/xml' } })
  for (const [url, accept, type, vary] of [
    ['/gone', BROWSER.accept, 'text/html', 'Accept'],
    ['/gone', '*/*', 'application/problem+json', 'Accept'],
    ['/gone', 'image/png', 'application/problem+json', 'Accept'],
    ['/gone', 'text/xml', 'application/problem+xml', 'Accept'],
    ['/gone.xml', BROWSER.accept, 'application/problem+xml', undefined],
    ['/gone.csv', BROWSER.accept, 'text/html', 'Accept'],
    ['/gone.csv', 'text/csv', 'application/problem+json', 'Accept'],
  ]) {
    const answer = await client.get(url!, { accept: accept! })
    assert.deepEqual([answer.status, answer.type, answer.headers.vary], [410, type, vary], `${url} ${accept}`)
  }
  assert.equal((await (await shop(t, { defaultContentType: 'xml' })).get('/gone')).type, 'application/problem+xml')
})

it('escapes the plain page, and lists the errors on it', async (t) => {
  const client = await shop(t)
  assert.match((await client.get('/gone', BROWSER)).text, /<h1>410 Gone<\/h1>\n<p>No &lt;b&gt;order&lt;\/b&gt;\.</)
  const { text } = await client.post('/strict', { form: FORM, headers: BROWSER })
  assert.match(text, /<li>Closed &lt;today&gt;<\/li><li>Name is required<\/li>/)
})

it("tells the log, and no client, the message and the stack of the server's own failure", async (t) => {
  const client = await shop(t)
  for (const [url, status] of Object.entries({ '/down': 503, '/down.json': 503, '/down.xml': 503, '/broken': 500 })) {
    const answer = await client.get(url, BROWSER)
    assert.equal(answer.status, status)
    assert.doesNotMatch(answer.text, /hunter2|\.ts/)
    assert.match(client.errors.pop()!.stack!, /hunter2[^]*\.ts/)
  }
})

it('answers Turbo with 422 and 303', async (t) => {
  const client = await shop(t)
  const headers = { accept: 'text/vnd.turbo-stream.html, text/html, application/xhtml+xml' }
  const invalid = await client.post('/save', { form: FORM, headers })
  const valid = await client.post('/save', { form: 'name=a&counts=1', headers })
  assert.deepEqual([invalid.status, invalid.type], [422, 'text/html'])
  assert.deepEqual([valid.status, valid.headers.location], [303, '/strict'])
})
