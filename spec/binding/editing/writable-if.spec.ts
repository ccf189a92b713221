import assert from 'node:assert/strict'
import { once } from 'node:events'
import { describe, it } from 'node:test'
import { Command, DataBinder, field, SimpleFormController, validator, WizardFormController } from 'koa-multiaction'
import type { Call, FieldContext } from 'koa-multiaction'
import { messagesOn, PAGE, valuesOn } from '../../dispatch/editing/library.js'
import { openTab, outline, serveForm } from '../../support/forms.js'
import { controlOn, serveRecord, type Values } from './site.js'

const isOpen = ({ record }: { record: Values | undefined }) => record?.['isOpen'] === true
const asked: string[] = []
const owner = field.reference<{ id: string }>({
  find: (id) => (asked.push(id), { id }),
  key: ({ id }) => id,
  choices: () => (asked.push('choices'), [{ id: '7' }, { id: '8' }]),
})
class Line extends Command({
  id: field.integer().optional(),
  sku: field.string(),
  rebate: field.integer().default(0).writableIf(isOpen),
}) {}
class Note extends Command({ id: field.integer().optional(), text: field.string() }) {}
class Address extends Command({ city: field.string(), zone: field.string().optional().writableIf(isOpen) }) {}
class Card extends Command({ holder: field.string(), limit: field.integer().optional().writableIf(isOpen) }) {}
class Cash extends Command({ limit: field.integer().optional() }) {}
class Order extends Command({
  title: field.string(),
  price: field.integer({ maximum: 5 }).writableIf(isOpen),
  paid: field.boolean().writableIf(isOpen),
  tags: field.set(field.string()).optional().writableIf(isOpen),
  rates: field.map(field.integer()).optional().writableIf(isOpen),
  pin: field.string({ secret: true }).writableIf(isOpen),
  scan: field.file().optional().writableIf(isOpen),
  owner: owner.writableIf(isOpen),
  address: field.object(Address).optional(),
  stops: field.list(field.object(Address)).optional(),
  lines: field.rows(Line, { key: 'id' }).default([]),
  notes: field.rows(Note, { key: 'id' }).default([]).writableIf(isOpen),
  payment: field.union('type', { card: Card, cash: Cash }).optional(),
}) {}

const LINES = [
  { id: 1, sku: 'a', rebate: 5 },
  { id: 2, sku: 'b', rebate: 0 },
]
const VALUES = {
  title: 'Tea',
  price: 10,
  paid: true,
  tags: ['a', 'b'],
  rates: { eu: 1 },
  owner: '7',
  address: { city: 'Ely', zone: 'Z' },
  stops: [
    { city: 'Rye', zone: 'R' },
    { city: 'Ayr', zone: 'A' },
  ],
  lines: LINES,
  notes: [{ id: 1, text: 'n' }],
  payment: { type: 'card', holder: 'Ada', limit: 9 },
}
const RECORD = { ...VALUES, version: 1, pin: '1234', owner: { id: '7' } }
const barredIn = ({ price, paid, tags, rates, pin, owner, address, stops, lines, notes, payment }: Values) => [
  [price, paid, [...tags], [...rates], pin, owner.id, address.zone, payment.limit, JSON.stringify(notes)],
  stops.map(({ zone }: Address) => zone),
  lines.filter(({ rebate }: Line) => rebate !== 0).map(({ id, rebate }: Line) => [id, rebate]),
]
const UNTOUCHED = [
  [10, true, ['a', 'b'], [['eu', 1]], '1234', '7', 'Z', 9, '[{"id":1,"text":"n"}]'],
  ['R', 'A'],
  [[1, 5]],
]
const MERGE_PATCH = 'application/merge-patch+json'

/** A body, the field that is refused if any, and the body's type where that cannot be told. */
const TABLE: [body: string | object, refused?: string | undefined, type?: string][] = [
  [VALUES],
  [VALUES, undefined, MERGE_PATCH],
  ['title=New&price=010&paid=on&_paid=on&tags=b&tags=a&owner=7&pin=&rates[eu]=1'],
  ['<order><price>10</price><address><zone>Z</zone></address></order>'],
  ['price=11', 'price'],
  ['price=', 'price'],
  ['price=x', 'price'],
  ['!price=11', 'price'],
  ['_price=on', 'price'],
  ['_paid=on', 'paid'],
  ['_tags=on', 'tags'],
  ['tags=a', 'tags'],
  ['tags[2]=c', 'tags'],
  ['pin=1234', 'pin'],
  ['owner=8', 'owner'],
  ['_scan=remove', 'scan'],
  ['address[zone]=Y', 'address.zone'],
  ['_address=on', 'address'],
  ['<order><price>11</price></order>', 'price'],
  [{ price: null }, 'price'],
  [{ paid: false }, 'paid'],
  [{ pin: null }, 'pin'],
  [{ tags: [] }, 'tags'],
  [{ rates: { us: 1 } }, 'rates'],
  [{ rates: { eu: null } }, 'rates', MERGE_PATCH],
  [{ rates: {} }, undefined, MERGE_PATCH],
  [{ address: null }, 'address'],
  [{ stops: [] }, 'stops'],
  [{ stops: [{ city: 'Rye' }] }, 'stops'],
  [{ stops: [{ city: 'Hove' }, { city: 'Ayr' }] }],
  [{ stops: VALUES.stops.toReversed().map((stop, at) => (at ? { city: 'x' } : stop)) }, 'stops[0].zone'],
  [{ lines: LINES.toReversed() }],
  [{ lines: [LINES[0]] }],
  [{ lines: [...LINES, { sku: 'c', rebate: 0 }] }],
  [{ lines: [...LINES, { sku: 'c', rebate: 5 }] }, 'lines[2].rebate'],
  [{ lines: [{ id: 2, rebate: 5 }, { id: 1 }] }, 'lines[0].rebate'],
  [{ lines: [LINES[1]] }, 'lines'],
  [{ lines: [] }, 'lines'],
  ['_lines=on', 'lines'],
  ['lines[0].id=1&_lines[0]=remove&lines[1].id=2', 'lines'],
  ['notes[0].id=1&notes[1].id='],
  ['notes[0].id=1&_notes[0]=remove', 'notes'],
  [{ notes: [{ id: 1, text: 'other' }] }, 'notes'],
  [{ notes: [{ id: 1 }, { text: 'more' }] }, 'notes'],
  [{ payment: { limit: 1 } }, 'payment.limit'],
  [{ payment: { type: 'cash' } }, 'payment.type'],
  [{ payment: null }, 'payment'],
]

describe('writableIf', () => {
  it('takes the value that a barred field has, and refuses any other', async (t) => {
    const site = await serveRecord(t, Order, RECORD)
    asked.length = 0
    for (const [body, refused, type] of TABLE) {
      const { status } = await site.write('PATCH', body, type)
      const outcome = [status === 422, site.errors(), barredIn(site.command())]
      assert.deepEqual([body, outcome], [body, [!!refused, refused ? [`${refused} notAllowed`] : [], UNTOUCHED]])
    }
    assert.deepEqual(asked, [])
  })

  it('refuses none of that when the rule agrees', async (t) => {
    const site = await serveRecord(t, Order, { ...RECORD, isOpen: true })
    for (const [body, , type] of TABLE) {
      await site.write('PATCH', body, type)
      assert.doesNotMatch(site.errors().join(), /notAllowed/i, JSON.stringify(body))
    }
    await site.write('PATCH', { price: 3, pin: 'x' })
    assert.deepEqual([site.errors(), site.command()['price']], [[], 3])
  })

  it('moves a row with its barred value, and binds the same name in another member', async (t) => {
    const site = await serveRecord(t, Order, { ...RECORD, payment: { type: 'card', holder: 'Ada' } })
    await site.write('PATCH', { lines: [{ id: 2 }, { id: 1 }], payment: { type: 'cash', limit: 4 } })
    assert.deepEqual(JSON.parse(JSON.stringify(site.command()['lines'])), LINES.toReversed())
    assert.deepEqual([site.errors(), site.command()['payment'].limit], [[], 4])
  })

  it("keeps barred values under put: 'replace'", async (t) => {
    const site = await serveRecord(t, Order, RECORD, { put: 'replace' })
    const lines = [{ id: 1, sku: 'z' }]
    const [address, payment] = [{ city: 'Ely' }, { type: 'card', holder: 'Bo' }]
    await site.write('PUT', { title: 'New', address, stops: [address, address], lines, payment })
    assert.deepEqual([site.errors(), barredIn(site.command())], [[], UNTOUCHED])
  })

  it('prints barred fields disabled, in a form that can be sent as it is', async (t) => {
    const site = await serveRecord(t, Order, RECORD)
    asked.length = 0
    const page = await site.page()
    const names = ['price', 'paid', 'tags', 'pin', 'scan', 'owner', 'address.zone', 'lines[0].rebate', 'notes[0].text']
    for (const name of [...names, 'payment.type'])
      assert.match(controlOn(page, name), /^(?!.* required).* disabled/, name)
    assert.deepEqual([controlOn(page, '_lines[0]'), controlOn(page, 'notes[1].text'), asked], ['', '', []])
    assert.match(controlOn(page, '_lines[1]'), /^(?!.*disabled)<input/)
    assert.equal((await site.submit(page, { 'payment.type': null })).status, 303)
    assert.deepEqual(barredIn(site.command()), UNTOUCHED)

    const changes = { price: '11', scan: new File(['x'], 'x.png'), '_lines[0]': 'remove', 'payment.type': null }
    const again = await site.submit(page, changes)
    assert.deepEqual(messagesOn(again), [
      'You may not change Price',
      'You may not change Scan',
      'This change to Lines would remove a value that you may not change',
    ])
    assert.match(controlOn(again, 'price'), /value="10"/)
    site.record = { ...RECORD, isOpen: true }
    assert.doesNotMatch((await site.page()).text, /disabled/)
  })

  it('says why a form with a required field that is barred cannot be sent', async (t) => {
    const site = await serveRecord(t, Order.pick('title', 'price', 'paid'), RECORD)
    const again = await site.submit(await site.client.get('/things/new', PAGE), { title: 'Tea' }, '/things')
    assert.deepEqual(messagesOn(again), ['Price is required, but you may not set it. Ask someone who may.'])
  })

  it('keeps barred values out of the state, and shows the new ones in a stale form', async (t) => {
    const site = await serveRecord(t, Order.omit('payment'), RECORD, { version: 'version' })
    const page = await site.page()
    site.record = { ...RECORD, price: 77, notes: [{ id: 9, text: 'new' }] }
    assert.equal(valuesOn(await site.page()).get('_form-state'), valuesOn(page).get('_form-state'))
    site.record = { ...RECORD, version: 2, price: 77, lines: [...LINES, { id: 3, sku: 'c', rebate: 1 }] }
    const stale = await site.submit(page, { title: 'Mine' })
    assert.deepEqual([stale.status, site.errors()], [422, []])
    assert.equal((await site.submit(stale)).status, 303)
    const { title, price, lines } = site.command()
    assert.deepEqual([title, price, lines.length], ['Mine', 77, 3])
  })

  it("does not bring an old barred value back with once's kept upload", async (t) => {
    const Place = Address.extend({ map: field.file().optional() })
    const site = await serveRecord(t, Command({ address: field.object(Place) }), RECORD, { once: true })
    const again = await site.submit(await site.page(), { 'address.city': '', 'address.map': new File(['x'], 'x.png') })
    site.record = { address: { city: 'Ely', zone: 'New' } }
    await site.submit(again, { 'address.city': 'Rye' })
    const { address } = site.command()
    assert.deepEqual([site.errors(), address.zone, address.map.name], [[], 'New', 'x.png'])
  })

  it('asks anew for the user of each post of a kept form and a wizard', async (t) => {
    let name = 'guest'
    const users = new Set<string>()
    const nameIn = ({ user }: FieldContext) => (user as { name: string }).name
    const note = (where: string, context: FieldContext) => void users.add(`${where} ${nameIn(context)}`)
    class Account extends Command({
      title: field.string().check((_, context) => note('check', context)),
      role: field
        .string()
        .default('reader')
        .writableIf((context) => nameIn(context) === 'admin'),
      team: field.reference({ find: (id, context) => (note('find', context), { id }), key: ({ id }) => id }).optional(),
    }) {}
    const saved: string[] = []
    const save = ({ command }: Call<Account>) => (saved.push(command.role), 'done')
    class Wizard extends WizardFormController<Account> {
      processFinish(call: Call<Account>) {
        return save(call)
      }
    }
    class Form extends SimpleFormController<Account> {
      override onSubmit(call: Call<Account>) {
        return save(call)
      }
    }
    const shared = {
      commandClass: Account,
      validator: validator(Account, (_, __, context) => note('validator', context)),
    }
    for (const controller of [
      new Wizard({ ...shared, pages: [{ view: 'form', fields: ['title', 'role', 'team'] }] }),
      new Form({ ...shared, sessionForm: true, formView: 'form', successView: 'done' }),
    ]) {
      const client = await serveForm(t, controller, { authenticate: () => ({ id: 1, name }) })
      for (const [user, last] of [
        ['guest', ''],
        ['admin', '&role=owner'],
      ] as const) {
        name = 'guest'
        const { post } = await openTab(client)
        assert.match(outline(await post('_page=0&_finish&title=x&role=owner')), /form role:notAllowed$/)
        name = user
        assert.match(outline(await post(`_page=0&_finish&title=x&team=1${last}`)), /done$/)
      }
    }
    assert.deepEqual(saved, ['reader', 'owner', 'reader', 'owner'])
    assert.deepEqual(
      [...users].sort(),
      ['check', 'find', 'validator'].flatMap((one) => [`${one} admin`, `${one} guest`]),
    )
  })

  it('bars a field for anything but true, and logs a throw or a promise', async () => {
    const errorsWith = (rule: () => unknown) => {
      const Form = Command({ name: field.string().writableIf(rule as () => boolean) })
      return new DataBinder(new Form()).bind({ name: 'x' }).fieldErrors.map(({ code }) => code)
    }
    assert.deepEqual([errorsWith(() => true), errorsWith(() => 1)], [[], ['notAllowed']])
    for (const rule of [async () => true, () => Promise.reject(new Error('late')), () => assert.fail('broken')]) {
      assert.deepEqual(errorsWith(rule), ['notAllowed'])
      assert.match(String((await once(process, 'warning'))[0]), /writableIf .* barred/)
    }
  })
})
