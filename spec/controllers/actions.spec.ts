import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { action, BindingResult, Command, DataBinder, Dispatcher, field, handles } from 'koa-multiaction'
import { MultiActionController, trimEditor, validator } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Actions, CommandType, Draft, NoSuchActionError } from 'koa-multiaction'
import { echoController } from '../support/dispatch.js'
import { serve } from '../support/http.js'

class Contact extends Command({
  name: field.string(),
  age: field.integer().optional(),
  role: field.string().optional(),
}) {}
class Other extends Command({}) {}

describe('the arguments of an action', () => {
  const kindOf = (value: unknown) =>
    value instanceof Contact
      ? 'command'
      : value instanceof BindingResult
        ? 'result'
        : 'regenerate' in (value as object) && 'session'

  for (const [options, expected] of [
    [{}, []],
    [{ session: true }, ['session']],
    [{ command: Contact }, ['command']],
    [{ command: Contact, errors: true }, ['command', 'result']],
    [{ session: true, command: Contact }, ['session', 'command']],
    [{ session: true, command: Contact, errors: true }, ['session', 'command', 'result']],
  ] as const) {
    it(['request', 'response', ...expected].join(', '), async (t) => {
      class Shapes extends MultiActionController {
        static actions: Actions = { login: {}, call: options }
        async login(request: ActionRequest) {
          ;(await request.session()).set('user', 'ada')
        }
        call(request: ActionRequest, response: ActionResponse, ...rest: unknown[]) {
          return { isKoas: response === request.ctx.response, rest: rest.map(kindOf) }
        }
      }
      const client = await serve(t, new Shapes().middleware())
      const before = await client.get('/call?name=Ada')
      assert.deepEqual(
        [before.status, before.json.code],
        'session' in options ? [403, 'sessionRequired'] : [200, undefined],
      )
      assert.equal(client.cookies.size, 0)
      await client.get('/login')
      assert.deepEqual((await client.get('/call?name=Ada')).json, { isKoas: true, rest: expected })
    })
  }

  it('hold bad input only with errors: true', async (t) => {
    const calls: string[] = []
    class Contacts extends MultiActionController {
      @action({ command: Contact }) strict() {
        calls.push('strict')
      }
      @action({ command: Contact, errors: true })
      lenient(
        _request: ActionRequest,
        _response: ActionResponse,
        draft: Draft<Contact>,
        result: BindingResult<Contact>,
      ) {
        return { name: draft.name, age: result.fieldValue('age') }
      }
    }
    const client = await serve(t, new Contacts().middleware())
    const { status, json } = await client.post('/strict', { form: 'name=Ada&age=old' })
    assert.deepEqual([status, json.errors[0].field, json.errors[0].code, calls], [422, 'age', 'typeMismatch', []])
    assert.deepEqual((await client.post('/lenient', { form: 'name=Ada&age=old' })).json, { name: 'Ada', age: 'old' })
  })
})

describe('what a request can reach', () => {
  it('is only what is declared', async (t) => {
    class Contacts extends MultiActionController {
      @action({ name: 'index' }) list() {
        return {}
      }
      @handles(Error) failed() {
        return {}
      }
      wipe() {
        return {}
      }
    }
    const client = await serve(t, new Contacts().middleware())
    assert.equal((await client.get('/index')).status, 200)
    const names = 'list wipe failed Index constructor toString __proto__ bind initBinder handleRequest middleware'
    for (const name of names.split(' ')) assert.equal((await client.get(`/${name}`)).status, 404, name)
  })

  it('merges static tables down the class chain', async (t) => {
    class Base extends MultiActionController {
      static actions: Actions = { list: {}, show: {}, edit: {} }
      list = () => ({ from: 'list' })
      show = () => ({ from: 'show' })
      edit = () => ({ from: 'edit' })
    }
    class Middle extends Base {}
    class Derived extends Middle {
      static override actions: Actions = {
        list: { name: 'index' },
        view: { name: 'show' },
        save: { name: 'edit', methods: ['POST'] },
      }
      view = () => ({ from: 'view' })
      save = () => ({ from: 'save' })
    }
    const client = await serve(t, new Dispatcher().map('/d/*', new Derived()).map('/m/*', new Middle()).middleware())
    const from = async (method: string, path: string) => (await client.send(method, path)).json.from
    assert.equal(await from('GET', '/d/index'), 'list')
    assert.equal(await from('GET', '/d/list'), undefined)
    assert.equal(await from('GET', '/d/show'), 'view')
    assert.equal(await from('GET', '/d/edit'), 'edit')
    assert.equal(await from('POST', '/d/edit'), 'save')
    assert.equal(await from('POST', '/m/edit'), 'edit')
  })
})

describe('a delegate', () => {
  it('has the actions, lastModified and handlers, while the hooks stay on the controller', async (t) => {
    class Service {
      readonly #day = new Date(0)
      @action({ command: Contact, lastModified: 'changed' })
      show(_request: ActionRequest, _response: ActionResponse, { name }: Contact) {
        if (name === 'nobody') throw new RangeError()
        return { name }
      }
      changed() {
        return this.#day
      }
      @handles(Error) failed() {
        return { by: 'delegate' }
      }
    }
    class Front extends MultiActionController {
      @action() own() {}
      @handles(RangeError) outOfRange() {
        return { by: 'controller' }
      }
      override initBinder(_request: ActionRequest, binder: DataBinder) {
        binder.registerCustomEditor(String, trimEditor())
      }
    }
    const client = await serve(t, new Front({ delegate: new Service() }).middleware())
    const { json, headers } = await client.get('/show?name=+Ada+')
    assert.deepEqual([json, headers['last-modified']], [{ name: 'Ada' }, new Date(0).toUTCString()])
    assert.deepEqual((await client.get('/show?name=nobody')).json, { by: 'delegate' })
    assert.equal((await client.get('/own')).status, 404)
  })

  it('may be an object literal, or a module, which has no prototype', async (t) => {
    const members = { actions: { ping: {} }, ping: () => ({ pong: true }) }
    for (const delegate of [members, Object.assign(Object.create(null), members)]) {
      const client = await serve(t, new MultiActionController({ delegate }).middleware())
      assert.deepEqual((await client.get('/ping')).json, { pong: true })
    }
  })
})

describe('the hooks', () => {
  it('run in order, and each may be async', async (t) => {
    const steps: string[] = []
    const step = async (name: string) => {
      await new Promise(setImmediate)
      steps.push(name)
    }
    class Contacts extends MultiActionController {
      override async newCommandObject(_request: ActionRequest, type: CommandType) {
        await step('newCommandObject')
        return Object.assign(new type(), { role: 'stored' })
      }
      override async bind(request: ActionRequest, command: object) {
        await step('bind')
        return super.bind(request, command)
      }
      override async createBinder(request: ActionRequest, command: object) {
        await step('createBinder')
        return super.createBinder(request, command)
      }
      override initBinder(_request: ActionRequest, binder: DataBinder) {
        return step(`initBinder of ${binder.objectName}`)
      }
      @action({ command: Contact }) save(_request: ActionRequest, _response: ActionResponse, contact: Contact) {
        return contact
      }
    }
    const validators = [validator(Other, () => step('never')), validator(Contact, () => step('validator'))]
    const middleware = new Contacts({ commandName: 'contact', validators }).middleware({
      initBinder: () => step("dispatcher's initBinder"),
      validators: [validator(Contact, () => step("dispatcher's validator"))],
    })
    const client = await serve(t, middleware)
    assert.deepEqual((await client.get('/save?name=Ada')).json, { name: 'Ada', role: 'stored' })
    const order = ['newCommandObject', 'bind', 'createBinder', "dispatcher's initBinder", 'initBinder of contact']
    order.push("dispatcher's validator", 'validator')
    assert.deepEqual(steps.splice(0), order)
    assert.equal((await client.get('/save?name=Ada&age=old')).status, 422)
    assert.deepEqual(steps, order)
  })

  it('let an action bind a command of its own choosing', async (t) => {
    class Contacts extends MultiActionController {
      @action() async edit(request: ActionRequest) {
        return (await this.bind(request, new Contact({ name: 'Ada' }))).valid()
      }
    }
    const client = await serve(t, new Contacts().middleware())
    assert.deepEqual((await client.post('/edit', { json: { age: 36 } })).json, { name: 'Ada', age: 36 })
    assert.equal((await client.post('/edit', { json: { age: 'old' } })).status, 422)
  })

  it("keep the dispatcher's limits when createBinder makes its own binder", async (t) => {
    class Tags extends Command({ tags: field.list(field.string().optional()) }) {}
    const controller = echoController({ save: { command: Tags } })
    controller.createBinder = (_request, command) => new DataBinder(command)
    const client = await serve(t, controller.middleware({ limits: { collectionSize: 3 } }))
    assert.equal((await client.get('/save?tags[2]=a')).status, 200)
    assert.equal((await client.get('/save?tags[3]=a')).json.code, 'limitExceeded')
  })

  it('are told of a command of the wrong class', async (t) => {
    const controller = echoController({ save: { command: Contact } })
    controller.newCommandObject = () => ({ name: 'Ada' })
    const client = await serve(t, controller.middleware())
    assert.equal((await client.get('/save')).status, 500)
    assert.match(client.errors[0]!.message, /newCommandObject must return a Contact/)
  })

  it("yield to an action's allowedFields, and add to its requiredFields", async (t) => {
    class Contacts extends MultiActionController {
      override initBinder(_request: ActionRequest, binder: DataBinder) {
        binder.allowedFields = ['name', 'age']
        binder.requiredFields = ['name']
      }
      @action({ name: 'plain', command: Contact })
      @action({ command: Contact, allowedFields: ['name', 'role'], requiredFields: ['role'] })
      promote(_request: ActionRequest, _response: ActionResponse, contact: Contact) {
        return contact
      }
      override newCommandObject() {
        return new Contact({ name: 'Stored' })
      }
    }
    const client = await serve(t, new Contacts().middleware())
    assert.deepEqual((await client.get('/plain?name=Ada&age=36&role=admin')).json, { name: 'Ada', age: 36 })
    assert.deepEqual((await client.get('/promote?name=Ada&age=36&role=admin')).json, { name: 'Ada', role: 'admin' })
    const { errors } = (await client.get('/promote')).json
    assert.deepEqual(errors.map((error: { field: string }) => error.field).sort(), ['name', 'role'])
  })

  it('let handleNoSuchAction answer, or leave the request to the next middleware', async (t) => {
    class Pages extends MultiActionController {
      override async handleNoSuchAction(request: ActionRequest, response: ActionResponse, error: NoSuchActionError) {
        if (request.path === '/thrown') throw error
        if (request.path === '/written') response.status = 410
        return request.path === '/page' ? { code: error.code } : undefined
      }
    }
    const client = await serve(t, new Pages({ cacheSeconds: 60 }).middleware(), (ctx) => {
      ctx.body = { next: (ctx.request as { body?: unknown }).body }
    })
    assert.deepEqual((await client.get('/page')).json, { code: 'noSuchAction' })
    assert.equal((await client.get('/written')).status, 410)
    assert.equal((await client.get('/thrown')).status, 404)
    const { json, headers } = await client.post('/other', { form: 'a=1' })
    assert.deepEqual([json, headers['cache-control']], [{ next: { a: '1' } }, undefined])
  })
})
