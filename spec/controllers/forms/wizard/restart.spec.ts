import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import { BindingResult, Command, Dispatcher, field, WizardFormController, type Draft } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { outline, serveForm, views } from '../../../support/forms.js'

/** Every field has a default, so validation alone would let the wizard finish. */
class Settings extends Command({
  a: field.string().default('lost'),
  b: field.string().default('lost'),
  c: field.string().default('lost'),
}) {}

class SettingsWizard extends WizardFormController<Settings> {
  constructor() {
    super({ commandClass: Settings, pages: ['a', 'b', 'c'].map((name) => ({ view: name, fields: [name] })) })
  }
  processFinish(_request: unknown, _response: unknown, { a, b, c }: Settings) {
    return { finished: [a, b, c].join() }
  }
}

async function expired(t: TestContext, first: string, wizard = new SettingsWizard()) {
  const client = await serveForm(t, wizard)
  const page = await client.post('/form', { form: `_form=gone&${first}` })
  return { page, post: (values: string) => client.post('/form', { form: `_form=${page.json.formId}&${values}` }) }
}

it('an expired wizard starts again, and cannot finish before each page has been passed', async (t) => {
  const { page, post } = await expired(t, '_page=2&c=3&_finish=')
  assert.equal(outline(page), '422 a formExpired')
  assert.equal((await post('_page=2&c=3&_finish=')).json.view, 'a')
  await post('_page=0&a=1&_target2=')
  assert.equal((await post('_page=2&c=3&_finish=')).json.view, 'b')
  assert.equal((await post('_page=1&b=2&_target2=')).json.command.c, '3')
  assert.equal((await post('_page=2&c=3&_finish=')).json.finished, '1,2,3')
})

it('the same holds for one that expired on its first page, whose later answers are gone', async (t) => {
  const { page, post } = await expired(t, '_page=0&a=1&_finish=')
  assert.deepEqual([outline(page), page.json.command.a], ['422 a formExpired', '1'])
  assert.equal((await post('_page=0&a=1&_finish=')).json.view, 'b')
  assert.equal((await post('_page=1&b=2&_finish=')).json.view, 'c')
  assert.equal((await post('_page=2&c=3&_finish=')).json.finished, '1,2,3')
})

it('a page that getTargetPage skips need not be passed', async (t) => {
  const wizard = new SettingsWizard()
  wizard.getTargetPage = (_request, _command: Draft<Settings>, _result: BindingResult<Settings>, page) => page + 2
  const { post } = await expired(t, '_page=2&_finish=', wizard)
  await post('_page=0&a=1&_target1=')
  assert.equal((await post('_page=2&c=3&_finish=')).json.finished, '1,lost,3')
})

it('the message says that the earlier answers are gone, and the errors of the posted page wait for it', async () => {
  const client = testClient(new Dispatcher({ views }).map('/', new SettingsWizard()))
  const { errors } = await client.post('/', { json: { _form: 'gone', _page: 2, c: {} } })
  assert.equal(errors.length, 1)
  assert.match(errors[0]!.message, /earlier answers/)
})
