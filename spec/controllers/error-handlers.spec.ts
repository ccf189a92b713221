import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { runInNewContext } from 'node:vm'
import { action, BindingError, Command, field, handles, ModelAndView, MultiActionController } from 'koa-multiaction'
import { NoSuchActionError, redirect, RequestError, SessionRequiredError, StoreError } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, DispatcherOptions, MultiActionControllerOptions } from 'koa-multiaction'
import { echoViews } from '../support/dispatch.js'
import { serve } from '../support/http.js'

class Contact extends Command({ name: field.string() }) {}

type Step = (request: ActionRequest, response: ActionResponse, error: Error) => unknown

const throwing = (error: unknown) => () => Promise.reject(error)

/** Serves `/run`, with `handle` as the handler for every error. */
function running(t: TestContext, run: Step, handle?: Step, options?: DispatcherOptions) {
  const delegate = { actions: { run: {} }, errorHandlers: handle ? { handle: Error } : {}, run, handle }
  return serve(t, new MultiActionController({ delegate, cacheSeconds: 60 }).middleware(options))
}

describe("a handler's answer", () => {
  const model = () => ({ handled: true })
  const cases: [name: string, run: Step, handle: Step, status: number][] = [
    ['is a 500 for an error without a status', throwing(new Error()), model, 500],
    ['has the status of our errors', throwing(new RequestError('Taken.', { status: 409 })), model, 409],
    ['has 503 for a StoreError', throwing(new StoreError('Down.')), model, 503],
    ['has the status of ctx.throw', ({ ctx }) => ctx.throw(410), model, 410],
    ["ignores an HTTP client's status", throwing(Object.assign(new Error(), { status: 401 })), model, 500],
    ['keeps the status if it writes a body', throwing(new NoSuchActionError()), (_, r) => void (r.body = 'x'), 404],
    ['keeps the status if it writes nothing', throwing(new SessionRequiredError()), () => {}, 403],
    ['may set a status', throwing(new Error()), (_, response) => ((response.status = 404), {}), 404],
    ['may return a status', throwing(new Error()), () => new ModelAndView('x', {}, { status: 200 }), 200],
    ['may redirect', throwing(new Error()), () => redirect('/'), 302],
    ['is given for a thrown null', throwing(null), model, 500],
    ['is given for an error of another realm', throwing(runInNewContext('new TypeError()')), model, 500],
  ]
  for (const [name, run, handle, status] of cases) {
    it(name, async (t) => {
      let calls = 0
      const client = await running(t, run, (...args) => (calls++, handle(...args)))
      assert.deepEqual([(await client.get('/run')).status, calls], [status, 1])
      assert.equal(client.errors.length, status >= 500 ? 1 : 0)
    })
  }

  it('keeps nothing of what the action wrote, and is not cached', async (t) => {
    const run: Step = (_request, response) => {
      response.attachment('report.csv')
      response.body = 'half'
      throw new Error()
    }
    const client = await running(t, run, () => 'sorry', { views: echoViews })
    const { json, headers } = await client.get('/run')
    assert.deepEqual(
      [json.view, headers['content-disposition'], headers['cache-control']],
      ['sorry', undefined, undefined],
    )
  })

  it('has the headers that ctx.throw was given', async (t) => {
    const headers = { 'WWW-Authenticate': 'Basic' }
    const client = await running(t, ({ ctx }) => ctx.throw(401, { headers }), model)
    assert.equal((await client.get('/run')).headers['www-authenticate'], 'Basic')
  })
})

describe('an error goes to', () => {
  class Advice {
    constructor(private readonly by: string) {}
    @handles(Error) any(_request: ActionRequest, _response: ActionResponse, error: Error) {
      return { by: this.by, name: error.name }
    }
  }
  class Contacts extends MultiActionController {
    @action({ command: Contact }) save() {}
    @action({ session: true }) mine() {}
    @action() parse() {
      throw new SyntaxError()
    }
    @action() again() {
      throw new URIError()
    }
    @action() broken() {
      return new ModelAndView({ contentType: 'text/html', render: throwing(new RangeError('In the view.')) })
    }
    @handles(BindingError, SessionRequiredError, RequestError, NoSuchActionError, RangeError)
    own(_request: ActionRequest, _response: ActionResponse, error: Error) {
      return { by: 'controller', name: error.name }
    }
    @handles(URIError) failing() {
      throw new RangeError('In the handler.')
    }
  }
  const start = (t: TestContext, options?: MultiActionControllerOptions) =>
    serve(t, new Contacts(options).middleware({ advice: [new Advice('advice'), new Advice('later')] }))

  const cases: [where: string, line: string, by: string, name: string, options?: MultiActionControllerOptions][] = [
    ['binding', 'GET /save', 'controller', 'BindingError'],
    ['a missing session', 'GET /mine', 'controller', 'SessionRequiredError'],
    ['an interceptor', 'GET /save', 'controller', 'RangeError', { interceptors: [throwing(new RangeError())] }],
    ['an action, if the controller has no handler', 'GET /parse', 'advice', 'SyntaxError'],
    ['a method that is not allowed', 'PUT /save', 'advice', 'RequestError'],
    ['requireSession', 'GET /save', 'advice', 'SessionRequiredError', { requireSession: true }],
    ['a resolver', 'GET /save', 'advice', 'RangeError', { methodNameResolver: throwing(new RangeError()) }],
  ]
  for (const [where, line, by, name, options] of cases) {
    it(`the ${by}, from ${where}`, async (t) => {
      const [method, path] = line.split(' ')
      assert.deepEqual((await (await start(t, options)).send(method!, path!)).json, { by, name })
    })
  }

  it('the controller, from a malformed body', async (t) => {
    const answer = await (await start(t)).post('/save', { body: '{', headers: { 'content-type': 'application/json' } })
    assert.deepEqual([answer.status, answer.json.by], [400, 'controller'])
  })

  it("the controller's handler for Error, before advice for the exact class", async (t) => {
    const advice = [{ errorHandlers: { exact: RangeError }, exact: () => ({ by: 'advice' }) }]
    const client = await running(t, throwing(new RangeError()), () => ({ by: 'controller' }), { advice })
    assert.equal((await client.get('/run')).json.by, 'controller')
  })

  it('no handler, from a view, a handler or an unknown action', async (t) => {
    const client = await start(t)
    for (const path of ['/broken', '/again']) assert.equal((await client.get(path)).text, 'Internal Server Error')
    assert.deepEqual(client.errors.map(String), ['RangeError: In the view.', 'URIError', 'RangeError: In the handler.'])
    assert.equal((await client.get('/unknown')).json.code, 'noSuchAction')
  })
})

describe('without a handler', () => {
  it('our errors become a problem, or a page for a browser', async (t) => {
    const client = await running(t, throwing(new RequestError('<b> is taken.', { status: 409, code: 'taken' })))
    const { status, type, json } = await client.get('/run')
    assert.deepEqual([status, type], [409, 'application/problem+json'])
    assert.deepEqual(json, { type: 'about:blank', title: 'Conflict', status, detail: '<b> is taken.', code: 'taken' })
    assert.equal((await client.get('/run', { accept: 'application/xml' })).type, 'application/problem+xml')
    assert.match((await client.get('/run', { accept: 'text/html' })).text, /<p>&lt;b&gt; is taken\.<\/p>/)
    assert.deepEqual(client.errors, [])
  })

  it('the message of a 5xx goes to the log alone', async (t) => {
    const error = new StoreError('Redis at db-7 refused.')
    const client = await running(t, throwing(error))
    const { status, text } = await client.get('/run')
    assert.deepEqual([status, text.includes('db-7'), client.errors], [503, false, [error]])
  })

  it('any other error reaches the middleware in front, unchanged', async (t) => {
    const error = new RangeError()
    const controller = new MultiActionController({ delegate: { actions: { run: {} }, run: throwing(error) } })
    const client = await serve(
      t,
      (ctx, next) => next().catch((caught) => (ctx.body = { isSame: caught === error })),
      controller.middleware(),
    )
    const { status, json } = await client.get('/run')
    assert.deepEqual([status, json], [500, { isSame: true }])
  })

  it('an answer that has begun is cut off', async (t) => {
    const client = await running(t, async ({ ctx }) => {
      await new Promise((resolve) => ctx.res.writeHead(200).write('half', resolve))
      throw new Error('Midway.')
    })
    await assert.rejects(client.get('/run'), { code: 'ECONNRESET' })
    assert.equal(client.errors[0]!.message, 'Midway.')
  })
})
