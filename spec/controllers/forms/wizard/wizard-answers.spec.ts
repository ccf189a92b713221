import assert from 'node:assert/strict'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import { BindingError, handles, ModelAndView, type ActionRequest, type ActionResponse } from 'koa-multiaction'
import { openTab, outline, serveForm } from '../../../support/forms.js'
import { Checkout, CheckoutWizard, Line, start } from './wizard-checkout.js'

const withLines = (...skus: string[]) => ({
  formBackingObject: () => new Checkout({ lines: skus.map((sku) => new Line({ sku })) }),
})

async function scratch(t: TestContext) {
  const folder = await mkdtemp(join(tmpdir(), 'wizard-'))
  t.after(() => rm(folder, { recursive: true }))
  return folder
}

describe("a wizard's answers", () => {
  it('come only from the fields of the posted page', async (t) => {
    const { post } = await start(t)
    await post('name=Ada&gift=on&card=early&price=0&lines[0].sku=x&_target2=')
    const { checkout } = (await post('card=1&name=Eve&_gift=on&!age=3&price=0&_finish=')).json
    assert.deepEqual(checkout, { name: 'Ada', gift: true, lines: [], card: '1', price: 10 })
  })

  it('are not reset by _page and _finish', async (t) => {
    const formBackingObject = () => new Checkout({ name: 'Ada', page: 'A4', finish: 'matt' })
    const { checkout } = (await (await start(t, {}, { formBackingObject })).post('_page=2&card=1&_finish=')).json
    assert.deepEqual([checkout.page, checkout.finish], ['A4', 'matt'])
  })

  it('are replaced when their page is posted again, and the other pages keep theirs', async (t) => {
    const { post } = await start(t)
    await post('_page=0&name=Ada&age=36&gift=on&_target1=')
    await post('_page=1&address.city=Ulm&lines[0].sku=a&lines[0].count=2&lines[1].sku=b&_target2=')
    await post('_page=1&lines[0].sku=c&_target2=')
    const { command } = (await post('_page=0&name=Bo&_target1=')).json
    assert.deepEqual(command, { name: 'Bo', gift: false, lines: [{ sku: 'c' }], price: 10 })
  })

  it('belong to one tab', async (t) => {
    const { client, post } = await start(t)
    const other = await openTab(client)
    await post('name=Ada&_target2=')
    await other.post('name=Bo&_target1=')
    assert.equal((await post('card=1&_finish=')).json.checkout.name, 'Ada')
    assert.equal(outline(await other.post('_finish=')), '422 pay card:required')
  })

  it('stay as they are under suppressBinding', async (t) => {
    const { post } = await start(t, {}, { suppressBinding: ({ parameters }) => parameters.has('_target0') })
    await post('_page=1&address.city=Ulm&_target2=')
    assert.equal((await post('_page=1&_target0=')).json.command.address.city, 'Ulm')
  })

  it("drop rows of the backing object's list that were posted before, and keep those that never were", async (t) => {
    const { post } = await start(t, {}, withLines('a', 'b', 'c'))
    const skus = async (form: string) =>
      (await post(`_page=1&${form}`)).json.command.lines.map(({ sku }: Line) => sku).join('')
    assert.equal(await skus('lines[0].sku=x'), 'xbc')
    assert.equal(await skus('lines[0].sku=x&lines[1].sku=y&lines[2].sku=z'), 'xyz')
    assert.equal(await skus('lines[0].sku=x&_lines[1].count='), 'xb')
    assert.equal(await skus('lines[0].sku=x'), 'x')
    assert.equal(await skus('address.city=Ulm'), 'abc')
    assert.equal(await skus('_lines='), '')
  })

  it('leave the length of a list alone if the page has only a part of each row', async (t) => {
    const { post } = await start(t, { pages: [{ view: 'counts', fields: ['lines.count'] }] }, withLines('a', 'b'))
    await post('lines[1].count=5')
    const { lines } = (await post('lines[0].count=1&lines[0].sku=x')).json.command
    assert.deepEqual(lines, [{ sku: 'a', count: 1 }, { sku: 'b' }])
  })

  it('do not bring back a row that a hook has removed', async (t) => {
    const postProcessPage: CheckoutWizard['postProcessPage'] = ({ parameters }, { lines }) => {
      if (parameters.has('remove')) lines!.shift()
    }
    const { post } = await start(t, {}, { ...withLines('a', 'b'), postProcessPage })
    await post('_page=1&remove=')
    assert.deepEqual((await post('lines[0].count=1')).json.command.lines, [{ sku: 'b', count: 1 }])
    await post('remove=')
    assert.deepEqual((await post()).json.command.lines, [])
  })

  it('go on top of what a hook has put on a later page', async (t) => {
    const postProcessPage: CheckoutWizard['postProcessPage'] = (_request, checkout, _result, page) => {
      if (page === 0) checkout.lines = [new Line({ sku: `for ${checkout.name}` })]
    }
    const { post } = await start(t, {}, { postProcessPage })
    for (const name of ['Ada', 'Bo']) {
      await post(`_page=0&name=${name}&_target1=`)
      assert.deepEqual((await post('lines[0].count=2')).json.command.lines, [{ sku: `for ${name}`, count: 2 }])
    }
  })

  it('keep rejected text, which comes back with its page and stops the finish', async (t) => {
    const { post } = await start(t)
    await post('_page=1&address.city=Ulm&address.zip=8x&_target0=')
    const page = await post('name=Ada&_target1=')
    assert.deepEqual([outline(page), page.json.typed], ['200 what address.zip:typeMismatch', { 'address.zip': '8x' }])
    assert.equal(outline(await post('_page=2&card=1&_finish=')), '422 what address.zip:typeMismatch')
    assert.equal(outline(await post('address.city=Ulm&address.zip=8&_finish=')), '200 done')
  })

  it('remember that an optional object was left blank, though an earlier page stops the finish', async (t) => {
    const { post } = await start(t)
    assert.equal(outline(await post('_page=1&address.city=&address.zip=&_finish=')), '422 who name:required')
    await post('name=Ada&_target2=')
    assert.equal((await post('card=1&_finish=')).json.checkout.address, null)
  })

  for (const isMoved of [true, false]) {
    it(
      isMoved ? 'keep an upload that was moved, when its page is posted again' : 'keep one that was not',
      async (t) => {
        const path = join(await scratch(t), 'photo')
        const onBind: CheckoutWizard['onBind'] = async ({ files }) =>
          isMoved ? files.get('photo')?.moveTo(path) : undefined
        const { client, id, post, wizard } = await start(t, {}, { onBind })
        const multipart = new FormData()
        multipart.set('_form', id)
        multipart.set('photo', new Blob(['smile']), 'me.png')
        await client.post('/form', { multipart })
        await post('name=Ada&_target2=')
        await post('card=1&_finish=')
        const { photo } = wizard.finished[0]!
        assert.deepEqual(photo && [photo.name, await text(photo.stream())], ['me.png', 'smile'])
      },
    )
  }
})

it("prints a wizard's id and page in its templates, also in an error handler's own view", async (t) => {
  class Strict extends CheckoutWizard {
    override processFinish(...[, , , result]: Parameters<CheckoutWizard['processFinish']>) {
      result.rejectValue('card', 'declined')
      return result.valid()
    }

    @handles(BindingError)
    invalid(_request: ActionRequest, _response: ActionResponse, error: BindingError) {
      return new ModelAndView('pay', error.result.model)
    }
  }
  const views = await scratch(t)
  for (const view of ['who', 'what', 'pay']) {
    await writeFile(join(views, `${view}.njk`), '{% set f = form() %}{{ f.state() }}{{ f.summary() }}')
  }
  const client = await serveForm(t, new Strict({ allowDirtyForward: true }), { views })
  const stateOf = (page: string) =>
    [...page.matchAll(/name="(\w+)" value="(.*?)"/g)].map((m) => `${m[1]}=${m[2]}`).join('&')
  const first = stateOf((await client.get('/form')).text)
  assert.match(first, /^_form=[\w-]{32}&_page=0$/)
  const dirty = await client.post('/form', { form: `${first}&_target2=` })
  assert.doesNotMatch(dirty.text, /error-summary/)
  const last = stateOf((await client.post('/form', { form: `${first}&name=Ada&_target2=` })).text)
  const refused = await client.post('/form', { form: `${last}&card=1&_finish=` })
  assert.deepEqual([refused.status, stateOf(refused.text)], [422, first.replace(/0$/, '2')])
})
