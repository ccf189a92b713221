// Each kind of controller and each way to reach an action, by no user, the wrong user and the right one.
import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { AbstractFormController, action, Command, CommandController, Controller, Dispatcher } from 'koa-multiaction'
import { ContentNegotiatingViewResolver, field, handles, MultiActionController, redirect } from 'koa-multiaction'
import { InternalPathMethodNameResolver, ParameterMethodNameResolver } from 'koa-multiaction'
import { ParameterizableViewController, PropertiesMethodNameResolver, SimpleFormController } from 'koa-multiaction'
import { NotFoundError, TwoPhaseFormController, UrlFilenameViewController, WizardFormController } from 'koa-multiaction'
import type { Call, ControllerOptions, MultiActionControllerOptions } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { serve, type Answer, type Sending } from '../../support/http.js'
import { PAGE, valuesOn } from '../editing/library.js'

const RECORD = { id: 1, version: 1, owner: 'ada', title: 'CLASSIFIED' }
const FORM = { title: 'new', shelf: '1' }
const CHANGED = new Date('2020-01-01')
const views = folderWith({
  'page.njk': 'CLASSIFIED',
  'form.njk': '{% set f = form() %}CLASSIFIED <form>{{ f.state() }}{{ f.groups() }}</form>',
  'error.njk': '{{ problem.status }} {{ record.title }} {{ command.title }} {{ hint }}',
})

/** All that the application was asked to do for a request, other than to authenticate and to load. */
const done: string[] = []
const run = () => (done.push('run'), 'page')
const shelf = field.reference({ find: (key) => (done.push('reference'), { key }), key: ({ key }) => key })
class Note extends Command({ title: field.string(), shelf: shelf.optional() }) {}
const idOf = ({ user }: Call) => (user as { id: string }).id
const isOwner = (call: Call) => (call.record as typeof RECORD).owner === idOf(call)
const guarded = { load: 'find', allow: isOwner, referenceData: 'hints' } as const
// The widest caching that an application can ask for.
const CACHED = { cacheSeconds: 3600 }

class Notes extends MultiActionController {
  find() {
    return RECORD
  }
  changed() {
    done.push('lastModified')
    return CHANGED
  }
  hints() {
    done.push('referenceData')
    return { hint: RECORD.title }
  }
  @action({ ...guarded, view: 'page', lastModified: 'changed', version: 'version' }) show({ response }: Call) {
    response.set('Cache-Control', 'public, s-maxage=60')
    run()
    return { title: RECORD.title }
  }
  @action({ ...guarded, form: Note, view: 'form' }) edit() {}
  @action({ ...guarded, command: Note, formView: 'form' }) update() {
    return run()
  }
  @action(guarded) remove() {
    return run()
  }
  @action({ ...guarded, command: Note, once: true }) create() {
    return run()
  }
}

class Front extends MultiActionController {
  @action() go() {
    return 'forward:/notes/1'
  }
  @action() fail() {
    throw new NotFoundError()
  }
  @handles(NotFoundError) failed() {
    return 'forward:/notes/1'
  }
}

/** Its handler shows a page for every error, also for the refusal. */
class Handling extends Notes {
  @handles(Error) anything({ record }: Call) {
    return { ...(record as object) }
  }
}

const options: ControllerOptions = { ...CACHED, allow: (call) => idOf(call) === 'ada' }
const form = { ...options, commandClass: Note, bindOnNewForm: true }
const backed = <T extends object>(controller: T) =>
  Object.assign(controller, { formBackingObject: () => (done.push('backing'), new Note({ title: RECORD.title })) })
const simple = { ...form, formView: 'form', successView: 'page' }

class Plain extends Controller {
  override handleRequest() {
    return run()
  }
}
class Commanded extends CommandController<Note> {
  handle() {
    return run()
  }
}
class Simple extends SimpleFormController<Note> {
  override doSubmitAction() {
    run()
  }
}
class Bare extends AbstractFormController<Note> {
  showForm() {
    return run()
  }
  processFormSubmission() {
    return run()
  }
}
class Wizard extends WizardFormController<Note> {
  processFinish() {
    return run()
  }
}
class Delegate {
  @action({ command: Note }) save() {
    return run()
  }
}
class Fallback extends MultiActionController {
  override handleNoSuchAction = run
}

const KINDS: Record<string, () => Controller> = {
  Controller: () => new Plain(options),
  CommandController: () => new Commanded({ ...options, commandClass: Note }),
  SimpleFormController: () => backed(new Simple(simple)),
  'a kept form': () => backed(new Simple({ ...simple, sessionForm: true })),
  AbstractFormController: () => backed(new Bare(form)),
  TwoPhaseFormController: () => backed(new TwoPhaseFormController(simple)),
  WizardFormController: () => backed(new Wizard({ ...form, pages: [{ view: 'form', fields: ['title', 'shelf'] }] })),
  ParameterizableViewController: () => new ParameterizableViewController({ ...options, viewName: 'page' }),
  UrlFilenameViewController: () => new UrlFilenameViewController({ ...options, prefix: '' }),
  'a delegate': () =>
    new MultiActionController({ ...options, delegate: new Delegate(), methodNameResolver: () => 'save' }),
  handleNoSuchAction: () => new Fallback(options),
}

async function site(t: TestContext, controller?: Controller) {
  const by = (methodNameResolver: MultiActionControllerOptions['methodNameResolver']) =>
    new Notes({ ...CACHED, methodNameResolver })
  const dispatcher = new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views }),
    errorViews: [[Error, 'error']],
    methodOverride: true,
    authenticate: ({ ctx }) => ctx.get('X-User') !== '' && { id: ctx.get('X-User') },
    initBinder: () => done.push('binder'),
  })
    .resource('/notes', new Notes(CACHED))
    .resource('/handling', new Handling(CACHED))
    .map('/path/*', by(new InternalPathMethodNameResolver()))
    .map('/parameter', by(new ParameterMethodNameResolver({ methodParamNames: ['update'], defaultMethodName: 'show' })))
    .map('/listed/*', by(new PropertiesMethodNameResolver({ mappings: { '/listed/it': 'update' } })))
    .map(
      '/own',
      by(async () => 'update'),
    )
    .map('/front/*', new Front({ ...CACHED, anonymous: true }))
  if (controller) dispatcher.map('/page', controller)
  const client = await serve(t, dispatcher.middleware())
  const as = (user: string, method: string, path: string, sending: Sending = {}) => {
    done.length = 0
    return client.send(method, path, { ...sending, headers: { ...PAGE, ...sending.headers, 'x-user': user } })
  }
  /** Sends a request as no one, as Eve and as Ada, all from one browser, and gives Ada's response. */
  async function byEach(method: string, path: string, sending?: Sending): Promise<Answer> {
    for (const [user, status] of [
      ['', 401],
      ['eve', 403],
    ] as const) {
      const refused = await as(user, method, path, sending)
      assert.deepEqual([refused.status, done], [status, []], `${method} ${path} by "${user}"`)
      assert.doesNotMatch(refused.text, /CLASSIFIED/)
      assert.deepEqual([refused.headers.etag, refused.headers['last-modified']], [undefined, undefined])
      assertPrivate(refused)
    }
    const answer = await as('ada', method, path, sending)
    assertPrivate(answer)
    assert.match(answer.headers.vary!, /Cookie, Authorization/)
    assert.deepEqual(client.errors, [])
    return answer
  }
  return { as, byEach }
}

function assertPrivate({ headers }: Answer) {
  assert.match(headers['cache-control'] ?? '', /\b(?:private|no-store)\b/)
  assert.doesNotMatch(headers['cache-control']!, /public|s-maxage/)
}

describe('each kind of controller refuses before it does anything', () => {
  for (const [kind, create] of Object.entries(KINDS)) {
    it(kind, async (t) => {
      const { byEach } = await site(t, create())
      const page = await byEach('GET', '/page?title=linked&shelf=1')
      assert.deepEqual([page.status, page.text.includes('CLASSIFIED')], [200, true])
      assert.equal((await byEach('HEAD', '/page?title=linked')).status, 200)
      if (kind.endsWith('ViewController')) return
      const sending = { form: { ...Object.fromEntries(valuesOn(page)), ...FORM, _finish: '' } }
      const first = await byEach('POST', '/page', sending)
      assert.ok(first.status < 400 && done.length > 0)
      // For a form that is kept on the server, this is a replay.
      assert.equal((await byEach('POST', '/page', sending)).status, first.status)
    })
  }
})

describe('each way to an action passes its guards', () => {
  const multipart = new FormData()
  for (const [name, value] of Object.entries(FORM)) multipart.set(name, value)
  const xml = { body: '<a><title>new</title><shelf>1</shelf></a>', headers: { 'content-type': 'application/xml' } }
  const current = { headers: { 'if-modified-since': CHANGED.toUTCString() } }
  const ways: [way: string, status: number, method: string, path: string, sending?: Sending][] = [
    ['a resource', 200, 'GET', '/notes/1'],
    ["a resource's form", 200, 'GET', '/notes/1/edit'],
    ['a form', 200, 'POST', '/notes/1', { form: FORM }],
    ['a form with an error', 422, 'POST', '/notes/1', { form: { ...FORM, title: '' } }],
    ['multipart', 200, 'POST', '/notes/1', { multipart }],
    ['JSON', 200, 'PATCH', '/notes/1', { json: FORM }],
    ['XML', 200, 'PUT', '/notes/1', xml],
    ['the path', 200, 'POST', '/path/update', { form: FORM }],
    ['a parameter', 200, 'POST', '/parameter?action=update', { form: FORM }],
    ["a button's name", 200, 'POST', '/parameter', { form: { ...FORM, update: '' } }],
    ['the default method', 200, 'GET', '/parameter'],
    ['a URL map', 200, 'POST', '/listed/it', { form: FORM }],
    ["the application's resolver", 200, 'POST', '/own', { form: FORM }],
    ['the extension .json', 200, 'GET', '/notes/1.json'],
    ['the extension .xml', 200, 'GET', '/path/show.xml'],
    ['_method in the query', 200, 'POST', '/notes/1?_method=DELETE'],
    ['_method in the form', 200, 'POST', '/notes/1', { form: { ...FORM, _method: 'PUT' } }],
    ['HEAD', 200, 'HEAD', '/notes/1'],
    ['a forward from an open action', 200, 'GET', '/front/go'],
    ["a forward from an open action's error handler", 404, 'GET', '/front/fail'],
    ['a copy that is current by its date', 304, 'GET', '/notes/1', current],
    ['a copy that is current by any tag', 304, 'GET', '/notes/1.json', { headers: { 'if-none-match': '*' } }],
    ['a controller that handles every error', 200, 'GET', '/handling/1.json'],
  ]
  for (const [way, status, method, path, sending] of ways) {
    it(way, async (t) => {
      const { byEach } = await site(t)
      assert.equal((await byEach(method, path, sending)).status, status)
      if (sending && method !== 'GET') assert.ok(done.includes('reference') && done.includes('binder'))
    })
  }

  it('a submit that is replayed under its Idempotency-Key or its form', async (t) => {
    const { as, byEach } = await site(t)
    const form = { ...Object.fromEntries(valuesOn(await as('ada', 'GET', '/notes/1/edit'))), ...FORM }
    for (const sending of [{ json: FORM, headers: { 'idempotency-key': 'a' } }, { form }]) {
      await as('ada', 'POST', '/notes', sending)
      assert.ok(done.includes('run'))
      assert.deepEqual([(await byEach('POST', '/notes', sending)).text, done], ['CLASSIFIED', []])
    }
  })

  it('a redirect for a user is private too', async (t) => {
    const leaving = Object.assign(new Controller(options), { handleRequest: () => redirect('/', { status: 301 }) })
    assert.equal((await (await site(t, leaving)).byEach('GET', '/page')).status, 301)
  })
})
