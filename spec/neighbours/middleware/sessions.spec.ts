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

it("keeps to koa-generic-session's ctx.sessionSave = false, also under the session's lock", async (t) => {
  const { dispatcher, send, run } = sessionSite({ sessions: 'host' })
  const app = new Koa({ keys: ['only for specs'] }).use(genericSession({ store: externalStore() }))
  const client = await listen(t, app.use(dispatcher.middleware()))
  await run(client, (session) => session.set('a', 'saved'))
  await send(client, (session, { ctx }) => [session.set('a', 'not saved'), (ctx['sessionSave'] = false)], '/in-turn')
  assert.equal(await run(client, (session) => session.get('a')), 'saved')
})
