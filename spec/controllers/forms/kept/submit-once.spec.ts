import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import { describe, it, type TestContext } from 'node:test'
import Koa from 'koa'
import mount from 'koa-mount'
import {
  Command,
  field,
  handles,
  MemoryStore,
  redirect,
  RequestError,
  SimpleFormController,
  type ActionRequest,
  type ActionResponse,
  type Store,
} from 'koa-multiaction'
import { gate, openTab, outline, serveForm, until, views } from '../../../support/forms.js'
import { Client, listen, type Answer } from '../../../support/http.js'
import { describeOnEveryStore, watched } from '../../../support/redis.js'

class Order extends Command({ name: field.string(), count: field.integer().optional(), origin: field.integer() }) {}
class SoldOut extends Error {}

class OrderForm extends SimpleFormController<Order> {
  runs = 0
  #opened = 0
  act: SimpleFormController<Order>['onSubmit'] = (_request, _response, order) => ({ order, run: this.runs })

  constructor(synchronizeOnSession = false) {
    super({ commandClass: Order, formView: 'form', sessionForm: true, synchronizeOnSession })
  }

  override formBackingObject() {
    return new Order({ origin: ++this.#opened })
  }

  override onSubmit(...args: Parameters<OrderForm['act']>) {
    this.runs++
    return this.act(...args)
  }

  @handles(SoldOut)
  async soldOut(request: ActionRequest, response: ActionResponse) {
    const result = (await this.createBinder(request, new Order({ origin: 0 }))).bind(request)
    result.reject('soldOut')
    response.status = 409
    return this.showForm(request, response, result as never)
  }
}

async function start(t: TestContext, inner: Store = new MemoryStore(), inTurn = false) {
  const store = watched(inner)
  const controller = new OrderForm(inTurn)
  const client = await serveForm(t, controller, { store })
  const tab = await openTab(client)
  /** Fifty copies of one submit, all of which have arrived before the first is let through to `act`. */
  const fifty = async (act: OrderForm['act']) => {
    const hold = gate()
    const lock = inTurn ? 'lock turn:' : 'lock form:'
    const before = store.count(lock)
    controller.act = (...args) => hold.pass().then(() => act(...args))
    const answers = Promise.all(Array.from({ length: 50 }, () => tab.post('name=Ada')))
    await until(() => store.count(lock) === before + 50)
    hold.open()
    return answers
  }
  return { store, controller, client, tab, fifty }
}

const kinds = (answers: Answer[]) => [...new Set(answers.map(({ status, text }) => `${status} ${text}`))]

describeOnEveryStore('a kept form', (newStore) => {
  it('takes the same values in another order for a copy', async (t) => {
    const { controller, tab } = await start(t, await newStore(t))
    const answers = [await tab.post('name=Ada&count=1'), await tab.post('count=1&name=Ada')]
    assert.deepEqual([kinds(answers).length, controller.runs], [1, 1])
  })

  it('runs fifty simultaneous copies once, and gives each the same answer, as it does a later one', async (t) => {
    const { controller, tab, fifty } = await start(t, await newStore(t))
    const answers = await fifty((_request, response) => {
      response.set('X-Order', String(controller.runs))
      return redirect('/thanks', { flash: { placed: true } })
    })
    answers.push(await tab.post('name=Ada'))
    const heads = answers.map(({ status, headers }) => [
      status,
      headers.location,
      headers['x-order'],
      headers['set-cookie'],
    ])
    assert.equal(new Set(heads.map(String)).size, 1)
    assert.match(String(heads[0]), /^303,\/thanks,1,multiaction\.flash=/)
    assert.equal(controller.runs, 1)
  })

  it('shares a failure with the copies that wait, and can then be sent again', async (t) => {
    const { controller, tab, fifty } = await start(t, await newStore(t))
    const answers = await fifty(() => Promise.reject(new Error('password=hush')))
    assert.deepEqual([kinds(answers), controller.runs], [['500 Internal Server Error'], 1])
    controller.act = () => 'done'
    assert.equal(outline(await tab.post('name=Ada')), '200 done')
  })

  it('belongs to one tab, and can be corrected', async (t) => {
    const { client, tab } = await start(t, await newStore(t))
    const second = await openTab(client)
    assert.equal(outline(await tab.post('count=x')), '422 form count:typeMismatch name:required')
    assert.deepEqual((await second.post('name=Bo')).json.order, { origin: 2, name: 'Bo' })
    assert.deepEqual((await tab.post('name=Ada&count=1')).json.order, { origin: 1, name: 'Ada', count: 1 })
  })

  it('shows other values after its submit in a new form, with a message', async (t) => {
    const { client, controller, tab } = await start(t, await newStore(t))
    await tab.post('name=Ada')
    const page = await tab.post('name=Bo')
    assert.deepEqual([outline(page), page.json.command.name, controller.runs], ['422 form formSubmitted', 'Bo', 1])
    assert.equal((await client.post('/form', { form: `_form=${page.json.formId}&name=Bo` })).json.run, 2)
  })

  it('is shown as typed, with a message, once it has expired', async (t) => {
    const inner = await newStore(t)
    const { store, controller, tab } = await start(t, inner)
    await inner.delete(store.calls.find((call) => call.startsWith('set form:'))!.slice('set '.length))
    const page = await tab.post('name=Ada&count=x')
    assert.equal(outline(page), '422 form formExpired count:typeMismatch')
    assert.deepEqual([page.json.command.name, page.json.typed.count, controller.runs], ['Ada', 'x', 0])
  })

  it('is one of 25 in its session, of which the one used longest ago makes room', async (t) => {
    const { client, store, tab } = await start(t, await newStore(t))
    const oldest = await openTab(client)
    await tab.post('count=1')
    const [next] = await Promise.all(Array.from({ length: 24 }, () => openTab(client)))
    assert.equal(store.count('delete form:'), 1)
    assert.equal((await tab.post('name=Ada')).json.order.count, 1)
    assert.equal((await next!.post('name=Bo')).status, 200)
    assert.equal(outline(await oldest.post('name=Cy')), '422 form formExpired')
  })
})

describe('a kept form', () => {
  it('is valid only in its own session and under its own id', async (t) => {
    const { client, controller, tab } = await start(t)
    const stranger = new Client(client.origin)
    const answers = [await tab.post('name=Eve', stranger), await tab.post('name=Eve', stranger)]
    for (const id of ['', '_form=', '_form=../x', `_form=${'a'.repeat(32)}`]) {
      answers.push(await client.post('/form', { form: `${id}&name=Eve` }))
    }
    assert.deepEqual([[...new Set(answers.map(outline))], controller.runs], [['422 form formExpired'], 0])
  })

  it('is valid only at its own controller, even one with the same pattern under another mount', async (t) => {
    const app = new Koa()
    for (const prefix of ['/a', '/b']) app.use(mount(prefix, new OrderForm().middleware({ views })))
    const client = await listen(t, app)
    const { id } = await openTab(client, '/a/form')
    assert.equal(outline(await client.post('/b/form', { form: `_form=${id}&name=Ada` })), '422 form formExpired')
  })

  it('lives for idleSeconds after it was last sent, though its session goes on', async (t) => {
    t.mock.timers.enable({ apis: ['Date'], now: Date.now() })
    const { client, tab } = await start(t)
    const left = await openTab(client)
    for (const _ of [1, 2]) {
      t.mock.timers.tick(20 * 60_000)
      assert.equal(outline(await tab.post()), '422 form name:required')
    }
    assert.equal(outline(await left.post('name=Ada')), '422 form formExpired')
  })

  for (const [name, error, status] of [
    ['ours', new RequestError('Too late.', { status: 410, code: 'late' }), 410],
    ["Koa's", Object.assign(new Error('Pay first.'), { status: 402, expose: true }), 402],
    ['handled by showing the form', new SoldOut(), 409],
  ] as const) {
    it(`gives waiting copies the same answer to an error that is ${name}, and stays open`, async (t) => {
      const { controller, tab, fifty } = await start(t)
      const answers = await fifty(() => Promise.reject(error))
      assert.deepEqual([kinds(answers).length, answers[0]!.status, controller.runs], [1, status, 1])
      controller.act = () => 'done'
      assert.equal(outline(await tab.post('name=Ada')), '200 done')
    })
  }

  for (const [name, act] of Object.entries<(form: OrderForm) => OrderForm['act']>({
    showForm: (form) => (request, response, _order, result) =>
      form.showForm(request, response, result, { saved: true }),
    showNewForm: (form) => (request, response) => form.showNewForm(request, response),
  })) {
    it(`gets a new id when a submit succeeds with ${name}, so that a reload submits nothing`, async (t) => {
      const { client, controller, tab } = await start(t)
      controller.act = act(controller)
      const answers = [await tab.post('name=Ada'), await tab.post('name=Ada')]
      assert.deepEqual([kinds(answers).length, controller.runs], [1, 1])
      await client.post('/form', { form: `_form=${answers[0]!.json.formId}&name=Ada` })
      assert.equal(controller.runs, 2)
    })
  }

  it('shares a failure with copies that wait for their turn under synchronizeOnSession too', async (t) => {
    const { controller, tab, fifty } = await start(t, undefined, true)
    const answers = await fifty(() => Promise.reject(new Error('down')))
    assert.deepEqual([kinds(answers), controller.runs], [['500 Internal Server Error'], 1])
    controller.act = () => 'done'
    assert.equal(outline(await tab.post('name=Ada')), '200 done')
  })

  it('does not run again because its view failed', async (t) => {
    const { controller, tab } = await start(t)
    controller.act = () => ({ toJSON: () => assert.fail('broken view') })
    for (const _ of [1, 2]) assert.equal((await tab.post('name=Ada')).status, 500)
    assert.equal(controller.runs, 1)
  })

  for (const [name, body] of Object.entries({
    bytes: () => Buffer.from('"é"'),
    JSON: () => ({ toJSON: () => 'é' }),
    'a stream': () => Readable.from(['"', 'é"']),
    'a web stream': () => new Blob(['"é"']).stream(),
    'a blob': () => new Blob(['"é"']),
  })) {
    it(`repeats an answer that was written as ${name}`, async (t) => {
      const { controller, tab } = await start(t)
      controller.act = (_request, response) => void Object.assign(response, { status: 201, body: body() })
      const answers = [await tab.post('name=Ada'), await tab.post('name=Ada')]
      assert.deepEqual([kinds(answers), answers[1]!.type, controller.runs], [['201 "é"'], answers[0]!.type, 1])
    })
  }

  it('sends an answer of more than 1 MB whole, and tells a repeat that the form was sent', async (t) => {
    const { controller, tab } = await start(t)
    const chunks = Array.from({ length: 30 }, (_, index) => Buffer.alloc(100_000, index))
    controller.act = (_request, response) => void (response.body = Readable.from(chunks))
    assert.ok((await tab.post('name=Ada')).bytes.equals(Buffer.concat(chunks)))
    assert.deepEqual([outline(await tab.post('name=Ada')), controller.runs], ['422 form formSubmitted', 1])
  })

  it('tells a repeat by its values and the contents of its files, and not by where an image was clicked', async (t) => {
    const { client, tab } = await start(t)
    const send = async (x: string, contents: string) => {
      const multipart = new FormData()
      for (const [name, value] of Object.entries({ _form: tab.id, name: 'Ada', '_go.x': x })) multipart.set(name, value)
      multipart.set('scan', new Blob([contents]), 'scan.txt')
      return (await client.post('/form', { multipart })).status
    }
    assert.deepEqual([await send('1', 'aa'), await send('2', 'aa'), await send('1', 'ab')], [200, 200, 422])
  })

  it('gives waiting copies the new cookie of a submit that logs in', async (t) => {
    const { client, fifty } = await start(t)
    const [before] = client.cookies.values()
    const answers = await fifty(async (request) => (await request.session()).regenerate())
    const cookies = new Set(answers.map(({ headers }) => String(headers['set-cookie'])))
    assert.equal(cookies.size, 1)
    assert.match([...cookies][0]!, new RegExp(`^multiaction.sid=(?!${before})`))
  })
})
