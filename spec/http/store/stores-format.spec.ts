import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, it, type TestContext } from 'node:test'
import { Command, field, MemoryStore, SimpleFormController } from 'koa-multiaction'
import { openTab, outline, serveForm } from '../../support/forms.js'
import { serve } from '../../support/http.js'
import { describeOnEveryStore } from '../../support/redis.js'
import { sessionSite } from '../session/sessions-site.js'
import { formatSite, Money, Part, Quote, VALUES } from './stores-format-site.js'

const fixture = JSON.parse(readFileSync(new URL('stores-format-1.json', import.meta.url), 'utf8')) as {
  now: number
  cookies: Record<string, string>
  forms: Record<string, string>
  records: Record<string, object>
}

async function start(t: TestContext, textOf = (record: object) => JSON.stringify(record)) {
  t.mock.timers.enable({ apis: ['Date'], now: fixture.now })
  const store = new MemoryStore()
  for (const [key, record] of Object.entries(fixture.records)) await store.set(key, textOf(record), 60)
  const seen: unknown[] = []
  const client = await serve(t, formatSite(store, seen).middleware())
  for (const [name, value] of Object.entries(fixture.cookies)) client.cookies.set(name, value)
  const post = (path: string, form: string, values: string) =>
    client.post(path, { form: `_form=${fixture.forms[form]}&${values}` })
  return { client, seen, post }
}

describe('records of format 1', () => {
  it('give a session with every kind of value, and flash attributes', async (t) => {
    const { client, seen } = await start(t)
    await client.get('/values')
    assert.deepEqual(seen, [VALUES, { on: new Date(0) }])
    assert.equal(String((seen[0] as typeof VALUES).locale), 'de-AT')
  })

  it('give an open form its command', async (t) => {
    const { post, seen } = await start(t)
    await post('/simple', 'open', 'name=Ada')
    const { scan, price, day, parts } = seen[0] as Quote
    assert.deepEqual(
      [price, day, parts],
      [new Money(99), new Date('2030-05-01'), new Map([['a', new Part({ sku: 'x' })]])],
    )
    assert.deepEqual([scan!.name, scan!.type, scan!.size], ['scan.pdf', 'application/pdf', 3])
  })

  it('keep a form that has ended from running again', async (t) => {
    const { post, seen } = await start(t)
    const { status, headers } = await post('/simple', 'done', 'name=Ada')
    assert.deepEqual([status, headers.location], [303, '/values'])
    assert.match(String(headers['set-cookie']), /^multiaction.flash=/)
    assert.equal(outline(await post('/simple', 'done', 'name=Bo')), '422 form formSubmitted')
    assert.equal((await post('/simple', 'failed', 'name=broken')).status, 500)
    assert.equal(outline(await post('/simple', 'cancelled', '_cancel=')), '200 bye')
    assert.equal(outline(await post('/simple', 'running', 'name=broken')), '422 form formInterrupted')
    assert.deepEqual(seen, [])
  })

  it("give a wizard its page, its answers and another page's rejected text", async (t) => {
    const { post } = await start(t)
    const { view, command, typed } = (await post('/wizard', 'wizard', 'name=Bo&_target1=')).json
    assert.deepEqual([view, command, typed], ['second', { name: 'Bo', price: '5c' }, { count: 'many' }])
  })

  it('give a two-phase form its errors and its receipt', async (t) => {
    const { client } = await start(t)
    const render = (form: string) => client.get(`/two-phase?form-submit=true&_form=${fixture.forms[form]}`)
    const [errors, receipt] = [await render('errors'), await render('receipt')]
    assert.deepEqual([outline(errors), errors.json.typed.count], ['422 form name:required count:minimum', '00'])
    assert.deepEqual([outline(receipt), receipt.json.command], ['200 receipt', { name: 'Ada' }])
  })

  it("give the order of a session's forms", async (t) => {
    const { client, post } = await start(t)
    for (let count = Object.keys(fixture.forms).length; count <= 25; count++) await client.get('/simple')
    assert.equal((await post('/simple', 'failed', 'name=broken')).status, 500)
    assert.equal(outline(await post('/simple', 'open', 'name=Ada')), '422 form formExpired')
  })

  for (const [name, textOf] of Object.entries({
    'of a later format': (record: object) => JSON.stringify({ ...record, v: 999 }),
    damaged: (record: object) => JSON.stringify(record).slice(0, -1),
  })) {
    it(`count as absent if they are ${name}`, async (t) => {
      const { post } = await start(t, textOf)
      assert.equal(outline(await post('/simple', 'open', 'name=Ada')), '422 form formExpired')
    })
  }
})

describeOnEveryStore('stored values', (newStore) => {
  it('come back from a session as they were', async (t) => {
    const seen: unknown[] = []
    const client = await serve(t, formatSite(await newStore(t), seen).middleware())
    await client.post('/values')
    await client.get('/values')
    assert.deepEqual(seen[2], VALUES)
    assert.notEqual((seen[2] as typeof VALUES).command, VALUES.command)
  })

  it('come back from a form as instances of their classes', async (t) => {
    class Spare extends Part.extend({ shelf: field.integer() }) {}
    class Offer extends Quote.extend({ pin: field.string({ secret: true }), tags: field.set(field.bigint()) }) {
      version = 7
    }
    const parts = new Map([['__proto__', new Spare({ sku: 'x', shelf: 3 })]])
    const offer = new Offer({
      name: 'Ada',
      pin: '1234',
      tags: new Set([1n]),
      price: new Money(5),
      day: new Date(0),
      parts,
    })
    offer.version++
    const doSubmitAction = t.mock.fn((_offer: Quote) => {})
    const form = new SimpleFormController({ commandClass: Quote, sessionForm: true, successView: 'done' })
    Object.assign(form, { formBackingObject: () => offer, doSubmitAction })
    await (await openTab(await serveForm(t, form, { store: await newStore(t) }))).post()
    const [restored] = doSubmitAction.mock.calls[0]!.arguments
    assert.deepEqual(restored, offer)
    assert.notEqual(restored, offer)
  })
})

describe('a value that cannot be stored', () => {
  const loop: unknown[] = []
  loop.push(new Map([[loop, 1]]))
  for (const [value, message] of [
    [() => 1, /A function cannot be stored/],
    [{ user: Promise.resolve('ada') }, /A Promise cannot be stored/],
    [/a/, /A RegExp cannot be stored/],
    [loop, /contains itself/],
  ] as const) {
    it(`is refused when it is set: ${message.source}`, async (t) => {
      const { dispatcher, send } = sessionSite()
      const client = await serve(t, dispatcher.middleware())
      await send(client, (session) => session.set('a', value))
      assert.match(client.errors[0]!.message, message)
    })
  }
})

it('keeps the uploads in a stored list', async (t) => {
  class Claim extends Command({ name: field.string(), scans: field.list(field.file()).optional() }) {}
  const form = new SimpleFormController({ commandClass: Claim, sessionForm: true })
  form.onSubmit = (_request, _response, { scans }) => ({ count: scans!.length })
  const client = await serveForm(t, form)
  const { id, post } = await openTab(client)
  const multipart = new FormData()
  multipart.set('_form', id)
  multipart.set('scans', new Blob(['a']), 'a.txt')
  await client.post('/form', { multipart })
  assert.equal((await post('name=Ada')).json.count, 1)
})
