import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Dispatcher, validator, type ActionRequest } from 'koa-multiaction'
import { openTab, outline, traceHooks } from '../../../support/forms.js'
import { Checkout, CheckoutWizard, start, type Options } from './wizard-checkout.js'

describe('moving through a wizard', () => {
  it('calls its hooks in order', async (t) => {
    const { wizard, client } = await start(t)
    const calls = traceHooks(
      wizard,
      `formBackingObject currentFormObject getInitialPage onBind onBindAndValidate validatePage postProcessPage
      getTargetPage getViewName referenceData processFinish`,
    )
    const { post } = await openTab(client)
    assert.equal(calls(), 'formBackingObject getInitialPage getViewName(0) referenceData(0)')
    await post('name=Ada&_target2=')
    assert.equal(
      calls(),
      'currentFormObject onBind onBindAndValidate(0) validatePage(0,false) postProcessPage(0) getTargetPage(0) ' +
        'getViewName(2) referenceData(2)',
    )
    await post('card=1&_finish=')
    assert.equal(
      calls(),
      'currentFormObject onBind onBindAndValidate(2) validatePage(0,true) validatePage(1,true) validatePage(2,true) ' +
        'processFinish',
    )
  })

  const BAD = '_page=1&address.zip=1'
  for (const [name, options, form, page] of [
    ['stays without a target', {}, 'name=Ada', '200 who'],
    ['follows an image button', {}, 'name=Ada&_target1.x=3&_target1.y=4', '200 what'],
    ['validates only the posted page', {}, '_target1=', '422 who name:required'],
    ['goes back with errors', {}, `${BAD}&_target0=`, '200 who address.city:required'],
    ['unless it may not', { allowDirtyBack: false }, `${BAD}&_target0=`, '422 what address.city:required'],
    ['does not go on with errors', {}, `${BAD}&_target2=`, '422 what address.city:required'],
    ['unless it may', { allowDirtyForward: true }, `${BAD}&_target2=`, '200 pay address.city:required'],
    ['finishes at the first page with an error', {}, '_page=2&card=1&_finish.x=1', '422 who name:required'],
    [
      'but first shows text that it cannot read',
      {},
      '_page=1&address.zip=x&_finish=',
      '422 what address.zip:typeMismatch',
    ],
    ['lets cancel beat finish, and errors', { cancelView: 'bye' }, 'age=x&_finish=&_cancel.y=1', '200 bye'],
    ['does not take the marker of "targets" for a button', {}, '_page=2&card=1&_targets=on&_target0=', '200 who'],
  ] satisfies [string, Options, string, string][]) {
    it(name, async (t) => assert.equal(outline(await (await start(t, options)).post(form)), page))
  }

  it('answers 200 for a move that leaves an error on the whole command behind', async (t) => {
    const { post } = await start(t, {}, { validatePage: (_checkout, result) => result.reject('no') })
    assert.equal(outline(await post('_page=1&_target0=')), '200 who no')
  })

  it('answers a bad page number with 400, and loses nothing', async (t) => {
    const { post } = await start(t)
    await post('name=Ada&_target2=')
    const targets = ['_target3', '_target-1', '_targetx', '_target', '_target99999999999999999999']
    const pages = ['3', '-1', 'x', '', '1.0', '%201'].map((page) => `_page=${page}`)
    for (const bad of [...pages, ...targets.map((target) => `_page=0&name=Bo&${target}`), '_cancel']) {
      const { status, json } = await post(bad)
      assert.deepEqual([bad, status, json.code], [bad, 400, 'invalidParameter'])
    }
    assert.equal((await post('card=1&_finish=')).json.checkout.name, 'Ada')
  })

  it('neither finishes nor cancels on GET', async (t) => {
    const { client, id, post } = await start(t, { cancelView: 'bye' })
    await post('name=Ada&_target2=')
    for (const button of ['_finish', '_cancel']) {
      assert.equal(outline(await client.get(`/form?_form=${id}&card=1&${button}`)), '200 who')
    }
    assert.equal(outline(await post('card=1&_finish=')), '200 done')
  })

  it('chooses pages by earlier answers', async (t) => {
    const hooks: Partial<CheckoutWizard> = {
      formBackingObject: () => new Checkout({ card: 'on file' }),
      getPageCount: async (_request, { gift }) => (gift ? 3 : 2),
      getViewName: async (_request, { gift }, page) => `${gift ? 'gift' : 'plain'}${page}`,
      validatePage: (_checkout, result, page) => (page === 2 ? result.reject('never') : undefined),
    }
    const { post } = await start(t, { pageAttribute: 'step' }, hooks)
    const { view, step } = (await post('_page=0&name=Ada&gift=on&_target2=')).json
    assert.deepEqual([view, step], ['gift2', 2])
    assert.equal((await post('_page=0&name=Ada&_target2=')).status, 400)
    assert.equal(outline(await post('_page=0&name=Ada&_target1=')), '200 plain1')
    assert.equal((await post('_page=2')).status, 400)
    assert.equal(outline(await post('_finish=')), '200 done')
  })

  it('starts at getInitialPage, and lets getTargetPage advance by itself', async (t) => {
    const { first, post, client } = await start(
      t,
      {},
      { getInitialPage: () => 1, getTargetPage: (...args) => args[3] + 1 },
    )
    assert.deepEqual([outline(first), first.headers['cache-control']], ['200 what', 'no-cache'])
    assert.equal(outline(await post()), '200 pay')
    assert.equal((await post('card=1')).status, 500)
    assert.match(client.errors[0]!.message, /CheckoutWizard has no page 3/)
  })

  it('is steered from a JSON body too', async (t) => {
    const { client, id } = await start(t)
    const send = async (json: object) => outline(await client.post('/form', { json: { _form: id, ...json } }))
    assert.equal(await send({ _page: 0, name: 'Ada', gift: false, _target2: true, _finish: false }), '200 pay')
    assert.equal(await send({ card: '1', _finish: true }), '200 done')
  })
})

describe('finishing a wizard', () => {
  const rule = validator(Checkout, ({ name, card }, result) => {
    if (name === 'bad') result.rejectValue('name', 'banned')
    if (card.startsWith('0')) result.reject('declined')
  })

  it('runs the validators last, and shows the page of their error', async (t) => {
    const { post } = await start(t, { validators: [rule] })
    assert.equal(outline(await post('name=bad&_target2=')), '200 pay')
    assert.equal(outline(await post('card=1&_finish=')), '422 who name:banned')
    await post('name=Ada&_target2=')
    assert.equal(outline(await post('card=0&_finish=')), '422 pay declined')
    assert.equal(outline(await post('card=1&_finish=')), '200 done')
  })

  it('runs them on each page under validateOnBinding, though they trip over a later page', async (t) => {
    const { post } = await start(t, { validators: [rule], validateOnBinding: true })
    assert.equal(outline(await post('name=bad&_target2=')), '422 who name:banned')
    assert.equal(outline(await post('name=Ada&_target2=')), '200 pay')
  })

  it('stays open if processFinish adds an error and shows the form', async (t) => {
    const { post, wizard, id } = await start(t)
    wizard.processFinish = (request, response, { name, card }, result) => {
      if (name === 'taken') result.rejectValue('name', 'duplicate')
      else if (card === 'old') result.rejectValue('card', 'expired')
      else if (card === 'empty') result.reject('declined')
      else return 'done'
      return card === 'old' ? wizard.showPage(request, result, 1) : wizard.showForm(request, response, result)
    }
    await post('name=taken&_target2=')
    const page = await post('card=empty&_finish=')
    assert.deepEqual([outline(page), page.json.formId], ['422 who name:duplicate', id])
    assert.equal(outline(await post('name=Ada&_finish=')), '422 who declined')
    assert.equal(outline(await post('_page=2&card=old&_finish=')), '422 what card:expired')
    assert.equal(outline(await post('_page=2&card=1&_finish=')), '200 done')
  })

  it('can go on to a new wizard, which has nothing of the old', async (t) => {
    const { post, wizard, id } = await start(t)
    wizard.processFinish = (request, response) => wizard.showNewForm(request, response)
    await post('name=Ada&_target2=')
    const { view, formId, command } = (await post('card=1&_finish=')).json
    assert.deepEqual([view, formId === id, command.name], ['who', false, undefined])
  })

  it('keeps every page if processFinish throws', async (t) => {
    const { post, wizard } = await start(t)
    await post('name=Ada&_target2=')
    t.mock.method(wizard, 'processFinish', () => Promise.reject(new Error('down')), { times: 1 })
    assert.equal((await post('card=1&_finish=')).status, 500)
    assert.equal((await post('card=1&_finish=')).json.checkout.name, 'Ada')
  })

  it('finishes once, and shows a page that is changed afterwards in a new wizard, without the secrets', async (t) => {
    const seen: unknown[] = []
    const referenceData = (_request: ActionRequest, { password }: { password?: unknown }) => void seen.push(password)
    const { post, wizard, id } = await start(t, {}, { referenceData })
    await post('name=Ada&password=hush&_target2=')
    const answers = await Promise.all(Array.from({ length: 50 }, () => post('_page=2&card=1&_finish=')))
    assert.deepEqual([...new Set(answers.map(outline))], ['200 done'])
    const page = await post('_page=2&card=2&_finish=')
    const { formId, command } = page.json
    assert.deepEqual([outline(page), command.name, command.card], ['422 pay formSubmitted', 'Ada', '2'])
    assert.notEqual(formId, id)
    assert.deepEqual([wizard.finished.length, seen], [1, [undefined, 'hush', undefined]])
  })

  it('shows the first page of an expired wizard, and keeps what was just typed', async (t) => {
    const { client, wizard } = await start(t)
    const send = () => client.post('/form', { form: '_form=gone&_page=2&card=1&_finish=' })
    const page = await send()
    assert.deepEqual([outline(page), page.json.command.card], ['422 who formExpired', '1'])
    wizard.getPageCount = () => 2
    assert.equal(outline(await send()), '422 who formExpired')
    wizard.handleInvalidSubmit = (request, response) => wizard.showNewForm(request, response)
    assert.equal(outline(await send()), '200 who')
  })

  it('forgets the answers of one that was cancelled', async (t) => {
    const { post } = await start(t, { cancelView: 'bye' })
    await post('name=Ada&_target2=')
    await post('_cancel=')
    const page = await post('_page=2&card=1&_finish=')
    assert.deepEqual([outline(page), page.json.command.name], ['422 who formExpired', undefined])
  })
})

it('stops the start for a mistake in the pages', () => {
  for (const [options, message] of [
    [{ pages: [] }, /needs pages/],
    [{ pages: ['who'] }, /needs pages/],
    [{ pages: [{ view: 'a', fields: ['nmae'] }] }, /page 0.*"nmae"/s],
    [{ pages: [{ view: 'a', field: [] }] }, /page 0.*fields/s],
    [{ sessionForm: false }, /always kept/],
  ] as const) {
    assert.throws(() => new Dispatcher().map('/', new CheckoutWizard(options as never)), message)
  }
})
