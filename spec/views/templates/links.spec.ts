import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import Router from '@koa/router'
import type Koa from 'koa'
import mount from 'koa-mount'
import {
  Command,
  ContentNegotiatingViewResolver,
  Controller,
  Dispatcher,
  field,
  ModelAndView,
  ParameterMethodNameResolver,
  PropertiesMethodNameResolver,
  type ActionRequest,
  type DispatcherOptions,
  type MultiActionControllerOptions,
} from 'koa-multiaction'
import { submit } from '../../binding/submit.js'
import { serve } from '../../support/http.js'
import { controllerOf, folderOf } from '../site.js'

type Resolver = MultiActionControllerOptions['methodNameResolver']
type Mounting = (dispatcher: Dispatcher) => Koa.Middleware

class About extends Controller {
  override handleRequest() {
    return {}
  }
}

const mapped = (mappings: Record<string, string>) => new PropertiesMethodNameResolver({ mappings })
const plain: Mounting = (dispatcher) => dispatcher.middleware()

/** `at(url)` is the request that reached `list` or `show` there, with the name of that action. */
async function linked(
  t: TestContext,
  patterns: string | string[],
  methodNameResolver?: Resolver,
  how = plain,
  options?: DispatcherOptions,
) {
  let last: (ActionRequest & { reached: string }) | undefined
  const record = (reached: string) => (request: ActionRequest) => void (last = Object.assign(request, { reached }))
  const controller = controllerOf({ list: record('list'), show: record('show') }, { methodNameResolver })
  const dispatcher = new Dispatcher({ views: new ContentNegotiatingViewResolver(), ...options })
  const client = await serve(t, how(dispatcher.map(patterns, controller).map('/about.do', new About())))
  return async (url: string) => {
    assert.equal((await client.get(url)).status, 204, url)
    return last!
  }
}

const MOUNTINGS: Record<string, [prefix: string, Mounting]> = {
  'app.use': ['', plain],
  'koa-mount': ['/shop', (dispatcher) => mount('/shop', dispatcher.middleware())],
  'nested koa-mount': ['/a/b', (dispatcher) => mount('/a', mount('/b', dispatcher.middleware()))],
  '@koa/router': [
    '/t/caf%C3%A9',
    (dispatcher) => new Router().use('/t/:tenant', dispatcher.router().routes()).routes() as never,
  ],
  'a router in a mount': [
    '/a/b',
    (dispatcher) => mount('/a', new Router().use('/b', dispatcher.router().routes()).routes() as never),
  ],
}
const ID = `é &?#%;+"'<`
const ENCODED = '%C3%A9%20%26%3F%23%25%3B%2B%22%27%3C'
const RESOLVERS: [patterns: string, Resolver, list: string, show: string][] = [
  ['/c/*', undefined, '/c/list', `/c/show?id=${ENCODED}`],
  ['/c.do', new ParameterMethodNameResolver({ defaultMethodName: 'list' }), '/c.do', `/c.do?action=show&id=${ENCODED}`],
  ['/c/**', mapped({ '/c/all': 'list', '/c/{id}': 'GET show' }), '/c/all', `/c/${ENCODED}`],
]

describe('url() leads to the action under every resolver, mounted by', () => {
  for (const [name, [prefix, how]] of Object.entries(MOUNTINGS)) {
    it(name, async (t) => {
      for (const [patterns, resolver, list, show] of RESOLVERS) {
        const at = await linked(t, patterns, resolver, how)
        const request = await at(prefix + list)
        assert.equal(request.url('show', { id: ID }), prefix + show)
        assert.equal(request.url(undefined, {}, About), `${prefix}/about.do`)
        const there = await at(prefix + show)
        assert.deepEqual([there.reached, there.pathVariables['id'] ?? there.parameters.get('id')], ['show', ID])
        assert.equal(there.url('list'), prefix + list)
      }
    })
  }
})

it('follows the options of a resolver and the wildcards of a mapping', async (t) => {
  const byParameter = (options: object) => new ParameterMethodNameResolver({ defaultMethodName: 'list', ...options })
  const cases: [patterns: string | string[], Resolver, from: string, show: string][] = [
    ['/c/*.do', undefined, '/c/list.do', '/c/show.do'],
    ['/c/*', undefined, '/c/list.json', '/c/show'],
    ['/{lang}/c/*', undefined, '/de/c/list', '/de/c/show'],
    [['/a/*', '/b/*'], undefined, '/b/list', '/b/show'],
    ['/c/**', undefined, '/c/x/list', '/c/show'],
    ['/c/**', byParameter({ paramName: 'do', logicalMappings: { view: 'show' } }), '/c/x.json', '/c/x?do=view'],
    ['/c', byParameter({ paramName: null, methodParamNames: ['show'] }), '/c', '/c?show='],
    ['/c/**', mapped({ '/**/all.htm': 'list', '/**/one.htm': 'show' }), '/c/all.htm', '/c/one.htm'],
    ['/c/**', mapped({ '/c/{id}/all': 'list', '/c/{id}': 'show' }), '/c/7/all', '/c/7'],
  ]
  for (const [patterns, resolver, from, show] of cases) {
    const at = await linked(t, patterns, resolver)
    assert.equal((await at(from)).url('show'), show)
    assert.equal((await at(show)).reached, 'show')
  }
})

it('takes the mapping that the parameters fill in best', async (t) => {
  const resolver = mapped({ '/c/new': 'show', '/c/{id:\\d+}': 'show', '/c/named/{name}': 'show' })
  const request = await (await linked(t, '/c/**', resolver))('/c/7')
  assert.equal(request.url('show', { id: 0 }), '/c/0')
  assert.equal(request.url('show', { id: 'x' }), '/c/new?id=x')
  assert.equal(request.url('show', { id: null }), '/c/new')
  assert.equal(request.url(undefined, { name: 'a' }), '/c/named/a')
})

it('writes lists, dates, pairs and commands as parameters, without secrets', async (t) => {
  class Search extends Command({
    q: field.string(),
    since: field.date({ pattern: 'd-MM-yyyy' }),
    in: field.object(Command({ tags: field.list(field.string()) })),
    key: field.string({ secret: true }),
  }) {}
  const request = await (await linked(t, '/*', undefined, plain, { timeZone: 'Asia/Tokyo' }))('/list?a=1&a=2')
  const since = new Date('2020-03-03T15:00Z')
  for (const [parameters, query] of [
    [{ a: [1, null, 2n], b: new Set([false]), c: null, d: undefined, 'e&': '' }, 'a=1&a=2&b=false&e%26='],
    [{ since }, 'since=2020-03-04'],
    [new Map([['a', [1, 2]]]), 'a=1&a=2'],
    [request.parameters, 'a=1&a=2'],
    [new Search({ q: 'x', since, in: { tags: ['t'] }, key: 'hunter2' }), 'q=x&since=4-03-2020&in.tags%5B0%5D=t'],
  ] as const) {
    assert.equal(request.url('show', parameters as never), `/show?${query}`)
  }
})

it('names the action once, whatever parameters are passed on', async (t) => {
  const request = await (await linked(t, '/c', new ParameterMethodNameResolver()))('/c?action=list&q=a')
  assert.equal(request.url('show', request.parameters as never), '/c?action=show&q=a')
})

it('marks a query as UTF-8 where the dispatcher expects another charset', async (t) => {
  const at = await linked(t, '/*', undefined, plain, { charset: 'gbk' })
  assert.equal((await at((await at('/list')).url('show', { q: '茶' }))).parameters.get('q'), '茶')
})

it('fails with the reason where there is no such address', async (t) => {
  const request = await (await linked(t, '/c/**', mapped({ '/c/all': 'list', '/c/{id}': 'show' })))('/c/all')
  const custom = await (await linked(t, '/c/**', () => 'list'))('/c/any')
  const unmapped = await (await linked(t, '/c/**', mapped({ '/c/all': 'list' })))('/c/all')
  assert.equal(custom.url(), '/c/any')
  const cases: [() => string, RegExp][] = [
    [() => request.url('shwo'), /"shwo" is not an action of Pages\. Did you mean "show"/],
    [() => request.url('constructor'), /not an action/],
    [() => request.url('show'), /do not fill in \/c\/\{id\}/],
    [() => request.url('show', { id: '..' }), /"\.\." cannot stand in a path/],
    [() => request.url('show', { id: {} }), /"id" is an object/],
    [() => request.url('show', 7 as never), /parameters are an object/],
    [() => request.url('list', {}, new About()), /"About" is not a controller of this dispatcher/],
    [() => request.url('list', {}, Controller), /several controllers/],
    [() => custom.url('show'), /not a built-in one/],
    [() => unmapped.url('show'), /no mapping leads to it/],
  ]
  for (const [link, message] of cases) assert.throws(link, message)
})

it('takes keywords and the name of a controller in a template, and escapes the address', async (t) => {
  const links = {
    "'list', { a: 1 }, b=2": '/list?a=1&amp;b=2',
    'page=2': '/list?page=2',
    "none, none, 'About'": '/about.do',
    "controller='About', a=1": '/about.do?a=1',
  }
  const views = folderOf(t, {
    'list.njk': Object.keys(links)
      .map((link) => `{{ url(${link}) }}`)
      .join(' '),
  })
  const dispatcher = new Dispatcher({ views })
    .map('/*', controllerOf({ list: () => ({}) }))
    .map('/about.do', new About())
  const client = await serve(t, dispatcher.middleware())
  assert.deepEqual((await client.get('/list')).text.split(' '), Object.values(links))
})

it('reads redirect: as relative to the mount, with the simple values of its model as the query', async (t) => {
  const controller = controllerOf({ save: () => new ModelAndView('redirect:/list?a=1#top', { b: ['x y', 2], c: {} }) })
  const client = await serve(t, mount('/shop', controller.middleware()))
  assert.equal((await client.post('/shop/save')).headers.location, '/shop/list?a=1&b=x+y&b=2#top')
})

it('leads to the same command, where that lacks a part of a default', async (t) => {
  const Line = Command({ sku: field.string() })
  const Range = Command({ from: field.integer().optional(), tags: field.list(field.string()) })
  class Search extends Command({
    tags: field.list(field.string()).default(['a', 'b']),
    sizes: field.set(field.integer()).default(new Set([1, 2])),
    stock: field.map(field.integer()).default(new Map([['north', 1]])),
    lines: field.list(field.object(Line)).default([{ sku: 'a' }, { sku: 'b' }]),
    range: field.object(Range).default({ from: 1, tags: ['a'] }),
  }) {}
  const request = await (await linked(t, '/*', undefined, plain))('/list')
  for (const values of [
    { tags: [], sizes: new Set(), stock: new Map(), lines: [], range: { from: null, tags: [] } },
    { tags: ['c'], sizes: new Set([3]), lines: [{ sku: 'c' }] },
    { stock: new Map([['south', 2]]) },
    {},
  ]) {
    const search = new Search(values as never)
    const query = request.url('list', search as never).split('?')[1]!
    assert.equal(JSON.stringify((await submit(new Search(), query)).valid()), JSON.stringify(search))
  }
})
