import assert from 'node:assert/strict'
import { test } from 'node:test'
import { node, projectWith } from './support.js'

/** Every value that is sent is HUSH. */
const APP = `
import { Command, Dispatcher, field, MultiActionController, ParameterMethodNameResolver } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
class Book extends Command({ title: field.string(), price: field.string().optional() }) {}
class Books extends MultiActionController {
  static actions = { list: {}, all: {}, save: { command: Book, allowedFields: ['title'] } }
  list = (request) => ({ page: request.parameters.get('page') })
  all = (request) => Object.fromEntries(request.parameters)
  save = () => ({})
}
const byParameter = new Books({ methodNameResolver: new ParameterMethodNameResolver() })
const client = testClient(new Dispatcher().map('/books/*', new Books()).map('/do', byParameter))
const answers = [
  await client.post('/books/save?utm=HUSH', { form: 'title=HUSH&titel=HUSH&titel=HUSH&price=HUSH' }),
  await client.get('/books/list?page=HUSH&pgae=HUSH&a%0Ab=HUSH'),
  await client.post('/books/list', { json: { key: 'HUSH' } }),
  await client.get('/books/all?any=HUSH'),
  await client.get('/do?action=save&title=HUSH'),
  await client.get('/do?action=HUSH'),
  await client.request('PUT', '/books/list?page=HUSH'),
  await client.get('/books/save?title=HUSH&' + Array.from({ length: 60 }, (_, i) => 'n' + i).join('&')),
]
console.log(JSON.stringify(answers.map(({ status, text }) => [status, text])))`

test('DEBUG=koa-multiaction names the action and the ignored parameters, never a value, and changes no answer', async () => {
  const cwd = projectWith({ 'app.mjs': APP })
  const on = await node(['app.mjs'], { cwd, env: { DEBUG: 'other,koa-multi*' } })
  const lines = on.stderr
    .trim()
    .split('\n')
    .map((line) => line.replace(/^koa-multiaction /, ''))
  assert.match(lines.pop()!, /^GET "\/books\/save" ignored "n0", .* "n49" and 10 more$/)
  assert.deepEqual(lines, [
    'POST "/books/save" -> Books.save',
    'POST "/books/save" ignored "utm", "titel", "price"',
    'GET "/books/list" -> Books.list',
    'GET "/books/list" ignored "pgae", "a\\nb"',
    'POST "/books/list" -> Books.list',
    'POST "/books/list" ignored "key"',
    'GET "/books/all" -> Books.all',
    'GET "/do" -> Books.save',
    'GET "/do" matches /do of Books, but its resolver names no action for it.',
    'PUT "/books/list" got 405 before any action',
    'GET "/books/save" -> Books.save',
  ])
  const off = await node(['app.mjs'], { cwd, env: { DEBUG: 'koa-multi*,-koa-multiaction' } })
  assert.deepEqual(off, { code: 0, stdout: on.stdout, stderr: '' })
})
