import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import {
  Command,
  field,
  MemoryStore,
  SimpleFormController,
  WizardFormController,
  type CommandType,
  type DataBinder,
  type Field,
} from 'koa-multiaction'
import { openTab, outline, serveForm } from '../support/forms.js'

/** A wizard whose first page has the field `x`. */
async function wizardOf(t: TestContext, x: Field<unknown, boolean>, initBinder?: (binder: DataBinder) => void) {
  const finished: unknown[] = []
  const pages = [
    { view: 'first', fields: ['x'] },
    { view: 'second', fields: ['name'] },
  ]
  const wizard = new WizardFormController({ commandClass: Command({ x, name: field.string() }), pages })
  if (initBinder) wizard.initBinder = (_request, binder) => initBinder(binder)
  wizard.processFinish = (_request, _response, command) => (finished.push(command.x), 'done')
  const store = new MemoryStore()
  const written: string[] = []
  const set = store.set.bind(store)
  store.set = (key, value, seconds) => (written.push(value), set(key, value, seconds))
  const { post } = await openTab(await serveForm(t, wizard, { store }))
  return { post: async (values: string) => outline(await post(values)), finished, written }
}

function table() {
  const rows = new Map(['1', '2'].map((id) => [id, { id, hash: 'not for the store' }]))
  return { rows, user: field.reference({ find: async (id) => rows.get(id), key: ({ id }) => id }) }
}

it('stores a reference as its key, and looks it up again', async (t) => {
  const { rows, user } = table()
  const { post, finished, written } = await wizardOf(t, field.rows(Command({ owner: user, team: field.set(user) })))
  await post('_page=0&_target1&x[0].owner=1&x[0].team=1&x[0].team=2')
  rows.set('1', { id: '1', hash: 'changed' })
  assert.equal(await post('_page=1&_finish&name=Ada'), '200 done')
  assert.deepEqual({ ...(finished[0] as object[])[0] }, { owner: rows.get('1'), team: new Set(rows.values()) })
  assert.doesNotMatch(written.join(), /not for the store/)
})

for (const isList of [false, true]) {
  it(`reports a record that is gone${isList ? ' from a list' : ''}, however many requests later, until it is replaced`, async (t) => {
    const { rows, user } = table()
    const { post, finished } = await wizardOf(t, isList ? field.list(user).default([]) : user.optional())
    await post('_page=0&_target1&x=1')
    rows.delete('1')
    assert.equal(await post('_page=1&_target1&name=Ada'), '200 second')
    assert.equal(await post('_page=1&_finish&name=Ada'), '422 first x:notFound')
    assert.equal(await post('_page=0&_finish&x=2'), '200 done')
    assert.deepEqual(finished.flat(), [rows.get('2')])
  })
}

it("reads a stored value with the binder's editor, and reports one that it no longer can", async (t) => {
  class Kind {
    constructor(readonly name: string) {}
  }
  const known = new Set(['cat', 'dog'])
  const editor = {
    parse: async (name: string) => (known.has(name) ? new Kind(name) : assert.fail()),
    print: ({ name }: Kind) => name,
  }
  const { post, finished } = await wizardOf(t, field.of(Kind).optional(), (binder) =>
    binder.registerCustomEditor(Kind, 'x', editor),
  )
  await post('_page=0&_target1&x=cat')
  known.delete('cat')
  assert.equal(await post('_page=1&_finish&name=Ada'), '422 first x:typeMismatch')
  await post('_page=0&_target1&x=dog')
  assert.equal(await post('_page=1&_finish&name=Ada'), '200 done')
  assert.deepEqual(finished, [new Kind('dog')])
})

it('keeps the member of a union between pages, and lets its page choose another', async (t) => {
  class Card extends Command({ day: field.day() }) {}
  class Bank extends Command({ owner: table().user }) {}
  const { post, finished } = await wizardOf(t, field.union('type', { card: Card, bank: Bank }))
  await post('_page=0&_target1&x.type=card&x.day=2030-01-01')
  await post('_page=0&_target1&x.type=bank&x.day=2030-01-01&x.owner=2')
  assert.equal(await post('_page=1&_finish&name=Ada'), '200 done')
  assert.deepEqual([finished[0] instanceof Bank, Object.keys(finished[0]!)], [true, ['type', 'owner']])
})

it('does not take an unanswered question for a no when a wizard finishes', async (t) => {
  const { post } = await wizardOf(t, field.boolean())
  await post('_page=0&_target1&x=')
  assert.equal(await post('_page=1&_finish&name=Ada'), '422 first x:required')
})

it('brings back a command that is reached again from within', async (t) => {
  class Owner extends Command({ pets: field.list(field.object((): CommandType<Pet> => Pet)), vet: table().user }) {}
  class Pet extends Command({ name: field.string(), owner: field.object(Owner) }) {}
  const form = new SimpleFormController({ commandClass: Pet, sessionForm: true })
  form.formBackingObject = () => {
    const owner = new Owner({ pets: [], vet: { id: '1', hash: '' } })
    owner.pets.push(new Pet({ name: 'Rex', owner }), new Pet({ name: 'Tom', owner }))
    return owner.pets[1]!
  }
  form.onSubmit = (_request, _response, pet) => ({
    isSame: pet.owner.pets[1] === pet && pet.owner.pets[0]!.owner === pet.owner,
    names: pet.owner.pets.map(({ name }) => name),
  })
  const views = {
    resolve: () => ({
      contentType: 'text/html',
      render: (model: Record<string, unknown>, _request: unknown, response: { body: unknown }) =>
        void (response.body = JSON.stringify([model.formId, model.isSame, model.names])),
    }),
  }
  const client = await serveForm(t, form, { views })
  const [id] = JSON.parse((await client.get('/form')).text)
  assert.deepEqual(JSON.parse((await client.post('/form', { form: `_form=${id}&name=Max` })).text), [
    null,
    true,
    ['Rex', 'Max'],
  ])
})
