import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { action, Controller, MultiActionController, redirect } from 'koa-multiaction'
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
