import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import Router from '@koa/router'
import type { Middleware } from 'koa'
import { action, Dispatcher, MultiActionController, type ActionRequest } from 'koa-multiaction'
import { serve } from '../../support/http.js'

class Places extends MultiActionController {
  @action() where({ path, pathVariables }: ActionRequest) {
    return { path, ...pathVariables }
  }
}

const ours = () => new Dispatcher().map('/**', new Places()).router().routes()
const routes = (router: Router) => router.routes() as Middleware

describe("in the host's router", () => {
  it("allowedMethods() speaks of the host's own routes alone", async (t) => {
    const router = new Router().use('/app', ours()).get('/app/own', (ctx) => (ctx.body = 'own'))
    const client = await serve(t, routes(router), router.allowedMethods() as Middleware)
    const cases = [
      ['POST', '/app/own', 405, 'HEAD, GET'],
      ['OPTIONS', '/app/own', 200, 'HEAD, GET'],
      ['OPTIONS', '/app/absent', 404, undefined],
      ['OPTIONS', '/app/where', 204, 'GET, HEAD, POST, OPTIONS'],
    ] as const
    for (const [method, path, ...expected] of cases) {
      const { status, headers } = await client.send(method, path)
      assert.deepEqual([status, headers.allow], expected, `${method} ${path}`)
    }
  })

  it('the parameters of a route that passed the request on are no path variables', async (t) => {
    const router = new Router().all('/:area/*id', (_ctx, next) => next()).use('/t/:tenant', ours())
    const client = await serve(t, routes(router))
    assert.deepEqual((await client.get('/t/100%2541/where')).json, { path: '/where', tenant: '100%41' })
  })

  it('the catch-all is not among the parameters that later middleware sees', async (t) => {
    const client = await serve(t, routes(new Router().use('/t/:tenant', ours())), (ctx) => {
      ctx.body = [ctx['params'], Reflect.get(ctx.request, 'params')]
    })
    assert.deepEqual((await client.get('/t/a/own')).json, [{ tenant: 'a' }, { tenant: 'a' }])
  })

  it('a path that was rewritten by newRouterPath is the one that is served', async (t) => {
    const rewrite: Middleware = (ctx, next) => Object.assign(ctx, { newRouterPath: '/app/where' }) && next()
    const client = await serve(t, rewrite, routes(new Router().use('/app', ours())))
    assert.deepEqual((await client.get('/old')).json, { path: '/where' })
  })

  for (const [prefix, right, wrong, status] of [
    ['/admin', '/admin', '/ADMIN', 308],
    ['/v:version', '/vA', '/VA', 404],
    ['{/:language}/admin', '/admin', '/ADMIN', 404],
    ['/admin{-:area}', '/admin-A', '/Admin-A', 404],
  ] as const) {
    it(`a case-sensitive guard on ${prefix} is not walked round by ${wrong}`, async (t) => {
      const router = new Router({ sensitive: true, strict: true })
      router.use(prefix, (ctx, next) => (ctx.get('authorization') ? next() : (ctx.status = 401))).use(prefix, ours())
      const client = await serve(t, routes(router))
      assert.equal((await client.get(`${right}/where`, { authorization: 'yes' })).json.path, '/where')
      assert.equal((await client.get(`${right}/where`)).status, 401)
      assert.equal((await client.get(`${wrong}/where`)).status, status)
    })
  }
})

it('gives a router of the class that the application imports', () => {
  assert.ok(new Dispatcher().router() instanceof Router)
})
