import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, dateEditor, field, numberEditor, trimEditor, type Editor } from 'koa-multiaction'
import { errorsOf, submit, submitTo } from './submit.js'

class Phone {
  constructor(readonly digits: string) {}
}
class Mobile extends Phone {}

const phoneEditor: Editor<Phone> = {
  parse(text) {
    const parts = /^\((\d{3})\) (\d{3})-(\d{4})$/.exec(text)
    if (!parts) throw new Error('Not a phone number.')
    return new Mobile(parts.slice(1).join(''))
  },
  print: ({ digits }) => `(${digits.slice(0, 3)}) ${digits.slice(3, 6)}-${digits.slice(6)}`,
}

const form = (text: string) => new URLSearchParams(text)

describe('an editor for a class of your own', () => {
  it('reads, prints and refuses', async () => {
    const phone = field.of(Phone, phoneEditor)
    const good = await submitTo(phone, 'x=(222)+333-4444')
    assert.deepEqual([good.valid().x, good.fieldValue('x')], [new Mobile('2223334444'), '(222) 333-4444'])
    assert.equal(JSON.stringify(good.target), '{"x":"(222) 333-4444"}')
    const bad = await submitTo(phone, 'x=222')
    assert.deepEqual([errorsOf(bad), bad.fieldValue('x')], [['x:typeMismatch'], '222'])
    assert.ok(bad.fieldError('x')!.codes.includes('typeMismatch.Phone'))
    assert.equal((await submitTo(phone.optional(), 'x=+')).valid().x, null)
  })

  it('is found by a supertype, for elements too', () => {
    const binder = new DataBinder(new (Command({ phones: field.list(field.of(Mobile)) }))())
    binder.registerCustomEditor(Phone, phoneEditor)
    assert.deepEqual(binder.bind(form('phones=(222)+333-4444')).valid().phones, [new Mobile('2223334444')])
  })

  it('must exist, since its absence is not the mistake of whoever typed', () => {
    assert.throws(() => submitTo(field.of(Phone), 'x=1'), {
      name: 'ConfigurationError',
      message: /field\.of\(Phone, editor\)/,
    })
  })

  it('gets the locale and the time zone', async () => {
    const editor: Editor<Phone> = { ...phoneEditor, parse: (_, context) => new Phone(JSON.stringify(context)) }
    const result = await submitTo(field.of(Phone, editor), 'x=1', { locale: 'de_ch', timeZone: 'Asia/Tokyo' })
    assert.deepEqual(result.valid().x, new Phone('{"locale":"de-CH","timeZone":"Asia/Tokyo"}'))
  })
})

it('reads two dates in two patterns on one command', async () => {
  class Trip extends Command({
    from: field.date({ pattern: 'd-MM-yyyy' }),
    to: field.date({ pattern: 'MMM d, yyyy' }),
  }) {}
  const good = await submit(new Trip(), 'from=5-11-2008&to=Jan+20,+2009')
  assert.deepEqual(good.valid(), new Trip({ from: new Date('2008-11-05'), to: new Date('2009-01-20') }))
  const swapped = await submit(new Trip(), 'to=5-11-2008&from=Jan+20,+2009')
  assert.deepEqual(
    swapped.fieldErrors.map((error) => error.message),
    ['From must be a date like 20-01-1990', 'To must be a date like Jan 20, 1990'],
  )
})

it('looks for an editor by exact path, path without indexes, type, then field', () => {
  const days = field.list(field.date({ pattern: "'field' y" }))
  class Row extends Command({ days }) {}
  class Plan extends Command({ rows: field.list(field.object(Row)), days }) {}
  const row = () => new Row({ days: [new Date(0), new Date(0)] })
  const plan = new Plan({ rows: [row(), row(), row()], days: [new Date(0)] })

  const binder = new DataBinder(plan)
  for (const path of ['rows[0].days[1]', 'rows[0].days', 'rows[1][days][1]', 'rows.days']) {
    binder.registerCustomEditor(Date, path, dateEditor(`'${path}' y`))
  }
  binder.registerCustomEditor(Date, dateEditor("'type' y"))
  const editorAt = (path: string) => binder.result.fieldValue(path).split(' ')[0]
  assert.deepEqual(
    ['rows[0].days[1]', 'rows[0].days[0]', 'rows[1].days[1]', 'rows[2].days[1]', 'days[0]'].map(editorAt),
    ['rows[0].days[1]', 'rows[0].days', 'rows[1][days][1]', 'rows.days', 'type'],
  )
  assert.equal(new DataBinder(plan).result.fieldValue('rows[0].days[1]'), 'field 1970')
})

it("gives a list's path to each element, or to the whole, by the editor's type", () => {
  const binder = new DataBinder(
    new (Command({ each: field.list(field.string()), whole: field.list(field.string()) }))(),
  )
  binder.registerCustomEditor(String, 'each', trimEditor())
  binder.registerCustomEditor<string[]>(Array, 'whole', {
    parse: (text) => text.split(';'),
    print: (list) => list.join(';'),
  })
  const result = binder.bind(form('each=+a;b&each=c+&whole=a;b'))
  assert.deepEqual({ ...result.valid() }, { each: ['a;b', 'c'], whole: ['a', 'b'] })
  assert.deepEqual([result.fieldValue('each'), result.fieldValue('whole')], ['a;b,c', 'a;b'])
})

it('looks up a whole object from its id', () => {
  class Owner extends Command({ id: field.integer() }) {}
  const owner = new Owner({ id: 7 })
  const binder = new DataBinder(new (Command({ owner: field.object(Owner) }))())
  binder.registerCustomEditor<Owner>(Owner, { parse: () => owner, print: ({ id }) => String(id) })
  assert.equal(binder.bind(form('owner=7')).valid().owner, owner)
  assert.equal(binder.result.fieldValue('owner'), '7')
})

it('refuses what an editor gives if it is not of the type', () => {
  const binder = new DataBinder(new (Command({ a: field.integer(), b: field.integer() }))())
  binder.registerCustomEditor(Number, { parse: Number, print: String })
  assert.deepEqual(errorsOf(binder.bind(form('a=abc&b=1.5'))), ['a:typeMismatch', 'b:typeMismatch'])
})

it('loses no digit through numberEditor', () => {
  const binder = new DataBinder(new (Command({ price: field.decimal(), size: field.number() }))(), { locale: 'de' })
  binder.registerCustomEditor(Number, 'price', numberEditor())
  binder.registerCustomEditor(Number, numberEditor())
  const result = binder.bind(form('price=12.345.678.901.234.567,80&size=9007199254740993'))
  assert.deepEqual(
    [result.target.price, result.fieldValue('price')],
    ['12345678901234567.80', '12.345.678.901.234.567,80'],
  )
  assert.deepEqual(errorsOf(result), ['size:typeMismatch'])
})

it('lets the built-in editors be used on their own', () => {
  assert.deepEqual([dateEditor('y').parse(' '), numberEditor().parse(''), trimEditor().parse(' ')], [null, null, ''])
  assert.equal(numberEditor().print(1234.5, { locale: 'de', timeZone: 'UTC' }), '1.234,5')
  assert.equal(numberEditor({ locale: 'en' }).print(1e21, { locale: 'de', timeZone: 'UTC' }), `1${',000'.repeat(7)}`)
  assert.throws(() => numberEditor().print(NaN), /"NaN" is not a decimal/)
  assert.throws(() => new DataBinder(new (Command({}))()).registerCustomEditor(Date, {} as never), /parse\(text\)/)
})
