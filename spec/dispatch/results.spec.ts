import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import { describe, it, type TestContext } from 'node:test'
import type { Middleware } from 'koa'
import {
  action,
  Command,
  Dispatcher,
  field,
  handles,
  ModelAndView,
  MultiActionController,
  redirect,
} from 'koa-multiaction'
import { MemoryStore, type ActionRequest, type ActionResponse } from 'koa-multiaction'
import { echoController, echoViews } from '../support/dispatch.js'
import { serve } from '../support/http.js'

type Run = (request: ActionRequest, response: ActionResponse) => unknown

function running(t: TestContext, run: Run) {
  const controller = new MultiActionController({ delegate: { actions: { run: {} }, run } })
  return serve(t, new Dispatcher({ views: echoViews }).map('/books/*', controller).middleware())
}

describe('an action may return', () => {
  const shown = (view: string, model = {}) => JSON.stringify({ view, model })
  const plain = {
    contentType: 'text/plain',
    render: (_m: object, _q: unknown, r: ActionResponse) => void (r.body = 'own'),
  }
  const cases: [name: string, run: Run, status: number, text: string][] = [
    ['a ModelAndView', () => new ModelAndView('a/b', { n: 1 }), 200, shown('a/b', { n: 1 })],
    ['one with a status', () => new ModelAndView('a', {}, { status: 201 }), 201, shown('a')],
    ['one with a View', () => new ModelAndView(plain), 200, 'own'],
    ["a view's name", () => 'a/b', 200, shown('a/b')],
    ['a model', async () => ({ n: 1 }), 200, shown('books/run', { n: 1 })],
    ['a Map', () => new Map([['n', 1]]), 200, shown('books/run', { n: 1 })],
    ['an array', () => [1], 200, shown('books/run', [1])],
    ['a model, after setting the status', (_, response) => ((response.status = 202), {}), 202, shown('books/run')],
    ['nothing', () => {}, 204, ''],
    ['null', () => null, 204, ''],
    ['nothing, after writing a body', (_, response) => void (response.body = Readable.from(['a', 'b'])), 200, 'ab'],
    ['nothing, after setting 404', (_, response) => void (response.status = 404), 404, 'Not Found'],
    ['nothing, after writing to the socket', ({ ctx }) => void ctx.res.writeHead(200).end('raw'), 200, 'raw'],
  ]
  for (const [name, run, status, text] of cases) {
    it(name, async (t) => {
      const client = await running(t, run)
      const answer = await client.get('/books/run')
      assert.deepEqual([answer.status, answer.text, client.errors], [status, text, []])
    })
  }

  for (const result of [7, true, () => {}, Buffer.from('a'), Readable.from(['a'])]) {
    it(`but no ${result.constructor.name}`, async (t) => {
      const client = await running(t, () => result)
      assert.equal((await client.get('/books/run')).status, 500)
      assert.match(client.errors[0]!.message, /^An action returned a/)
    })
  }
})

describe('the default view comes from the mapping, never from the request', () => {
  for (const [patterns, path, view] of [
    ['/contacts/*', '/contacts/list.html', 'contacts/list'],
    ['/contacts/**', '/contacts/a/b/list', 'contacts/list'],
    ['/admin/{tenant}/contacts/*.do', '/admin/acme/contacts/list.do', 'admin/contacts/list'],
    ['/**', '/contacts/list', 'list'],
    ['/login.do', '/login.do', 'list'],
    [['/contacts', '/contacts/*'], '/contacts', 'contacts/list'],
  ] as const) {
    it(`${String(patterns)} gives ${view}`, async (t) => {
      const controller = echoController(['list'], { methodNameResolver: () => 'list' })
      const client = await serve(t, new Dispatcher({ views: echoViews }).map(patterns, controller).middleware())
      assert.equal((await client.get(path)).json.view, view)
    })
  }

  it('unless the action has its own', async (t) => {
    const client = await serve(t, echoController({ list: { view: 'shared/table' } }).middleware({ views: echoViews }))
    assert.equal((await client.get('/list')).json.view, 'shared/table')
  })
})

describe('a redirect', () => {
  const cases: [result: unknown, location: string, afterGet?: number, afterPost?: number][] = [
    [redirect('/a?b=1#c'), '/a?b=1#c'],
    [redirect('list'), 'list'],
    [redirect('/bücher/a b\r\nX: 1'), '/b%C3%BCcher/a%20b%0D%0AX:%201'],
    [redirect('/moved', { status: 308 }), '/moved', 308, 308],
    [redirect('https://example.com/', { external: true }), 'https://example.com/'],
    ['redirect:/a', '/a'],
    [new ModelAndView('redirect:/b?x=1#top', { id: 7, tag: ['a&', 'b'], rows: {} }), '/b?x=1&id=7&tag=a%26&tag=b#top'],
  ]
  for (const [result, location, afterGet = 302, afterPost = 303] of cases) {
    it(`leads to ${location}`, async (t) => {
      const client = await running(t, () => result)
      const [get, post] = [await client.get('/books/run'), await client.post('/books/run')]
      assert.deepEqual([get.status, post.status, post.headers.location], [afterGet, afterPost, location])
    })
  }

  it('stays on this origin unless it is marked external', async (t) => {
    for (const url of ['https://example.com/', '//example.com', '/\\example.com', 'javascript:alert(1)']) {
      for (const result of [redirect(url), `redirect:${url}`]) {
        const { json, headers } = await (await running(t, () => result)).get('/books/run')
        assert.deepEqual([json.code, headers.location], ['externalRedirect', undefined], url)
      }
    }
  })

  it('carries flash attributes to its address, once, and without a session', async (t) => {
    const client = await running(t, async (request) =>
      request.method === 'POST'
        ? redirect('/books/run', { flash: { saved: 'Emma' } })
        : { ...request.flash, session: await request.session({ create: false }) },
    )
    await client.post('/books/run')
    assert.deepEqual((await client.get('/books/run.html')).json.model, {})
    assert.deepEqual((await client.get('/books/run')).json.model, { saved: 'Emma' })
    assert.deepEqual((await client.get('/books/run')).json.model, {})
  })
})

it('a failing store costs a redirect and its page only the flash attributes', async (t) => {
  const store = new MemoryStore()
  const run: Run = (request) => (request.method === 'POST' ? redirect('/run', { flash: { a: 1 } }) : request.flash)
  const controller = new MultiActionController({ delegate: { actions: { run: {} }, run } })
  const client = await serve(t, controller.middleware({ store }))
  await client.post('/run')
  for (const name of ['get', 'set'] as const) t.mock.method(store, name, () => Promise.reject(new Error('Down.')))
  assert.deepEqual([(await client.post('/run')).status, (await client.get('/run')).json], [303, {}])
  assert.deepEqual(
    client.errors.map(({ name }) => name),
    ['StoreError', 'StoreError'],
  )
})

describe('a forward', () => {
  class Book extends Command({ title: field.string(), page: field.integer() }) {}
  class Books extends MultiActionController {
    @action() go(request: ActionRequest) {
      return new ModelAndView(`forward:${request.parameters.get('to')}`, { from: 'go', title: 'lost' })
    }
    @action({ command: Book }) show(request: ActionRequest, _response: ActionResponse, book: Book) {
      return { title: book.title, page: book.page, path: request.path }
    }
    @action({ interceptors: [(ctx) => ctx.throw(403)] }) secret() {}
    @action() loop() {
      return 'forward:loop'
    }
    @action() fail() {
      throw new RangeError()
    }
    @handles(RangeError) failed() {
      return 'forward:show?title=Sorry&page=1'
    }
  }
  const start = (t: TestContext, ...interceptors: Middleware[]) =>
    serve(t, new Dispatcher({ interceptors }).map('/books/*', new Books()).middleware())

  it('brings the body, the query and the model to another action, through its interceptors', async (t) => {
    const names: string[] = []
    const client = await start(t, async (ctx, next) => {
      await next()
      names.push(ctx.state['action'].name)
    })
    const { json } = await client.post('/books/go?to=/books/show%3Fpage%3D2', { form: 'title=Emma' })
    assert.deepEqual([json, names], [{ from: 'go', title: 'Emma', page: 2, path: '/books/show' }, ['show', 'go']])
    assert.equal((await client.get('/books/go?to=secret')).status, 403)
  })

  it("from a handler keeps the error's status", async (t) => {
    const { status, json } = await (await start(t)).get('/books/fail')
    assert.deepEqual([status, json.title], [500, 'Sorry'])
  })

  it('that leads nowhere says why, outside production', async (t) => {
    const client = await start(t)
    client.app.env = 'development'
    assert.match((await client.get('/books/go?to=shwo')).json.detail, /^A forward failed\..*Did you mean "show"\?/)
    client.app.env = 'production'
    assert.equal((await client.get('/books/go?to=/elsewhere')).json.detail, 'No action answers this address.')
    assert.equal((await client.get('/books/go?to=../books/show')).json.code, 'malformedPath')
    assert.equal((await client.get('/books/loop')).status, 500)
    assert.match(client.errors[0]!.message, /^A forward loop/)
  })
})
