import assert from 'node:assert/strict'
import { it } from 'node:test'
import { createClient } from 'redis'
import Koa from 'koa'
import { Command, field, RedisStore, redirect, SimpleFormController } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { openTab, serveForm } from '../../../support/forms.js'
import { describeWithRedis } from '../../../support/redis.js'

class Order extends Command({ name: field.string() }) {}

function formWith(onSubmit: SimpleFormController<Order>['onSubmit']) {
  return Object.assign(new SimpleFormController({ commandClass: Order, sessionForm: true }), { onSubmit })
}

describeWithRedis('a kept form on Redis', (server) => {
  for (const usesSession of [false, true]) {
    it(`Redis stops during a submit that finishes${usesSession ? ', and that changed the session' : ''}`, async (t) => {
      const redis = await createClient({ url: server.url })
        .on('error', () => undefined)
        .connect()
      t.after(() => (redis.destroy(), server.start()))
      const controller = formWith(async (request) => {
        if (usesSession) (await request.session()).set('ordered', true)
        await server.stop()
        return redirect('/thanks', { flash: { notice: 'Placed.' } })
      })
      const client = await serveForm(t, controller, { store: new RedisStore(redis) })
      const { status, headers, text } = await (await openTab(client)).post('name=Ada')
      if (usesSession) assert.match(text, /may have gone through/)
      else assert.deepEqual([status, headers.location], [303, '/thanks'])
      assert.ok(client.errors.length > 0)
    })
  }
})

const takesResponses =
  (await testClient(new Koa().use((ctx) => void (ctx.body = new Response('a')))).get('/')).text === 'a'

it(
  'a repeated submit gets the same bytes when the body was a Response',
  { skip: !takesResponses && 'This Koa takes no Response.' },
  async (t) => {
    const bytes = Buffer.from([0, 255, 1])
    const controller = formWith((_request, response) => {
      response.body = new Response(bytes, {
        status: 201,
        headers: { 'content-type': 'application/pdf', 'x-order': '7' },
      })
    })
    const { post } = await openTab(await serveForm(t, controller))
    for (const { status, type, headers, bytes: sent } of [await post('name=Ada'), await post('name=Ada')])
      assert.deepEqual([status, type, headers['x-order'], sent], [201, 'application/pdf', '7', bytes])
  },
)
