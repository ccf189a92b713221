import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import type { Middleware } from 'koa'
import bodyParser from 'koa-bodyparser'
import { action, Command, Dispatcher, field, MultiActionController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, DispatcherOptions, Session } from 'koa-multiaction'
import { echoController } from '../support/dispatch.js'
import { serve } from '../support/http.js'

class Note extends Command({ text: field.string() }) {}

describe('interceptors', () => {
  it("run around the action and its view: the dispatcher's, the controller's, then the action's", async (t) => {
    const steps: string[] = []
    const named =
      (name: string): Middleware =>
      async (ctx, next) => {
        steps.push(name)
        await next()
        steps.push(`${name} ${String(ctx.body)}`)
      }
    const controller = echoController(
      { a: { interceptors: [named('action')] } },
      { interceptors: [named('controller')] },
    )
    await (await serve(t, controller.middleware({ interceptors: [named('dispatcher')] }))).get('/a')
    const names = ['dispatcher', 'controller', 'action']
    assert.deepEqual(steps, [...names, ...names.toReversed().map((name) => `${name} {"action":"a"}`)])
  })

  it('know the action under every address, and answer before the body is read', async (t) => {
    const guard: Middleware = (ctx) => {
      const { controller: own, name, request } = ctx.state['action']
      ctx.body = [own === controller, name, request.path, ctx.req.readableDidRead]
    }
    const controller = echoController({ save: { command: Note } }, { interceptors: [guard] })
    const client = await serve(t, controller.middleware())
    for (const path of ['/save', '/a/b/save.do']) {
      assert.deepEqual((await client.post(path, { form: 'x=1' })).json, [true, 'save', path, false])
    }
    assert.equal((await client.get('/other')).status, 404)
  })

  it('may read the body with koa-bodyparser, and it still binds', async (t) => {
    const token: Middleware = (ctx, next) => ((ctx.request.body as { token?: string }).token ? next() : ctx.throw(403))
    const controller = echoController({ save: { command: Note } }, { interceptors: [bodyParser(), token] })
    const client = await serve(t, controller.middleware())
    const statuses = []
    for (const form of ['text=a', 'token=1', 'token=1&text=a'])
      statuses.push((await client.post('/save', { form })).status)
    assert.deepEqual(statuses, [403, 422, 200])
  })

  it('cannot run an action twice', async (t) => {
    const client = await serve(
      t,
      echoController(['a'], { interceptors: [(_, next) => next().then(next)] }).middleware(),
    )
    assert.equal((await client.get('/a')).status, 500)
    assert.match(client.errors[0]!.message, /next\(\) twice/)
  })
})

describe('the session options', () => {
  class Counter extends MultiActionController {
    @action() async login(request: ActionRequest) {
      ;(await request.session()).set('count', 0)
    }
    @action({ session: true }) async add(_request: ActionRequest, _response: ActionResponse, session: Session) {
      const count = session.get<number>('count')! + 1
      await new Promise((resolve) => setTimeout(resolve, 5))
      session.set('count', count)
      return { count }
    }
  }

  it('requireSession refuses a request without one, and makes none', async (t) => {
    const dispatcher = new Dispatcher().map('/*', new Counter())
    const client = await serve(t, dispatcher.map('/in/*', echoController(['a'], { requireSession: true })).middleware())
    const { status, json } = await client.get('/in/a')
    assert.deepEqual([status, json.code, client.cookies.size], [403, 'sessionRequired', 0])
    assert.equal((await client.send('PUT', '/in/a')).status, 405)
    await client.get('/login')
    assert.equal((await client.get('/in/a')).status, 200)
  })

  it("synchronizeOnSession runs one session's requests one at a time, across controllers", async (t) => {
    const dispatcher = new Dispatcher()
    for (const pattern of ['/0/*', '/1/*']) dispatcher.map(pattern, new Counter({ synchronizeOnSession: true }))
    const client = await serve(t, dispatcher.middleware())
    await client.get('/0/login')
    const answers = await Promise.all([0, 1, 0, 1, 0, 1].map((index) => client.post(`/${index}/add`)))
    assert.deepEqual(new Set(answers.map(({ json }) => json.count)), new Set([1, 2, 3, 4, 5, 6]))
  })
})

describe('a post from a browser', () => {
  const OTHER = 'https://other.example'
  const trusting = { crossOrigin: { trustedOrigins: [`${OTHER}/`] } }
  const cases: [headers: Record<string, string>, status: number, options?: DispatcherOptions][] = [
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin', origin: 'null' }, 200],
    [{ 'sec-fetch-site': 'none' }, 200],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ 'sec-fetch-site': 'cross-site', origin: 'http://shop.example' }, 403],
    [{ origin: 'http://shop.example' }, 200],
    [{ origin: 'https://shop.example' }, 200],
    [{ origin: 'http://shop.example:8080' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: OTHER }, 403],
    [{ origin: OTHER, 'sec-fetch-site': 'cross-site' }, 200, trusting],
    [{ origin: `${OTHER}.net` }, 403, trusting],
    [{ origin: OTHER }, 200, { crossOrigin: false }],
  ]
  for (const [sent, status, options] of cases) {
    it(`gets ${status} with ${JSON.stringify({ ...sent, ...options })}`, async (t) => {
      const client = await serve(t, echoController(['a']).middleware(options), (ctx) => (ctx.status = 202))
      const headers = { host: 'shop.example', ...sent }
      const { status: got, json } = await client.post('/a', { headers })
      assert.deepEqual([got, json.code], [status, status === 403 ? 'crossOrigin' : undefined])
      assert.equal((await client.get('/a', headers)).status, 200)
      assert.equal((await client.post('/unclaimed', { headers })).status, 202)
    })
  }
})

describe('a path has one spelling', () => {
  const cases: [path: string, status: number, location?: string][] = [
    ['/admin/a', 200],
    ['/admin/b%C3%BCro%20%3B%25/a', 200],
    ['/admin//a?x=%2F', 308, '/admin/a?x=%2F'],
    ['//admin/a', 308, '/admin/a'],
    ['/;x/admin;v=1/a;jsessionid=1', 308, '/admin/a'],
    ['/%61dmin/%2D%5F%31/a%2ehtml', 308, '/admin/-_1/a.html'],
    ['/admin/./a', 400],
    ['/admin/x/../a', 400],
    ['/admin/%2e%2E/a', 400],
    ['/admin/..;/a', 400],
    ['/admin%2Fa', 400],
    ['/admin/x%5C/a', 400],
    ['/admin/x\\y/a', 400],
    ['/admin/%00/a', 400],
    ['/admin/%zz/a', 400],
    ['/admin/%C3/a', 400],
    [`/admin/${'x'.repeat(2048)}/a`, 414],
    ['/one/./a', 400],
    ['/other/../one/a', 400],
    ['/one/a%2Fb', 400],
    ['/one\\a', 400],
    ['/other/./a', 202],
    ['/Admin/a', 202],
    ['/other//x%2F../%zz', 202],
  ]
  for (const [path, status, location] of cases) {
    it(`${path.slice(0, 40)} gets ${status}`, async (t) => {
      const dispatcher = new Dispatcher().map(['/admin/**', '/one/*'], echoController(['a']))
      const client = await serve(t, dispatcher.middleware(), (ctx) => (ctx.status = 202))
      const answer = await client.post(path)
      assert.deepEqual([answer.status, answer.headers.location], [status, location])
      if (status === 400) assert.equal(answer.json.code, 'malformedPath')
    })
  }
})
