import assert from 'node:assert/strict'
import { test } from 'node:test'
import { AS_BROWSER, AS_PROGRAM, client } from './client.js'

test('the home page is shown', async () => {
  const { status, view } = await client.get('/', AS_BROWSER)
  assert.deepEqual([status, view], [200, 'home'])
})

test('an unknown URL gives a browser the error page, and a program a problem document', async () => {
  const page = await client.get('/no/such/page', AS_BROWSER)
  assert.equal(page.status, 404)
  assert.match(page.text, /<h1>Not found<\/h1>/)

  const problem = await client.get('/no/such/page', AS_PROGRAM)
  assert.equal(problem.status, 404)
  assert.match(problem.headers['content-type'] ?? '', /^application\/problem\+json/)
})
