import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { startSamples, Tab } from '../support/samples.js'

const samples = await startSamples({ after })
const client = samples.visitor()
const PRODUCTS = '/wholesale/products'
const DELIVERIES = '/wholesale/deliveries'
const headers = { accept: 'application/json' }

const found = async (query: string) => (await client.get(`${PRODUCTS}?${query}`, headers)).json
const upload = (body: string | Buffer, language = 'en') =>
  client.post(PRODUCTS, { body, headers: { ...headers, 'content-type': 'text/csv', 'accept-language': language } })

test('the list filters, sorts by the amount of a price, and pages', async () => {
  const { items, total, pageCount } = await found('q=LOT+000&kind=spice&sort=-price&size=2&page=2')
  assert.deepEqual([total, pageCount], [9, 5])
  assert.deepEqual(
    items.map(({ sku, price }: Record<string, string>) => `${sku} ${price}`),
    ['CA-0007 11.35', 'CA-0006 10.30'],
  )
  assert.equal((await found('q=%25')).total, 0)
  assert.equal((await client.get(`${PRODUCTS}?sort=details`, headers)).status, 422)
})

test('the page counts in words, and labels a kind', async () => {
  const { text } = await Tab.open(client, `${PRODUCTS}?q=CA-0007`)
  assert.match(text, /<h1>One product<\/h1>[^]*<td>Spices<\/td>/)
})

test('an export of every product imports again unchanged', async () => {
  const { text } = await client.get(`${PRODUCTS}/export`)
  assert.match(
    text,
    /^\uFEFF?Number,Name,Kind,Price,Details\r\nAS-0001,"Assam, lot 0001",tea,5.05,"{""organic"":true}"\r\n/,
  )
  assert.deepEqual((await upload(text)).json, { count: (await found('')).total })
  assert.equal((await client.get(`${PRODUCTS}/export`)).text, text)
})

test('an import adds and changes products, and leaves a column that it lacks alone', async () => {
  const { json } = await upload('name;number;price;kind\r\n=Mate;X-1;3,5;Tea\r\nJava;JA-0011;1.200,00;coffee\r\n', 'de')
  assert.deepEqual(json, { count: 2 })
  assert.deepEqual((await found('q=X-1')).items[0].name, '=Mate')
  assert.deepEqual((await found('q=JA-0011')).items, [
    { sku: 'JA-0011', name: 'Java', kind: 'coffee', price: '1200.00', details: { organic: true } },
  ])
})

test('one bad row keeps the whole file out', async () => {
  const { status, json } = await upload('Number,Name,Kind,Price\nY-1,Good,tea,1\nY-2,Bad,tea,-1\n')
  assert.deepEqual([status, json.errors.length], [422, 1])
  assert.match(json.errors[0].message, /^Row 3, column “Price”/)
  assert.equal((await found('q=Y-1')).total, 0)
})

test('a delivery is booked without a script, and once for two clicks', async () => {
  const tab = await Tab.open(client, `${DELIVERIES}/new`)
  assert.ok(tab.text.length < 10_000)
  const twin = Object.assign(new Tab(client), { text: tab.text })
  const line = { 'lines[0].product': 'mocha, lot 1999', 'lines[0].quantity': '1200' }
  const values = { country: 'AT', region: 'Tyrol', day: '2030-01-20', ...line }
  await Promise.all([tab.submit(values), twin.submit(values)])
  assert.match(tab.text, /To Tyrol, Austria[^]*Mocha, lot 1999[^]*1,200/)
  assert.equal(twin.path, tab.path)
})

test('a suspended country, a region of another country and an unknown product are refused', async () => {
  const refused = async (country: string, region: string, product: string) => {
    const delivery = { country, region, day: '2030-01-20', lines: [{ product, quantity: 1 }] }
    const { json } = await client.post(DELIVERIES, { json: delivery, headers })
    return json.errors.map(({ field }: { field: string }) => field)
  }
  assert.equal((await refused('IS', 'Tyrol', 'AS-0001'))[0], 'country')
  assert.deepEqual(await refused('PT', 'Tyrol', 'AS-0001'), ['region'])
  assert.deepEqual(await refused('AT', 'Tyrol', 'AS-0000'), ['lines[0].product'])
})
