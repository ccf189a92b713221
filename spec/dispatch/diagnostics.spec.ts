import assert from 'node:assert/strict'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { it } from 'node:test'
import { Dispatcher, PropertiesMethodNameResolver, type RequestDiagnostics } from 'koa-multiaction'
import { echoController } from '../support/dispatch.js'
import { serve } from '../support/http.js'
import { HTML, IssueController, negotiated } from './resources/issues.js'

it('publishes the controller, action, pattern and outcome of each request that matches a pattern', async (t) => {
  const lines: string[] = []
  const note = (message: unknown) => {
    const { ctx, controller, action, pattern, outcome, status, error } = message as RequestDiagnostics
    lines.push([ctx.method, pattern, controller, action, outcome, status, error?.name].filter(Boolean).join(' '))
  }
  subscribe('koa-multiaction:request', note)
  t.after(() => unsubscribe('koa-multiaction:request', note))
  const methodNameResolver = new PropertiesMethodNameResolver({ mappings: { '/books/{id}': 'show' } })
  const issues = Object.assign(new IssueController(), { list: () => Promise.reject(new TypeError('broken')) })
  const dispatcher = new Dispatcher({ views: negotiated() })
    .resource('/issues', issues)
    .map('/books/**', echoController(['show'], { methodNameResolver }))
  const client = await serve(t, dispatcher.middleware())

  for (const path of ['/books/7.json', '/books/7/other', '/issues/9', '/issues', '/unmapped']) await client.get(path)
  await client.post('/issues', { form: '', headers: HTML })
  await client.send('DELETE', '/issues')
  assert.deepEqual(lines, [
    'GET /books/{id} Echo show completed 200',
    'GET /books/** Echo passedOn 404',
    'GET /issues/{id} IssueController show failed 404 NotFoundError',
    'GET /issues IssueController list failed 500 TypeError',
    'POST /issues IssueController create handled 422 BindingError',
    'DELETE /issues IssueController failed 405 RequestError',
  ])
})
