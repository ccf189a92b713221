import assert from 'node:assert/strict'
import { text } from 'node:stream/consumers'
import { describe, it } from 'node:test'
import { gunzipSync } from 'node:zlib'
import cors from '@koa/cors'
import etag from '@koa/etag'
import Koa from 'koa'
import compress from 'koa-compress'
import conditional from 'koa-conditional-get'
import helmet from 'koa-helmet'
import serverless from 'serverless-http'
import { Command, Dispatcher, field, MultiActionController, SimpleFormController } from '../../../lib/index.js'
import type { ActionRequest, ActionResponse, Actions, DispatcherOptions } from '../../../lib/index.js'
import { MULTIPART, parts } from '../../http/body/bodies-echo.js'
import { openTab, views } from '../../support/forms.js'
import { serve } from '../../support/http.js'

class Query extends Command({ name: field.string().optional(), file: field.file().optional() }) {}

class Site extends MultiActionController {
  static actions: Actions = {
    find: { command: Query, lastModified: 'changed', methods: ['GET', 'POST', 'DELETE'] },
    count: {},
  }

  changed = () => new Date(0)

  async find(_request: ActionRequest, _response: ActionResponse, { name, file }: Query) {
    return { name, file: file && (await text(file.stream())) }
  }

  async count(request: ActionRequest) {
    const session = await request.session()
    session.set('count', (session.get<number>('count') ?? 0) + 1)
    return { count: session.get('count') }
  }
}

class QueryForm extends SimpleFormController<Query> {
  runs = 0
  override onSubmit = () => ({ run: ++this.runs })
}

const site = (options?: DispatcherOptions) =>
  new Dispatcher({ views, ...options })
    .map('/*', new Site({ synchronizeOnSession: true }))
    .map('/form', new QueryForm({ commandClass: Query, sessionForm: true }))
    .middleware()

describe('under serverless-http', () => {
  const handler = serverless(new Koa().use(site()))
  async function invoke(method: string, url: string, headers: object = {}, body?: string) {
    const [rawPath, rawQueryString = ''] = url.split('?')
    const requestContext = { http: { method, sourceIp: '127.0.0.1' } }
    const event = { version: '2.0', rawPath, rawQueryString, headers, body, requestContext }
    return (await handler(event, {})) as { statusCode: number; body: string; cookies: string[] }
  }

  for (const [method, name] of [
    ['GET', 'Ada'],
    ['HEAD', undefined],
    ['POST', 'Ada'],
    ['DELETE', 'Ada'],
  ] as const) {
    it(`a ${method} without a body binds its query`, async () => {
      const { statusCode, body } = await invoke(method, '/find?name=Ada')
      assert.deepEqual([statusCode, body ? JSON.parse(body).name : undefined], [200, name])
    })
  }

  for (const [type, sent, file] of [
    ['application/x-www-form-urlencoded', 'name=Zo%C3%AB'],
    ['application/json', '{"name":"Zoë"}'],
    [MULTIPART, parts(['name="name"', 'Zoë'], ['name="file"; filename="a"', 'one']), 'one'],
  ]) {
    it(`${type} binds`, async () => {
      const seen = JSON.parse((await invoke('POST', '/find', { 'Content-Type': type }, sent)).body)
      assert.deepEqual([seen.name, seen.file], ['Zoë', file])
    })
  }

  it('a session is kept, under its lock', async () => {
    const cookie = (await invoke('GET', '/count')).cookies[0]!.split(';')[0]
    assert.equal(JSON.parse((await invoke('GET', '/count', { cookie })).body).count, 2)
  })
})

describe('behind koa-helmet, on plain HTTP', () => {
  it('a post with the Origin that its Referrer-Policy causes is told the remedy', async (t) => {
    const client = await serve(t, helmet(), site())
    assert.equal((await client.get('/find')).headers['referrer-policy'], 'no-referrer')
    const { status, json } = await client.post('/find', { headers: { origin: 'null' } })
    assert.equal(status, 403)
    assert.match(json.detail, /Send "Referrer-Policy: same-origin"/)
  })

  it('the remedy is a setting of helmet', async (t) => {
    const client = await serve(t, helmet({ referrerPolicy: { policy: 'same-origin' } }), site())
    assert.equal((await client.get('/find')).headers['referrer-policy'], 'same-origin')
    assert.equal((await client.post('/find', { headers: { origin: client.origin } })).status, 200)
  })
})

it('behind @koa/cors, a trusted origin may post, and a refusal can be read', async (t) => {
  const origin = 'https://app.example.com'
  const client = await serve(t, cors(), site({ crossOrigin: { trustedOrigins: [origin] } }))
  const preflight = await client.send('OPTIONS', '/find', {
    headers: { origin, 'access-control-request-method': 'POST' },
  })
  const trusted = await client.post('/find', { headers: { origin } })
  const other = await client.post('/find', { headers: { origin: 'https://other.example.com' } })
  assert.deepEqual([preflight.status, trusted.status, other.status], [204, 200, 403])
  assert.deepEqual([other.headers['access-control-allow-origin'], other.headers.vary], ['*', 'Origin, Accept'])
})

it('behind @koa/etag and koa-conditional-get, their tags decide', async (t) => {
  const client = await serve(t, conditional(), etag(), site())
  const { headers } = await client.get('/find?name=a')
  const condition = { 'if-none-match': headers.etag!, 'if-modified-since': headers['last-modified']! }
  assert.equal((await client.get('/find?name=a', condition)).status, 304)
  assert.equal((await client.get('/find?name=b', condition)).status, 200)
  assert.equal((await client.get('/find?name=a', { 'if-match': headers.etag! })).status, 200)
})

it('behind koa-compress, a repeated submit is encoded for the request that gets it', async (t) => {
  const client = await serve(t, compress({ threshold: 0 }), site())
  const form = `_form=${(await openTab(client)).id}`
  const first = await client.post('/form', { form, headers: { 'accept-encoding': 'gzip' } })
  const repeat = await client.post('/form', { form, headers: { 'accept-encoding': 'identity' } })
  assert.deepEqual([JSON.parse(String(gunzipSync(first.bytes))).run, repeat.json.run], [1, 1])
})
