import assert from 'node:assert/strict'
import { Server, Socket } from 'node:net'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import Koa from 'koa'
import mount from 'koa-mount'
import {
  action,
  Command,
  Dispatcher,
  field,
  handles,
  MultiActionController,
  redirect,
  SimpleFormController,
} from 'koa-multiaction'
import type { ActionRequest, ActionResponse } from 'koa-multiaction'
import { testClient, type TestRequest } from 'koa-multiaction/testing'
import { folderWith } from '../cli/support.js'

class Book extends Command({
  title: field.string(),
  pages: field.integer().optional(),
  tags: field.list(field.string()).default([]),
  cover: field.file().optional(),
}) {}

class Books extends MultiActionController {
  @action()
  list({ flash, ctx }: ActionRequest) {
    return { since: new Date(0), ...flash, ...(ctx.state['user'] && { user: ctx.state['user'] }) }
  }

  @action({ methods: ['POST', 'PUT'], command: Book })
  async echo(_request: ActionRequest, _response: ActionResponse, { cover, ...book }: Book) {
    return { ...book, ...(cover && { cover: [cover.name, cover.type, await text(cover.stream())] }) }
  }

  @action()
  save(request: ActionRequest) {
    return redirect(request.url('list'), { flash: { saved: true } })
  }

  @action()
  async count(request: ActionRequest) {
    const session = await request.session()
    session.set('count', Number(session.get('count') ?? 0) + 1)
    return { count: session.get('count') }
  }

  @action()
  cookies({ ctx, parameters }: ActionRequest) {
    if (parameters.has('set')) ctx.set('Set-Cookie', parameters.getAll('set'))
    return { cookie: ctx.get('Cookie'), href: ctx.href, ip: ctx.ip }
  }

  @action()
  fail({ ctx, parameters }: ActionRequest) {
    if (parameters.has('status')) ctx.throw(Number(parameters.get('status')), 'Who are you?')
    throw parameters.has('handled') ? new RangeError('handled') : new TypeError('a bug')
  }

  @action()
  stream({ parameters }: ActionRequest, response: ActionResponse) {
    async function* chunks() {
      for (let count = 0; count < 50; count++) yield Buffer.alloc(20_000, 255)
      if (parameters.has('break')) throw new Error('the disk failed')
    }
    response.body = Readable.from(chunks())
  }

  @handles(RangeError)
  sorry() {
    return 'sorry'
  }
}

test('a controller answers with its action, view and model, and no socket is touched', async (t) => {
  const spies = [t.mock.method(Server.prototype, 'listen'), t.mock.method(Socket.prototype, 'connect')]
  const client = testClient(new Books(), { views: folderWith({ 'list.njk': '{{ since.getTime() }} ü' }) })
  const { headers, bytes, ...answer } = await client.get('/list')
  assert.deepEqual(answer, {
    status: 200,
    text: '0 ü',
    action: 'list',
    view: 'list',
    model: { since: new Date(0) },
    errors: [],
    redirect: undefined,
    error: undefined,
  })
  assert.deepEqual([headers['content-type'], bytes.length], ['text/html; charset=utf-8', 4])
  assert.deepEqual(
    spies.map(({ mock }) => mock.callCount()),
    [0, 0],
  )
})

const book = { title: 'Ä & b', pages: 7, tags: ['x', 'y'] }
const cover = new File(['pixels'], 'a.png', { type: 'image/png' })
const xml = '<book><title>Ä &amp; b</title><pages>7</pages><tags>x</tags><tags>y</tags></book>'
for (const [what, request, expected = book] of [
  ['a form', { form: { ...book, other: undefined } }],
  ['a form as text', { form: 'title=%C3%84+%26+b&pages=7&tags=x&tags=y' }],
  ['JSON', { json: book }],
  ['any body', { body: xml, headers: { 'Content-Type': 'application/xml' } }],
  ['files', { form: book, files: { cover } }, { ...book, cover: ['a.png', 'image/png', 'pixels'] }],
] as [string, TestRequest, object?][]) {
  test(`${what} can be sent`, async () => {
    assert.deepEqual((await testClient(new Books()).request('PUT', '/echo', request)).json, expected)
  })
}

test('binding errors are listed, whether a form comes back or a problem', async () => {
  const form = new SimpleFormController({ commandClass: Book, formView: 'edit', successView: 'redirect:/done' })
  const views = folderWith({ 'edit.njk': '' })
  for (const [client, view] of [
    [testClient(form, { views }), 'edit'],
    [testClient(new Books()), undefined],
  ] as const) {
    const answer = await client.post('/echo', { form: { pages: 'many' } })
    assert.deepEqual([answer.status, answer.view], [422, view])
    assert.deepEqual(
      answer.errors.map(({ field, code }) => `${field} ${code}`),
      ['pages typeMismatch', 'title required'],
    )
    assert.equal(answer.errors[1]!.message, 'Title is required')
  }
})

test('a redirect is given and not followed, and its flash waits', async () => {
  const client = testClient(new Dispatcher().map('/books/*', new Books()))
  const saved = await client.post('/books/save')
  assert.deepEqual([saved.status, saved.redirect, saved.view, saved.model], [303, '/books/list', undefined, {}])
  assert.throws(() => saved.json, /The answer \(303\) is not JSON/)
  assert.equal((await client.get(saved.redirect!)).model['saved'], true)
})

test('each client has its own session, and those of one dispatcher share its store', async () => {
  const dispatcher = new Dispatcher().map('/*', new Books())
  const [ann, bob] = [testClient(dispatcher), testClient(dispatcher)]
  const [cookie] = (await ann.get('/count')).headers['set-cookie']![0]!.split(';')
  const answers = [
    await ann.get('/count'),
    await bob.get('/count'),
    await bob.get('/count', { headers: { Cookie: cookie! } }),
  ]
  assert.deepEqual(
    answers.map(({ model }) => model['count']),
    [2, 1, 3],
  )
})

test('cookies keep to their path, and end when they expire', async () => {
  const client = testClient(new Books())
  const set = (...lines: string[]) =>
    client.get(`/a/cookies?${String(new URLSearchParams(lines.map((line) => ['set', line])))}`)
  const sentTo = async (url: string) => (await client.get(url)).model['cookie']
  await set('all=1=2; Path=/', 'here=3', 'gone=4; Path=/', 'old=5; Path=/')
  await set('gone=; Path=/; Max-Age=0', 'old=5; path=/; expires=Thu, 01 Jan 1970 00:00:00 GMT')
  assert.deepEqual([await sentTo('/a/cookies'), await sentTo('/ab/cookies')], ['here=3; all=1=2', 'all=1=2'])
})

test('a whole URL sets the host and the scheme', async () => {
  const { model } = await testClient(new Books()).get('https://shop.example/cookies?q=ü x#top')
  assert.deepEqual(model, { cookie: '', href: 'https://shop.example/cookies?q=%C3%BC%20x', ip: '127.0.0.1' })
})

test('a Koa application runs with its own middleware, and concurrent answers do not mix', async () => {
  const app = new Koa().use((ctx, next) => ((ctx.state['user'] = ctx.get('X-User')), next()))
  const client = testClient(app.use(mount('/shop', new Books().middleware())))
  const users = Array.from({ length: 30 }, (_, index) => `user ${index}`)
  const answers = await Promise.all(users.map((user) => client.get('/shop/list', { headers: { 'X-User': user } })))
  assert.deepEqual(
    answers.map(({ model }) => model['user']),
    users,
  )
})

test('an error that nothing handled rejects; one that became an answer is on it', async () => {
  const client = testClient(new Books())
  await assert.rejects(client.get('/fail'), { name: 'TypeError', message: 'a bug' })
  await assert.rejects(client.get('/stream?break'), /the disk failed/)
  await assert.rejects(testClient(new Books(), { views: folderWith({}) }).get('/list'), /no list\.njk/)
  const [meant, handled] = [await client.get('/fail?status=401'), await client.get('/fail?handled')]
  assert.deepEqual([meant.status, meant.error?.message], [401, 'Who are you?'])
  assert.deepEqual([handled.status, handled.view, handled.error?.message], [500, 'sorry', 'handled'])
})

test('large bodies, HEAD and refusals go as over a socket', async () => {
  const client = testClient(new Books())
  assert.deepEqual((await client.get('/stream')).bytes, Buffer.alloc(1_000_000, 255))
  const answers = [
    await client.request('HEAD', '/list'),
    await client.post('/echo', { form: { title: 'x'.repeat(3_000_000) } }),
    await client.get('/echo'),
    await client.get('/nothing'),
    await client.get('//list'),
    await client.get(`/list?${'x'.repeat(100_000)}`),
  ]
  assert.deepEqual(
    answers.map(({ status, action }) => [status, action]),
    [
      [200, 'list'],
      [413, 'echo'],
      [405, undefined],
      [404, undefined],
      [308, undefined],
      [431, undefined],
    ],
  )
})

test('a mistake in a test is named', async () => {
  const client = testClient(new Books())
  assert.throws(() => testClient(Books as never), /needs an instance/)
  await assert.rejects(client.get('list'), /must start with a slash/)
  for (const [request, message] of [
    [{ from: {} }, /no option "from". Did you mean "form"/],
    [{ form: {}, json: {} }, /one body/],
    [{ form: { address: { city: 'x' } } }, /"address" is not text/],
    [{ files: { cover: 'a.png' } }, /"cover" is not a file/],
    [{ body: {} }, /string or bytes/],
  ] as const) {
    await assert.rejects(client.post('/echo', request as never), message)
  }
})
