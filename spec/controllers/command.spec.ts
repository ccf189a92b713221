import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import {
  BindingError,
  Command,
  CommandController,
  Controller,
  dateEditor,
  Dispatcher,
  field,
  handles,
  ModelAndView,
  validator,
  type ActionRequest,
  type ActionResponse,
  type BindingResult,
  type CommandControllerOptions,
  type DataBinder,
  type Draft,
} from 'koa-multiaction'
import { outline, serveForm, traceHooks } from '../support/forms.js'

class Search extends Command({
  text: field.string(),
  page: field.integer().optional(),
  since: field.date().optional(),
}) {}
class Other extends Command({}) {}

const noSpam = validator(Search, ({ text }, result) => text === 'spam' && result.rejectValue('text', 'spam'))

class SearchController extends CommandController<Search> {
  constructor(options: CommandControllerOptions<Search> = {}) {
    super({ commandClass: Search, validators: [noSpam], ...options })
  }

  handle(_request: ActionRequest, _response: ActionResponse, _search: Draft<Search>, result: BindingResult<Search>) {
    return new ModelAndView('hits', result.model)
  }
}

const HOOKS = 'getCommand createBinder initBinder suppressBinding onBind suppressValidation onBindAndValidate handle'

describe('Controller', () => {
  it('answers with handleRequest, for the methods that it supports', async (t) => {
    class Hello extends Controller {
      override handleRequest({ method }: ActionRequest) {
        return new ModelAndView('hello', { method })
      }
    }
    const client = await serveForm(t, new Hello({ supportedMethods: ['PUT'], cacheSeconds: 60 }))
    const answer = await client.send('PUT', '/form')
    assert.deepEqual([answer.json.method, answer.headers['cache-control']], ['PUT', 'max-age=60'])
    assert.equal((await client.get('/form')).status, 405)
  })
})

describe('CommandController', () => {
  it('calls its hooks in order, on GET and POST, with or without errors', async (t) => {
    const controller = new SearchController()
    const calls = traceHooks(controller, HOOKS)
    const client = await serveForm(t, controller)
    assert.equal(outline(await client.get('/form?text=a')), '200 hits')
    assert.equal(calls(), HOOKS)
    const refused = await client.post('/form', { form: 'text=spam&page=x' })
    assert.equal(outline(refused), '422 hits page:typeMismatch text:spam')
    assert.equal(calls(), HOOKS)
  })

  it('validates between onBind and onBindAndValidate', async (t) => {
    const controller = new SearchController()
    controller.onBind = async (_request, search) => void (search.text = 'spam')
    controller.onBindAndValidate = async (_request, _search, result) => result.reject(`saw${result.fieldErrors.length}`)
    assert.equal(outline(await (await serveForm(t, controller)).get('/form')), '422 hits saw1 text:spam')
  })

  it('stops after initBinder under suppressBinding', async (t) => {
    const controller = Object.assign(new SearchController(), { suppressBinding: async () => true })
    const calls = traceHooks(controller, HOOKS)
    const answer = await (await serveForm(t, controller)).get('/form?text=a&page=x')
    assert.deepEqual([outline(answer), answer.json.command], ['200 hits', {}])
    assert.equal(calls(), 'getCommand createBinder initBinder suppressBinding handle')
  })

  for (const [name, controller] of Object.entries({
    suppressValidation: Object.assign(new SearchController(), { suppressValidation: async () => true }),
    'validateOnBinding: false': new SearchController({ validateOnBinding: false }),
  })) {
    it(`only converts under ${name}`, async (t) => {
      const calls = traceHooks(controller, 'onBindAndValidate')
      const client = await serveForm(t, controller)
      assert.equal(outline(await client.get('/form?text=spam&page=x')), '422 hits page:typeMismatch')
      assert.equal(calls(), 'onBindAndValidate')
    })
  }

  it('names the command, and lets initBinder beat the registrars', async (t) => {
    const register = (pattern: string) => (binder: DataBinder) => binder.registerCustomEditor(Date, dateEditor(pattern))
    const controller = new SearchController({
      commandName: 'search',
      propertyEditorRegistrars: [register('MM/dd/yyyy')],
    })
    const client = await serveForm(t, controller)
    const since = async () => (await client.get('/form?text=a&since=01/02/2020')).json.search.since
    assert.match(await since(), /^2020-01-02/)
    controller.initBinder = (_request, binder) => register('dd/MM/yyyy')(binder)
    assert.match(await since(), /^2020-02-01/)
  })

  it('has interceptors and error handlers, as a multi-action controller does', async (t) => {
    class Strict extends CommandController<Search> {
      handle(_request: ActionRequest, _response: ActionResponse, _search: Search, result: BindingResult<Search>) {
        return { search: result.valid() }
      }

      @handles(BindingError)
      invalid(_request: ActionRequest, _response: ActionResponse, error: BindingError) {
        return new ModelAndView('invalid', error.result.model)
      }
    }
    const controller = new Strict({
      commandClass: Search,
      interceptors: [(ctx, next) => (ctx.method === 'GET' ? next() : ctx.throw(401))],
    })
    const client = await serveForm(t, controller)
    assert.equal(outline(await client.get('/form')), '422 invalid text:required')
    assert.equal((await client.post('/form', { form: 'text=a' })).status, 401)
  })

  it('stops the start for a mistake in its options', () => {
    const start = (options: object) => () => new Dispatcher().map('/', new SearchController(options))
    assert.throws(start({ commandClass: undefined }), /needs the option commandClass, or its own getCommand/)
    assert.throws(start({ validators: [validator(Other, () => {})] }), /validators\[0\] does not support Search/)
    assert.throws(start({ comandName: 'x' }), /commandName/)
  })
})
