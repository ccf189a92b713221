import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, constants, createServer, type OutgoingHttpHeaders } from 'node:http2'
import type { AddressInfo } from 'node:net'
import { json, text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import Koa from 'koa'
import { gate, until } from '../../support/forms.js'
import { echoDispatcher, FORM, MULTIPART, parts } from './bodies-echo.js'

async function start(t: TestContext, front: Koa.Middleware = (_ctx, next) => next()) {
  const errors: Error[] = []
  const statuses: number[] = []
  const app = new Koa().on('error', (error: Error) => errors.push(error))
  app.use((ctx, next) => next().finally(() => statuses.push(ctx.status)))
  const handle = app.use(front).use(echoDispatcher().middleware()).callback()
  const server = createServer((req, res) => void handle(req, res)).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)
  t.after(() => [session.destroy(), server.close()])
  const begin = (headers: OutgoingHttpHeaders, signal?: AbortSignal) =>
    session.request({ ':method': 'POST', ':path': '/order', ...headers }, { signal }).on('error', () => undefined)
  return { begin, errors, statuses }
}

describe('over HTTP/2', () => {
  it('a body needs no length, and a Content-Type alone is no body', async (t) => {
    const { begin } = await start(t)
    assert.deepEqual(await json(begin({ 'content-type': FORM }).end('age=41')), { order: { age: 41 } })
    const bodiless = begin({ ':method': 'GET', ':path': '/order?age=41', 'content-type': 'text/plain' })
    assert.deepEqual(await json(bodiless), { order: { age: 41 } })
  })

  for (const delay of [0, 30]) {
    const slowly: Koa.Middleware = (_ctx, next) => sleep(30 - delay).then(next)

    it(`a body with neither a length nor a type is refused, and no body is not: after ${delay} ms`, async (t) => {
      const { begin } = await start(t, slowly)
      const [full, empty] = [begin({}), begin({ ':path': '/order?age=41' })]
      await sleep(delay)
      assert.match(await text(full.end('age=41')), /"status":415.*without a Content-Type/)
      assert.deepEqual(await json(empty.end()), { order: { age: 41 } })
    })

    it(`such a body is left whole for the application: after ${delay} ms`, async (t) => {
      const { begin } = await start(t, async (ctx, next) => {
        await slowly(ctx, next)
        ctx.body = `got ${await text(ctx.req)}`
      })
      for (const body of ['x'.repeat(200_000), '']) {
        const stream = begin({ ':path': '/raw' })
        await sleep(delay)
        assert.equal(await text(stream.end(body)), `got ${body}`)
      }
    })
  }

  for (const [type, body] of [
    [FORM, 'age=41'],
    [undefined, ''],
    ['application/json', '{"age":41}'],
    [MULTIPART, parts(['name="age"', '41'])],
  ] as const) {
    it(`a client that leaves during slow middleware is not logged: ${type}`, async (t) => {
      const hold = gate()
      const { begin, errors, statuses } = await start(t, async (ctx, next) => {
        void hold.pass()
        await once(ctx.res, 'close')
        await sleep(10)
        await next()
      })
      const stream = begin({ 'content-type': type }).end(body)
      await hold.reached
      stream.close(constants.NGHTTP2_CANCEL)
      await until(() => statuses.length > 0)
      await sleep(10)
      assert.deepEqual(errors, [])
    })
  }

  it('half a form does not reach the action when its client leaves', async (t) => {
    const hold = gate()
    const ended: unknown[] = []
    const { begin, errors } = await start(t, async (ctx, next) => {
      void hold.pass()
      await next()
      ended.push(ctx.body)
    })
    const leaving = new AbortController()
    begin({ 'content-type': FORM }, leaving.signal).write('age=4')
    await hold.reached
    await sleep(10)
    leaving.abort()
    await until(() => ended.length > 0)
    assert.deepEqual([JSON.parse(String(ended[0])).code, errors], ['aborted', []])
  })
})
