import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Command, Dispatcher, field, MultiActionController, SimpleFormController } from 'koa-multiaction'
import { ParameterMethodNameResolver, PropertiesMethodNameResolver } from 'koa-multiaction'
import { books, command, folderWith, Page, urlMap } from './support.js'

class Book extends Command({ title: field.string() }) {}

async function rowsOf(dispatcher: Dispatcher) {
  const { data } = await command(dispatcher, 'routes')
  return data.map(({ url, methods, action, note }: { url: string; methods: string[]; action: string; note: string }) =>
    [methods.join(), url, action, ...(note ? [`(${note})`] : [])].join(' '),
  )
}

test('a line of a properties file is listed with its methods, action, command, view and place', async () => {
  const file = join(
    folderWith({ 'urls.properties': '# Books\n\n/books/{id}=GET show, POST save, PUT save\n' }),
    'urls.properties',
  )
  const controller = books(
    { show: {}, save: { command: Book, view: 'books/edit' } },
    { methodNameResolver: PropertiesMethodNameResolver.fromFile(file) },
  )
  const common = { url: '/books/{id}', controller: 'Books', place: `${file}:3`, note: null }
  assert.deepEqual((await command(new Dispatcher().map('/books/**', controller), 'routes')).data, [
    { ...common, methods: ['GET', 'HEAD'], action: 'show', command: null, view: 'books/show' },
    { ...common, methods: ['POST', 'PUT'], action: 'save', command: 'Book', view: 'books/edit' },
  ])
})

test('any other mapping has the place of its call to map()', async () => {
  const dispatcher = new Dispatcher()
  dispatcher.map('/first', new SimpleFormController({ commandClass: Book, formView: 'form' }))
  dispatcher.map('/second', books({ list: {} }, urlMap({ '/second': 'list' })))
  const lines = readFileSync(new URL(import.meta.url), 'utf8').split('\n')
  const { data, text } = await command(dispatcher, 'routes')
  assert.equal(data.length, 2)
  for (const { url, place } of data) {
    const [file, line] = place.split(':')
    assert.equal(file, join('spec', 'cli', 'routes.spec.ts'))
    assert.ok(lines[line - 1]!.includes(`map('${url}'`), place)
  }
  assert.match(text, /^URL +METHODS .*\n\/first +GET,HEAD,POST +SimpleFormController +handleRequest +Book +form /)
})

class Lenient extends MultiActionController {
  override handleNoSuchAction() {
    return {}
  }
}
const GET = { methods: ['GET'] }
const byParameter = new ParameterMethodNameResolver({ defaultMethodName: 'list', methodParamNames: ['drop'] })

for (const [what, dispatcher, expected] of [
  [
    'the last segment, under each pattern',
    new Dispatcher().map(['/a/*.do', '/b/*', '/b/**'], books({ list: GET })),
    ['GET,HEAD /a/list.do list', 'GET,HEAD /b/list list'],
  ],
  [
    'two methods of one name',
    new Dispatcher().map('/*', books({ show: { name: 'item', ...GET }, drop: { name: 'item', methods: ['DELETE'] } })),
    ['GET,HEAD,DELETE /item item'],
  ],
  [
    'parameters and buttons',
    new Dispatcher().map('/b', books({ list: GET, drop: { methods: ['POST'] } }, { methodNameResolver: byParameter })),
    ['GET,HEAD /b list', 'GET,HEAD /b?action=list list', 'POST /b?action=drop drop', 'POST /b?drop drop'],
  ],
  [
    'a line whose last action takes the other methods, within the mapping',
    new Dispatcher().map('/b/**', books({ show: {}, rest: {} }, urlMap({ '/**/x': 'GET show, rest' }))),
    ['GET,HEAD /b/**/x show', 'POST /b/**/x rest'],
  ],
  [
    'lines that get no request',
    new Dispatcher()
      .map('/b/*', books({ list: GET }, urlMap({ '/b/x': 'list', '/c': 'list' })))
      .map('/b/x', new Page()),
    [
      'GET,HEAD /b/x list (shadowed by /b/x of Page)',
      "GET,HEAD /c list (outside the controller's patterns)",
      'GET,HEAD,POST /b/x handleRequest',
    ],
  ],
  [
    "a resolver of the application's own, and a fallback",
    new Dispatcher().map('/b/**', books({ list: GET }, { methodNameResolver: () => 'list' })).map('/**', new Lenient()),
    [
      "GET,HEAD /b/** list (as the application's resolver decides)",
      'GET,HEAD,POST /** handleNoSuchAction (for paths that name no action)',
    ],
  ],
] as const) {
  test(`routes lists ${what}`, async () => assert.deepEqual(await rowsOf(dispatcher), expected))
}
