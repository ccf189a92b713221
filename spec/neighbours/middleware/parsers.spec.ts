import assert from 'node:assert/strict'
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { buffer, text } from 'node:stream/consumers'
import { after, describe, it, mock, type TestContext } from 'node:test'
import { bodyParser } from '@koa/bodyparser'
import multer from '@koa/multer'
import type { Middleware } from 'koa'
import { koaBody } from 'koa-body'
import { Command, Dispatcher, field, MultiActionController, SimpleFormController } from '../../../lib/index.js'
import type { ActionRequest, ActionResponse, Actions, Upload } from '../../../lib/index.js'
import { bytes, echo, FORM, outcome, typed } from '../../http/body/bodies-echo.js'
import { openTab, views } from '../../support/forms.js'
import { serve, type Sending } from '../../support/http.js'

const folder = mkdtempSync(join(tmpdir(), 'parsers-'))
after(() => rmSync(folder, { recursive: true, force: true }))
const warnings = mock.method(process, 'emitWarning', () => undefined).mock

const json = (body: string) => typed('application/json', body)
const numbers = (length: number) => Array.from({ length }, (_, index) => String(index))
const LONG = '0.10000000000000000001'
const XML = '<order><name>Zoë</name></order>'

const KEEPING_TEXT = {
  'koa-body with includeUnparsed': koaBody({ includeUnparsed: true }),
  'koa-body with includeUnparsed and patchNode': koaBody({ includeUnparsed: true, patchNode: true, patchKoa: false }),
  '@koa/bodyparser': bodyParser({ enableTypes: ['json', 'form', 'xml'] }),
}

for (const [name, parser] of Object.entries({ ...KEEPING_TEXT, 'koa-body': koaBody() })) {
  describe(`behind ${name}`, () => {
    const lines = numbers(30).map((sku) => ({ sku }))
    const cases: Record<string, [Sending, object]> = {
      'a form': [
        { form: 'name=Zo%C3%AB+A&first.sku=a&stock[far south]=2' },
        { name: 'Zoë A', first: { sku: 'a' }, stock: { 'far south': 2 } },
      ],
      '30 values for a list': [{ form: `tags=${numbers(30).join('&tags=')}` }, { tags: numbers(30) }],
      '30 rows': [{ form: lines.map(({ sku }) => `lines[${sku}].sku=${sku}`).join('&') }, { lines }],
      'a marker within an object': [{ form: 'first.sku=a&_first.count=on' }, { first: { sku: 'a', count: null } }],
      JSON: [{ json: { name: 'Zoë', price: 12.5, id: 7 } }, { name: 'Zoë', price: '12.5', id: '7' }],
      'indented JSON': [json(`${JSON.stringify({ price: 12.5, lines }, null, 2)}\n`), { price: '12.5', lines }],
      'JSON with the line breaks of Windows': [
        json(`${JSON.stringify({ price: 12.5, lines }, null, 4)}\n`.replaceAll('\n', '\r\n')),
        { price: '12.5', lines },
      ],
      "Python's JSON": [
        json(`{"name": "Zo\\u00eb", "price": 12.5, "tags": ["${numbers(30).join('", "')}"]}`),
        { name: 'Zoë', price: '12.5', tags: numbers(30) },
      ],
      'JSON typed by hand': [json('{   "age"  :  41 ,        "id" :     7     }'), { age: 41, id: '7' }],
      'text/xml': [typed('text/xml', XML), { name: 'Zoë' }],
      'application/xml': [typed('application/xml', XML), { name: 'Zoë' }],
    }
    for (const [kind, [sending, expected]] of Object.entries(cases)) {
      it(`${kind} binds`, async (t) => {
        assert.deepEqual(outcome(await (await echo(t, {}, parser)).post('/order', sending)), expected)
      })
    }

    it('JSON that is not UTF-8 is refused', async (t) => {
      const answer = await (
        await echo(t, {}, parser)
      ).post('/order', typed('application/json', bytes('{"name":"Zo\xeb"}')))
      assert.equal(outcome(answer), '400 invalidEncoding')
    })

    const fragile: Record<string, [Sending, object, RegExp]> = {
      'a long decimal': [json(`{"price":${LONG}}`), { price: LONG }, /rounded/],
      'a long integer': [json('{"id":9007199254740993}'), { id: '9007199254740993' }, /rounded/],
      '1,500 values': [{ form: `tags=${numbers(1500).join('&tags=')}` }, { tags: numbers(1500) }, /first 1000 values/],
      'a form in Latin-1': [typed(`${FORM}; charset=iso-8859-1`, 'name=Zo%EB'), { name: 'Zoë' }, /as UTF-8/],
    }
    for (const [kind, [sending, expected, cause]] of Object.entries(fragile)) {
      it(`${kind} ${name in KEEPING_TEXT ? 'binds whole' : 'is a 500 that names the remedy'}`, async (t) => {
        const client = await echo(t, {}, parser)
        const answer = await client.post('/order', sending)
        if (name in KEEPING_TEXT) return assert.deepEqual(outcome(answer), expected)
        assert.equal(answer.status, 500)
        assert.match(client.errors[0]!.message, cause)
        assert.match(client.errors[0]!.message, /includeUnparsed: true/)
      })
    }

    it(`there is ${name in KEEPING_TEXT ? 'no' : 'one'} warning`, async (t) => {
      const client = await echo(t, {}, parser)
      warnings.resetCalls()
      for (const sending of [{ form: 'age=1' }, { json: { age: 1 } }]) await client.post('/order', sending)
      assert.equal(warnings.callCount(), name in KEEPING_TEXT ? 0 : 1)
    })
  })
}

it('XML that a parser has made into objects fails the actions that bind it, and no others', async (t) => {
  const client = await echo(t, {}, koaBody(), (ctx, next) => {
    Object.assign(ctx.request, { body: { order: { name: ['Zoë'] } } })
    return next()
  })
  const statuses = await Promise.all(
    ['/order', '/raw'].map(async (path) => (await client.post(path, typed('text/xml', XML))).status),
  )
  assert.deepEqual(statuses, [500, 200])
  assert.match(client.errors[0]!.message, /parsed XML/)
})

class Row extends Command({ title: field.string(), file: field.file() }) {}
class Post extends Command({
  tags: field.list(field.string()),
  row: field.object(Row),
  more: field.list(field.file()).optional(),
}) {}

const described = async (file: Upload) => [file.name, file.type, file.size, await text(file.stream())]

class Posts extends MultiActionController {
  static actions: Actions = { show: { command: Post }, names: { command: Post }, keep: { command: Post } }

  async show({ files }: ActionRequest, _response: ActionResponse, { tags, row, more }: Post) {
    return { tags, title: row.title, files: await Promise.all([row.file, ...more!].map(described)), sent: files.size }
  }

  names(_request: ActionRequest, _response: ActionResponse, { row }: Post) {
    return { name: row.file.name }
  }

  async keep({ ctx }: ActionRequest, _response: ActionResponse, { row }: Post) {
    await row.file.moveTo(join(folder, 'kept'))
    return { theirs: Reflect.get(ctx.request, 'files')['row.file'].filepath as string }
  }
}

class PostForm extends SimpleFormController<Post> {
  override async onSubmit(_request: ActionRequest, _response: unknown, { row }: Post) {
    return { file: await described(row.file) }
  }
}

function multipart(values: Record<string, string> = { 'row.title': 'Zoë' }) {
  const form = new FormData()
  for (const [name, value] of Object.entries(values)) form.append(name, value)
  for (const tag of numbers(30)) form.append('tags', tag)
  form.append('row.file', new Blob(['one'], { type: 'text/plain' }), '简历.txt')
  for (const name of ['b', 'c']) form.append('more', new Blob([name]), name)
  return { multipart: form }
}

function posts(t: TestContext, parser: Middleware) {
  const dispatcher = new Dispatcher({ views }).map('/*', new Posts())
  dispatcher.map('/form', new PostForm({ commandClass: Post, sessionForm: true }))
  return serve(t, parser, dispatcher.middleware())
}

const formidable = koaBody({ multipart: true, formidable: { uploadDir: folder } })
const cloudFunction: Middleware = async (ctx, next) => {
  Object.assign(ctx.req, { rawBody: await buffer(ctx.req) })
  return next()
}

describe('uploads', () => {
  for (const [name, parser] of Object.entries({
    'koa-body': formidable,
    'koa-body without multipart': koaBody(),
    "@koa/multer's any(), in memory": multer().any(),
    "@koa/multer's fields(), on disk": multer({ dest: folder }).fields([{ name: 'row.file' }, { name: 'more' }]),
    'a host that keeps the bytes as req.rawBody': cloudFunction,
  })) {
    it(`bind behind ${name}`, async (t) => {
      const { json: seen } = await (await posts(t, parser)).post('/show', multipart())
      const unknown = 'application/octet-stream'
      assert.deepEqual(
        [seen.tags, seen.title, seen.sent, ...seen.files],
        [numbers(30), 'Zoë', 3, ['简历.txt', 'text/plain', 3, 'one'], ['b', unknown, 1, 'b'], ['c', unknown, 1, 'c']],
      )
    })
  }

  it("bind behind @koa/multer's single()", async (t) => {
    const sending = multipart()
    sending.multipart.delete('more')
    const { json: seen } = await (await posts(t, multer().single('row.file'))).post('/names', sending)
    assert.equal(seen.name, '简历.txt')
  })

  it("can be moved, which leaves the parser's own file alone", async (t) => {
    const { json: seen } = await (await posts(t, formidable)).post('/keep', multipart())
    assert.deepEqual([readFileSync(join(folder, 'kept'), 'utf8'), existsSync(seen.theirs)], ['one', true])
  })

  it("outlive another field's error in a kept form", async (t) => {
    const client = await posts(t, formidable)
    const { id, post } = await openTab(client)
    assert.equal((await client.post('/form', multipart({ _form: id }))).status, 422)
    assert.deepEqual((await post('row.title=A')).json.file, ['简历.txt', 'text/plain', 3, 'one'])
  })

  it('that a storage engine has sent elsewhere fail the action that reads them, and no other', async (t) => {
    const storage = {
      _handleFile: (_req: unknown, file: { stream: AsyncIterable<Buffer> }, done: (...args: unknown[]) => void) =>
        void buffer(file.stream).then(({ length }) => done(null, { size: length, bucket: 'photos' })),
      _removeFile() {},
    }
    const client = await posts(t, multer({ storage }).any())
    assert.equal((await client.post('/names', multipart())).json.name, '简历.txt')
    assert.equal((await client.post('/show', multipart())).status, 500)
    assert.match(client.errors[0]!.message, /neither in memory nor on this disk/)
  })
})
