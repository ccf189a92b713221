import assert from 'node:assert/strict'
import { it } from 'node:test'
import koaSession from 'koa-session'
import { serve } from '../../support/http.js'
import { describeHost, externalStore } from './host-suite.js'
import { sessionSite } from './sessions-site.js'

describeHost('koa-session, in a cookie', (app) => koaSession({}, app), { isInCookie: true })
for (const rolling of [false, true]) {
  describeHost(`koa-session, in a store, rolling: ${rolling}`, (app) =>
    koaSession({ store: externalStore(), rolling }, app),
  )
}

it('refuses to regenerate a session whose host has no way to', async (t) => {
  const { dispatcher, send } = sessionSite({ sessions: 'host' })
  const client = await serve(t, (ctx, next) => Object.assign(ctx, { session: {} }) && next(), dispatcher.middleware())
  assert.equal((await send(client, (session) => session.set('a', 1))).status, 200)
  assert.equal((await send(client, (session) => session.regenerate())).status, 500)
  assert.match(client.errors[0]!.message, /cannot give this ctx.session a new id/)
})

it("says what is missing if there is no host for sessions: 'host'", async (t) => {
  const client = await serve(t, sessionSite({ sessions: 'host' }).dispatcher.middleware())
  await client.get('/peek')
  assert.match(client.errors[0]!.message, /Put koa-session in front/)
})
