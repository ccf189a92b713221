import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import type { Middleware } from 'koa'
import bodyParser from 'koa-bodyparser'
import { action, Command, ContentNegotiatingViewResolver, Dispatcher, field } from 'koa-multiaction'
import { MultiActionController, ParameterMethodNameResolver, PropertiesMethodNameResolver } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, MultiActionControllerOptions } from 'koa-multiaction'
import { echoController } from '../support/dispatch.js'
import { serve, type Sending } from '../support/http.js'

/** Every name that can be read from an object, inherited ones too. */
function namesOf(object: object | null): string[] {
  return object ? [...new Set([...Object.getOwnPropertyNames(object), ...namesOf(Object.getPrototypeOf(object))])] : []
}

describe('no undeclared method is called', () => {
  const byParameter = (name: string) => `/x?action=${name}`
  const resolvers: [string, MultiActionControllerOptions['methodNameResolver'], (name: string) => string][] = [
    ['the path', undefined, (name) => `/${name}.do`],
    ['a parameter', new ParameterMethodNameResolver({ logicalMappings: { other: 'open' } }), byParameter],
    ['a URL map', new PropertiesMethodNameResolver({ mappings: { '/open': 'open' } }), (name) => `/${name}`],
    ['a resolver that trusts the client', ({ parameters }) => parameters.get('action')!, byParameter],
  ]
  for (const [by, methodNameResolver, address] of resolvers) {
    it(`through ${by}`, async (t) => {
      const calls: string[] = []
      class Base extends MultiActionController {
        inherited = () => void calls.push('inherited')
      }
      class Account extends Base {
        @action() open() {
          calls.push('open')
        }
        close() {
          calls.push('close')
        }
        get balance() {
          return calls.push('balance')
        }
      }
      const controller = new Account({ methodNameResolver })
      const client = await serve(t, controller.middleware())
      for (const name of [...namesOf(controller), 'prototype', 'Open', 'open%20', 'open.call', 'constructor.name']) {
        assert.equal((await client.post(address(name))).status, name === 'open' ? 204 : 404, name)
      }
      assert.deepEqual(calls, ['open'])
    })
  }
})

describe('no undeclared field or prototype is set', () => {
  class Part extends Command({ name: field.string().optional() }) {}
  class Whole extends Command({
    part: field.object(Part).default(() => new Part()),
    parts: field.list(field.object(Part)).default(() => [new Part()]),
    name: field.string().optional(),
  }) {
    role = 'user'
    set admin(_: unknown) {
      assert.fail('A setter was called.')
    }
  }
  const tails = ['__proto__ role', '__proto__', 'constructor prototype role', 'constructor fields role', 'toJSON']
    .concat('role', 'admin', 'length', 'toString role')
    .map((tail) => tail.split(' '))
  const paths = [[], ['part'], ['parts', '0']].flatMap((start) => tails.map((tail) => [...start, ...tail]))
  const dotted = paths.map((keys) => keys.join('.').replace('.0', '[0]'))
  const bracketed = paths.map(([first, ...rest]) => first + rest.map((key) => `[${key}]`).join(''))
  const names = [...dotted, ...bracketed, 'parts.length'].flatMap((name) => [name, `_${name}`, `!${name}`])
  const form = names.map((name): [string, string] => [name, 'x'])
  const multipart = new FormData()
  for (const name of names) multipart.append(name, 'x')
  for (const name of dotted.slice(0, 20)) multipart.append(name, new Blob(['x']), '__proto__')
  const typed = (type: string, body: string) => ({ body, headers: { 'content-type': `application/${type}` } })
  const nested = (keys: string[], wrap: (inner: string, key: string) => string) => keys.reduceRight(wrap, '1')
  const jsonOf = (keys: string[]) => nested(keys, (inner, key) => (key === '0' ? `[${inner}]` : `{"${key}":${inner}}`))
  const xmlOf = (keys: string[]) =>
    nested(keys, (inner, key) => (key === '0' ? `<item>${inner}</item>` : `<${key}>${inner}</${key}>`))

  const requests: Record<string, (Sending & { query?: string })[]> = {
    'a query': [{ query: `?${String(new URLSearchParams(form))}` }],
    'a form': [{ form }],
    multipart: [{ multipart }],
    JSON: [{ json: Object.fromEntries(form) }, ...paths.map((keys) => typed('json', jsonOf(keys)))],
    XML: [
      typed('xml', '<r __proto__="x" role="x"><entry key="__proto__"><role>x</role></entry></r>'),
      ...paths.map((keys) => typed('xml', `<r>${xmlOf(keys)}</r>`)),
    ],
  }
  const shared = [Object.prototype, Array.prototype, Function.prototype, Whole, Whole.prototype, Part.prototype]
  const snapshot = () => [...shared, Whole.fields, Reflect.get({}, 'toString')].map((one) => Reflect.ownKeys(one))
  for (const [kind, sendings] of Object.entries(requests)) {
    it(`by ${kind}`, async (t) => {
      const before = snapshot()
      let bound: Whole | undefined
      class Taker extends MultiActionController {
        @action({ command: Whole }) take(_request: ActionRequest, _response: ActionResponse, whole: Whole) {
          bound = whole
        }
      }
      const client = await serve(t, new Taker().middleware())
      for (const { query = '', ...sending } of sendings) {
        assert.equal((await client.post(`/take${query}`, sending)).status, 204, String(sending.body))
        assert.deepEqual(bound, new Whole())
      }
      assert.deepEqual(snapshot(), before)
    })
  }

  it("by a map's key, which is kept as text and comes back from a session and in JSON", async (t) => {
    class Stock extends Command({ stock: field.map(field.map(field.string())) }) {}
    class Keeper extends MultiActionController {
      @action({ command: Stock }) async keep(request: ActionRequest, _response: ActionResponse, stock: Stock) {
        ;(await request.session()).set('kept', [stock, request.body])
      }
      @action() async show(request: ActionRequest) {
        return (await request.session()).get<object>('kept')
      }
    }
    const body = '{"stock":{"__proto__":{"role":"x"},"constructor":{"prototype":"x"},"toJSON":{"then":"x"}}}'
    for (const front of [[], [bodyParser({ enableTypes: ['form'] })]]) {
      const client = await serve(t, ...front, new Keeper().middleware())
      await client.post('/keep', typed('json', body))
      assert.equal((await client.get('/show')).text, `[${body},${body}]`)
    }
    assert.equal('role' in {}, false)
  })
})

describe('a guard by interceptor', () => {
  const refuse: Middleware = (ctx) => ctx.throw(401)
  class Front extends MultiActionController {
    @action() go({ parameters }: ActionRequest) {
      return `forward:${parameters.get('to')}`
    }
  }
  const views = new ContentNegotiatingViewResolver()
  const methodNameResolver = new ParameterMethodNameResolver({
    methodParamNames: ['secret'],
    logicalMappings: { s: 'secret' },
  })
  const guarded = { secret: { interceptors: [refuse] } }

  it('holds for every address of its action, also through a forward', async (t) => {
    const dispatcher = new Dispatcher({ views })
      .map(['/admin/**', '/other/*'], echoController(guarded))
      .map('/do', echoController(guarded, { methodNameResolver }))
      .map('/go', new Front())
    const client = await serve(t, dispatcher.middleware())
    const paths = ['/admin/secret', '/admin/a/b/secret', '/admin/secret.json', '/admin/secret.XML', '/other/secret.x']
    for (const path of [...paths, '/do?action=secret', '/do.json?action=s', '/do?secret.x=1']) {
      for (const method of ['GET', 'HEAD', 'POST']) assert.equal((await client.send(method, path)).status, 401, path)
    }
    for (const to of [...paths, 'admin/secret', '//admin;x/%73ecret', '/do?action=s', '/go?to=/admin/secret']) {
      assert.equal((await client.get(`/go?to=${encodeURIComponent(to)}`)).status, 401, to)
    }
    assert.equal((await client.get('/go?to=/x/../admin/secret')).status, 400)
  })

  it('of a controller holds for its handleNoSuchAction, as does the cross-origin guard', async (t) => {
    class Fallback extends MultiActionController {
      override handleNoSuchAction = () => ({})
    }
    const dispatcher = new Dispatcher()
      .map('/a/*', new Fallback({ interceptors: [refuse] }))
      .map('/b/*', new Fallback())
    const client = await serve(t, dispatcher.middleware())
    assert.equal((await client.get('/a/x')).status, 401)
    assert.equal((await client.post('/b/x')).status, 200)
    assert.equal((await client.post('/b/x', { headers: { 'sec-fetch-site': 'cross-site' } })).status, 403)
  })
})

it('a guard in front sees other spellings of an address only where the manual says so', async (t) => {
  const methodNameResolver = new PropertiesMethodNameResolver({
    mappings: { '/admin': 'home', '/admin/users': 'users', '/admin/~x': 'users', '/admin/files/{name}': 'file' },
  })
  const dispatcher = new Dispatcher({ views: new ContentNegotiatingViewResolver() })
  dispatcher.map('/admin/**', echoController(['home', 'users', 'file'], { methodNameResolver }))
  const client = await serve(t, dispatcher.middleware())
  const statuses = {
    200: ['/admin.json', '/admin/users.json', '/admin/users.JSON', '/admin/%7Ex', '/admin/%7ex'],
    404: ['/admin/', '/admin/users/', '/admin/users.', '/admin/users.txt', '/Admin/users', '/admin/Users'],
  }
  for (const [status, paths] of Object.entries(statuses)) {
    for (const path of paths) assert.equal((await client.get(path)).status, Number(status), path)
  }
  for (const name of ['..json', '...json']) {
    assert.equal((await client.get(`/admin/files/${name}`)).json.name, name, 'An extension leaves no dot segment.')
  }
})
