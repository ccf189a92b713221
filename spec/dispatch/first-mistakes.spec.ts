import assert from 'node:assert/strict'
import { once } from 'node:events'
import { describe, it } from 'node:test'
import { Command, dateEditor, Dispatcher, field, ModelAndView, MultiActionController } from 'koa-multiaction'
import { redirect, templateHelpers, type ActionOptions, type View } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { refuses } from '../support/dispatch.js'
import { serve } from '../support/http.js'

class Book extends Command({ title: field.string() }) {}

function controller(run: () => unknown, options: ActionOptions = {}) {
  class Books extends MultiActionController {
    static actions = { list: options }
  }
  Reflect.set(Books.prototype, 'list', run)
  return new Books()
}

describe('the start stops, and names the remedy, for', () => {
  const mistakes: Record<string, [start: () => unknown, remedy: string]> = {
    'minutes in place of the month': [() => dateEditor('yyyy-mm-dd'), 'Write M for the month'],
    'the same beside a time': [() => dateEditor('dd.mm.yyyy HH:mm'), 'Write M for the month'],
    'the same without a year': [() => dateEditor('dd.mm.'), 'Write M for the month'],
    'the day of the year in a month': [() => field.date({ pattern: 'YYYY-MM-DD' }), 'Write d for the day'],
    'Command without its call': [() => Reflect.construct(Command, []), 'extends Command({ … })'],
    'a command in place of a field': [() => Command({ book: Book as never }), 'Write field.object(Book)'],
    'an instance in place of its class': [
      () => controller(() => ({}), { command: new Book() as never }).middleware(),
      'Give the class Book',
    ],
  }
  for (const [name, [start, remedy]] of Object.entries(mistakes)) it(name, () => refuses(start, remedy))

  it('but for no date pattern that means its m or D', () => {
    const date = new Date('2030-03-15T10:20:00Z')
    const printed = ['mm:ss', 'd HH:mm', 'yyyy-DDD HH:mm', "d MMM '('D')'"].map((one) => dateEditor(one).print(date))
    assert.deepEqual(printed, ['20:00', '15 10:20', '2030-074 10:20', '15 Mar (74)'])
  })
})

describe('a request fails, and names the remedy, for', () => {
  const showing = (render: View['render'], model = {}) =>
    controller(() => new ModelAndView({ contentType: 'text/plain', render }, model))
  const mistakes: Record<string, [MultiActionController, RegExp]> = {
    'a promise in the model': [controller(() => ({ shelf: { books: Promise.resolve([]) } })), /Await it/],
    'a guard that returns a redirect': [
      controller(() => ({}), { interceptors: [() => redirect('/')] }),
      /ctx\.redirect/,
    ],
    'a guard that resolves to a view': [
      controller(() => ({}), { interceptors: [() => Promise.resolve(new ModelAndView('login'))] }),
      /ctx\.throw/,
    ],
    'a view that returns its text': [showing((() => 'a,b') as never), /Set it as response\.body/],
    'a form for a plain object': [
      showing((model, request) => void templateHelpers(model, request).form(), { command: { title: 'Emma' } }),
      /instance of a Command class/,
    ],
  }
  for (const [name, [books, remedy]] of Object.entries(mistakes)) {
    it(name, () => assert.rejects(testClient(books).get('/list'), remedy))
  }

  it('a method that was not declared', async () => {
    assert.match((await testClient(controller(() => ({}))).get('/save')).json.detail, /with @action\(\)/)
  })

  it('an interceptor that does not wait for next(), and the process lives', async (t) => {
    let finish!: (model: object) => void
    const books = controller(() => new Promise((resolve) => (finish = resolve)))
    const dispatcher = new Dispatcher({ interceptors: [(_ctx, next) => void next()] }).map('/*', books)
    const client = await serve(t, dispatcher.middleware())
    await client.get('/list')
    const reported = once(client.app, 'error')
    finish({})
    assert.match(String(await reported), /await next\(\)/)
  })
})
