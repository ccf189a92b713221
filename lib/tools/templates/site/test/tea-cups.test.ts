import assert from 'node:assert/strict'
import { test } from 'node:test'
import { PAGE_SIZE } from '../records.js'
import type { OneTeaCup, TeaCupPage } from '../resources/tea-cups/tea-cup.js'
import { add, AS_BROWSER, AS_PROGRAM, asForm, client } from './client.js'
// #region imports
// #endregion
import { exampleTeaCup } from './tea-cup-example.js'

async function read(id: number) {
  const { json } = await client.get(`/tea-cups/${id}`, AS_PROGRAM)
  return (json as OneTeaCup).teaCup
}

async function list(page = 1) {
  const { json } = await client.get(`/tea-cups?page=${page}`, AS_PROGRAM)
  return (json as TeaCupPage).teaCups
}

test('a program adds a tea cup and reads it back', async () => {
  const values = await exampleTeaCup()
  const id = await add('/tea-cups', values)
  const saved = await read(id)
  // #region saved
  assert.deepEqual(saved, { id, ...values })
  // #endregion
})

test('a browser adds a tea cup, and is redirected to its page', async () => {
  const blank = await client.get('/tea-cups/new', AS_BROWSER)
  assert.match(blank.text, /<h1>New tea cup<\/h1>/)

  const form = asForm(await exampleTeaCup())
  const { redirect } = await client.post('/tea-cups', { form, ...AS_BROWSER })
  const page = await client.get(redirect!, AS_BROWSER)
  assert.equal(page.view, 'tea-cups/show')
  assert.match(page.text, /The tea cup was added/)
})

test('bad values are refused, each with an error, and nothing changes', async () => {
  const id = await add('/tea-cups', await exampleTeaCup())
  const before = await read(id)
  const bad = {
    // #region bad
    name: 'x'.repeat(201),
    isClean: 'perhaps',
    parent: 999_999,
    // #endregion
  }

  const problem = await client.request('PATCH', `/tea-cups/${id}`, { json: bad, ...AS_PROGRAM })
  assert.equal(problem.status, 422)
  assert.deepEqual(new Set(problem.errors.map(({ field }) => field)), new Set(Object.keys(bad)))

  const page = await client.post(`/tea-cups/${id}`, { form: asForm(bad), ...AS_BROWSER })
  assert.deepEqual([page.status, page.view], [422, 'tea-cups/edit'])
  assert.deepEqual(await read(id), before)
})

test('a PATCH changes only what it sends', async () => {
  const id = await add('/tea-cups', await exampleTeaCup())
  const before = await read(id)
  // #region change
  const json = { name: 'Second' }
  // #endregion
  await client.request('PATCH', `/tea-cups/${id}`, { json, ...AS_PROGRAM })
  // #region changed
  assert.deepEqual(await read(id), { ...before, ...json })
  // #endregion
})

test('a program can PUT back what it has read', async () => {
  const id = await add('/tea-cups', await exampleTeaCup())
  const json = await read(id)
  const { status } = await client.request('PUT', `/tea-cups/${id}`, { json, ...AS_PROGRAM })
  assert.deepEqual([status, await read(id)], [200, json])
})

test('the list has the newest tea cups first, a page at a time', async () => {
  const ids = []
  while (ids.length <= PAGE_SIZE) {
    ids.unshift(await add('/tea-cups', await exampleTeaCup()))
  }
  const listed = [...(await list(1)), ...(await list(2))].map(({ id }) => id)
  assert.deepEqual(listed.slice(0, ids.length), ids)

  const page = await client.get('/tea-cups', AS_BROWSER)
  assert.ok(page.text.includes(`href="/tea-cups/${ids[0]}"`))
  assert.ok(!page.text.includes(`href="/tea-cups/${ids[PAGE_SIZE]}"`))
  assert.ok(page.text.includes('href="/tea-cups?page=2"'))
})

test('a tea cup that was deleted is gone', async () => {
  const id = await add('/tea-cups', await exampleTeaCup())
  const deleted = await client.request('DELETE', `/tea-cups/${id}`, AS_PROGRAM)
  const after = await client.get(`/tea-cups/${id}`, AS_PROGRAM)
  assert.deepEqual([deleted.status, after.status], [204, 404])
})
// #region references

test('the parent of a tea cup cannot be deleted', async () => {
  // #region referring
  const values = { ...(await exampleTeaCup()), parent: await add('/tea-cups', await exampleTeaCup()) }
  // #endregion
  const id = await add('/tea-cups', values)
  // #region delete
  const refused = await client.request('DELETE', `/tea-cups/${values.parent}`, AS_PROGRAM)
  // #endregion
  assert.equal(refused.status, 409)
  assert.equal((await read(id)).parent?.id, values.parent)
})
// #endregion
