import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import type { Middleware } from 'koa'
import Router12 from 'koa-router-12'
import Router13 from 'koa-router-13'
import Router14 from 'koa-router-14'
import { Dispatcher } from '../../../lib/index.js'
import { echoController, refuses } from '../../support/dispatch.js'
import { serve } from '../../support/http.js'

const ours = () =>
  new Dispatcher()
    .map('/**', echoController(['show']))
    .router()
    .routes()
const guard: Middleware = (ctx, next) => (ctx.get('authorization') ? next() : (ctx.status = 401))

for (const [version, Router] of Object.entries({ 12: Router12, 13: Router13, 14: Router14 })) {
  describe(`router() inside @koa/router ${version}`, () => {
    it("serves under a prefix with parameters, beside the host's own routes", async (t) => {
      const inner = new Router()
        .use('/t/:tenant', ours())
        .get('/t/:tenant/own', (ctx: { body: unknown }) => (ctx.body = 'own'))
      const router = new Router({ prefix: '/api' }).use('/v1', inner.routes())
      const client = await serve(t, router.routes(), router.allowedMethods())
      assert.deepEqual((await client.get('/api/v1/t/a+b%20c/deep/show')).json, { action: 'show', tenant: 'a+b c' })
      assert.equal((await client.get('/api/v1/t/a/own')).text, 'own')
      assert.equal((await client.post('/api/v1/t/a/own')).status, 405)
      assert.equal((await client.get('/api/v1/t/a/absent')).status, 404)
    })

    it("keeps to the host's case-sensitive guard", async (t) => {
      const router = new Router({ sensitive: true }).get('/v:version/show', guard).use('/v:version', ours())
      const client = await serve(t, router.routes())
      const statuses = [
        await client.get('/v1/show', { authorization: 'yes' }),
        await client.get('/v1/show'),
        await client.get('/V1/show'),
      ]
      assert.deepEqual(
        statuses.map(({ status }) => status),
        [200, 401, 404],
      )
    })

    it('names the syntax that it needs for a prefix', () => {
      refuses(() => new Router().use('/:language?', ours()), '"/:language?"', '@koa/router 15')
    })
  })
}
