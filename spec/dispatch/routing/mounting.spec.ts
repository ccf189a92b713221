import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import Router from '@koa/router'
import Koa, { type Middleware } from 'koa'
import bodyParser from 'koa-bodyparser'
import { action, Command, Dispatcher, field, MultiActionController, ParameterMethodNameResolver } from 'koa-multiaction'
import type { ActionRequest, ActionResponse } from 'koa-multiaction'
import { echoController } from '../../support/dispatch.js'
import { serve } from '../../support/http.js'

const mount: (prefix: string, app: Koa | Middleware) => Middleware = createRequire(import.meta.url)('koa-mount')

class Note extends Command({ text: field.string(), tags: field.list(field.string().optional()).default([]) }) {}

class Notes extends MultiActionController {
  @action({ command: Note }) save(_request: ActionRequest, _response: ActionResponse, note: Note) {
    return note
  }
  @action() where(request: ActionRequest) {
    return { path: request.path, url: request.url('save'), ...request.pathVariables }
  }
  @action() back() {
    return 'redirect:/where'
  }
  @action() onward() {
    return 'forward:/where'
  }
}

const dispatcherOf = (controller: MultiActionController) => new Dispatcher().map('/**', controller)
const routes = (router: Router) => router.routes() as Middleware
const nested = (prefix: string, controller: MultiActionController) =>
  routes(new Router().use(prefix, dispatcherOf(controller).router().routes()))

const WAYS: [name: string, prefix: string, (controller: MultiActionController) => Middleware, variables?: object][] = [
  ['app.use', '', (controller) => dispatcherOf(controller).middleware()],
  ['controller.middleware()', '', (controller) => controller.middleware()],
  ['koa-mount', '/app', (controller) => mount('/app', dispatcherOf(controller).middleware())],
  ['koa-mount with a last slash', '/app', (controller) => mount('/app/', controller.middleware())],
  ['nested koa-mount', '/a/b', (controller) => mount('/a', new Koa().use(mount('/b', controller.middleware())))],
  ['@koa/router', '/t/caf%C3%A9', (controller) => nested('/t/:tenant', controller), { tenant: 'café' }],
  [
    "@koa/router's own prefix",
    '/t/where/v1',
    (controller) => routes(new Router({ prefix: '/t/:tenant' }).use('/v1', dispatcherOf(controller).router().routes())),
    { tenant: 'where' },
  ],
  [
    '@koa/router in koa-mount',
    '/a/t/7',
    (controller) => mount('/a', nested('/t/:tenant', controller)),
    { tenant: '7' },
  ],
]

const echoBody: Middleware = async (ctx) => {
  ctx.body = { path: ctx.path, body: ctx.request.body ?? (await text(ctx.req)) }
}

for (const [name, prefix, mounted, variables] of WAYS) {
  for (const front of [[], [bodyParser()]]) {
    describe(`${name}, ${front.length > 0 ? 'behind' : 'without'} koa-bodyparser`, () => {
      it('binds a query, a form, JSON and multipart alike', async (t) => {
        const client = await serve(t, ...front, mounted(new Notes()))
        const form = 'text=caf%C3%A9&tags[0]=a&tags[2]=c'
        const json = { text: 'café', tags: ['a', null, 'c'] }
        const multipart = new FormData()
        for (const [key, value] of new URLSearchParams(form)) multipart.append(key, value)
        assert.deepEqual((await client.get(`${prefix}/save?${form}`)).json, json)
        for (const sending of [{ form }, { json }, { multipart }]) {
          assert.deepEqual((await client.post(`${prefix}/save`, sending)).json, json)
        }
      })

      it('keeps paths within the mount, and puts its prefix on links and redirects', async (t) => {
        const client = await serve(t, ...front, mounted(new Notes()))
        const where = { path: '/where', url: `${prefix}/save`, ...variables }
        assert.deepEqual((await client.get(`${prefix}/where`)).json, where)
        assert.deepEqual((await client.get(`${prefix}/onward`)).json, where)
        assert.equal((await client.get(`${prefix}/back`)).headers.location, `${prefix}/where`)
        assert.equal((await client.get(`${prefix}//wher%65;a?b`)).headers.location, `${prefix}/where?b`)
        assert.equal((await client.get(`${prefix}/a%2Fb/where`)).status, 400)
        assert.equal((await client.send('PUT', `${prefix}/where`)).headers.allow, 'GET, HEAD, POST')
      })

      it('leaves an unclaimed request, and its body, to the middleware behind it', async (t) => {
        const path = `${prefix}/other`
        const raw = await serve(t, ...front, mounted(new Notes()), echoBody)
        assert.deepEqual((await raw.post(path, { form: 'a=1' })).json, { path, body: front[0] ? { a: '1' } : 'a=1' })

        const reading = new Notes({ methodNameResolver: ({ parameters }) => parameters.get('action') ?? undefined })
        const parsed = await serve(t, ...front, mounted(reading), bodyParser(), echoBody)
        for (const sending of [{ form: 'a[b]=1' }, { json: { a: { b: '1' } } }]) {
          assert.deepEqual((await parsed.post(path, sending)).json, { path, body: { a: { b: '1' } } })
        }
        assert.equal((await parsed.post(path, { form: 'action=save&text=a' })).json.text, 'a')
      })
    })
  }
}

describe('a mount', () => {
  it('has its own address as the path /', async (t) => {
    for (const [, prefix, mounted] of WAYS.filter(([name, at]) => at && !name.includes('last slash'))) {
      const client = await serve(t, mounted(new Notes({ methodNameResolver: () => 'back' })))
      for (const path of [prefix, `${prefix}/`])
        assert.equal((await client.get(path)).headers.location, `${prefix}/where`)
    }
  })

  it("in a router, which ignores letter case, has the router's spelling", async (t) => {
    const client = await serve(t, nested('/admin/:tenant', new Notes()))
    const { status, headers } = await client.get('/ADMIN/Acme/where')
    assert.deepEqual([status, headers.location], [308, '/admin/Acme/where'])
  })

  it("binds a router's parameters, and leaves the router's later routes as they were", async (t) => {
    const router = new Router().use('/n/:text', dispatcherOf(new Notes()).router().routes())
    router.get('/n/:text/own', (ctx) => (ctx.body = { ...ctx.params }))
    const client = await serve(t, routes(router))
    assert.equal((await client.post('/n/path/save', { form: 'text=body' })).json.text, 'path')
    assert.deepEqual((await client.get('/n/a/own')).json, { text: 'a' })
  })

  it('that passed a request on gives no prefix to the next dispatcher, which gets the whole body', async (t) => {
    const first = echoController(['a'], { methodNameResolver: new ParameterMethodNameResolver() })
    const client = await serve(t, mount('/app', first.middleware()), new Notes().middleware())
    assert.equal((await client.get('/app/back')).headers.location, '/where')
    const multipart = new FormData()
    multipart.append('text', 'a')
    for (const sending of [{ form: 'text=a' }, { multipart }]) {
      assert.equal((await client.post('/app/save', sending)).json.text, 'a')
    }
  })
})

describe('when nothing answers', () => {
  async function start(t: TestContext, env: string, ...behind: Middleware[]) {
    const dispatcher = new Dispatcher().map('/contacts/*', echoController(['list', 'edit']))
    const client = await serve(t, mount('/app', dispatcher.middleware()), ...behind)
    client.app.env = env
    return client
  }

  it('the 404 says why, and lists the near misses', async (t) => {
    const client = await start(t, 'development')
    const { status, json } = await client.get('/app/contacts/lsit')
    assert.deepEqual([status, json.code, json.nearMisses[0]], [404, 'noSuchAction', '/app/contacts/list'])
    assert.match(json.detail, /names "lsit", which is not one of its actions\. Did you mean "list"\?/)
    const unmapped = (await client.get('/app/contact/edit')).json
    assert.deepEqual(
      [unmapped.detail, unmapped.nearMisses[0]],
      ['No pattern of the dispatcher matches "/contact/edit".', '/app/contacts/edit'],
    )
    const page = await client.get('/app/contacts/%3Cb%3E', { accept: 'text/html' })
    assert.match(page.text, /&lt;b&gt;.*<li>\/app\/contacts\/list<\/li>/s)
    assert.doesNotMatch(page.text, /<b>/)
  })

  it('the dispatcher that came nearest explains', async (t) => {
    const other = new Dispatcher().map('/orders/*', echoController(['list']))
    const client = await start(t, 'development', other.middleware())
    assert.match((await client.get('/app/contacts/lsit')).json.detail, /Did you mean "list"/)
    assert.equal((await client.get('/app/contact/list')).json.nearMisses[0], '/app/contacts/list')
  })

  it('production gives nothing away', async (t) => {
    const client = await start(t, 'production')
    for (const path of ['/app/contacts/lsit', '/app/contact/list']) {
      const { status, text: said } = await client.get(path)
      assert.equal(status, 404)
      assert.doesNotMatch(said, /Echo|list|lsit|contact/)
    }
  })

  it("the application's own 404 stands", async (t) => {
    const client = await start(t, 'development', (ctx) => Object.assign(ctx, { status: 404, body: 'Ours' }))
    assert.equal((await client.get('/app/contacts/lsit')).text, 'Ours')
  })
})
