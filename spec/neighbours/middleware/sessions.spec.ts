import assert from 'node:assert/strict'
import { it } from 'node:test'
import Koa from 'koa'
import genericSession from 'koa-generic-session'
import koaSession6 from 'koa-session-6'
import { describeHost, externalStore } from '../../http/session/host-suite.js'
import { sessionSite } from '../../http/session/sessions-site.js'
import { listen } from '../../support/http.js'

describeHost('koa-session 6, in a cookie', (app) => koaSession6({}, app), { isInCookie: true })
describeHost('koa-session 6, in a store', (app) => koaSession6({ store: externalStore() }, app))
for (const rolling of [false, true]) {
  describeHost(`koa-generic-session, rolling: ${rolling}`, () => genericSession({ store: externalStore(), rolling }), {
    cookie: 'koa.sid',
    reserved: ['cookie'],
  })
}

it("says that koa-generic-session's defer cannot be used", async (t) => {
  const app = new Koa({ keys: ['only for specs'] }).use(genericSession({ defer: true }))
  const client = await listen(t, app.use(sessionSite({ sessions: 'host' }).dispatcher.middleware()))
  assert.equal((await client.get('/peek')).status, 500)
  assert.match(client.errors[0]!.message, /Remove defer: true/)
})
