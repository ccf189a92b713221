import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { ContentNegotiatingViewResolver, MultiActionController, type ActionRequest } from 'koa-multiaction'
import { Dispatcher, field, ParameterMethodNameResolver, PropertiesMethodNameResolver } from 'koa-multiaction'
import type { ActionOptions, DispatcherOptions, Interceptor } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { command, folderWith } from '../../cli/support.js'
import { echoController, echoViews, refuses } from '../../support/dispatch.js'
import { serve } from '../../support/http.js'
import { HTML, ID, JSON_, negotiated, serveIssues } from './issues.js'

const STANDARD = ['list', 'add', 'create', 'show', 'edit', 'update', 'remove']

describe('a resource', () => {
  it('gives each action its URL and its default view', async () => {
    const actions = { ...Object.fromEntries(STANDARD.map((name) => [name, {}])), search: { path: 'search' } }
    const controller = echoController({ ...actions, close: { path: '{id}/close', methods: ['POST'] } })
    const client = testClient(new Dispatcher({ views: echoViews }).resource('/teams/{team}/issues/', controller))
    for (const line of [
      'GET  list',
      'HEAD  list',
      'POST  create',
      'GET /new add',
      'GET /search search',
      'GET /7 show',
      'GET /7/edit edit',
      'PUT /7 update',
      'PATCH /7 update',
      'POST /7 update',
      'DELETE /7 remove',
      'POST /7/close close',
    ]) {
      const [method, path, name] = line.split(' ')
      const { action, view, model } = await client.request(method!, `/teams/a/issues${path}`)
      assert.deepEqual([action, view, model['team']], [name, `issues/${name}`, 'a'], line)
    }
    const refused = await client.request('DELETE', '/teams/a/issues')
    assert.deepEqual([refused.status, refused.headers.allow], [405, 'GET, HEAD, POST'])
    assert.equal((await client.get('/teams/a/issues/7/close')).headers.allow, 'POST')
    assert.equal((await client.get('/teams/a/issues/7/other')).status, 404)
  })

  it('nests within another, and one controller can have two bases', async () => {
    const issues = echoController(['list', 'show'])
    const dispatcher = new Dispatcher({ views: echoViews })
      .resource('/projects', echoController(['list', 'show']))
      .resource('/projects/{project}/issues', issues)
      .resource('/bugs', issues)
    const client = testClient(dispatcher)
    const views = ['/projects/1', '/projects/1/issues', '/bugs/3'].map(async (path) => (await client.get(path)).view)
    assert.deepEqual(await Promise.all(views), ['projects/show', 'issues/list', 'bugs/show'])
  })

  it('never takes the id of one resource for that of another, and shares variables by position', async () => {
    class Linking extends MultiActionController {
      static actions = { list: {}, show: {} }
      list() {}
      show(request: ActionRequest) {
        const [action, controller] = request.parameters.get('to')!.split(' ')
        return { url: request.url(action, {}, controller) }
      }
    }
    class Authors extends Linking {}
    class Books extends Linking {}
    class Awards extends Linking {}
    const client = testClient(
      new Dispatcher()
        .resource('/authors', new Authors())
        .resource('/authors/{author}/books', new Books())
        .resource('/authors/{author}/awards', new Awards()),
    )
    const url = async (from: string, to: string) => (await client.get(`${from}?to=${to}`)).json.url
    assert.equal(await url('/authors/1/books/2', 'show+Authors'), '/authors/1')
    assert.equal(await url('/authors/1/books/2', 'list+Awards'), '/authors/1/awards')
    assert.equal(await url('/authors/1', 'list+Books'), '/authors/1/books')
    await assert.rejects(url('/authors/1/books/2', 'show+Awards'), /do not fill in/)
    await assert.rejects(url('/authors/1', 'show+Books'), /do not fill in/)
  })

  it('links to the record whose id ends like a format, and not to the one without that end', async () => {
    const page = '{{ id }}|{{ url("show", { id: "a.xml" }) }}|{{ url() }}|{{ url.form("remove") }}'
    const views = new ContentNegotiatingViewResolver({ views: folderWith({ 'files/show.njk': page }) })
    const files = echoController(['show', 'remove'])
    const client = testClient(new Dispatcher({ views, methodOverride: true }).resource('/files', files))
    assert.deepEqual((await client.get('/files/b.json.html')).text.split('|'), [
      'b.json',
      '/files/a.xml.html',
      '/files/b.json.html',
      'method="post" action="/files/b.json.html?_method=DELETE"',
    ])
  })

  it('names each operation of update by its method in OpenAPI', () => {
    const { paths } = new Dispatcher().resource('/a', echoController(['show', 'update'])).openapi()
    const ids = Object.values(paths['/a/{id}']!).map((operation) => Reflect.get(operation, 'operationId'))
    assert.deepEqual(ids, ['Echo.show', 'Echo.update.post', 'Echo.update.put', 'Echo.update.patch'])
  })

  it('responds with 404 to a variable that its field refuses, and to an integer in another spelling', async () => {
    const variables = { id: ID, kind: field.enum(['bug']) }
    const client = testClient(new Dispatcher().resource('/{kind}', echoController(['show']), { variables }))
    assert.equal((await client.get('/bug/7')).status, 200)
    for (const path of ['0', '07', '+7', '0x7', '7.0', '7e0', '%207', 'x', '９', '9'.repeat(20)].map(
      (id) => `/bug/${id}`,
    )) {
      const { status, json } = await client.get(path)
      assert.deepEqual([status, json.code], [404, 'notFound'], path)
    }
    assert.equal((await client.get('/task/7')).status, 404)
  })

  it('is known to routes, explain and check', async (t) => {
    const { dispatcher } = await serveIssues(t, { views: negotiated(undefined, 'json') })
    const { data } = await command(dispatcher, 'routes')
    const rows = data.map((row: Record<string, string>) => `${String(row['methods'])} ${row['url']} ${row['view']}`)
    assert.ok(rows.includes('POST,PUT,PATCH /issues/{id} issues/update'), rows.join('\n'))
    assert.equal(rows.length, 8)
    assert.equal((await command(dispatcher, 'explain', 'POST', '/issues/1?_method=DELETE')).data.action, 'remove')
    const { data: refused, isGood } = await command(dispatcher, 'explain', 'GET', '/issues/01')
    assert.deepEqual([refused.status, isGood], [404, false])
    assert.match(refused.reason, /"id" in variables refuses "01"/)
    const checked = await command(dispatcher, 'check', '--strict')
    assert.equal(checked.isGood, true)
    assert.match(checked.text, / issues\/update$/m, 'an action that is no page lacks no template')
  })

  it('refuses to start for an action without a URL, and for other mistakes', () => {
    const resource =
      (actions: string[] | Record<string, ActionOptions>, base = '/a', options = {}) =>
      () =>
        new Dispatcher().resource(base, echoController(actions), options)
    refuses(resource(['lsit']), '"lsit" has no URL', 'Did you mean "list"?', 'path')
    refuses(resource({ list: {}, all: { path: '' } }), 'both list and all are at GET /a')
    refuses(resource({ show: {}, view: { path: '{key}' } }), 'both show and view')
    refuses(resource({ show: {}, vote: { path: '{key}', methods: ['POST'] } }), '/a/{id} takes every request')
    refuses(resource({ remove: { methods: ['POST'] } }), 'sends DELETE to "remove"')
    refuses(resource({ close: { path: '/close' } }), 'no slash in front')
    refuses(resource(['show'], '/a/*'), 'without wildcards')
    refuses(resource(['show'], '/a/{id}/b'), '"id" twice')
    refuses(resource(['show'], '/a/{team}', { variables: { taem: ID } }), 'Did you mean "team"?')
    refuses(resource(['show'], '/a', { variables: { id: Number } }), 'must be a field')
    refuses(() => new Dispatcher().map('/*', echoController({ close: { path: 'x' } })), 'needs dispatcher.resource()')
    const own = echoController(['list'], { methodNameResolver: () => 'list' })
    refuses(() => new Dispatcher().resource('/a', own), 'no methodNameResolver')
    const both = echoController(['list'])
    refuses(() => new Dispatcher().resource('/a', both).map('/b', both), 'both map() and resource()')
  })
})

describe('methodOverride', () => {
  it('reads _method from the query or the form of a POST, before the interceptors', async (t) => {
    const seen: string[] = []
    const note: Interceptor = (ctx, next) => (seen.push(`${ctx.method} ${ctx.state.action.name}`), next())
    const client = await serveIssues(t, { interceptors: [note] })
    await client.post('/issues/1', { form: '_method=patch&title=New' })
    await client.post('/issues/1', { form: '_method=GET' })
    await client.post('/issues/1', { json: { _method: 'DELETE' } })
    await client.get('/issues/1?_method=DELETE', JSON_)
    const removed = await client.post('/issues/1?_method=DELETE', { headers: HTML })
    assert.deepEqual(seen, ['PATCH update', 'POST update', 'POST update', 'GET show', 'DELETE remove'])
    assert.deepEqual([removed.status, removed.headers.location], [303, '/issues'])
    assert.equal((await client.post('/issues?_method=PUT')).status, 405)
  })

  it('refuses _method in a multipart form, where a Delete button would save', async (t) => {
    const client = await serveIssues(t)
    const headers = { ...JSON_, 'content-type': 'multipart/form-data; boundary=b' }
    const part = (name: string, value: string) =>
      `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`
    const body = `${part('title', 'New')}${part('_method', 'delete')}--b--\r\n`
    const { status, json } = await client.post('/issues/1', { body, headers })
    assert.deepEqual([status, client.controller.issues.get(1)!.title], [400, 'First'])
    assert.match(json.detail, /Add \?_method=DELETE/)
    assert.equal((await client.post('/issues/1', { body: body.replace('delete', 'patch'), headers })).status, 200)
    assert.equal((await client.post('/issues/1?_method=DELETE', { body, headers })).status, 204)
  })

  it('comes after the cross-origin guard, and is off by default', async (t) => {
    const client = await serveIssues(t)
    const headers = { 'sec-fetch-site': 'cross-site' }
    for (const path of ['/issues/1', '/issues'])
      assert.equal((await client.post(path, { form: '_method=DELETE', headers })).status, 403)
    const plain = await serveIssues(t, { methodOverride: false })
    await plain.post('/issues/1?_method=DELETE')
    assert.deepEqual([client.controller.issues.size, plain.controller.issues.size], [1, 1])
  })

  it('leaves a request that it passes on as it came', async (t) => {
    const dispatcher = new Dispatcher({ methodOverride: true }).map('/*', echoController(['list']))
    const client = await serve(t, dispatcher.middleware(), (ctx) => void (ctx.body = [ctx.method, ctx.request.body]))
    assert.deepEqual((await client.post('/other', { form: '_method=PUT' })).json, ['POST', { _method: 'PUT' }])
  })
})

describe('url.form', () => {
  const page = async (call: string, map: (dispatcher: Dispatcher) => void, options: DispatcherOptions = {}) => {
    const dispatcher = new Dispatcher({ views: folderWith({ 'page.njk': `{{ ${call} }}` }), ...options })
    map(dispatcher)
    return (await testClient(dispatcher).get('/i/page')).text
  }
  const PAGE = { page: { view: 'page' } }
  const byMap = (mappings: Record<string, string>) => (dispatcher: Dispatcher) => {
    const methodNameResolver = new PropertiesMethodNameResolver({ mappings: { '/i/page': 'page', ...mappings } })
    dispatcher.map('/i/**', echoController({ ...PAGE, update: {}, remove: {} }, { methodNameResolver }))
  }
  const REMOVE = 'url.form("remove", { id: 1 })'

  it('takes the URL at which a POST reaches the action, and leaves url() as it is', async () => {
    const map = byMap({ '/i/{id}': 'POST update, DELETE remove', '/i/{id}/delete': 'POST remove' })
    assert.equal(await page(REMOVE, map, { methodOverride: true }), 'method="post" action="/i/1/delete"')
    assert.equal(await page('url("remove", { id: 1 })', map), '/i/1')
  })

  it('adds _method if it may, and fails otherwise', async () => {
    const map = byMap({ '/i/{id}': 'POST update, DELETE remove' })
    assert.equal(await page(REMOVE, map, { methodOverride: true }), 'method="post" action="/i/1?_method=DELETE"')
    await assert.rejects(page(REMOVE, map), /no form reaches "remove".*methodOverride/s)
  })

  it('fails if the value makes the URL that of another action', async () => {
    await assert.rejects(page('url.form("update", { id: "page" })', byMap({ '/i/{id}': 'POST update' })), /elsewhere/)
  })

  it('keeps a value that ends like a format, which url() leaves to choose one', async () => {
    const pageOf = (call: string) => {
      const views = new ContentNegotiatingViewResolver({ views: folderWith({ 'page.njk': `{{ ${call} }}` }) })
      return page(call, byMap({ '/i/{id}': 'POST update' }), { views })
    }
    assert.equal(await pageOf('url.form("update", { id: "a.json" })'), 'method="post" action="/i/a.json.html"')
    assert.equal(await pageOf('url("update", { id: "a.json" })'), '/i/a.json')
  })

  it('works by the last segment and by a parameter, and never lets a GET form drop its query', async () => {
    const actions = { ...PAGE, find: { methods: ['GET'] }, save: {} }
    const byPath = (dispatcher: Dispatcher) => dispatcher.map('/i/*', echoController(actions))
    assert.equal(await page('url.form("find")', byPath), 'method="get" action="/i/find"')
    assert.equal(
      await page('url.form("save", { a: "<", b: 2 })', byPath),
      'method="post" action="/i/save?a=%3C&amp;b=2"',
    )
    const methodNameResolver = new ParameterMethodNameResolver({ defaultMethodName: 'page' })
    const byParameter = (dispatcher: Dispatcher) =>
      dispatcher.map('/i/page', echoController(actions, { methodNameResolver }))
    assert.equal(await page('url.form("save")', byParameter), 'method="post" action="/i/page?action=save"')
    await assert.rejects(page('url.form("find")', byParameter), /drops the query/)
  })
})

it('a pattern without its first slash gets one, as in Spring', async () => {
  const client = testClient(new Dispatcher().map(['list.htm', '**/list.form'], echoController(['list'])))
  for (const path of ['/list.htm', '/list.form', '/a/b/list.form'])
    assert.equal((await client.get(path)).action, 'list')
})

it('a regex that has lost its backslash is a warning, in a mapping, a resource and a URL map', (t) => {
  const warn = t.mock.method(process, 'emitWarning', () => undefined)
  const methodNameResolver = new PropertiesMethodNameResolver({ mappings: { '/c/{id:d+}': 'list' } })
  new Dispatcher()
    .map('/a/{id:d+}', echoController(['list']))
    .resource('/b/{team:w+}', echoController(['list']))
    .map('/c/**', echoController(['list'], { methodNameResolver }))
    .map('/d/{id:\\d+}', echoController(['list']))
  assert.deepEqual(
    warn.mock.calls.map(({ arguments: [message] }) => /\/(\w)\/\{/.exec(String(message))?.[1]),
    ['a', 'b', 'c'],
  )
})
