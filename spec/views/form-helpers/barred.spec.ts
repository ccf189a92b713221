import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { Command, field, ModelAndView, type DataBinder } from 'koa-multiaction'
import { BROWSER, folderOf, siteOf, tags, untouched } from '../site.js'

class User extends Command({
  name: field.string(),
  role: field.enum(['user', 'admin']),
  admin: field.boolean(),
  teams: field.list(field.enum(['a', 'b'])),
  photo: field.file(),
}) {}

const controls = (html: string) => tags(html, '(?:input|select|textarea)')
const disabled = (html: string) => controls(html).flatMap(({ name, disabled }) => (disabled ? [name] : []))

async function pageOf(t: TestContext, template: string, actions: Parameters<typeof siteOf>[1], lists = {}) {
  const views = folderOf(t, { 'edit.njk': `{% set f = form() %}${template}` })
  const initBinder = (_request: unknown, binder: DataBinder) => void Object.assign(binder, lists)
  const client = await siteOf(t, { edit: [{ form: User }, () => ({})], ...actions }, { views, initBinder })
  return { client, page: (await client.get('/edit', BROWSER)).text }
}

describe('a field that is barred from binding', () => {
  const HELPERS = ['input', 'password', 'textarea', 'select', 'radios', 'group'].map((one) => `${one}('role')`)
  for (const call of [
    ...HELPERS,
    "checkbox('admin')",
    "radios('admin')",
    "checkboxes('teams')",
    "select('teams')",
    "file('photo')",
  ]) {
    it(`is disabled, not required and without a marker in ${call}`, async (t) => {
      const { page } = await pageOf(t, `{{ f.${call} }}`, {}, { allowedFields: ['name'] })
      assert.notEqual(controls(page).length, 0)
      for (const { disabled, required } of controls(page)) assert.deepEqual([disabled, required], [true, undefined])
    })
  }

  it('is still sent by a hidden input, or if the template says so', async (t) => {
    const template = "{{ f.hidden('role') }}{{ f.input('name', disabled=false) }}{{ f.field('name').disabled }}"
    const { page } = await pageOf(t, template, {}, { disallowedFields: ['role', 'name'] })
    assert.deepEqual(
      untouched(page).map(([name]) => name),
      ['role', 'name'],
    )
    assert.match(page, /true$/)
  })

  const BOTH = "{{ f.input('name') }}{{ f.input('role') }}"
  const saving = (options: object) => [{ command: User, ...options }, () => ({})] as [object, () => object]

  it('is known from the action that takes the form, before and after a submit', async (t) => {
    const { client, page } = await pageOf(t, BOTH, {
      save: saving({ allowedFields: ['name'], formView: 'edit' }),
      other: saving({}),
    })
    const again = await client.post('/save', { form: 'name=', headers: BROWSER })
    assert.deepEqual([disabled(page), disabled(again.text)], [['role'], ['role']])
  })

  it('is not barred if one of the actions that may take the form binds it', async (t) => {
    const actions = { save: saving({}), promote: saving({ allowedFields: ['role'] }) }
    assert.deepEqual(disabled((await pageOf(t, BOTH, actions, { allowedFields: ['name'] })).page), [])
  })

  it('is not barred on the page that follows a step with a list of its own', async (t) => {
    const step = (_request: unknown, _response: unknown, command: object) => new ModelAndView('edit', { command })
    const { client } = await pageOf(t, BOTH, {
      first: [{ command: User, allowedFields: ['name'], errors: true }, step],
      second: saving({}),
    })
    assert.deepEqual(disabled((await client.post('/first', { form: 'name=a', headers: BROWSER })).text), [])
  })
})
