import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import Koa from 'koa'
import mount from 'koa-mount'
import {
  Command,
  field,
  redirect,
  TwoPhaseFormController,
  type ActionRequest,
  type TwoPhaseFormControllerOptions,
} from 'koa-multiaction'
import { openTab, outline, serveForm, traceHooks, views } from '../../support/forms.js'
import { Client, listen, type Answer } from '../../support/http.js'

class Gift extends Command({
  name: field.string(),
  amount: field.integer({ minimum: 5 }).optional(),
  notes: field.list(field.string()).default([]),
  receipt: field.integer().optional(),
}) {}

class GiftForm extends TwoPhaseFormController<Gift> {
  runs = 0

  constructor(options: TwoPhaseFormControllerOptions<Gift> = {}) {
    super({ commandClass: Gift, formView: 'form', successView: 'receipt', ...options })
  }

  override isFormChangeRequest({ parameters }: ActionRequest) {
    return parameters.has('add')
  }

  override onFormChange(...[, , gift]: Parameters<TwoPhaseFormController<Gift>['onFormChange']>) {
    gift.notes!.push('new')
  }

  override doSubmitAction(gift: Gift) {
    gift.receipt = ++this.runs
  }
}

const HOOKS = `formBackingObject onBind onBindAndValidate onFormChange onSubmitAction doSubmitAction onSubmitRender
  handleInvalidSubmit renderInvalidSubmit referenceData`

async function start(t: TestContext, options?: TwoPhaseFormControllerOptions<Gift>, hooks: Partial<GiftForm> = {}) {
  const controller = Object.assign(new GiftForm(options), hooks) as GiftForm
  const calls = traceHooks(controller, HOOKS)
  const client = await serveForm(t, controller)
  const tab = await openTab(client)
  calls()
  const follow = ({ status, headers }: Answer) => {
    assert.equal(status, 303)
    return client.get(headers.location!)
  }
  return { controller, calls, client, tab, follow }
}

describe('TwoPhaseFormController', () => {
  it('acts once and redirects to a receipt that can be reloaded', async (t) => {
    const { tab, calls, follow } = await start(t)
    const action = await tab.post('name=Ada')
    assert.equal(calls(), 'formBackingObject onBind onBindAndValidate onSubmitAction doSubmitAction')
    for (const again of [action, action, await tab.post('name=Ada')]) {
      const page = await follow(again)
      assert.deepEqual([outline(page), page.json.command], ['200 receipt', { name: 'Ada', notes: [], receipt: 1 }])
      assert.equal(calls(), 'onSubmitRender')
    }
  })

  it('renders errors and typed text any number of times, and takes the correction', async (t) => {
    const { tab, calls, follow } = await start(t)
    const action = await tab.post('amount=lots')
    calls()
    for (const _ of [1, 2]) {
      const page = await follow(action)
      assert.equal(outline(page), '422 form amount:typeMismatch name:required')
      assert.deepEqual([page.json.typed.amount, page.json.formId, calls()], ['lots', tab.id, 'referenceData'])
    }
    assert.equal((await follow(await tab.post('name=Ada&amount=004'))).json.typed.amount, '004')
    assert.equal(outline(await follow(await tab.post('name=Ada&amount=5'))), '200 receipt')
  })

  it('words stored errors in the language of the render phase', async (t) => {
    const controller = new GiftForm()
    controller.referenceData = (_request, _gift, result) => ({ message: result.fieldErrors[0]?.message })
    const client = await serveForm(t, controller, { locales: ['en', 'de'] })
    const { headers } = await (await openTab(client)).post('name=Ada&amount=1')
    const message = async (language: string) =>
      (await client.get(headers.location!, { 'accept-language': language })).json.message as string
    assert.match(await message('en'), /at least 5/)
    assert.match(await message('de'), /mindestens 5/)
  })

  it('brings the form back for an error that onSubmitAction adds', async (t) => {
    const onSubmitAction: GiftForm['onSubmitAction'] = (_request, _response, { name }, result) =>
      name === 'taken' ? result.rejectValue('name', 'duplicate') : undefined
    const { tab, follow } = await start(t, { redirectAction: true }, { onSubmitAction })
    assert.equal(outline(await follow(await tab.post('name=taken'))), '422 form name:duplicate')
    assert.equal((await tab.post('name=free')).headers.location, '/form')
  })

  it('passes renderParameters on with the form, and not with the receipt', async (t) => {
    const { tab } = await start(t, { renderParameters: ['tab', 'absent'] })
    const query = async (form: string) => (await tab.post(form)).headers.location!.replace(tab.id, 'ID')
    assert.equal(await query('tab=a%26b&tab=c&other=x'), '/form?form-submit=true&_form=ID&tab=a%26b&tab=c')
    assert.equal(await query('tab=a&name=Ada'), '/form?form-submit=true&_form=ID')
  })

  it('only passes them on for a request that is no submit', async (t) => {
    const { tab, calls } = await start(t, { renderParameters: ['tab'] }, { isFormSubmission: () => false })
    assert.deepEqual([(await tab.post('name=Ada&tab=2')).headers.location, calls()], ['/form?tab=2', ''])
  })

  it('lets the action redirect by itself, once', async (t) => {
    const onSubmitAction = () => redirect('/thanks')
    const { tab, calls } = await start(t, { redirectAction: true }, { onSubmitAction })
    for (const _ of [1, 2]) assert.equal((await tab.post('name=Ada')).headers.location, '/thanks')
    assert.equal(calls().match(/onSubmitAction/g)!.length, 1)
  })

  for (const [sessionForm, notes] of [
    [true, ['new', 'new']],
    [false, ['new']],
  ] as const) {
    it(`changes the form without validating (sessionForm: ${sessionForm})`, async (t) => {
      const { tab, follow } = await start(t, { sessionForm })
      await tab.post('add=')
      const page = await follow(await tab.post('add='))
      assert.deepEqual([outline(page), page.json.command.notes], ['200 form', notes])
    })
  }

  it('shows a receipt only for a form that was submitted, and only in its session', async (t) => {
    const { client, tab, follow } = await start(t)
    const address = `/form?form-submit=true&_form=${tab.id}`
    assert.equal(outline(await client.get(address)), '200 form')
    await follow(await tab.post('name=Ada'))
    assert.equal(outline(await client.get(`${address}&add=`)), '200 receipt')
    const stranger = new Client(client.origin)
    await openTab(stranger)
    assert.equal((await stranger.get(address)).status, 403)
  })

  it('keeps the receipts of two tabs apart', async (t) => {
    const { client, tab, follow } = await start(t)
    const actions = [await tab.post('name=Ada'), await (await openTab(client)).post('name=Bo')]
    const names = await Promise.all(actions.map(async (action) => (await follow(action)).json.command.name))
    assert.deepEqual(names, ['Ada', 'Bo'])
  })

  it('shows an expired form as typed, with a message, and does not act', async (t) => {
    const { client, calls, follow } = await start(t)
    const page = await follow(await client.post('/form', { form: 'name=Ada&amount=x' }))
    assert.equal(outline(page), '422 form formExpired amount:typeMismatch')
    assert.equal(
      calls(),
      'handleInvalidSubmit formBackingObject onBind onBindAndValidate renderInvalidSubmit referenceData',
    )
    const action = await client.post('/form', { form: `_form=${page.json.formId}&name=Ada` })
    assert.equal(outline(await follow(action)), '200 receipt')
  })

  it('goes on to renderInvalidSubmit after a handleInvalidSubmit that returns nothing', async (t) => {
    const { tab, follow } = await start(t, {}, { handleInvalidSubmit() {}, renderInvalidSubmit: () => 'too-late' })
    await tab.post('name=Ada')
    assert.equal(outline(await follow(await tab.post('name=Bo'))), '200 too-late')
  })

  it('redirects within its mount', async (t) => {
    const client = await listen(t, new Koa().use(mount('/shop', new GiftForm().middleware({ views }))))
    const { headers } = await (await openTab(client, '/shop/gift%20card')).post('name=Ada')
    assert.match(headers.location!, /^\/shop\/gift%20card\?/)
    assert.equal(outline(await client.get(headers.location!)), '200 receipt')
  })
})
