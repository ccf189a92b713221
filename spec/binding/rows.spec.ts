import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import fc from 'fast-check'
import { Command, DataBinder, field, type DataBinderOptions } from 'koa-multiaction'
import { runs } from '../support/property.js'
import { errorsOf, submit, submitTo } from './submit.js'

class Line extends Command({
  id: field.integer().optional(),
  sku: field.string(),
  count: field.integer().default(1),
  price: field.decimal().optional(),
  remove: field.boolean(),
}) {}
class Order extends Command({ lines: field.rows(Line, { key: 'id', removedBy: 'remove', maxItems: 5 }) }) {}

const stored = () =>
  new Order({ lines: [1, 2, 3].map((id) => new Line({ id, sku: `s${id}`, price: `${id}.00`, remove: false })) })
const send = (sent: string | object, options?: DataBinderOptions) => submit(stored(), sent, options)
const lines = async (sent: string | object, options?: DataBinderOptions) =>
  (await send(sent, options)).valid().lines.map(({ id, sku, price }) => [id, sku, price].join(' ').trim())

describe('rows', () => {
  it('are those that were sent, in the order of their indexes, each on the stored row with its key', async () => {
    const sent = 'lines[1700000000000].sku=new&lines[10].id=1&lines[10].sku=a&lines[9].id=3'
    assert.deepEqual(await lines(sent), ['3 s3 3.00', '1 a 1.00', 'new'])
    assert.deepEqual(await lines({ lines: [{ id: 3 }, { id: null, sku: 'new' }, { id: '1' }] }), [
      '3 s3 3.00',
      'new',
      '1 s1 1.00',
    ])
  })

  it('drop a row that is blank or ticked for removal, unvalidated', async () => {
    const blank = 'lines[1].id=&lines[1].sku=+&lines[1].count=1&_lines[1].remove=on&!lines[1].price=5'
    assert.deepEqual(await lines(`lines[0].id=1&${blank}`), ['1 s1 1.00'])
    assert.deepEqual(await lines('lines[0].id=1&lines[0].count=x&lines[0].remove=0&lines[0].remove=1&lines[1].id=2'), [
      '2 s2 2.00',
    ])
    assert.deepEqual(await lines('lines[0].id=1&_lines[0]=remove&lines[1].id=2&lines[1].remove=0'), ['2 s2 2.00'])
    assert.deepEqual(await lines({ lines: [{}, { id: 9, remove: true }] }), [])
  })

  it('do not drop a row whose only entry is a "no", or a box that cannot be read', async () => {
    const answer = field.boolean().optional()
    const answers = field.rows(Command({ answer, remove: answer }), { removedBy: 'remove' })
    const result = await submitTo(answers, 'x[0].answer=false&x[1].answer=&x[1].remove=0')
    assert.equal(JSON.stringify(result.valid().x), '[{"answer":false}]')
    assert.deepEqual(errorsOf(await send('lines[0].remove=maybe')), [
      'lines[0].remove:typeMismatch',
      'lines[0].sku:required',
    ])
    const named = field.rows(Command({ name: field.string(), answer }))
    assert.deepEqual((await submitTo(named, 'x[0].name=&x[0].answer=0')).valid().x, [])
  })

  it('read their boxes though the editor is async', async () => {
    const Vote = Command({ isFor: field.boolean(), remove: field.boolean() })
    const binder = new DataBinder(new (Command({ x: field.rows(Vote, { removedBy: 'remove' }) }))())
    binder.registerCustomEditor(Boolean, {
      parse: async (text: string) => text === 'ja',
      print: (value: boolean) => (value ? 'ja' : 'nein'),
    })
    binder.bind(new URLSearchParams('x[0].isFor=ja&x[1].isFor=ja&x[1].remove=ja&x[2].isFor=nein&x[3].remove=on'))
    assert.deepEqual(JSON.parse(JSON.stringify((await binder.validate()).valid().x)), [{ isFor: true, remove: false }])
  })

  it('refuse an index that would be rounded into its neighbour', async () => {
    assert.deepEqual(await lines('lines[9007199254740991].sku=b&lines[9007199254740990].sku=a'), ['a', 'b'])
    await assert.rejects(async () => send('lines[9007199254740993].sku=b&lines[9007199254740992].sku=a'), {
      status: 400,
      message: /needs an index from 0 to 9007199254740991/,
    })
  })

  it('do not drop a row of JSON whose names are mistyped, or one that is no object', async () => {
    assert.deepEqual(errorsOf(await send({ lines: [{ skew: 'a' }, 'b'] })), [
      'lines[1]:typeMismatch',
      'lines[0].sku:required',
    ])
  })

  it('take their errors and rejected text along', async () => {
    const result = await send('lines[2].sku=&lines[5].id=2&lines[5].count=two&lines[7].count=3')
    assert.deepEqual(errorsOf(result), ['lines[0].count:typeMismatch', 'lines[1].sku:required'])
    assert.equal(result.fieldValue('lines[0].count'), 'two')
  })

  it('refuse a key that is unknown or repeated, and leave the stored row alone', async () => {
    const result = await send('lines[0].id=1&lines[1].id=1&lines[1].sku=b&lines[2].id=x9&lines[2].sku=c')
    assert.deepEqual(errorsOf(result), ['lines[1].id:notFound', 'lines[2].id:notFound'])
    assert.deepEqual([result.target.lines![0]!.sku, result.fieldValue('lines[2].id')], ['s1', 'x9'])
  })

  it('are kept if none is sent, unless their marker is', async () => {
    assert.equal((await lines('other=1')).length, 3)
    assert.deepEqual(await lines('_lines=on'), [])
    assert.deepEqual(await lines({ lines: [] }), [])
  })

  it('are all new without a key, so that a removed row leaves nothing behind', async () => {
    const type = Command({ lines: field.rows(Line) })
    const { lines: rows } = (await submit(new type({ lines: stored().lines }), 'lines[1].sku=b')).valid()
    assert.deepEqual(
      rows.map(({ sku, price }) => [sku, price]),
      [['b', undefined]],
    )
  })

  it('count against their limits once the gaps are closed', async () => {
    const rows = (count: number) => Array.from({ length: count }, (_, index) => `lines[${index * 999}].sku=a`).join('&')
    assert.deepEqual(errorsOf(await send(rows(6))), ['lines:maxItems'])
    await assert.rejects(async () => send(rows(5), { autoGrowCollectionLimit: 4 }), /collectionSize \(4\)/)
  })

  it('stay in place if they hold a value that may not be bound', async () => {
    const options = { disallowedFields: ['lines.price'] }
    const sent = 'lines[0].id=3&lines[0].sku=c&lines[0].price=0&lines[1].sku=new&lines[2].price=9'
    assert.deepEqual(await lines(sent, options), ['1 s1 1.00', '2 s2 2.00', '3 c 3.00', 'new'])
    for (const emptying of ['_lines=on', { lines: [] }, { lines: null }, 'lines[0].id=1&lines[0].remove=on']) {
      assert.equal((await lines(emptying, options)).length, 3)
    }
    assert.deepEqual((await lines('lines[0].sku=x', { disallowedFields: ['lines'] })).length, 3)
    assert.deepEqual((await lines('lines[0].id=2', { disallowedFields: ['lines'] })).length, 3)
  })

  it('are not doubled when a form that holds a new row beside protected ones is sent again', async () => {
    const order = stored()
    for (const sku of ['first', 'second'])
      await submit(order, `lines[3].id=&lines[3].sku=${sku}`, { disallowedFields: ['lines.price'] })
    assert.deepEqual(
      order.lines.map(({ sku }) => sku),
      ['s1', 's2', 's3', 'second'],
    )
  })

  it('are not made of names that may not be bound', async () => {
    const type = Command({ name: field.string().optional(), lines: field.rows(Line, { key: 'id' }).optional() })
    for (const sent of ['lines[0].sku=a', 'lines[0].id=1', { lines: [{ id: 1 }, 'x'] }]) {
      assert.equal((await submit(new type(), sent, { allowedFields: ['name'] })).valid().lines, undefined)
    }
  })

  it('are matched by a key that may not be changed', async () => {
    assert.deepEqual(await lines('lines[0].id=2', { disallowedFields: ['lines.id'] }), ['2 s2 2.00'])
  })

  it('may hold rows', async () => {
    const Group = Command({ id: field.integer().optional(), lines: field.rows(Line, { key: 'id' }) })
    const type = Command({ groups: field.rows(Group, { key: 'id' }) })
    const command = new type({
      groups: [
        { id: 1, lines: [] },
        { id: 2, lines: stored().lines },
      ],
    })
    const result = await submit(
      command,
      'groups[4].id=2&groups[4].lines[8].id=3&groups[4].lines[8].count=x&groups[5].lines[0].sku=',
    )
    assert.deepEqual(errorsOf(result), ['groups[0].lines[0].count:typeMismatch'])
    assert.deepEqual(
      command.groups.map((group) => group.lines.map(({ sku }) => sku)),
      [['s3']],
    )
  })

  it('come out as a person left them, after any removing, adding and reordering', async () => {
    const edits = fc.tuple(
      fc.shuffledSubarray([1, 2, 3, 'a', 'b']),
      fc.uniqueArray(fc.nat(), { minLength: 5, maxLength: 5 }),
    )
    const property = fc.asyncProperty(edits, async ([rows, numbers]) => {
      const indexes = numbers.sort((a, b) => a - b)
      const pairs = rows.map((row, at) => `lines[${indexes[at]}].${typeof row === 'number' ? 'id' : 'sku'}=${row}`)
      const expected = rows.map((row) => (typeof row === 'number' ? `${row} s${row} ${row}.00` : row))
      assert.deepEqual(await lines(['_lines=on', ...pairs.reverse()].join('&')), expected)
    })
    await fc.assert(property, runs(100))
  })

  it('refuse a mistaken declaration', () => {
    assert.throws(() => field.rows(Line, { key: 'ids' as never }), /no field "ids". Did you mean "id"/)
    assert.throws(() => field.rows(Line, { removedBy: 'sku' as never }), /needs a boolean/)
    assert.throws(() => field.rows(field.string() as never), /field.rows\(\) needs a class/)
  })
})

describe('a union', () => {
  class Card extends Command({
    holder: field.string(),
    number: field.string({ minLength: 4 }),
    pin: field.string({ secret: true }).optional(),
  }) {}
  class Bank extends Command({ holder: field.string(), number: field.integer(), bic: field.string().optional() }) {}
  const payment = field.union('type', { card: Card, bank: Bank })
  class Checkout extends Command({ payment }) {}
  const withCard = () => new Checkout({ payment: { type: 'card', holder: 'Ada', number: '1234' } })

  it('is the member that its tag names, wherever the tag stands', async () => {
    const form = 'payment.number=12&payment.holder=Ada&payment.pin=1&payment.type=bank'
    for (const sent of [form, { payment: { number: 12, holder: 'Ada', type: 'bank' } }]) {
      const checkout = (await submit(new Checkout(), sent)).valid()
      assert.ok(checkout.payment instanceof Bank)
      assert.deepEqual(JSON.parse(JSON.stringify(checkout)), { payment: { type: 'bank', holder: 'Ada', number: 12 } })
    }
  })

  it("checks only that member, and keeps the others' text for the page", async () => {
    const result = await submit(new Checkout(), 'payment.type=card&payment.number=1&payment.holder=A&payment.bic=XY')
    assert.deepEqual(errorsOf(result), ['payment.number:minLength'])
    assert.equal(result.fieldValue('payment.bic'), 'XY')
  })

  it('binds onto the stored member without a tag, and starts anew with another', async () => {
    assert.equal((await submit(withCard(), { payment: { number: '9999' } })).valid().payment.holder, 'Ada')
    assert.deepEqual(errorsOf(await submit(withCard(), 'payment.type=bank&payment.number=1')), [
      'payment.holder:required',
    ])
  })

  it('has one error for a tag that is wrong or missing, and loses no text', async () => {
    const wrong = await submit(new Checkout(), 'payment.type=cash&payment.holder=Ada&payment.pin=1')
    assert.deepEqual(
      wrong.fieldErrors.map(({ message }) => message),
      ['Type must be one of: card, bank'],
    )
    assert.deepEqual(
      ['type', 'holder', 'pin'].map((name) => wrong.fieldValue(`payment.${name}`)),
      ['cash', 'Ada', ''],
    )
    assert.deepEqual(errorsOf(await submitTo(payment.optional(), 'x.holder=Ada')), ['x.type:required'])
    assert.deepEqual(errorsOf(await submit(new Checkout(), 'payment.holder=')), ['payment.type:required'])
    assert.deepEqual(errorsOf(await submit(new Checkout(), {})), ['payment:required'])
    assert.deepEqual(errorsOf(await submit(new Checkout(), { payment: 'card' })), ['payment:typeMismatch'])
  })

  it('is null if it is optional and left blank or taken back', async () => {
    const type = Command({ payment: payment.optional() })
    assert.equal((await submit(new type(), 'payment.type=&payment.holder=')).valid().payment, null)
    assert.equal((await submit(new type(withCard()), 'payment.type=&payment.holder=Ada')).valid().payment, null)
  })

  it('keeps its member if the tag, or a value that it holds, may not be bound', async () => {
    for (const barred of ['payment.type', 'payment.holder']) {
      const result = await submit(withCard(), 'payment.type=bank&payment.number=7777', { disallowedFields: [barred] })
      assert.deepEqual(Object.assign({}, result.valid().payment), { type: 'card', holder: 'Ada', number: '7777' })
    }
  })

  it('knows an instance without a tag by its class', async () => {
    const checkout = Object.assign(new Checkout(), { payment: new Bank({ holder: 'Ada', number: 1 }) })
    assert.match(JSON.stringify(checkout), /"type":"bank"/)
    assert.equal((await submit(checkout, '')).valid().payment.type, 'bank')
  })

  it('may stand in lists and rows', async () => {
    const sent = 'x[3].how.type=bank&x[3].how.number=x&x[3].how.holder=A&x[1].how.holder='
    assert.deepEqual(errorsOf(await submitTo(field.rows(Command({ how: payment })), sent)), [
      'x[0].how.number:typeMismatch',
    ])
    const list = await submitTo(field.list(payment), {
      x: [withCard().payment, { type: 'bank', holder: 'B', number: 2 }],
    })
    assert.deepEqual(
      (list.valid().x as object[]).map((one) => one.constructor),
      [Card, Bank],
    )
  })
})
