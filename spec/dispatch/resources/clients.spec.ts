import assert from 'node:assert/strict'
import { it } from 'node:test'
import { Command, ContentNegotiatingViewResolver, Dispatcher, field, JsonView, redirect } from 'koa-multiaction'
import { MultiActionController, type ActionRequest, type NegotiationOptions, type View } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { folderWith } from '../../cli/support.js'

const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8'

class Notes extends MultiActionController {
  static actions = {
    create: { command: Command({ text: field.string({ maxLength: 3 }) }), formView: 'form', status: 201 },
  }
  create(request: ActionRequest) {
    return redirect('/done', { data: { format: request.format } })
  }
}

function poster(options: NegotiationOptions) {
  const views = new ContentNegotiatingViewResolver({ views: folderWith({ 'form.njk': 'the form' }), ...options })
  const client = testClient(new Dispatcher({ views }).resource('/notes', new Notes()))
  return (accept: string, text: string) => client.post('/notes', { form: { text }, headers: { accept } })
}

it('a browser is redirected, and gets its form back, when mediaTypes leaves out HTML', async () => {
  const post = poster({ mediaTypes: { json: 'application/json', csv: 'text/csv' } })
  assert.equal((await post(BROWSER, 'ok')).status, 303)
  const { status, text } = await post(BROWSER, 'too long')
  assert.deepEqual([status, text], [422, 'the form'])
  assert.deepEqual((await post('application/json', 'ok')).json, { format: 'json' })
})

it('a client that asks only for a type outside mediaTypes is a program', async () => {
  const yaml: View = { contentType: 'text/yaml', render: (_model, _request, response) => void (response.body = 'yaml') }
  const post = poster({ defaultViews: [new JsonView(), yaml] })
  const created = await post('application/vnd.api+json', 'ok')
  assert.deepEqual([created.status, created.json], [201, { format: 'json' }])
  assert.equal((await post('text/yaml', 'ok')).text, 'yaml')
  for (const accept of ['application/vnd.api+json', 'text/yaml']) {
    const { status, json } = await post(accept, 'too long')
    assert.deepEqual([status, json.code], [422, 'invalidInput'], accept)
  }
  assert.equal((await post('application/xhtml+xml', 'ok')).status, 303)
})
