import assert from 'node:assert/strict'
import { describe, it, mock, type TestContext } from 'node:test'
import type { Middleware } from 'koa'
import { koaBody } from 'koa-body'
import { Command, Dispatcher, field, MultiActionController } from '../../../lib/index.js'
import type { ActionRequest, ActionResponse, Actions } from '../../../lib/index.js'
import { FORM, typed } from '../../http/body/bodies-echo.js'
import { serve } from '../../support/http.js'

mock.method(process, 'emitWarning', () => undefined)

class Line extends Command({ sku: field.string().optional(), done: field.boolean().optional() }) {}
class Note extends Command({ name: field.string().optional() }) {}
class Order extends Command({
  name: field.string().optional(),
  first: field.object(Line).optional(),
  lines: field.list(field.object(Line)).optional(),
  rows: field.rows(Line, { key: 'sku' }).optional(),
  tags: field.list(field.string()).optional(),
  flags: field.list(field.boolean()).optional(),
  parts: field.map(field.object(Line)).optional(),
  stock: field.map(field.integer()).optional(),
}) {}

class Orders extends MultiActionController {
  static actions: Actions = { add: { command: Order }, edit: { command: Order, load: 'find' }, note: { command: Note } }

  find() {
    const lines = ['a', 'b', 'c'].map((sku) => ({ sku, done: true }))
    return { lines, rows: lines, tags: ['a', 'b', 'c'] }
  }

  add(_request: ActionRequest, _response: ActionResponse, order: Order) {
    return { order }
  }

  edit(_request: ActionRequest, _response: ActionResponse, order: Order) {
    return { order }
  }

  note(_request: ActionRequest, _response: ActionResponse, order: Note) {
    return { order }
  }
}

const site = (t: TestContext, ...front: Middleware[]) =>
  serve(t, ...front, new Dispatcher().map('/*', new Orders()).middleware())

const each = (count: number, write: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => write(index)).join('&')

/** A form as it is typed for curl, as a browser sends it, and as a script does. */
function spellings(form: string): string[] {
  const pairs = [...new URLSearchParams(form)]
  const scripted = pairs.map((pair) => pair.map(encodeURIComponent).join('=')).join('&')
  return [form, String(new URLSearchParams(pairs)), scripted]
}

describe('behind koa-body, which keeps no raw body', () => {
  for (const [path, form] of [
    ['/add', "name=Zo%C3%AB+(it's+~*!)&first.sku=a&first[done]=on&stock[far+south]=2&parts[a].sku=b"],
    ['/add', 'name=50%25EB+off&stock[a]=1'],
    ['/add', 'tags=a&tags=b&_tags=on&_tags=on&_tags=on&flags[]=on&stock[a]=1'],
    ['/add', `${each(30, (index) => `tags[${index}]=x`)}&stock[100]=1`],
    ['/add', each(1000, (index) => `tags=${index}`)],
    ['/add', 'lines[0].sku=a&lines[1].sku=b&_lines[0].done=on&_lines[1].done=on&lines[1].done=on'],
    ['/edit', each(3, (index) => `lines[${index}].sku=x&_lines[${index}].done=on`)],
    ['/edit', each(4, (index) => `lines[${index}].sku=x`)],
    ['/edit', 'tags=c&tags=a'],
    ['/add', '_lines=on&lines[0].sku=a&_lines[0].done=on&stock[a]=1'],
    ['/edit', `_rows=on&${each(3, (index) => `rows[${index}].sku=${'cab'[index]}&_rows[${index}].done=on`)}`],
    ['/edit', `_lines=on&${each(25, (index) => `lines[${index}].sku=x&_lines[${index}].done=on`)}`],
    ['/edit', `${each(3, (index) => `lines[${index}].sku=x&_lines[${index}].done=on`)}&_lines=on`],
    ['/edit', 'tags[]=c'],
    ['/edit', 'rows[2].sku=c&_rows[2].done=on&_rows[0].done=on&rows[0].sku=a&rows[0].done=on'],
    ['/note', 'name=Ann&stock[constructor]=1&valueOf=2'],
  ] as const) {
    it(`binds as without a parser: ${path} ${form.slice(0, 80)}`, async (t) => {
      const [alone, behind] = [await site(t), await site(t, koaBody())]
      for (const body of spellings(form)) {
        const [expected, actual] = await Promise.all([alone, behind].map((one) => one.post(path, typed(FORM, body))))
        assert.deepEqual([actual!.status, actual!.json, behind.errors], [200, expected!.json, []], body)
      }
    })
  }

  for (const [path, form, cause] of [
    ['/edit', 'lines[2].sku=x', /gaps in the indexes of "lines"/],
    ['/edit', '_lines[1].done=on', /gaps in the indexes of "lines"/],
    ['/edit', 'tags[2]=x', /gaps in the indexes of "tags"/],
    ['/add', `${each(3, (index) => `_lines[${index}].done=on`)}&lines[2].done=on`, /gaps in the indexes of "lines"/],
    ['/add', `${each(3, (index) => `_flags[${index}]=on`)}&flags[2]=on`, /gaps in the indexes of "flags"/],
    ['/edit', 'rows[0].sku=a&rows[1].sku=b&_rows[1]=remove', /gaps in the indexes of "rows"/],
    ['/edit', '_rows=on&rows[0].sku=a&rows[1].sku=b&_rows[0].done=on', /gaps in the indexes of "rows"/],
    ['/add', 'parts[5].sku=a', /keys of "parts"/],
    ['/add', 'stock[5]=1', /keys of "stock"/],
    ['/add', 'name=Ann+Lee&stock[a]=1&stock[constructor]=2', /dropped a name/],
    ['/add', `${each(30, (index) => `lines[${index}].sku=x`)}&stock[valueOf]=2`, /dropped a name/],
    ['/add', 'name=Ann&parts[toString].sku=2', /dropped a name/],
  ] as const) {
    it(`fails, and names the remedy: ${path} ${form.slice(0, 80)}`, async (t) => {
      const client = await site(t, koaBody())
      for (const body of spellings(form)) {
        assert.equal((await client.post(path, typed(FORM, body))).status, 500, body)
        assert.match(client.errors.at(-1)!.message, cause)
        assert.match(client.errors.at(-1)!.message, /includeUnparsed: true/)
      }
    })
  }

  for (const form of ['name=Zo%EB', 'name=100%+of+a%26b']) {
    it(`escapes that it has left are not bound as text: ${form}`, async (t) => {
      const client = await site(t, koaBody())
      assert.equal((await client.post('/note', typed(FORM, form))).status, 500)
      assert.match(client.errors[0]!.message, /could not decode the parameter "name"/)
    })
  }

  it("a form that was cut at the application's own parameterLimit fails", async (t) => {
    const client = await site(t, koaBody({ queryString: { parameterLimit: 200 } }))
    const post = (count: number) => client.post('/add', { form: each(count, (index) => `tags=${index}`) })
    assert.deepEqual([(await post(200)).status, (await post(201)).status], [200, 500])
    assert.match(client.errors[0]!.message, /first 200 values/)
  })

  it('middleware may take a value out of a form', async (t) => {
    const client = await site(t, koaBody(), (ctx, next) => {
      Reflect.deleteProperty(ctx.request.body as object, '_csrf')
      return next()
    })
    const { json } = await client.post('/note', { form: `name=Ann&_csrf=${'x'.repeat(40)}` })
    assert.deepEqual(json, { order: { name: 'Ann' } })
  })
})
