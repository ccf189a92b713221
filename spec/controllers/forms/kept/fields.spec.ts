import assert from 'node:assert/strict'
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import { Command, field, MemoryStore, RedisStore, SimpleFormController } from 'koa-multiaction'
import { TwoPhaseFormController, WizardFormController } from 'koa-multiaction'
import type { CommandType, Controller, DataBinder, Store } from 'koa-multiaction'
import { openTab, outline, serveForm } from '../../../support/forms.js'
import { describeWithRedis } from '../../../support/redis.js'
import { newFolder } from '../../../support/samples.js'

type Kind = 'sessionForm' | 'wizard' | 'two-phase form'

interface Setup<T extends object> {
  type: CommandType<T>
  initial?: () => T
  initBinder?: (binder: DataBinder) => void
  onBind?: (command: T) => void
}

/** A controller of each kind for a command that has a required `name`. A wizard has that on its second page. */
function controllerOf<T extends object>(kind: Kind, setup: Setup<T>, submitted: T[]): Controller {
  const { type: commandClass, initial = () => new commandClass(), initBinder, onBind } = setup
  const submit = (_request: unknown, _response: unknown, command: T) => {
    submitted.push(command)
    return 'done'
  }
  const hooks = {
    formBackingObject: initial,
    initBinder: (_request: unknown, binder: DataBinder) => initBinder?.(binder),
    onBind: (_request: unknown, command: T) => onBind?.(command),
  }
  const options = { commandClass, sessionForm: true, formView: 'form' }
  if (kind === 'sessionForm') return Object.assign(new SimpleFormController(options), hooks, { onSubmit: submit })
  if (kind !== 'wizard') return Object.assign(new TwoPhaseFormController(options), hooks, { onSubmitRender: submit })
  const fields = Object.keys(commandClass.fields).filter((name) => name !== 'name')
  class Wizard extends WizardFormController<T> {
    processFinish = submit
  }
  const pages = [fields, ['name']].map((own) => ({ view: 'form', fields: own }))
  return Object.assign(new Wizard({ commandClass, pages }), hooks)
}

function suite(kind: Kind, newStore: (t: TestContext) => Promise<Store>) {
  /** Two dispatchers share the store, and take the posts in turn. */
  async function open<T extends object>(t: TestContext, setup: Setup<T>) {
    const store = await newStore(t)
    const submitted: T[] = []
    const start = () => serveForm(t, controllerOf(kind, setup, submitted), { store })
    const clients = [await start(), await start()]
    const id = (await clients[0]!.get('/form')).json.formId as string
    for (const [name, value] of clients[0]!.cookies) clients[1]!.cookies.set(name, value)
    const post = async (values: string) => {
      const [client] = clients.reverse()
      const response = await client!.post('/form', { form: `_form=${id}&${values}` })
      return outline(response.headers.location ? await client!.get(response.headers.location) : response)
    }
    return {
      submitted,
      /** Sends all but the name, which leaves the form open. It gives the errors of the other fields. */
      fill: async (values: string) =>
        (await post(kind === 'wizard' ? `_page=0&_target1=&${values}` : values))
          .split(' ')
          .filter((word) => word.includes(':') && word !== 'name:required')
          .join(' '),
      finish: () => post(kind === 'wizard' ? '_page=1&_finish=&name=Ada' : 'name=Ada'),
    }
  }

  it('looks a reference up again, once, and reports one whose record has gone', async (t) => {
    const users = new Map(['1', '2'].map((id) => [id, { id }]))
    const asked: string[] = []
    const find = async (key: string) => (asked.push(key), users.get(key))
    const user = field.reference({ find, key: ({ id }) => id })
    const type = Command({ owner: user, watchers: field.list(user), name: field.string() })
    const { fill, finish, submitted } = await open(t, { type })
    assert.equal(await fill('owner=1&watchers=1&watchers=2'), '')
    users.delete('2')
    assert.equal(await finish(), '422 form watchers:notFound')
    assert.equal(await finish(), '422 form watchers:notFound')
    assert.equal(await fill('owner=1&watchers=1&name='), '')
    asked.length = 0
    assert.equal(await finish(), '200 done')
    assert.deepEqual(asked, kind === 'two-phase form' ? ['1', '1'] : ['1'])
    assert.equal(submitted[0]!.owner, users.get('1'))
    assert.deepEqual(submitted[0]!.watchers, [{ id: '1' }])
  })

  class Part extends Command({ id: field.integer().optional(), text: field.string() }) {}
  class Line extends Command({
    id: field.integer().optional(),
    sku: field.string(),
    count: field.integer().default(1),
    pin: field.string({ secret: true, keepIfBlank: true }).optional(),
    parts: field.rows(Part, { key: 'id' }).default([]),
    isGone: field.boolean().default(false),
  }) {}
  class Order extends Command({ lines: field.rows(Line, { key: 'id', removedBy: 'isGone' }), name: field.string() }) {}
  const parts = [1, 2].map((id) => ({ id, text: `p${id}` }))
  const lines = [
    { id: 7, sku: 'pen', pin: '77', parts },
    { id: 8, sku: 'ink', pin: '88' },
  ]
  const order = { type: Order, initial: () => new Order({ lines }) }
  const linesOf = ([command]: Order[]) =>
    command!.lines.map((line) => [line.sku, line.pin ?? [], line.parts.map((part) => part.text)].flat().join(' '))

  it('moves errors and secrets with their rows', async (t) => {
    const { fill, finish, submitted } = await open(t, order)
    const removal = 'lines[0].id=7&lines[0].isGone=on&lines[1].id=8&lines[1].pin=&lines[1].count=x'
    assert.equal(await fill(removal), 'lines[0].count:typeMismatch')
    assert.equal(await fill('lines[0].sku=pad&lines[1].id=8&lines[1].pin=&lines[1].count=2&lines[2].sku='), '')
    assert.equal(await finish(), '200 done')
    assert.deepEqual(linesOf(submitted), ['pad', 'ink 88'])
  })

  it('brings a removed row back when an earlier page is sent again, at any depth', async (t) => {
    const { fill, finish, submitted } = await open(t, order)
    assert.equal(await fill('lines[0].id=7&lines[0].parts[0].id=2&lines[1].id=8'), '')
    assert.equal(await fill('lines[0].id=8'), '')
    assert.equal(await fill('_lines=on'), '')
    assert.equal(await fill('lines[0].id=8&lines[1].id=7&lines[1].parts[0].id=1&lines[1].parts[1].id=2'), '')
    assert.equal(await finish(), '200 done')
    assert.deepEqual(linesOf(submitted), ['ink 88', 'pen 77 p1 p2'])
  })

  it('leaves a removed row out until it is sent again, and takes it only once', async (t) => {
    const first = await open(t, order)
    await first.fill('lines[0].id=8')
    assert.equal(await first.finish(), '200 done')
    assert.deepEqual(linesOf(first.submitted), ['ink 88'])
    const second = await open(t, order)
    await second.fill('lines[0].id=8')
    assert.equal(await second.fill('lines[0].id=7&lines[1].id=7&lines[1].sku=a'), 'lines[1].id:notFound')
  })

  it('does not bring back a row that a hook has removed', async (t) => {
    const onBind = (command: Order) => void (command.lines = command.lines.filter(({ id }) => id !== 7))
    const { fill } = await open(t, { ...order, onBind })
    const both = 'lines[0].id=8&lines[1].id=7&lines[1].sku=pen'
    assert.equal(await fill(both), '')
    assert.equal(await fill(both), 'lines[1].id:notFound')
  })

  it('lets a row that comes back point to the command again', async (t) => {
    class Pet extends Command({
      id: field.integer().optional(),
      owner: field.object((): CommandType<Owner> => Owner).optional(),
    }) {
      toJSON() {
        return this.id
      }
    }
    class Owner extends Command({ pets: field.rows(Pet, { key: 'id' }), name: field.string() }) {}
    const initial = () => {
      const owner = new Owner()
      owner.pets = [1, 2].map((id) => Object.assign(new Pet({ id }), { owner }))
      return owner
    }
    const { fill, finish, submitted } = await open(t, { type: Owner, initial })
    assert.equal(await fill('pets[0].id=2'), '')
    assert.equal(await fill('pets[0].id=2'), '')
    assert.equal(await fill('pets[0].id=1&pets[1].id=2'), '')
    assert.equal(await finish(), '200 done')
    assert.deepEqual(
      submitted[0]!.pets.map(({ owner }) => owner === submitted[0]),
      [true, true],
    )
  })

  it('keeps a cycle of objects', async (t) => {
    class Home extends Command({
      city: field.string(),
      owner: field.object((): CommandType<Owner> => Owner).optional(),
    }) {
      toJSON() {
        return this.city
      }
    }
    class Owner extends Command({ home: field.object(Home), name: field.string() }) {}
    const initial = () => {
      const owner = new Owner()
      return Object.assign(owner, { home: Object.assign(new Home(), { owner }) })
    }
    const { fill, finish, submitted } = await open(t, { type: Owner, initial })
    assert.equal(await fill('home.city=Bern'), '')
    assert.equal(await fill('home.city=Basel'), '')
    assert.equal(await finish(), '200 done')
    assert.equal(submitted[0]!.home.owner, submitted[0])
    assert.equal(submitted[0]!.home.city, 'Basel')
  })

  it('binds no barred field onto a row that comes back', async (t) => {
    const initBinder = (binder: DataBinder) => void (binder.disallowedFields = ['lines.pin'])
    const initial = () => new Order({ lines: [7, 8].map((id) => ({ id, sku: 'pen' })) })
    const { fill, finish, submitted } = await open(t, { type: Order, initial, initBinder })
    assert.equal(await fill('lines[0].id=8'), '')
    assert.equal(await fill('lines[0].id=7&lines[0].pin=99'), '')
    assert.equal(await finish(), '200 done')
    assert.deepEqual(linesOf(submitted), ['pen'])
  })

  it('finds a row by the key that a hook gave it', async (t) => {
    const onBind = ({ lines }: Order) => lines.forEach((line) => (line.id ??= 9))
    const { fill, finish, submitted } = await open(t, { type: Order, onBind })
    assert.equal(await fill('lines[0].sku=pad'), '')
    assert.equal(await fill('lines[0].id=9&lines[0].sku=pads'), '')
    assert.equal(await finish(), '200 done')
    assert.deepEqual(linesOf(submitted), ['pads'])
  })

  it('keeps the member of a union, and runs its checks', async (t) => {
    class Card extends Command({ number: field.integer() }) {}
    class Bank extends Command({ iban: field.string().check(async (iban) => (iban === 'x' ? 'closed' : undefined)) }) {}
    const type = Command({ payment: field.union('type', { card: Card, bank: Bank }), name: field.string() })
    const { fill, finish, submitted } = await open(t, { type })
    assert.equal(await fill('payment.type=card&payment.number=4'), '')
    assert.equal(await fill('payment.type=bank&payment.number=four&payment.iban=x'), 'payment.iban:closed')
    assert.equal(await fill('payment.type=bank&payment.number=four&payment.iban=DE02'), '')
    assert.equal(await finish(), '200 done')
    assert.ok(submitted[0]!.payment instanceof Bank)
    assert.deepEqual(Object.assign({}, submitted[0]!.payment), { type: 'bank', iban: 'DE02' })
  })

  it('reads a stored value with the async editor of initBinder, and reports one that it refuses', async (t) => {
    class Colour {
      constructor(readonly code: string) {}
    }
    const codes = new Set(['red', 'blue'])
    const parse = async (code: string) => (codes.has(code) ? new Colour(code) : Promise.reject(new Error('Unknown')))
    const { fill, finish, submitted } = await open(t, {
      type: Command({ colour: field.of(Colour), name: field.string() }),
      initBinder: (binder) => binder.registerCustomEditor(Colour, { parse, print: ({ code }: Colour) => code }),
    })
    assert.equal(await fill('colour=green'), 'colour:typeMismatch')
    assert.equal(await fill('colour=red'), '')
    codes.delete('red')
    assert.equal(await finish(), '422 form colour:typeMismatch')
    assert.equal(await fill('colour=blue&name='), '')
    assert.equal(await finish(), '200 done')
    assert.deepEqual(submitted[0]!.colour, new Colour('blue'))
  })
}

it('a removed row is forgotten once the submit has succeeded, or if the form cannot hold it', async (t) => {
  class Line extends Command({ id: field.integer().optional(), text: field.string() }) {}
  class Order extends Command({ lines: field.rows(Line, { key: 'id' }), name: field.string() }) {}
  const controller = new SimpleFormController({ commandClass: Order, sessionForm: true, formView: 'form' })
  let serial = 0
  controller.onBind = (_request, { lines }) => lines?.forEach((line) => (line.id ??= ++serial))
  controller.onSubmit = (request, response, _order, result) => controller.showForm(request, response, result)
  const client = await serveForm(t, controller, { limits: { formSize: 1000 } })

  const first = await openTab(client)
  await first.post('lines[0].text=a&lines[1].text=b')
  const { formId } = (await first.post('lines[0].id=2&name=Ada')).json
  const afterSubmit = await client.post('/form', { form: `_form=${formId}&lines[0].id=1&lines[0].text=a` })
  assert.equal(outline(afterSubmit), '422 form lines[0].id:notFound')

  const second = await openTab(client)
  const oldest = serial + 1
  for (let count = 0; count < 20; count++) await second.post(`lines[0].text=${'x'.repeat(100)}`)
  assert.match(outline(await second.post(`lines[0].id=${oldest}&lines[0].text=a`)), /lines\[0]\.id:notFound/)
})

it('the file of a removed row is deleted, and asked for again if the row comes back', async (t) => {
  class Page extends Command({ id: field.integer().optional(), scan: field.file().optional() }) {}
  class Album extends Command({ pages: field.rows(Page, { key: 'id' }), name: field.string() }) {}
  const controller = new SimpleFormController({ commandClass: Album, sessionForm: true, formView: 'form' })
  controller.formBackingObject = () => new Album({ pages: [{ id: 1 }, { id: 2 }] })
  const folder = newFolder()
  const client = await serveForm(t, controller, { uploads: { folder } })
  const files = () => readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  const { id, post } = await openTab(client)
  const multipart = new FormData()
  multipart.append('_form', id)
  multipart.append('pages[0].id', '1')
  multipart.append('pages[0].scan', new Blob(['one']), 'one.txt')
  multipart.append('pages[1].id', '2')
  await client.post('/form', { multipart })
  assert.equal(files().length, 1)
  await post('pages[0].id=2')
  assert.equal(files().length, 0)
  assert.equal(outline(await post('pages[0].id=1&name=Ada')), '422 form pages[0].scan:fileGone')
})

for (const kind of ['sessionForm', 'wizard', 'two-phase form'] as const) {
  describe(`a ${kind}, in memory`, () => suite(kind, async () => new MemoryStore()))
}
describeWithRedis('a wizard, in Redis', (redis) =>
  suite('wizard', async (t) => new RedisStore(await redis.connect(t, 'node-redis'))),
)

it('rows without a key keep their own files, though these have one name and size', async (t) => {
  const views = newFolder()
  writeFileSync(join(views, 'form.njk'), '{% set f = form() %}{{ f.state() }}{{ f.groups() }}')
  class Album extends Command({ pages: field.rows(Command({ scan: field.file() })), name: field.string() }) {}
  const controller = new SimpleFormController({ commandClass: Album, sessionForm: true, formView: 'form' })
  controller.onSubmit = async (_request, response, { pages }) => {
    response.body = await Promise.all(pages.map(({ scan }) => text(scan.stream())))
  }
  const client = await serveForm(t, controller, { views, uploads: { folder: newFolder() } })
  const hiddenFieldsOf = (html: string) => {
    const multipart = new FormData()
    for (const [, name, value] of html.matchAll(/type="hidden" name="([^"]+)" value="([^"]*)"/g))
      multipart.append(name!, value!)
    return multipart
  }
  const first = hiddenFieldsOf((await client.get('/form')).text)
  first.append('pages[0].scan', new Blob(['one']), 'image.txt')
  first.append('pages[1].scan', new Blob(['two']), 'image.txt')
  const second = hiddenFieldsOf((await client.post('/form', { multipart: first })).text)
  second.append('name', 'Ada')
  assert.deepEqual((await client.post('/form', { multipart: second })).json, ['one', 'two'])
})
