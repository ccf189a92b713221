import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import Router from '@koa/router'
import type { Middleware } from 'koa'
import { action, Command, Dispatcher, field, MultiActionController, redirect } from 'koa-multiaction'
import type { ActionRequest, ActionResponse } from 'koa-multiaction'
import { echoController } from '../support/dispatch.js'
import { serve } from '../support/http.js'
import { Wire } from './wire.js'

class Note extends Command({ text: field.string(), counts: field.map(field.list(field.integer())).optional() }) {}

class Notes extends MultiActionController {
  @action({ command: Note }) save(_request: ActionRequest, _response: ActionResponse, note: Note) {
    return note
  }
  @action() link(request: ActionRequest) {
    return redirect(request.url('save'))
  }
  @action() named() {
    return 'redirect:/save'
  }
  @action() again() {
    return redirect('')
  }
}

it('no address is built from Host, Referer or what a proxy adds', async (t) => {
  const client = await serve(t, new Notes().middleware())
  client.app.proxy = true
  const headers = { host: 'a.invalid', referer: 'http://b.invalid/', 'x-forwarded-host': 'c.invalid' }
  const expected = { '/link': '/save', '/named': '/save', '//save': '/save', '/a%3Fb%2541/again': '/a%3Fb%2541/again' }
  for (const [path, location] of Object.entries(expected)) {
    assert.equal((await client.get(path, headers)).headers.location, location)
  }
  assert.equal((await Wire.ask(client.origin, 'GET http://d.invalid//save')).header('location'), '/save')
})

it('a request line that Koa cannot read is a 400, or names no action', async (t) => {
  const { origin } = await serve(t, new Notes().middleware())
  for (const [target, status] of Object.entries({ 'http://[/save': 400, 'x://host': 404, '*': 404, '/save#': 400 })) {
    assert.equal((await Wire.ask(origin, `GET ${target}`)).status, status, target)
  }
})

it("a client's text stays on one line in an error's message, and is text in every form of the problem", async (t) => {
  const messages: string[] = []
  const log: Middleware = (_, next) =>
    next().catch((error: Error) => {
      messages.push(error.message)
      throw error
    })
  const client = await serve(t, new Notes().middleware({ interceptors: [log] }))
  const text = '\r\n\u001b[2J\u0085\u2028<script>'
  const forms = [{ [`counts['${text}'][x]`]: '1' }, { [`counts['${text}'][5000]`]: '1' }, { _charset_: text }]
  for (const form of forms) {
    for (const accept of ['text/html', 'application/xml']) {
      assert.match((await client.post('/save', { form, headers: { accept } })).text, /&lt;script&gt;/)
    }
    assert.equal((await client.post('/save', { form })).headers['x-content-type-options'], 'nosniff')
  }
  assert.equal(messages.length, 9)
  for (const message of messages) assert.match(message, /^[ -~]+$/)
})

it("the address cannot name a download through a router's parameter", async (t) => {
  const dispatcher = new Dispatcher().map('/', echoController(['a'], { methodNameResolver: () => 'a' }))
  const client = await serve(t, new Router().use('/t/:tenant', dispatcher.router().routes()).routes() as Middleware)
  for (const method of ['GET', 'PUT']) {
    const { headers } = await client.send(method, '/t/setup.bat')
    assert.equal(headers['content-disposition'], 'inline; filename="response.json"', method)
  }
})

describe('XML expands no entity and fetches nothing', () => {
  const laughs = Array.from({ length: 9 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join('')
  const documents: [name: string, (address: string) => string, text?: string][] = [
    ['nested entities', () => `<!DOCTYPE r [<!ENTITY e0 "ha">${laughs}]><r><text>&e9;</text></r>`],
    ['an external entity', (address) => `<!DOCTYPE r [<!ENTITY e SYSTEM "${address}">]><r><text>&e;</text></r>`],
    ['a parameter entity', (address) => `<!DOCTYPE r [<!ENTITY % e SYSTEM "${address}"> %e;]><r><text>a</text></r>`],
    ['the name of a property', () => '<r><text>&constructor;</text></r>'],
    ['an external DTD', (address) => `<!DOCTYPE r SYSTEM "${address}"><r><text>&lt;a</text></r>`, '<a'],
    [
      'XInclude',
      (to) => `<r xmlns:i="http://www.w3.org/2001/XInclude"><i:include href="${to}"/><text>a</text></r>`,
      'a',
    ],
  ]
  for (const [name, document, text] of documents) {
    it(`for ${name}`, async (t) => {
      let fetches = 0
      const bait = await serve(t, () => fetches++)
      const client = await serve(t, new Notes().middleware())
      const { json } = await client.post('/save', {
        body: document(bait.origin),
        headers: { 'content-type': 'text/xml' },
      })
      assert.deepEqual([json.code, json.text, fetches], [text ? undefined : 'malformedBody', text, 0])
    })
  }
})
