import assert from 'node:assert/strict'
import { test } from 'node:test'
import { action, Command, Dispatcher, field, MultiActionController, type Call } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { folderOf } from '../../views/site.js'

const PEOPLE = ['Ann', 'Bob'].map((name, index) => ({ id: String(index + 1), name }))

test('a searched reference that was locked after its form was shown may be sent back unchanged', async (t) => {
  let isOpen = true
  const person = field.reference({
    find: (key) => PEOPLE.find(({ id }) => id === key),
    key: ({ id }) => id,
    label: ({ name }) => name,
    search: (text) => PEOPLE.filter(({ name }) => name.includes(text)),
  })
  class Task extends Command({
    owner: person.writableIf(() => isOpen),
    watchers: field.list(person).writableIf(() => isOpen),
  }) {}
  class Tasks extends MultiActionController {
    find() {
      return { owner: '2', watchers: ['2', '1'] }
    }

    @action({ load: 'find', form: Task })
    edit() {}

    @action({ load: 'find', command: Task, formView: 'edit' })
    update({ response }: Call<Task>) {
      response.body = 'Saved'
    }
  }
  const views = folderOf(t, { 'edit.njk': '<form method="post" action="update">{{ form().groups() }}</form>' })
  const client = testClient(new Dispatcher({ views }).map('/*', new Tasks()))
  const page = await client.open('/edit')
  isOpen = false

  assert.equal((await client.submit(page)).text, 'Saved')
  // "2" is a text to search for here, and not the key that the record holds.
  for (const owner of ['Ann', '2']) {
    const { errors } = await client.submit(page, { owner })
    assert.deepEqual(
      errors.map((error) => [error.field, error.code]),
      [['owner', 'notAllowed']],
    )
  }
})
