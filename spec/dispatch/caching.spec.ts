import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import {
  action,
  ContentNegotiatingViewResolver,
  Controller,
  Dispatcher,
  MultiActionController,
  redirect,
} from 'koa-multiaction'
import type { ActionRequest, ActionResponse, ControllerOptions } from 'koa-multiaction'
import { serve } from '../support/http.js'

const NOON = 'Sat, 01 Mar 2025 12:00:00 GMT'
const EPOCH = 'Thu, 01 Jan 1970 00:00:00 GMT'

class Page extends Controller {
  override handleRequest() {
    return {}
  }
}

class News extends MultiActionController {
  calls = 0
  changed: () => unknown = async () => new Date(Date.parse(NOON) + 999)

  @action({ lastModified: 'changed' }) show() {
    return { calls: ++this.calls }
  }
  @action({ lastModified: 'changed', session: true }) mine() {}
  @action() save() {
    return redirect('/show', { flash: { saved: true } })
  }
  @action() own(_request: ActionRequest, response: ActionResponse) {
    response.set('Cache-Control', 'private')
  }
}

async function start(t: TestContext, options?: ControllerOptions) {
  const news = new News(options)
  return Object.assign(await serve(t, news.middleware()), { news })
}

describe('cache headers', () => {
  const inAMinute = 'Sat, 01 Mar 2025 12:01:00 GMT'
  const cases: [ControllerOptions, cacheControl?: string, expires?: string, pragma?: string][] = [
    [{}],
    [{ cacheSeconds: -1 }],
    [{ cacheSeconds: 0 }, 'no-cache, no-store', EPOCH, 'no-cache'],
    [{ cacheSeconds: 0, useCacheControlNoStore: false }, 'no-cache', EPOCH, 'no-cache'],
    [{ cacheSeconds: 0, useCacheControlHeader: false, useExpiresHeader: false }, undefined, undefined, 'no-cache'],
    [{ cacheSeconds: 60 }, 'max-age=60', inAMinute],
    [{ cacheSeconds: 60, alwaysMustRevalidate: true }, 'max-age=60, must-revalidate', inAMinute],
  ]
  for (const [options, cacheControl, expires, pragma] of cases) {
    it(`follow ${JSON.stringify(options)}`, async (t) => {
      t.mock.method(Date, 'now', () => Date.parse(NOON))
      const { headers } = await (await serve(t, new Page(options).middleware())).get('/')
      assert.deepEqual([headers['cache-control'], headers.expires, headers.pragma], [cacheControl, expires, pragma])
    })
  }

  it('of a multi-action controller ask to revalidate, and an action may overwrite them', async (t) => {
    const client = await start(t, { cacheSeconds: 60 })
    assert.equal((await client.get('/show')).headers['cache-control'], 'max-age=60, must-revalidate')
    assert.equal((await client.get('/own')).headers['cache-control'], 'private')
  })
})

describe('lastModified', () => {
  const since = (date: string) => ({ 'if-modified-since': date })
  const cases: [name: string, method: string, headers: Record<string, string>, status: number, sent?: string][] = [
    ['is sent with the page', 'GET', {}, 200, NOON],
    ['gives 304 within the same second', 'GET', since(NOON), 304],
    ['gives 304 for a later copy', 'GET', since('Sun, 02 Mar 2025 00:00:00 GMT'), 304],
    ['gives the page for an older copy', 'GET', since('Sat, 01 Mar 2025 11:59:59 GMT'), 200, NOON],
    ['ignores what is not a date', 'GET', since('yesterday'), 200, NOON],
    ['ignores a number that only Date.parse takes for a date', 'GET', since('99999'), 200, NOON],
    ['yields to If-None-Match', 'GET', { ...since(NOON), 'if-none-match': '"a"' }, 200, NOON],
    ['gives 304 on HEAD', 'HEAD', since(NOON), 304],
    ['is sent on HEAD', 'HEAD', {}, 200, NOON],
    ['gives no 304 on POST', 'POST', since(NOON), 200],
    ["reads RFC 850's date", 'GET', since('Saturday, 01-Mar-25 12:00:00 GMT'), 304],
    [
      'takes its year for the last century if it is far ahead',
      'GET',
      since('Monday, 01-Mar-99 12:00:00 GMT'),
      200,
      NOON,
    ],
    ["reads asctime's date", 'GET', since('Sat Mar  1 12:00:00 2025'), 304],
    ['ignores a day that does not exist', 'GET', since('Mon, 31 Apr 2025 12:00:00 GMT'), 200, NOON],
    ['ignores a list of dates', 'GET', since(`${NOON}, ${NOON}`), 200, NOON],
    ['gives 304 for If-None-Match: *', 'GET', { 'if-none-match': '*' }, 304],
    ['passes If-Unmodified-Since within the same second', 'GET', { 'if-unmodified-since': NOON }, 200, NOON],
    ['ignores an If-Unmodified-Since that is no date', 'GET', { 'if-unmodified-since': '0' }, 200, NOON],
    ['lets If-Match overrule If-Unmodified-Since', 'GET', { 'if-match': '*', 'if-unmodified-since': EPOCH }, 200, NOON],
  ]
  for (const [name, method, sending, status, sent] of cases) {
    it(name, async (t) => {
      const client = await start(t, { cacheSeconds: 60 })
      const { status: got, headers } = await client.send(method, '/show', { headers: sending })
      assert.deepEqual([got, headers['last-modified']], [status, sent])
      assert.deepEqual([client.news.calls, 'cache-control' in headers], [status === 304 ? 0 : 1, true])
    })
  }

  it('may not know, and its error is only reported', async (t) => {
    const client = await start(t)
    const error = new Error()
    for (const changed of [() => undefined, () => null, () => -1, () => new Date(NaN), () => Promise.reject(error)]) {
      client.news.changed = changed
      const { status, headers } = await client.get('/show', since(NOON))
      assert.deepEqual([status, headers['last-modified']], [200, undefined])
    }
    assert.deepEqual(client.errors, [error])
  })

  it('gives no 304 past a guard', async (t) => {
    const guarded = await start(t, { interceptors: [(ctx) => ctx.throw(401)] })
    assert.equal((await guarded.get('/show', since(NOON))).status, 401)
    assert.equal((await (await start(t, { requireSession: true })).get('/show', since(NOON))).status, 403)
    assert.equal((await (await start(t)).get('/mine', since(NOON))).status, 403)
  })

  it('gives no 304 for a page that has a flash message to show', async (t) => {
    const client = await start(t)
    await client.post('/save')
    assert.equal((await client.get('/show', since(NOON))).status, 200)
    assert.equal((await client.get('/show', since(NOON))).status, 304)
  })
})

describe('a precondition on lastModified', () => {
  const cases: [method: string, headers: Record<string, string>, status: number][] = [
    ['GET', { 'if-unmodified-since': EPOCH }, 412],
    ['GET', { 'if-unmodified-since': EPOCH, 'if-modified-since': NOON }, 412],
    ['POST', { 'if-unmodified-since': EPOCH }, 412],
    ['POST', { 'if-unmodified-since': NOON }, 200],
    ['POST', { 'if-none-match': '*' }, 412],
    ['POST', { 'if-match': '"for the action to check"', 'if-unmodified-since': EPOCH }, 200],
  ]
  for (const [method, headers, status] of cases) {
    it(`gives ${status} to a ${method} with ${JSON.stringify(headers)}`, async (t) => {
      const client = await start(t, { cacheSeconds: 60 })
      const answer = await client.send(method, '/show', { headers })
      assert.deepEqual([answer.status, client.news.calls, client.errors], [status, status === 200 ? 1 : 0, []])
      assert.equal('cache-control' in answer.headers, status === 200)
    })
  }

  it('never sends a Last-Modified that lies in the future', async (t) => {
    const client = await start(t)
    t.mock.method(Date, 'now', () => 0)
    assert.equal((await client.get('/show')).headers['last-modified'], EPOCH)
  })
})

it('gives a 304 the Cache-Control, Expires and Vary of its 200', async (t) => {
  t.mock.method(Date, 'now', () => Date.parse(NOON) + 5000)
  const dispatcher = new Dispatcher({ views: new ContentNegotiatingViewResolver(), locales: ['en', 'de'] })
  const client = await serve(t, dispatcher.map('/*', new News({ cacheSeconds: 60 })).middleware())
  for (const [path, vary] of Object.entries({ '/show': 'Accept, Accept-Language', '/show.json': 'Accept-Language' })) {
    for (const [status, sending] of [
      [200, {}],
      [304, { 'if-modified-since': NOON }],
    ] as const) {
      const { status: got, headers } = await client.get(path, sending)
      assert.deepEqual(
        [got, headers['cache-control'], headers.expires, headers.vary],
        [status, 'max-age=60, must-revalidate', 'Sat, 01 Mar 2025 12:01:05 GMT', vary],
      )
    }
  }
})

describe('the ETag that an action sets', () => {
  class Tagged extends Controller {
    override handleRequest({ parameters }: ActionRequest, response: ActionResponse) {
      response.set({ ETag: parameters.get('tag') ?? '"a,b"', 'Last-Modified': NOON })
      response.status = Number(parameters.get('status') ?? 200)
      return {}
    }
  }
  const cases: [request: string, headers: Record<string, string>, status: number][] = [
    ['GET /', { 'if-none-match': '"x", W/"a,b"' }, 304],
    ['HEAD /', { 'if-none-match': '"a,b"' }, 304],
    ['GET /', { 'if-none-match': '"a", "b"', 'if-modified-since': NOON }, 200],
    ['GET /', { 'if-modified-since': NOON }, 304],
    ['GET /', { 'if-match': '"x", "a,b"' }, 200],
    ['GET /', { 'if-match': '"x"', 'if-none-match': '"a,b"' }, 412],
    ['GET /', { 'if-match': 'W/"a,b"' }, 412],
    ['GET /?tag=W/%22a%22', { 'if-match': 'W/"a"' }, 412],
    ['GET /?status=404', { 'if-none-match': '*' }, 404],
    ['POST /', { 'if-match': '"the tag before the change"' }, 200],
  ]
  for (const [request, headers, status] of cases) {
    it(`gives ${status} to ${request} with ${JSON.stringify(headers)}`, async (t) => {
      const [method, path] = request.split(' ') as [string, string]
      const answer = await (await serve(t, new Tagged().middleware())).send(method, path, { headers })
      assert.equal(answer.status, status)
      if (status === 304) assert.deepEqual([answer.headers.etag, answer.text], ['"a,b"', ''])
    })
  }
})
