import assert from 'node:assert/strict'
import { text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import {
  Dispatcher,
  InternalPathMethodNameResolver,
  ParameterMethodNameResolver,
  parseProperties,
} from 'koa-multiaction'
import { PropertiesMethodNameResolver, type ActionRequest, type MultiActionControllerOptions } from 'koa-multiaction'
import { echoController, refuses } from '../support/dispatch.js'
import { serve } from '../support/http.js'

type Resolver = MultiActionControllerOptions['methodNameResolver']

const controllerWith = (methodNameResolver: Resolver) =>
  echoController(['list', 'show', 'save', 'onList'], { methodNameResolver })
const start = (t: TestContext, resolver: Resolver) => serve(t, controllerWith(resolver).middleware())

describe('InternalPathMethodNameResolver', () => {
  it('reaches only the actions that have its prefix', async (t) => {
    const client = await start(t, new InternalPathMethodNameResolver({ prefix: 'on' }))
    assert.equal((await client.get('/books/List.html')).json.action, 'onList')
    assert.equal((await client.get('/books/list')).status, 404)
  })
})

describe('ParameterMethodNameResolver', () => {
  it('reads the query, then a form or a multipart body', async (t) => {
    const options = { paramName: 'command', defaultMethodName: 'list', methodParamNames: ['save'] }
    const client = await start(t, new ParameterMethodNameResolver(options))
    const multipart = new FormData()
    multipart.append('command', 'show')
    for (const [path, sending, action] of [
      ['/x.do', { form: 'command=show' }, 'show'],
      ['/x.do', { multipart }, 'show'],
      ['/x.do?command=list', { form: 'command=show' }, 'list'],
      ['/x.do?command=show', { form: 'save.x=3&save.y=4' }, 'save'],
      ['/x.do', { json: { command: 'show' } }, 'list'],
      ['/x.do?command=constructor', {}, undefined],
    ] as const) {
      assert.equal((await client.post(path, sending)).json.action, action, path)
    }
  })

  it('leaves any other body unread until an action takes the request', async (t) => {
    const methodNameResolver = new ParameterMethodNameResolver()
    const controller = echoController(
      { save: { interceptors: [(ctx) => (ctx.body = ctx.state['action'].request.body)] } },
      { methodNameResolver },
    )
    const client = await serve(t, controller.middleware(), async (ctx) => (ctx.body = await text(ctx.req)))
    assert.equal(
      (await client.post('/hook', { body: '{ a', headers: { 'content-type': 'application/json' } })).text,
      '{ a',
    )
    assert.deepEqual((await client.post('/?action=save', { json: { a: 1 } })).json, { a: 1 })
  })

  it('stops the start if an option names an unknown action', () => {
    for (const options of [
      { defaultMethodName: 'lsit' },
      { methodParamNames: ['lsit'] },
      { logicalMappings: { all: 'lsit' } },
    ]) {
      const controller = controllerWith(new ParameterMethodNameResolver(options))
      refuses(() => controller.middleware(), `${Object.keys(options)[0]} names "lsit"`, 'Did you mean "list"?')
    }
  })
})

describe('PropertiesMethodNameResolver', () => {
  it("prefers a regex, then the first of equals, and adds its variables to the dispatcher's", async (t) => {
    const mappings = { '/*/{name}': 'list', '/*/{other}': 'save', '/*/{id:\\d+}': 'show' }
    const controller = controllerWith(new PropertiesMethodNameResolver({ mappings }))
    const client = await serve(t, new Dispatcher().map('/{shop}/**', controller).middleware())
    assert.deepEqual((await client.get('/a/42')).json, { action: 'show', shop: 'a', id: '42' })
    assert.deepEqual((await client.get('/a/b%C3%BC%25')).json, { action: 'list', shop: 'a', name: 'bü%' })
  })

  it('takes what parseProperties gives', async (t) => {
    const mappings = parseProperties('\n  /a.htm = list \n  /b.htm=show\n')
    const client = await start(t, new PropertiesMethodNameResolver({ mappings }))
    assert.equal((await client.get('/a.htm')).json.action, 'list')
  })

  it('tries no more regexes among 2,000 mappings than among 2', async (t) => {
    const tries = []
    for (const length of [2, 2000]) {
      const mappings = new Map(Array.from({ length }, (_, index) => [`/shelf${index}/{id:\\d+}/*.html`, 'show']))
      const client = await start(t, new PropertiesMethodNameResolver({ mappings }))
      const test = t.mock.method(RegExp.prototype, 'test')
      const { json } = await client.get(`/shelf${length - 1}/4711/a.html`)
      test.mock.restore()
      assert.equal(json.id, '4711')
      tries.push(test.mock.calls.filter((call) => call.arguments[0] === '4711').length)
    }
    assert.deepEqual(tries, [1, 1])
  })
})

describe('a custom resolver', () => {
  it('may be a function, async, or the promise of another library', async (t) => {
    // oxlint-disable-next-line unicorn/no-thenable
    const foreign = { then: (settle: (name: string) => void) => settle('show') } as Promise<string>
    for (const resolver of [() => 'show', async () => ({ name: 'show' }), () => foreign]) {
      assert.equal((await (await start(t, resolver)).get('/')).json.action, 'show')
    }
  })

  it('may add path variables, refuse a method, or name nothing', async (t) => {
    const answers = [{ name: 'show', variables: { id: '7' } }, { allow: ['PUT'] }, undefined, null, '', {}, 'toString']
    const client = await start(t, ({ path }) => answers[Number(path.slice(1))] as undefined)
    assert.deepEqual((await client.get('/0')).json, { action: 'show', id: '7' })
    const { status, headers } = await client.get('/1')
    assert.deepEqual([status, headers.allow], [405, 'PUT'])
    for (let index = 2; index < answers.length; index++) assert.equal((await client.get(`/${index}`)).status, 404)
  })

  it('sees the body, unless readsBody is false', async (t) => {
    for (const [readsBody, action] of [
      [undefined, 'save'],
      [false, 'list'],
    ] as const) {
      const resolver = {
        readsBody,
        otherwise: 'list',
        resolve({ body }: ActionRequest) {
          return (body as { method: string } | undefined)?.method ?? this.otherwise
        },
      }
      assert.equal((await (await start(t, resolver)).post('/', { json: { method: 'save' } })).json.action, action)
    }
  })
})
