// A small application for the test runners and bundlers. Its requests reach every library that is loaded on first use.
import assert from 'node:assert/strict'
import Koa from 'koa'
import {
  action,
  Command,
  Controller,
  Dispatcher,
  field,
  FileStore,
  ModelAndView,
  MultiActionController,
  validator,
} from 'koa-multiaction'
import type { ActionRequest, ActionResponse } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'

class Person extends Command({ name: field.string({ format: 'email' }).optional(), file: field.file().optional() }) {}
class Visitor extends Command({ name: field.string(), file: field.file().optional() }) {}

class VisitorController extends MultiActionController {
  @action({ command: Visitor })
  async greet(request: ActionRequest, _response: ActionResponse, { name, file }: Visitor) {
    const session = await request.session()
    session.set('visits', (session.get<number>('visits') ?? 0) + 1)
    return new ModelAndView('page', { name: `${name} ${file?.size ?? 0} ${session.get<number>('visits')}` })
  }

  @action({ command: Person })
  check() {}
}

class LinkController extends Controller {
  override handleRequest() {
    return 'link'
  }
}

/** Sends a request of each kind, and checks the responses. */
export async function exercise(): Promise<void> {
  const validators = [validator(Visitor, { type: 'object', properties: { name: { minLength: 2 } } })]
  const dispatcher = new Dispatcher({ views: 'views', store: new FileStore(`sessions/${process.pid}`), validators })
    .map('/visitors/*', new VisitorController({ synchronizeOnSession: true }))
    .map('/link', new LinkController())
  const client = testClient(new Koa().use(dispatcher.middleware()))
  const post = async (type: string, body: string | Uint8Array) =>
    (await client.post('/visitors/greet', { body, headers: { 'content-type': type } })).text.trim()
  const part = (header: string, content: string) =>
    `--b\r\nContent-Disposition: form-data; ${header}\r\n\r\n${content}\r\n`
  const multipart = `${part('name="name"', 'Zoë')}${part('name="file"; filename="a"', 'x'.repeat(200_000))}--b--`

  assert.equal(await post('application/json', '{"name":"Zoë"}'), '<p>Zoë 0 1</p>')
  assert.equal(await post('text/xml', '<a name="Zoë"/>'), '<p>Zoë 0 2</p>')
  assert.equal(await post('application/x-www-form-urlencoded; charset=gbk', 'name=%D6%D0%CE%C4'), '<p>中文 0 3</p>')
  assert.equal(await post('multipart/form-data; boundary=b', multipart), '<p>Zoë 200000 4</p>')
  assert.equal((await client.post('/visitors/greet', { json: { name: 'Z' } })).status, 422)
  assert.equal((await client.post('/visitors/check', { json: { name: 'no address' } })).status, 422)
  assert.equal((await client.get('/link')).text.trim(), '/visitors/greet')
  assert.match((await client.get('/_mvc/forms-000000000000.js')).text, /Form-Question/)
}
