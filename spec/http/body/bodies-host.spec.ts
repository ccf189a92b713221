import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import type { Middleware } from 'koa'
import bodyParser from 'koa-bodyparser'
import { echoController } from '../../support/dispatch.js'
import { serve } from '../../support/http.js'
import { echo, FORM, MULTIPART, outcome, parts, typed } from './bodies-echo.js'

it('reads a body that a parser in front refused and left paused', { timeout: 30_000 }, async (t) => {
  const client = await echo(t, {}, bodyParser({ formLimit: '4b', onerror: () => undefined }))
  assert.deepEqual(outcome(await client.post('/order', { form: 'name=Ann' })), { name: 'Ann' })
})

const disable: Middleware = (ctx, next) => Object.assign(ctx, { disableBodyParser: true }) && next()
const show: Middleware = (ctx) => {
  ctx.body = { body: ctx.request.body, rawBody: ctx.request.rawBody }
}

for (const [host, front] of [
  ['alone', []],
  ['behind koa-bodyparser', [bodyParser()]],
  ['with disableBodyParser', [disable, bodyParser()]],
] as const) {
  describe(`a body that the resolver read is handed on whole, ${host}`, () => {
    for (const [type, sent, body] of [
      [FORM, 'a=1&a=2', { a: ['1', '2'] }],
      ['application/json', '{"a":1}', { a: 1 }],
      ['application/merge-patch+json', '{"a":1}', { a: 1 }],
      ['text/xml', '<a>1</a>', '<a>1</a>'],
      [MULTIPART, parts(['name="a"', '1'], ['name="a"', '2'], ['name="b"', '3']), { a: ['1', '2'], b: '3' }],
    ] as const) {
      it(type, async (t) => {
        const reading = echoController(['a'], { methodNameResolver: () => undefined })
        const client = await serve(t, ...front, reading.middleware(), show)
        const { json } = await client.post('/other', typed(type, sent))
        assert.deepEqual(json, type === MULTIPART ? { body } : { body, rawBody: sent })
      })
    }
  })
}
