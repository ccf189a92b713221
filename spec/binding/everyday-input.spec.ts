import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, dateEditor, field, trimEditor, type Field } from 'koa-multiaction'
import { siteOf } from '../views/site.js'
import { errorsOf, shown, submit, submitTo } from './submit.js'

const ids = field.list(field.integer())
const split = field.list(field.integer({ minimum: 1 }), { separator: ',' })
const money = field.decimal({ localized: true })

const READ: [Field<unknown, boolean>, string | object, unknown][] = [
  [money.optional(), 'x=&x=+', null],
  [field.string().optional(), 'x=&x=', ''],
  [field.boolean(), 'x=0&x=1', true],
  [field.boolean(), 'x=true&x=off', true],
  [field.boolean(), '', false],
  [field.boolean({ mustBe: true }), 'x=on', true],
  [ids, 'x[]=&x[]=2&x[]=4', [2, 4]],
  [field.set(field.enum(['a'])), 'x=&x=a', new Set(['a'])],
  [field.list(field.integer().optional()), 'x=&x=2', [null, 2]],
  [split, 'x=1,+2,&x=3', [1, 2, 3]],
  [split, { x: '1,2' }, [1, 2]],
  [field.list(field.string(), { separator: ',' }), { x: ['a,b'] }, ['a,b']],
  [field.string({ maxLength: 3 }), 'x=a%0D%0Ab', 'a\r\nb'],
  [field.integer(), 'x=４２', 42],
  [field.integer(), 'x=−٤٢', -42],
  [field.number(), 'x=\u200e１．５\u200b', 1.5],
  [field.bigint(), 'x=４\u200b２', 42n],
  [money, 'x=１２，５', '12.5'],
  [field.date({ pattern: 'd.M.yyyy' }), 'x=\u200b１.１.１９７０', new Date(0)],
  [field.date(), 'x=1970-01', new Date(0)],
  [field.url(), 'x=\u200bhttps://example.com/\u200b', new URL('https://example.com/')],
  [field.enum(['a']), 'x=\u2060a', 'a'],
  [field.enum(['STRASSE', 'Paid'], { ignoreCase: true }), 'x=pAID', 'Paid'],
  [field.enum(['STRASSE', 'Paid'], { ignoreCase: true }), { x: 'straße' }, 'STRASSE'],
  [field.string({ trim: true, format: 'email' }), 'x=\u200b+a@example.com\ufeff', 'a@example.com'],
  [field.string(), 'x=\u200b４２', '\u200b４２'],
  [field.string({ format: 'email' }), 'x=info@bücher.example', 'info@bücher.example'],
  [field.string({ format: 'hostname' }), 'x=例え.jp', '例え.jp'],
  [field.string({ format: 'uri' }), 'x=https://bücher.example/ü', 'https://bücher.example/ü'],
]
for (const [type, sent, value] of READ) {
  it(`reads ${shown(sent)} as it was meant`, async () => {
    assert.deepEqual((await submitTo(type, sent, { locale: 'de' })).valid().x, value)
  })
}

const REFUSED: [Field<unknown, boolean>, string | object, string][] = [
  [money, 'x=12&x=12', 'x:typeMismatch'],
  [money, 'x=&x=12', 'x:typeMismatch'],
  [field.number({ localized: true }), 'x=1&x=5', 'x:typeMismatch'],
  [field.map(money), 'x[a]=1&x[a]=5', 'x[a]:typeMismatch'],
  [field.url(), 'x=https://a.example&x=https://b.example', 'x:typeMismatch'],
  [field.boolean(), 'x=1&x=1', 'x:typeMismatch'],
  [field.boolean(), 'x=', 'x:required'],
  [field.boolean(), '!x=', 'x:required'],
  [field.object(Command({ y: field.boolean() })), 'x.y=', 'x.y:required'],
  [field.boolean({ mustBe: true }), '', 'x:mustBe'],
  [field.boolean({ mustBe: true }), { x: false }, 'x:mustBe'],
  [field.object(Command({ y: field.boolean({ mustBe: true }), z: field.string() })), 'x.z=a', 'x.y:mustBe'],
  [ids, 'x=&x=', 'x:required'],
  [ids, { x: [null, 2] }, 'x[0]:required'],
  [split, 'x=1,0', 'x[1]:minimum'],
  [split, 'x=1,a', 'x:typeMismatch'],
  [field.string({ minLength: 4 }), 'x=a%0D%0Ab', 'x:minLength'],
  [field.string(), 'x=\u200b', 'x:required'],
  [field.integer(), 'x=4²', 'x:typeMismatch'],
  [field.string({ format: 'email' }), 'x=a@bü cher.example', 'x:format'],
  [field.string({ format: 'email' }), 'x=a@bücher.example/x', 'x:format'],
]
for (const [type, sent, error] of REFUSED) {
  it(`gives ${error} for ${shown(sent)}`, async () => {
    assert.equal(errorsOf(await submitTo(type, sent, { locale: 'de' }))[0], error)
  })
}

it('keeps a secret that is left blank, with keepIfBlank', async () => {
  const type = Command({ x: field.string({ secret: true, keepIfBlank: true }).optional() })
  const after = async (sent: string | object) => (await submit(new type({ x: 'old' }), sent)).valid().x
  assert.deepEqual(await Promise.all(['x=', 'x=+', '_x=on', { x: '' }, 'x=new', { x: null }].map(after)), [
    'old',
    'old',
    'old',
    'old',
    'new',
    null,
  ])
})

it('takes _method for a marker only if it overrides no HTTP method', async () => {
  const type = Command({ method: field.string().optional() })
  const after = async (sent: string) => (await submit(new type({ method: 'card' }), sent)).target.method
  assert.deepEqual(await Promise.all(['_method=PUT', '_method=patch', '_method=on'].map(after)), ['card', 'card', null])
})

it('checks what an editor gives against the field, at any depth', async () => {
  const Size = Command({ width: field.integer() })
  const binder = new DataBinder(
    new (Command({ a: ids, b: field.map(field.integer()), c: field.object(Size), d: ids }))(),
  )
  const giving = (value: unknown) => ({ parse: () => value, print: String })
  binder.registerCustomEditor(Array, 'a', giving([201, NaN, 1.5]))
  binder.registerCustomEditor(Map, giving(new Map([['k', '1']])))
  binder.registerCustomEditor(Size, giving(new Size({ width: 0.5 })))
  binder.registerCustomEditor(null, 'd', giving([1]))
  assert.deepEqual(errorsOf(binder.bind(new URLSearchParams('a=1&b=1&c=1&d=x'))), [
    'a:typeMismatch',
    'b:typeMismatch',
    'c:typeMismatch',
  ])
  assert.deepEqual(binder.target.d, [1])
})

it('takes object literals for the commands in a list that an editor gives', () => {
  const binder = new DataBinder(
    new (Command({ sizes: field.list(field.object(Command({ width: field.integer() }))) }))(),
  )
  binder.registerCustomEditor(Array, { parse: (text) => [{ width: Number(text) }], print: String })
  assert.deepEqual(binder.bind({ sizes: '3' }).valid().sizes, [{ width: 3 }])
  assert.deepEqual(errorsOf(binder.bind({ sizes: '0.5' })), ['sizes:typeMismatch'])
})

it('reads what dateEditor and trimEditor are given with white space around it', () => {
  const editor = dateEditor(' yyyy-MM-dd')
  assert.deepEqual(editor.parse(editor.print(new Date(0))), new Date(0))
  assert.equal(trimEditor().parse('\u200b a\u00a0'), 'a')
})

describe("a binder's options from Spring", () => {
  const type = Command({
    gift: field.boolean(),
    name: field.string().optional(),
    address: field.object(Command({ city: field.string() })).optional(),
  })

  it('change the prefixes of markers and defaults, or turn them off', async () => {
    const sent = '_gift=on&!name=a&was.gift=on&or.name=b'
    const after = async (options: object) => ({ ...(await submit(new type({ gift: true }), sent, options)).valid() })
    assert.deepEqual(await after({ fieldMarkerPrefix: 'was.', fieldDefaultPrefix: 'or.' }), { gift: false, name: 'b' })
    assert.deepEqual(await after({ fieldMarkerPrefix: null, fieldDefaultPrefix: null }), { gift: true })
  })

  it('ignore a name inside a missing object', async () => {
    const result = await submit(new type(), 'address.city=Rome&name=Ada', {
      autoGrowNestedPaths: false,
      ignoreInvalidFields: true,
    })
    assert.deepEqual({ ...result.valid() }, { name: 'Ada', gift: false })
  })
})

describe('in a request', () => {
  const type = Command({
    price: field.decimal().optional(),
    count: field.integer().optional(),
    ids: ids.optional(),
    split: split.optional(),
  })
  const actions = {
    save: [{ command: type }, (_request: unknown, _response: unknown, command: object) => command],
  } as never

  it('keeps the zeros of a decimal in JSON, and still reads 5.0 as an integer', async (t) => {
    const client = await siteOf(t, actions)
    const { text } = await client.post('/save', {
      body: '{"price":87.50,"count":5.0}',
      headers: { 'content-type': 'application/json' },
    })
    assert.equal(text, '{"price":"87.50","count":5}')
  })

  it('holds every notation to a collectionSize that the application has set', async (t) => {
    const [strict, usual] = [await siteOf(t, actions, { limits: { collectionSize: 3 } }), await siteOf(t, actions)]
    for (const query of ['ids=1&'.repeat(4), 'ids[]=1&'.repeat(4), 'split=1,2&split=3,4']) {
      assert.match((await strict.get(`/save?${query}`)).json.detail, /collectionSize \(3\)/)
    }
    assert.equal((await strict.get('/save?ids=1&ids=2&ids=3&ids=')).status, 200)
    assert.equal((await usual.post('/save', { form: 'ids=1&'.repeat(4000) })).json.ids.length, 4000)
    assert.equal((await usual.post('/save', { form: `split=${'1,'.repeat(20_000)}` })).status, 400)
  })

  it('reads the new kinds from XML', async (t) => {
    const Cash = Command({ days: field.list(field.day()) })
    const Card = Command({ days: field.integer() })
    const Line = Command({ sku: field.string() })
    const command = Command({ pay: field.union('type', { cash: Cash, card: Card }), lines: field.rows(Line), split })
    const client = await siteOf(t, { save: [{ command }, (_request, _response, sent) => sent] })
    const body =
      '<c><pay type="card"><days>3</days></pay><lines><item/><item><sku>a</sku></item></lines><split>1,2</split></c>'
    const { json } = await client.post('/save', { body, headers: { 'content-type': 'application/xml' } })
    assert.deepEqual(json, { pay: { type: 'card', days: 3 }, lines: [{ sku: 'a' }], split: [1, 2] })
  })
})

it('does not split a value that contains the separator while the text is as it was shown', async () => {
  const Prices = Command({ x: field.list(money, { separator: ',' }) })
  const send = async (sent: string) => (await submit(new Prices({ x: ['1234.5', '2'] }), sent)).valid().x
  assert.deepEqual(await send('x=1,234.5,2'), ['1234.5', '2'])
  assert.deepEqual(await send('x=3,4'), ['3', '4'])
})
