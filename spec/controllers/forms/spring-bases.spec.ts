import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { AbstractFormController, action, BaseCommandController, Command, field, ModelAndView } from 'koa-multiaction'
import {
  MultiActionController,
  redirect,
  SimpleFormController,
  TwoPhaseFormController,
  validator,
} from 'koa-multiaction'
import type { ActionRequest as Request, ActionResponse as Response, BindingResult, Draft } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { refuses } from '../../support/dispatch.js'
import { openTab, outline, serveForm, traceHooks } from '../../support/forms.js'

class Pet extends Command({ name: field.string() }) {}
type Result = BindingResult<Pet>
const notRex = validator(Pet, ({ name }, result) => name === 'Rex' && result.rejectValue('name', 'taken'))

it('BaseCommandController binds with every hook, and takes the option validator', async (t) => {
  class Own extends BaseCommandController<Pet> {
    override async handleRequest(request: Request) {
      return new ModelAndView(
        this.getCommandName(),
        await this.bindAndValidate(request, await this.getCommand(request)),
      )
    }
  }
  const controller = new Own({ commandClass: Pet, commandName: 'pet', validator: notRex })
  const calls = traceHooks(controller, 'initBinder onBind onBindAndValidate')
  const client = await serveForm(t, controller)
  assert.equal(outline(await client.get('/form?name=Rex')), '422 pet name:taken')
  assert.equal(calls(), 'initBinder onBind onBindAndValidate')
})

it('AbstractFormController leaves the views and the decision to its subclass, and submits a kept form once', async (t) => {
  const saved: string[] = []
  class Own extends AbstractFormController<Pet> {
    showForm(request: Request, _response: Response, result: Result) {
      return this.showView(request, result, result.hasErrors ? 'again' : 'first')
    }
    processFormSubmission(request: Request, response: Response, pet: Draft<Pet>, result: Result) {
      return result.hasErrors ? this.showForm(request, response, result) : (saved.push(pet.name!), 'done')
    }
  }
  const { first, post } = await openTab(await serveForm(t, new Own({ commandClass: Pet, sessionForm: true })))
  assert.equal(outline(first), '200 first')
  const lines = []
  for (const values of ['name=', 'name=Tom', 'name=Tom', 'name=Tim']) lines.push(outline(await post(values)))
  assert.deepEqual(lines, ['422 again name:required', '200 done', '200 done', '422 again formSubmitted'])
  assert.deepEqual(saved, ['Tom'])
  refuses(
    () => Reflect.construct(AbstractFormController, [{ commandClass: Pet }]).middleware(),
    'does not define showForm',
  )
})

it("a hook can read a form's views", async (t) => {
  class Own extends SimpleFormController<Pet> {
    override onSubmit() {
      return [this.getFormView(), this.getSuccessView(), this.getCancelView(), this.getCommandClass()!.name].join()
    }
  }
  const client = await serveForm(t, new Own({ commandClass: Pet, formView: 'a', successView: 'b', cancelView: 'c' }))
  assert.equal((await client.post('/form', { form: 'name=Tom' })).json.view, 'a,b,c,Pet')
})

it('an action can set the caching of its own response', async () => {
  class Pages extends MultiActionController {
    @action() long(_request: Request, response: Response) {
      this.cacheForSeconds(response, 60)
    }
    @action() never(_request: Request, response: Response) {
      this.preventCaching(response)
    }
    @action() asked(request: Request, response: Response) {
      this.applyCacheSeconds(response, request.value('s', field.integer()), true)
    }
  }
  const cachingOf = async (path: string, cacheSeconds: number) => {
    const { headers } = await testClient(new Pages({ cacheSeconds })).get(path)
    return [headers['cache-control'], headers.pragma]
  }
  assert.deepEqual(await cachingOf('/long', 0), ['max-age=60', undefined])
  assert.deepEqual(await cachingOf('/never', 60), ['no-cache, no-store', 'no-cache'])
  assert.deepEqual(await cachingOf('/asked?s=5', 0), ['max-age=5, must-revalidate', undefined])
  assert.deepEqual(await cachingOf('/asked?s=-1', 0), ['no-cache, no-store', 'no-cache'])
})

it('an override of bind that returns nothing gets an error that names the contract', async () => {
  class Pets extends MultiActionController {
    @action({ command: Pet }) save() {}
  }
  const controller = Object.assign(new Pets(), { async bind() {} })
  await assert.rejects(testClient(controller).post('/save'), /Pets\.bind must return the BindingResult/)
})

describe('a two-phase form', () => {
  class Cancellable extends TwoPhaseFormController<Pet> {
    saved: string[] = []
    constructor() {
      super({ commandClass: Pet, successView: 'done', renderParameters: ['back'] })
    }
    override processFormSubmission(request: Request, response: Response, pet: Draft<Pet>, result: Result) {
      if (request.parameters.has('quit')) return redirect('/home')
      return request.parameters.has('back') ? undefined : super.processFormSubmission(request, response, pet, result)
    }
    override renderFormSubmission(request: Request, response: Response, pet: Draft<Pet>, result: Result) {
      return request.parameters.has('back') ? 'cancelled' : super.renderFormSubmission(request, response, pet, result)
    }
    override doSubmitAction({ name }: Pet) {
      this.saved.push(name)
    }
  }

  it('can be cancelled in processFormSubmission and renderFormSubmission', async (t) => {
    const controller = new Cancellable()
    const client = await serveForm(t, controller)
    const viewAfter = async (values: string) =>
      (await client.get((await (await openTab(client)).post(values)).headers.location!)).json.view
    assert.deepEqual(
      [await viewAfter('name=A&back='), await viewAfter('name='), await viewAfter('name=B')],
      ['cancelled', 'form', 'done'],
    )
    const { id, post } = await openTab(client)
    assert.equal((await post('name=C&quit=')).headers.location, '/home')
    assert.equal((await client.get(`/form?form-submit=true&_form=${id}`)).status, 403)
    assert.deepEqual(controller.saved, ['B'])
  })
})
