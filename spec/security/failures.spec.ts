import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { Readable } from 'node:stream'
import { describe, it, type TestContext } from 'node:test'
import { deflateSync, gzipSync } from 'node:zlib'
import { Controller, Dispatcher, ModelAndView } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, ActionResult, DispatcherOptions } from 'koa-multiaction'
import { serve } from '../support/http.js'
import { newFolder } from '../support/samples.js'
import { head, until, Wire } from './wire.js'

const temporary = (process.env.TMPDIR = newFolder())
const filesAreGone = () => until('the files are gone', () => readdirSync(temporary).length === 0)

const MULTIPART = 'multipart/form-data; boundary=b'
const UPLOAD = `--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n${'x'.repeat(1000)}\r\n--b--`

type Work = (request: ActionRequest, response: ActionResponse) => ActionResult

/** `/work` and `/turn` run under the session's lock. `/turn` can answer only once that is free. */
async function running(t: TestContext, work: Work, options?: DispatcherOptions, handler?: Work) {
  class Locked extends Controller {
    static errorHandlers = handler ? { handle: Error } : {}
    handle = handler
    override async handleRequest(request: ActionRequest, response: ActionResponse) {
      if (request.path === '/work') return work(request, response)
      await request.session()
      return undefined
    }
  }
  const dispatcher = new Dispatcher(options).map(['/work', '/turn'], new Locked({ synchronizeOnSession: true }))
  const requests = { begun: 0, ended: 0 }
  const client = await serve(
    t,
    (_, next) => (requests.begun++, next().finally(() => requests.ended++)),
    dispatcher.middleware(),
  )
  await client.get('/turn')
  const cookie = `multiaction.sid=${client.cookies.get('multiaction.sid')}`
  const isReleased = async () => {
    assert.equal((await client.get('/turn')).status, 204)
    await until('every request has ended', () => requests.begun === requests.ended)
    await filesAreGone()
  }
  return Object.assign(client, { cookie, requests, isReleased })
}

const throwing = (value: unknown) => () => Promise.reject(value as Error)

describe('the request ends, with its lock and files released, after', { timeout: 60_000 }, () => {
  const loop: { self?: object } = {}
  loop.self = loop
  const values = {
    null: null,
    undefined,
    text: 'no',
    bigint: 1n,
    symbol: Symbol('no'),
    loop,
    bare: Object.create(null),
  }
  class Fixed extends Error {
    get status() {
      return 500
    }
  }
  const brokenView = { contentType: 'text/html', render: throwing(null) }
  const cases: [name: string, Work, handler?: Work][] = [
    ...Object.entries(values).map(([name, value]): [string, Work] => [`a thrown ${name}`, throwing(value)]),
    ['a frozen error', throwing(Object.freeze(new Error('no')))],
    ['an error whose status is a getter', throwing(new Fixed('no'))],
    ['a handler that throws', throwing(new Error('first')), throwing(undefined)],
    ['a view that throws', () => new ModelAndView(brokenView)],
    ["a handler's view that throws", throwing(new Error('first')), () => new ModelAndView(brokenView)],
    ['a model that contains itself', () => loop],
    ['a forward loop', () => 'forward:/work'],
    ['a forward loop through a handler', throwing(new Error('again')), () => 'forward:/work'],
    ['a header with a line break', (_, response) => response.set('X-Name', 'a\r\nSet-Cookie: b=c')],
    [
      'a session value that can no longer be stored',
      async (request) => {
        const value = {}
        ;(await request.session()).set('value', value)
        Object.assign(value, { loop })
      },
    ],
  ]
  for (const [name, work, handler] of cases) {
    it(name, async (t) => {
      const client = await running(t, work, {}, handler)
      const answer = await client.post('/work', { body: UPLOAD, headers: { 'content-type': MULTIPART } })
      assert.deepEqual([answer.status, answer.text], [500, 'Internal Server Error'])
      assert.ok(client.errors.length > 0 && client.errors.every((error) => error instanceof Error))
      await client.isReleased()
    })
  }

  async function* breaking() {
    yield 'begun'
    await new Promise((resolve) => setImmediate(resolve))
    throw new Error('no')
  }
  const late: Record<string, Work> = {
    'an error once the headers have gone': (_, { res }) => (res.writeHead(200).write('begun'), Promise.reject(null)),
    'a body that breaks on its way out': (_, response) => void (response.body = Readable.from(breaking())),
  }
  for (const [name, work] of Object.entries(late)) {
    it(`${name}, and the answer does not look whole`, async (t) => {
      const client = await running(t, work)
      const wire = await Wire.ask(
        client.origin,
        'POST /work',
        { cookie: client.cookie, 'content-type': MULTIPART },
        UPLOAD,
      )
      assert.ok(!wire.text.endsWith('0\r\n\r\n'))
      await until('the error is reported', () => client.errors.length > 0)
      await client.isReleased()
    })
  }

  const bodies: [type: string, encoding: string, body: string][] = [
    ['application/x-www-form-urlencoded', 'identity', 'a=1&'.repeat(100)],
    ['application/json', 'gzip', gzipSync(JSON.stringify([...Array(500).keys()])).toString('latin1')],
    ['application/xml', 'deflate', deflateSync(`<a>${[...Array(500).keys()].join()}</a>`).toString('latin1')],
    [MULTIPART, 'identity', UPLOAD],
    [MULTIPART, 'gzip', gzipSync(UPLOAD).toString('latin1')],
  ]
  for (const [type, encoding, body] of bodies) {
    const start = (cookie: string) =>
      head('POST /work', {
        cookie,
        'content-type': type,
        'content-encoding': encoding,
        'content-length': body.length,
      }) + body.slice(0, -20)

    it(`a client that goes away in the middle of ${type} (${encoding})`, async (t) => {
      const client = await running(t, () => assert.fail('The action ran.'))
      const wire = (await Wire.open(client.origin)).write(start(client.cookie))
      await until('the request has begun', () => client.requests.begun === 2)
      assert.equal((await client.get('/turn')).status, 204, 'A slow body holds no lock.')
      wire.socket.destroy()
      await client.isReleased()
      assert.ok(!client.errors.some((error) => error instanceof assert.AssertionError))
    })

    it(`a client that stalls in ${type} (${encoding}), whose connection is closed`, async (t) => {
      const client = await running(t, () => undefined, { limits: { bodySeconds: 0.05 } })
      const wire = (await Wire.open(client.origin)).write(start(client.cookie))
      await until('there is an answer', () => wire.body.endsWith('}'))
      assert.deepEqual([wire.status, wire.header('connection')], [408, 'close'])
      assert.match(wire.body, /limit bodySeconds/)
      await wire.closed
      await client.isReleased()
    })
  }

  it('a client that goes away while its uploads wait in a pipeline', async (t) => {
    let open!: () => void
    const gate = new Promise<void>((resolve) => (open = resolve))
    let waiting = 0
    const client = await running(t, () => (waiting++, gate))
    const post = head('POST /work', { 'content-type': MULTIPART, 'content-length': UPLOAD.length }) + UPLOAD
    const wire = (await Wire.open(client.origin)).write(post.repeat(3))
    await until('all three wait', () => waiting === 3)
    wire.socket.destroy()
    await client.get('/turn')
    open()
    await client.isReleased()
  })

  it('a client that goes away while it waits for the lock', async (t) => {
    let open!: () => void
    const gate = new Promise<void>((resolve) => (open = resolve))
    const client = await running(t, () => gate)
    const first = client.get('/work')
    const headers = { cookie: client.cookie, 'content-type': MULTIPART, 'content-length': UPLOAD.length }
    const wire = (await Wire.open(client.origin)).write(head('POST /work', headers) + UPLOAD)
    await until('its file is stored', () => readdirSync(temporary).length === 1)
    wire.socket.destroy()
    open()
    assert.equal((await first).status, 204)
    await client.isReleased()
  })
})
