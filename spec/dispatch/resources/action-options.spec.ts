import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { action, Command, ContentNegotiatingViewResolver, Dispatcher, field, handles } from 'koa-multiaction'
import { MultiActionController, NotFoundError, ParameterMethodNameResolver, redirect } from 'koa-multiaction'
import type { ActionOptions, ActionRequest, ActionResponse, BindingResult, DispatcherOptions } from 'koa-multiaction'
import type { Draft, Interceptor } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { echoController, refuses } from '../../support/dispatch.js'
import { HTML, ID, IssueController, IssueForm, JSON_, negotiated, serveIssues, type Issue } from './issues.js'

/** A client for one action, `run`, of a controller that may have more methods. */
function clientFor(options: ActionOptions, methods: object, dispatcher?: DispatcherOptions) {
  const delegate = { actions: { run: options }, ...methods }
  return testClient(new MultiActionController({ delegate, methodNameResolver: () => 'run' }), dispatcher)
}

describe('load', () => {
  it('lets a PATCH change only what it sends, and never touches the record with bad input', async (t) => {
    const client = await serveIssues(t)
    const before = client.controller.issues.get(1)!
    const bad = await client.send('PATCH', '/issues/1', { form: `tags[0]=b&title=${'x'.repeat(21)}`, headers: JSON_ })
    assert.deepEqual([bad.status, before.title, before.tags], [422, 'First', ['a']])
    const good = await client.send('PATCH', '/issues/1', { json: { title: 'New' } })
    assert.deepEqual([good.status, good.json], [200, { issue: { id: 1, title: 'New', tags: ['a'] } }])
    assert.equal(client.controller.issues.get(1)!.note, 'kept')
  })

  it('lists the fields that changed, and gives checks the record', async () => {
    class Form extends Command({
      title: field.string().check<Issue>((title, { record }) => (title === record?.hash ? 'same' : undefined)),
      note: field.string().optional(),
      hash: field.string({ secret: true }).optional(),
    }) {}
    class Editor extends MultiActionController {
      find() {
        return { id: 1, title: 'First', tags: [], note: 'kept', hash: 'HASH' }
      }
      @action({ load: 'find', command: Form, errors: true })
      save(_q: ActionRequest, _s: ActionResponse, form: Draft<Form>, result: BindingResult<Form>, issue: Issue) {
        return { changed: result.changed, hash: form.hash, id: issue.id, code: result.fieldError('title')?.code }
      }
    }
    const client = testClient(new Editor())
    assert.deepEqual((await client.post('/save', { form: 'title=First&note=new' })).json, { changed: ['note'], id: 1 })
    assert.equal((await client.post('/save', { form: 'title=HASH' })).json.code, 'same')
  })

  it('makes a missing record a NotFoundError, which handlers can take', async (t) => {
    const client = await serveIssues(t)
    const missing = await client.get('/issues/2', JSON_)
    assert.deepEqual([missing.status, missing.json.code], [404, 'notFound'])
    class Handling extends IssueController {
      @handles(NotFoundError) gone() {
        return { gone: true }
      }
    }
    const handled = await (await serveIssues(t, {}, new Handling())).get('/issues/2', JSON_)
    assert.deepEqual([handled.status, handled.json], [404, { gone: true }])
  })

  it('runs after the interceptors, inside the lock of the session, and before a 304', async () => {
    const steps: string[] = []
    const records = new Map([['a', { changed: new Date(1000), count: 0 }]])
    const guard: Interceptor = async (ctx, next) => {
      await ctx.state.action.request.session()
      steps.push('guard')
      await next()
    }
    class Counter extends MultiActionController {
      async find({ parameters }: ActionRequest) {
        steps.push('load')
        return structuredClone(records.get(parameters.get('key')!))
      }
      changed(_request: ActionRequest, record: { changed: Date }) {
        return record.changed
      }
      @action({ load: 'find', lastModified: 'changed' })
      async count(_request: ActionRequest, _response: ActionResponse, record: { changed: Date; count: number }) {
        await new Promise((resolve) => setTimeout(resolve, 2))
        records.set('a', { ...record, count: record.count + 1 })
      }
    }
    const client = testClient(new Counter({ interceptors: [guard], synchronizeOnSession: true }))
    const headers = { 'if-modified-since': new Date(2000).toUTCString() }
    assert.equal((await client.get('/count?key=a', { headers })).status, 304)
    assert.equal((await client.get('/count?key=b', { headers })).status, 404)
    assert.deepEqual(steps, ['guard', 'load', 'guard', 'load'])
    await Promise.all(Array.from({ length: 5 }, () => client.post('/count?key=a')))
    assert.equal(records.get('a')!.count, 5)
  })

  it('works under another resolver', async () => {
    class ByParameter extends MultiActionController {
      find(request: ActionRequest) {
        return { id: request.value('id', ID) }
      }
      @action({ load: 'find' }) show(_request: ActionRequest, _response: ActionResponse, record: { id: number }) {
        return record
      }
    }
    const client = testClient(new ByParameter({ methodNameResolver: new ParameterMethodNameResolver() }))
    assert.deepEqual((await client.get('/?action=show&id=7')).json, { id: 7 })
  })
})

describe('form, formView and referenceData', () => {
  it('show a new form, or one that is filled from the record', async (t) => {
    const client = await serveIssues(t)
    assert.equal((await client.get('/issues/new', HTML)).text, '||')
    assert.equal((await client.get('/issues/1/edit', HTML)).text, 'First|First|red')
  })

  it('keep the record and the reference data out of every other format', async (t) => {
    const client = await serveIssues(t)
    assert.deepEqual((await client.get('/issues/1/edit.json')).json, {
      command: { title: 'First', tags: ['a'], note: 'kept' },
    })
    assert.doesNotMatch((await client.get('/issues/1/edit.xml')).text, /HASH|red/)
  })

  it('give a browser its bad input again, and a program the problem', async (t) => {
    const client = await serveIssues(t)
    const title = 'x'.repeat(21)
    for (const headers of [HTML, { accept: '*/*' }]) {
      const page = await client.post('/issues/1', { form: { title }, headers })
      assert.deepEqual([page.status, page.text], [422, `${title}|First|red`])
    }
    for (const sending of [{ form: { title }, headers: JSON_ }, { json: { title } }]) {
      const { status, type, json } = await client.post('/issues/1', sending)
      assert.deepEqual([status, type, json.errors[0].code], [422, 'application/problem+json', 'maxLength'])
    }
  })

  it('give a program the problem without negotiation too', async () => {
    const views = { resolve: () => ({ contentType: 'text/html', render() {} }) }
    const client = clientFor({ command: IssueForm, formView: 'form' }, { run() {} }, { views })
    assert.equal((await client.post('/', { json: {} })).json.code, 'invalidInput')
    assert.equal((await client.post('/', { form: '', headers: HTML })).view, 'form')
  })

  it('offer an error of referenceData to the handlers', async () => {
    const methods = {
      errorHandlers: { failed: RangeError },
      run: () => 'issues/list',
      data: () => Promise.reject(new RangeError('down')),
      failed: () => 'errors/missing',
    }
    const { status, view } = await clientFor({ referenceData: 'data' }, methods, { views: negotiated() }).get('/')
    assert.deepEqual([status, view], [500, 'errors/missing'])
  })
})

describe('redirect with data, and status', () => {
  it('redirects a browser, with its flash', async (t) => {
    const client = await serveIssues(t)
    const { status, headers } = await client.post('/issues', { form: 'title=Two', headers: HTML })
    assert.deepEqual([status, headers.location], [303, '/issues/2'])
    const { text } = await client.get('/issues/2', HTML)
    assert.equal(text, 'HASH Two Added. <form method="post" action="/issues/2?_method=DELETE">')
  })

  it('gives a program the data, through returns, and no flash', async (t) => {
    const client = await serveIssues(t)
    const { status, headers, json } = await client.post('/issues', { json: { title: 'Two' } })
    assert.deepEqual([status, headers.location, headers['set-cookie']], [201, '/issues/2', undefined])
    assert.deepEqual(json, { issue: { id: 2, title: 'Two', tags: [] } })
    const xml = await client.post('/issues.xml', { form: 'title=Three' })
    assert.match(xml.text, /<response><issue><id>3<\/id><title>Three<\/title><tags><\/tags><\/issue>/)
    const updated = await client.send('PUT', '/issues/2', { json: { title: 'Deux' }, headers: JSON_ })
    assert.deepEqual([updated.status, updated.headers.location], [200, undefined])
    const removed = await client.send('DELETE', '/issues/2', { headers: JSON_ })
    assert.deepEqual([removed.status, removed.text], [204, ''])
  })

  it('still redirects a program if there is no data', async () => {
    const { status } = await clientFor({ status: 201 }, { run: () => redirect('/a') }).post('/', { json: {} })
    assert.equal(status, 303)
  })

  it('is the status of a model or of nothing, unless the action sets another', async () => {
    assert.equal((await clientFor({ status: 202 }, { run: () => ({}) }).post('/')).status, 202)
    const empty = await clientFor({ status: 202 }, { run() {} }).post('/')
    assert.deepEqual([empty.status, empty.text], [202, ''])
    const run = (_: unknown, response: ActionResponse) => ((response.status = 200), {})
    assert.equal((await clientFor({ status: 201 }, { run }).post('/')).status, 200)
    assert.equal((await clientFor({ status: 201, command: IssueForm }, { run }).post('/')).status, 422)
  })
})

it('bodyField takes a JSON array into a list', async () => {
  const options = { command: Command({ ids: field.list(ID), all: field.boolean().optional() }), bodyField: 'ids' }
  const client = clientFor(options, { run: (_q: unknown, _s: unknown, bound: object) => ({ bound }) })
  assert.deepEqual((await client.post('/?all=1', { json: [1, 2] })).json.bound, { ids: [1, 2], all: true })
  assert.deepEqual((await client.post('/', { json: { ids: [3] } })).json.bound, { ids: [3] })
  assert.deepEqual(
    (await client.post('/', { json: [1, 'x'] })).errors.map(({ field }) => field),
    ['ids[1]'],
  )
})

it('request.value gives a typed variable or parameter, and refuses a bad one with 404 or 422', async () => {
  const run = (request: ActionRequest) => ({
    id: request.value('id', ID),
    size: request.value('page.size', field.integer({ maximum: 50 }).default(10)),
    tags: request.value('tag', field.list(field.string()).optional()),
  })
  const controller = new MultiActionController({ delegate: { actions: { run: {} }, run } })
  const client = testClient(new Dispatcher().map(['/{id}/*', '/*'], controller))
  assert.deepEqual((await client.get('/7/run?id=8&tag=a&tag=b')).json, { id: 7, size: 10, tags: ['a', 'b'] })
  assert.deepEqual((await client.post('/run?id=8', { form: 'page.size=20' })).json, { id: 8, size: 20 })
  for (const path of ['/x/run', '/07/run', '/0/run']) assert.equal((await client.get(path)).status, 404)
  for (const [query, code] of [
    ['', 'required'],
    ['id=x', 'typeMismatch'],
    ['id=0', 'minimum'],
  ]) {
    const { status, json } = await client.get(`/run?${query}`)
    assert.deepEqual([status, json.errors[0].field, json.errors[0].code], [422, 'id', code])
  }
})

it('request.format is the key that the client prefers', async () => {
  const run = (request: ActionRequest, response: ActionResponse) => void (response.body = request.format)
  const formatOf = async (path: string, accept: string, options: ActionOptions = {}, views = negotiated()) =>
    (await clientFor(options, { run }, { views }).get(path, { headers: { accept } })).text
  assert.equal(await formatOf('/', HTML.accept), 'html')
  assert.equal(await formatOf('/', '*/*'), 'html')
  assert.equal(await formatOf('/', 'application/problem+json'), 'json')
  assert.equal(await formatOf('/a.xml', HTML.accept), 'xml')
  assert.equal(await formatOf('/', HTML.accept, { produces: ['json', 'xml'] }), 'xml')
  assert.equal(await formatOf('/', '*/*', { produces: ['text/csv', 'json'] }), 'csv')
  assert.equal(await formatOf('/', '*/*', {}, new ContentNegotiatingViewResolver()), 'json')
  assert.equal((await clientFor({}, { run }).get('/')).text, 'json')
})

it('a mistake in these options is refused at the start', () => {
  const mapping = (options: object) => () => new Dispatcher().map('/*', echoController({ find: {}, run: options }))
  refuses(mapping({ load: 'fnid' }), 'load names "fnid"', 'Did you mean "find"?')
  refuses(mapping({ referenceData: 'nothing' }), 'referenceData names "nothing"')
  refuses(mapping({ formView: 'a' }), 'formView needs the option command')
  refuses(mapping({ form: IssueForm, command: IssueForm }), 'Keep one of them')
  refuses(mapping({ form: Date }), 'Date is not a command')
  refuses(mapping({ returns: field.string() }), 'returns is a command class, or a list field')
  refuses(mapping({ returns: undefined }), 'returns is a command class')
  refuses(mapping({ status: 302 }), 'from 200 to 299')
  refuses(mapping({ command: IssueForm, bodyField: 'title' }), 'not a list of IssueForm', 'tags')
  refuses(() => new Dispatcher({ errorViews: [['404' as never, 'a']] }), 'Each of errorViews')
})
