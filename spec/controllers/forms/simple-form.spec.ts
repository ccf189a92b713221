import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import {
  Command,
  Dispatcher,
  field,
  SessionRequiredError,
  SimpleFormController,
  type ActionRequest,
  type SimpleFormControllerOptions,
} from 'koa-multiaction'
import { openTab, outline, serveForm, traceHooks } from '../../support/forms.js'

class Order extends Command({
  name: field.string(),
  count: field.integer().optional(),
  lines: field.list(field.string()).default([]),
  form: field.string().optional(),
  cancel: field.string().optional(),
}) {}

class OrderForm extends SimpleFormController<Order> {
  readonly saved: Order[] = []

  constructor(options: SimpleFormControllerOptions<Order> = {}) {
    super({ commandClass: Order, formView: 'form', successView: 'done', ...options })
  }

  override isFormChangeRequest({ parameters }: ActionRequest) {
    return parameters.has('add')
  }

  override async doSubmitAction(order: Order) {
    this.saved.push(order)
  }
}

const HOOKS = `formBackingObject currentFormObject initBinder onBindOnNewForm onBind onBindAndValidate
  processFormSubmission onFormChange onSubmit doSubmitAction handleInvalidSubmit showForm referenceData`
const BOUND = 'initBinder onBind onBindAndValidate processFormSubmission'

async function start(t: TestContext, options?: SimpleFormControllerOptions<Order>, hooks: Partial<OrderForm> = {}) {
  const controller = Object.assign(new OrderForm(options), hooks) as OrderForm
  const calls = traceHooks(controller, HOOKS)
  const client = await serveForm(t, controller)
  return { controller, calls, client, post: (form: string) => client.post('/form', { form }) }
}

describe('SimpleFormController', () => {
  it('shows a new form without binding, caching or a session', async (t) => {
    const { client, calls } = await start(t)
    const page = await client.get('/form?name=Ada')
    assert.deepEqual([outline(page), page.json.command], ['200 form', { lines: [] }])
    assert.equal(calls(), 'formBackingObject initBinder showForm referenceData')
    assert.deepEqual([page.headers['cache-control'], client.cookies.size], ['no-cache, no-store', 0])
  })

  it('binds a new form under bindOnNewForm, and does not validate it', async (t) => {
    const { client, calls } = await start(t, { bindOnNewForm: true })
    assert.equal((await client.get('/form?count=2')).json.command.count, 2)
    assert.equal(calls(), 'formBackingObject initBinder onBindOnNewForm showForm referenceData')
    assert.equal(outline(await client.get('/form?count=x')), '422 form count:typeMismatch')
  })

  for (const [name, form, page, rest] of [
    ['submits valid values', 'name=Ada', '200 done', 'onSubmit doSubmitAction'],
    ['shows errors', 'count=x', '422 form count:typeMismatch name:required', 'showForm referenceData'],
    ['changes the form without validating', 'add=', '200 form', 'onFormChange showForm referenceData'],
    ['puts binding errors before a change', 'add=&count=x', '422 form count:typeMismatch', 'showForm referenceData'],
    ['takes no notice of _cancel unless it can be cancelled', 'name=A&_cancel=', '200 done', 'onSubmit doSubmitAction'],
  ] as const) {
    it(name, async (t) => {
      const { post, calls } = await start(t)
      assert.equal(outline(await post(form)), page)
      assert.equal(calls(), `formBackingObject ${BOUND} ${rest}`)
    })
  }

  it('answers a submit with the success view and 200, even if it added an error', async (t) => {
    const { post, controller } = await start(t)
    controller.onSubmit = (_request, _response, _order, result) => result.rejectValue('name', 'late')
    assert.equal(outline(await post('name=Ada')), '200 done name:late')
  })

  it('refuses a registrar of editors that is not a function', () => {
    const propertyEditorRegistrars = [{ registerCustomEditors() {} }] as never
    assert.throws(() => new OrderForm({ propertyEditorRegistrars }), /each of propertyEditorRegistrars is a function/)
  })

  it('lays reference data over the command, and the control model over both', async (t) => {
    const { post, controller } = await start(
      t,
      {},
      { referenceData: async () => new Map(Object.entries({ a: 1, b: 1 })) },
    )
    controller.onSubmit = (request, response, _order, result) =>
      controller.showForm(request, response, result, { b: 2 })
    const { a, b, command } = (await post('name=Ada')).json
    assert.deepEqual([a, b, command.name], [1, 2, 'Ada'])
  })

  it('shows successView after an onSubmit that returns nothing, even with errors, unless it has answered', async (t) => {
    const { post, controller } = await start(t)
    controller.onSubmit = (_request, _response, _order, result) => result.reject('late')
    assert.equal((await post('name=Ada')).json.view, 'done')
    controller.onSubmit = (_request, response) => void (response.body = 'own')
    assert.equal((await post('name=Ada')).text, 'own')
  })

  it('lets onSubmit call super.onSubmit, or bring the form back', async (t) => {
    class Checked extends OrderForm {
      override onSubmit(...[request, response, order, result]: Parameters<OrderForm['onSubmit']>) {
        if (order.name !== 'taken') return super.onSubmit(request, response, order, result)
        result.rejectValue('name', 'duplicate')
        return this.showForm(request, response, result)
      }
    }
    const controller = new Checked({ sessionForm: true, successView: 'redirect:/list' })
    const tab = await openTab(await serveForm(t, controller))
    const refused = await tab.post('name=taken')
    assert.deepEqual([outline(refused), refused.json.formId], ['422 form name:duplicate', tab.id])
    assert.equal((await tab.post('name=free')).headers.location, '/list')
    assert.equal(controller.saved.length, 1)
  })

  it('asks isFormSubmission what a submit is', async (t) => {
    const { client, post } = await start(t, {}, { isFormSubmission: async ({ parameters }) => parameters.has('go') })
    assert.equal(outline(await client.get('/form?go&name=Ada')), '200 done')
    assert.equal(outline(await post('name=Ada')), '200 form')
  })

  it('names the hook or option that is at fault', async (t) => {
    const unset = await start(t, { successView: undefined })
    await unset.post('name=Ada')
    assert.match(unset.client.errors[0]!.message, /OrderForm has no successView/)
    const wrong = await start(t, {}, { formBackingObject: () => null as never })
    await wrong.client.get('/form')
    assert.match(wrong.client.errors[0]!.message, /formBackingObject must return an instance of Order/)
    assert.throws(() => new Dispatcher().map('/', new OrderForm({ cancelParamKey: 'x' })), /needs a cancelView/)
  })
})

describe('cancelling', () => {
  it('takes any press of the button, with or without errors, and never submits', async (t) => {
    const { client, post, controller } = await start(t, { cancelView: 'bye' })
    for (const form of ['name=Ada&_cancel=', '_cancel.x=1&_cancel.y=2', 'count=x&_cancel=Cancel']) {
      assert.deepEqual((await post(form)).json, { view: 'bye', errors: [], typed: {} })
    }
    assert.equal(outline(await client.get('/form?name=Ada&_cancel')), '200 bye')
    assert.deepEqual(controller.saved, [])
  })

  it('is turned on by onCancel too, which gets the bound command, under the name cancelParamKey', async (t) => {
    const { post } = await start(
      t,
      { cancelParamKey: 'quit' },
      { onCancel: (_request, _response, order) => ({ order }) },
    )
    assert.equal((await post('name=Ada&quit=')).json.order.name, 'Ada')
    assert.equal(outline(await post('name=Ada&_cancel=')), '200 done')
  })

  it('reads a JSON body, where false is no press', async (t) => {
    const { client } = await start(t, { cancelView: 'bye' })
    const view = async (_cancel: boolean) => (await client.post('/form', { json: { name: 'A', _cancel } })).json.view
    assert.deepEqual([await view(true), await view(false)], ['bye', 'done'])
  })

  it('ends a kept form, which then counts as expired and not as sent', async (t) => {
    const { client, controller } = await start(t, { sessionForm: true, cancelView: 'bye' })
    const tab = await openTab(client)
    assert.equal(outline(await tab.post('_cancel=')), '200 bye')
    assert.equal(outline(await tab.post('name=other&_cancel=')), '200 bye')
    assert.equal(outline(await tab.post('name=Ada')), '422 form formExpired')
    assert.deepEqual(controller.saved, [])
  })
})

describe('sessionForm', () => {
  it('keeps the command from request to request, in place of formBackingObject', async (t) => {
    const onFormChange: OrderForm['onFormChange'] = (_request, _response, order) => void order.lines!.push('new')
    const { client, calls, controller } = await start(t, { sessionForm: true }, { onFormChange })
    const tab = await openTab(client)
    await tab.post('add=&count=2')
    await tab.post('add=')
    calls()
    await tab.post('name=Ada')
    assert.equal(calls(), `currentFormObject ${BOUND} onSubmit doSubmitAction`)
    assert.deepEqual(controller.saved, [new Order({ name: 'Ada', count: 2, lines: ['new', 'new'] })])
  })

  it('lets the browser keep the page for its Back button', async (t) => {
    const { client } = await start(t, { sessionForm: true })
    assert.equal((await client.get('/form')).headers['cache-control'], 'no-cache')
  })

  it('does not take _form and _cancel for the markers of fields', async (t) => {
    const { client } = await start(
      t,
      { sessionForm: true },
      {
        formBackingObject: () => new Order({ form: 'A4', cancel: 'never' }),
        onCancel: (_request, _response, order) => ({ order }),
      },
    )
    const { order } = (await (await openTab(client)).post('_cancel=')).json
    assert.deepEqual([order.form, order.cancel], ['A4', 'never'])
  })

  it('lets handleInvalidSubmit show a new form, which can be submitted', async (t) => {
    const { client, post, controller } = await start(t, { sessionForm: true })
    controller.handleInvalidSubmit = (request, response) => controller.showNewForm(request, response)
    const page = await post('name=Ada')
    assert.deepEqual([outline(page), page.json.command.name], ['200 form', undefined])
    assert.equal(outline(await client.post('/form', { json: { _form: page.json.formId, name: 'Bo' } })), '200 done')
  })

  it('does not submit again when a hook misses its session', async (t) => {
    const doSubmitAction = () => Promise.reject(new SessionRequiredError())
    const { client, calls } = await start(t, { sessionForm: true }, { doSubmitAction })
    const tab = await openTab(client)
    calls()
    assert.equal((await tab.post('name=Ada')).status, 403)
    assert.equal(calls(), `currentFormObject ${BOUND} onSubmit doSubmitAction`)
  })
})
