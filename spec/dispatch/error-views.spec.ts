import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { ContentNegotiatingViewResolver, Dispatcher, ModelAndView, MultiActionController } from 'koa-multiaction'
import {
  NotFoundError,
  type ActionOptions,
  type ActionRequest,
  type DispatcherOptions,
  type View,
} from 'koa-multiaction'
import { command, folderWith } from '../cli/support.js'
import { serve } from '../support/http.js'
import { HTML, JSON_, negotiated, TEMPLATES } from './resources/issues.js'

const errorViews = [
  [Error, 'errors/other'],
  [404, 'errors/missing'],
] as const

function dispatcherFor(run: (request: ActionRequest) => unknown, options: DispatcherOptions, own: ActionOptions = {}) {
  const delegate = { actions: { run: own }, run, errorHandlers: { range: RangeError }, range: () => 'issues/list' }
  return new Dispatcher({ views: negotiated(), ...options }).map('/a/*', new MultiActionController({ delegate }))
}

const start = (t: TestContext, ...rest: Parameters<typeof dispatcherFor>) =>
  serve(t, dispatcherFor(...rest).middleware())
const throwing = (error: unknown) => () => Promise.reject(error)

describe('errorViews', () => {
  it('give a browser the view and a program the problem, and neither the text of a 5xx', async (t) => {
    const client = await start(t, throwing(new Error('password=1')), { errorViews }, { produces: ['html', 'json'] })
    const [page, problem] = [await client.get('/a/run', HTML), await client.get('/a/run', JSON_)]
    assert.deepEqual(
      [page.status, page.type, problem.status, problem.type],
      [500, 'text/html', 500, 'application/problem+json'],
    )
    assert.match(page.text, /^other 500 internalServerError/)
    assert.doesNotMatch(page.text + problem.text, /password/)
    assert.deepEqual(
      client.errors.map(({ message }) => message),
      ['password=1', 'password=1'],
    )
  })

  it('cover ctx.throw, with its status and headers', async (t) => {
    const run = ({ ctx, parameters }: ActionRequest) =>
      ctx.throw(Number(parameters.get('s')), '<why>', { headers: { 'Retry-After': '5' } })
    const client = await start(t, run, { errorViews })
    const page = await client.get('/a/run?s=429', HTML)
    assert.deepEqual(
      [page.status, page.headers['retry-after'], page.text],
      [429, '5', 'other 429 tooManyRequests: &lt;why&gt;'],
    )
    assert.equal((await client.get('/a/run?s=404', HTML)).text, 'missing 404')
    assert.equal(client.errors.length, 0)
    const { status, text } = await client.get('/a/run?s=503', JSON_)
    assert.deepEqual([status, text.includes('why'), client.errors.length], [503, false, 1])
  })

  it("keep the headers of another response's body, which an error may hold, out of their own", async (t) => {
    const headers = {
      'content-type': 'image/png',
      'Content-Length': '1',
      'content-encoding': 'gzip',
      'retry-after': '5',
    }
    const client = await start(t, throwing(Object.assign(new Error('Slow down'), { status: 429, headers })), {
      errorViews,
    })
    const response = await client.get('/a/run', JSON_)
    assert.deepEqual(
      [response.json.status, response.headers['content-encoding'], response.headers['retry-after']],
      [429, undefined, '5'],
    )
  })

  it('cover a URL that nothing answers, in production too, but not one that later middleware takes', async (t) => {
    const later = (ctx: { path: string; body: unknown }) => {
      if (ctx.path === '/later') ctx.body = 'later'
    }
    const client = await serve(t, dispatcherFor(() => ({}), { errorViews }).middleware(), later)
    client.app.env = 'production'
    for (const path of ['/nothing', '/a/nothing']) assert.equal((await client.get(path, HTML)).text, 'missing 404')
    assert.equal((await client.get('/nothing', JSON_)).json.code, 'noSuchAction')
    assert.equal((await client.get('/later', HTML)).text, 'later')
  })

  it('come after the handlers, and prefer a class to a status', async (t) => {
    assert.equal(
      (await (await start(t, throwing(new RangeError('a')), { errorViews })).get('/a/run', HTML)).text,
      'list',
    )
    const byClass = await start(t, throwing(new NotFoundError()), {
      errorViews: [...errorViews, [NotFoundError, 'issues/list']],
    })
    assert.equal((await byClass.get('/a/run', HTML)).text, 'list')
  })

  it('leave an error that they do not list to Koa', async (t) => {
    const client = await start(t, throwing(new Error('a')), { errorViews: [[404, 'errors/missing']] })
    assert.equal((await client.get('/a/run', HTML)).text, 'Internal Server Error')
  })

  it('cover a broken page, and give way to the plain page if they are broken themselves', async (t) => {
    const views = negotiated({ ...TEMPLATES, 'broken.njk': '{{ nothing() }}' })
    assert.match((await (await start(t, () => 'broken', { views, errorViews })).get('/a/run', HTML)).text, /^other 500/)
    const client = await start(t, throwing(new NotFoundError()), { views, errorViews: [[404, 'broken']] })
    const { status, text } = await client.get('/a/run', HTML)
    assert.deepEqual([status, text.includes('<h1>404 Not Found'), client.errors.length], [404, true, 1])
  })

  it('are looked for by check', async () => {
    const { text } = await command(
      dispatcherFor(() => ({}), { errorViews: [[404, 'errors/typo']] }),
      'check',
    )
    assert.match(text, /error: errorViews has the view "errors\/typo"/)
  })
})

describe('under negotiation, a view without a template', () => {
  const model = { hash: 'HASH' }

  it('is a 500 for a browser if the action named it', async (t) => {
    for (const [result, own] of [
      [new ModelAndView('issues/lsit', model), {}],
      [model, { view: 'issues/lsit' }],
    ] as const) {
      const client = await start(t, () => result, {}, own)
      const { status, text } = await client.get('/a/run', HTML)
      assert.deepEqual([status, text.includes('HASH')], [500, false])
      assert.match(client.errors[0]!.message, /"issues\/lsit"/)
      assert.deepEqual((await client.get('/a/run.json', HTML)).json, model)
    }
  })

  it('falls back with one warning if it is the default view, and check reports it', async (t) => {
    const warn = t.mock.method(process, 'emitWarning', () => undefined)
    const client = await start(t, () => model, {})
    for (const _ of [1, 2]) assert.equal((await client.get('/a/run', HTML)).type, 'application/xml')
    assert.deepEqual(
      warn.mock.calls.map(({ arguments: [message] }) => String(message).includes('"a/run"')),
      [true],
    )
    const { text } = await command(
      dispatcherFor(() => model, {}),
      'check',
    )
    assert.match(text, /run +\/a\/\* +a\/run \(no template\)[^]*default view "a\/run".*\[missingDefaultView\]/)
  })

  it('is data as before for an action that produces only data, and on a site without templates', async (t) => {
    const result = new ModelAndView('none', model)
    assert.equal((await (await start(t, () => result, {}, { produces: 'xml' })).get('/a/run', HTML)).status, 200)
    const views = new ContentNegotiatingViewResolver()
    assert.equal((await (await start(t, () => result, { views })).get('/a/run', HTML)).status, 200)
  })
})

describe('negotiation', () => {
  const viewOf = (contentType: string): View => ({
    contentType,
    render: (_m, _r, response) => void (response.body = 'own'),
  })
  const having = (name: string, view: View) => ({ resolve: (asked: string) => (asked === name ? view : undefined) })

  it('finds the view page.xls for page in that format', async (t) => {
    const type = 'application/vnd.ms-excel'
    const views = new ContentNegotiatingViewResolver({
      views: having('page.xls', viewOf(type)),
      mediaTypes: { xls: type },
    })
    const client = await start(t, () => 'page', { views })
    for (const answer of [await client.get('/a/run.xls'), await client.get('/a/run', { accept: type })])
      assert.deepEqual([answer.type, answer.text], [type, 'own'])
  })

  it('matches a view whose type has a wildcard, and passes over one that has none', async (t) => {
    const resolvers = [having('page', viewOf(undefined as never)), having('page', viewOf('application/*+xml'))]
    const client = await start(t, () => 'page', {
      views: new ContentNegotiatingViewResolver({ views: resolvers, defaultViews: [] }),
    })
    for (const [accept, type] of [
      ['application/vnd.a+xml', 'application/vnd.a+xml'],
      ['*/*', 'application/xml'],
    ])
      assert.equal((await client.get('/a/run', { accept: accept! })).type, type)
    assert.equal((await client.get('/a/run', JSON_)).status, 406)
  })

  it('asks the next resolver if it has nothing that the client accepts', async (t) => {
    for (const options of [{ defaultViews: [] }, {}]) {
      const views = [new ContentNegotiatingViewResolver(options), folderWith({ 'page.njk': 'next' })]
      assert.equal(
        (await (await start(t, () => 'page', { views })).get('/a/run', { accept: 'text/html' })).text,
        'next',
      )
    }
  })
})
