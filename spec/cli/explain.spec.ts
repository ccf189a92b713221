import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Dispatcher, MultiActionController, ParameterMethodNameResolver, RequestError } from 'koa-multiaction'
import { ContentNegotiatingViewResolver, type DispatcherOptions, type ErrorHandlers } from 'koa-multiaction'
import type { Context, Next } from 'koa'
import { serve } from '../support/http.js'
import { books, command, Page, urlMap } from './support.js'

function site(options: DispatcherOptions = {}) {
  const byHeader = async ({ path }: { path: string }) => {
    if (path.endsWith('refused')) throw new RequestError('Not today.', { status: 409 })
    return path.endsWith('yes') ? 'list' : undefined
  }
  return new Dispatcher({ views: new ContentNegotiatingViewResolver(), limits: { pathLength: 40 }, ...options })
    .map('/books/**', books({ show: {}, save: {} }, urlMap({ '/books/{id:\\d+}': 'GET show, PUT save' })))
    .map('/path/*', books({ list: {}, drop: { methods: ['DELETE'] } }))
    .map('/param', books({ list: {} }, { methodNameResolver: new ParameterMethodNameResolver() }))
    .map('/own/*', books({ list: {} }, { methodNameResolver: byHeader }))
    .map('/über', new Page())
}

test('explain names the mapping, resolver, variables and action', async () => {
  const { isGood, data, text } = await command(site(), 'explain', 'get', 'https://example.com/books/7.json?x=1#top')
  assert.equal(isGood, true)
  assert.match(data.mapping.place, /explain\.spec\.ts:\d+$/)
  assert.deepEqual(
    [data.mapping.pattern, data.resolver, data.variables, data.action, data.view, data.status],
    [
      '/books/**',
      { name: 'PropertiesMethodNameResolver', pattern: '/books/{id:\\d+}', place: null },
      { id: '7' },
      'show',
      'books/show',
      null,
    ],
  )
  assert.match(text, /^Variables +id=7\nAction +show$/m)
})

for (const [method, url, status, reason] of [
  ['GET', '/nowhere', 404, /No pattern of the dispatcher matches "\/nowhere"/],
  ['GET', '/books/x', 404, /matches \/books\/\*\* of Books, but its resolver names no action/],
  ['GET', '/param?action=lsit', 404, /names "lsit".*Did you mean "list"/],
  ['POST', '/books/7', 405, /takes GET, HEAD, PUT, and not POST/],
  ['HEAD', '/path/drop', 405, /takes DELETE, and not HEAD/],
  ['OPTIONS', '/path/drop', 204, /answers OPTIONS itself.*DELETE, OPTIONS/],
  ['GET', '/books//7;a=b?q', 308, /redirected to \/books\/7\?q/],
  ['GET', '/books/%2e%2e/7', 400, /a dot segment/],
  ['GET', `/books/${'7'.repeat(40)}`, 414, /pathLength/],
  ['GET', '/own/refused', 409, /Not today/],
] as const) {
  test(`explain says why ${method} ${url} gets ${status}`, async () => {
    const { isGood, data, text } = await command(site(), 'explain', method, url)
    assert.deepEqual([isGood, data.action, data.status], [false, null, status])
    assert.match(data.reason, reason)
    assert.ok(text.includes(data.reason))
  })
}

test('a resolver that throws, and a fallback, are no action reached', async () => {
  class Lenient extends MultiActionController {
    override handleNoSuchAction() {}
  }
  const broken = books({ list: {} }, { methodNameResolver: () => assert.fail('no tenant') })
  const dispatcher = new Dispatcher().map('/a', broken).map('/b', new Lenient())
  assert.match((await command(dispatcher, 'explain', 'GET', '/a')).data.reason, /The resolver threw .*no tenant/)
  const { isGood, data } = await command(dispatcher, 'explain', 'GET', '/b')
  assert.deepEqual([isGood, data.action], [false, 'handleNoSuchAction'])
})

test('explain calls no action, interceptor or error handler, and leaves the dispatcher working', async (t) => {
  const calls: string[] = []
  class Spy extends Page {
    override handleRequest = () => ({ calls: calls.push('action') })
  }
  class Advice {
    static errorHandlers: ErrorHandlers = { any: Error }
    any() {
      calls.push('handler')
    }
  }
  const audit = (_ctx: Context, next: Next) => (calls.push('interceptor'), next())
  const dispatcher = new Dispatcher({ interceptors: [audit], advice: [new Advice()] }).map('/', new Spy())
  assert.deepEqual((await command(dispatcher, 'explain', 'POST', '/')).data.interceptors, ['audit'])
  assert.equal((await command(dispatcher, 'explain', 'PUT', '/')).data.status, 405)
  assert.deepEqual(calls, [])
  await (await serve(t, dispatcher.middleware())).get('/')
  assert.deepEqual(calls, ['interceptor', 'action'])
})

test('explain agrees with a running server', async (t) => {
  const name = (ctx: Context, next: Next) => (ctx.set('X-Action', ctx.state['action'].name), next())
  const dispatcher = site({ interceptors: [name] })
  const server = await serve(t, dispatcher.middleware())
  const urls = `/ /books /books/7 /books/7/ /books/7.xml /books/7.txt /books/%37 /books/%zz /books/a%2Fb //books/7
    /path/list /path/list.json /path/drop /path/constructor /path/ /param /param?action=list /param?action=%zz
    /own/yes /own/no /own/refused /%C3%BCber`.split(/\s+/)
  for (const url of urls) {
    for (const method of ['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS']) {
      const { status, headers } = await server.send(method, url)
      const { data } = await command(dispatcher, 'explain', method, url)
      assert.deepEqual(
        [data.action ?? data.status, data.allow?.join(', '), data.location ?? undefined],
        [headers['x-action'] ?? status, headers.allow, headers.location],
        `${method} ${url}`,
      )
    }
  }
})
