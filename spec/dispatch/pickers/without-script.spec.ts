import assert from 'node:assert/strict'
import { describe, test, type TestContext } from 'node:test'
import { Command, DataBinder, field } from 'koa-multiaction'
import { BROWSER, formOf, siteOf } from '../../views/site.js'
import { fieldsOf, named, ORDER, send, shop, valuesOf } from './shop.js'

async function open(t: TestContext, options?: Parameters<typeof shop>[1]) {
  const client = await shop(t, options)
  const { text: page } = await client.get(`${ORDER}/edit`, BROWSER)
  assert.deepEqual(client.errors, [])
  return { client, page }
}

const shown = (page: string, name: string) => new URLSearchParams(valuesOf(page)).getAll(name)

describe('a searched reference', () => {
  test('shows its label, and an unchanged label keeps its key without a search', async (t) => {
    const { client, page } = await open(t)
    assert.deepEqual(shown(page, 'owner'), ['Ann Lee'])
    assert.equal((await send(client, page)).status, 303)
    assert.equal(client.saved[0]!['owner'], '3')
    assert.deepEqual(client.saved[0]!['lines'], [{ buyer: '4', quantity: 2 }])
    assert.deepEqual(client.calls, [])
  })

  test('makes a form as large with 100,000 records as with 10', async (t) => {
    const [small, large] = [await open(t, { count: 10 }), await open(t, { count: 100_000 })]
    assert.equal(large.page.length, small.page.length)
  })

  for (const [text, key] of [
    ['lovel', '1'],
    [' BOB ', '4'],
    ['Person 10', '10'],
    ['Bobby <b>"Tables"</b>', '5'],
  ] as const) {
    test(`takes "${text}", which names one record`, async (t) => {
      const { client, page } = await open(t)
      await send(client, page, { owner: text })
      assert.equal(client.saved[0]!['owner'], key)
    })
  }

  test('comes back with the matches, in which two records of one label can be told apart', async (t) => {
    const { client, page } = await open(t)
    const back = await send(client, page, { owner: 'ann' })
    assert.equal(back.status, 422)
    assert.match(back.text, /Owner matches several entries/)
    assert.deepEqual(shown(back.text, 'owner'), ['ann'])
    const radios = [...back.text.matchAll(/<input type="radio" name="_owner" value="([^"]*)"> ([^<]*)/g)]
    assert.deepEqual(
      radios.map(([, , label]) => label),
      ['Ann Lee (2)', 'Ann Lee (3)'],
    )
    await send(client, back.text, { _owner: [...shown(back.text, '_owner'), radios[0]![1]!.replaceAll('&quot;', '"')] })
    assert.equal(client.saved[0]!['owner'], '2')
  })

  test('offers at most 20 matches', async (t) => {
    const { client, page } = await open(t)
    assert.equal((await send(client, page, { owner: 'Person' })).text.match(/type="radio" name="_owner"/g)!.length, 20)
  })

  test('refuses what the search does not find, what find refuses, and a key in place of a label', async (t) => {
    const { client, page } = await open(t)
    const barred = { owner: 'Ada Lovelace', _owner: 'pick:["6","Ada Lovelace"]' }
    for (const changes of [{ owner: 'Nobody' }, { owner: 'Barred Ben' }, { owner: '101' }, barred]) {
      const back = await send(client, page, changes)
      assert.match(back.text, /Owner was not found/)
      assert.deepEqual(shown(back.text, 'owner'), [changes.owner])
    }
    assert.match((await send(client, page, { owner: ' ' })).text, /Owner is required/)
    assert.deepEqual(client.saved, [])
  })

  test('hands no control character to a search, which a database may refuse', async (t) => {
    const { client, page } = await open(t)
    const headers = { 'form-question': 'field=owner&text=%00Ada%0ALove' }
    await client.post(ORDER, { form: '', headers })
    await send(client, page, { owner: 'Bob', _owner: 'pick:["1\\u0000","Bob"]' })
    assert.deepEqual(client.calls, ['Ada Love', 'Bob'])
  })

  test('searches if the marker is damaged', async (t) => {
    const { client, page } = await open(t)
    await send(client, page, { owner: 'Ada', _owner: 'pick:[4,' })
    assert.equal(client.saved[0]!['owner'], '1')
  })

  test('comes back by its new label when another field has an error, also in a row that has moved', async (t) => {
    const { client, page } = await open(t)
    const rows = { '_lines[0]': 'remove', 'lines[1].buyer': 'tables', 'lines[1].quantity': '1' }
    const back = await send(client, page, { title: '', owner: 'lovel', ...rows })
    assert.deepEqual(shown(back.text, 'owner'), ['Ada Lovelace'])
    assert.deepEqual(shown(back.text, 'lines[0].buyer'), ['Bobby <b>"Tables"</b>'])
    assert.doesNotMatch(back.text, /<b>/)
    await send(client, back.text, { title: 'Again' })
    assert.equal(client.saved[0]!['owner'], '1')
    assert.deepEqual(client.saved[0]!['lines'], [{ buyer: '5', quantity: 1 }])
    assert.deepEqual(client.calls.sort(), ['lovel', 'tables'])
  })

  test('has an input for each record of a list, and keeps the right one of two that read alike', async (t) => {
    const { client, page } = await open(t)
    const markers = { '_watchers[0]': 'pick:["2","Ann Lee"]', '_watchers[1]': 'pick:["3","Ann Lee"]' }
    const back = await send(client, page, { title: '', watchers: ['Ann Lee', 'Ann Lee'], ...markers })
    assert.deepEqual(shown(back.text, 'watchers'), ['Ann Lee', 'Ann Lee', ''])
    const again = await send(client, back.text, { title: 'Two', watchers: ['', 'Ann Lee', 'Bo'] })
    assert.deepEqual(shown(again.text, 'watchers'), ['Ann Lee', 'Bo', ''])
    assert.match(again.text, /type="radio" name="_watchers\[1\]"/)
    await send(client, again.text, { watchers: ['Ann Lee', 'Bob', ''] })
    assert.deepEqual(client.saved[0]!['watchers'], ['3', '4'])
  })

  test('takes keys from JSON, and from a form without the marker', async (t) => {
    const { client } = await open(t)
    await client.send('PATCH', ORDER, { json: { owner: 7 } })
    await client.post(ORDER, { form: 'owner=8', headers: { accept: 'application/json' } })
    assert.deepEqual(
      client.saved.map(({ owner }) => owner),
      ['7', '8'],
    )
    assert.equal((await client.send('PATCH', ORDER, { json: { owner: 'Ada Lovelace' } })).status, 422)
    assert.deepEqual(client.calls, [])
  })

  test('is not made of a table that has a search of its own', async (t) => {
    class Table {
      find = (id: string) => ({ id, name: 'One' })
      key = named.key
      choices = () => [this.find('1')]
      search(query: { page: number }) {
        return query.page
      }
    }
    const form = await formOf(t, Command({ owner: field.reference(new Table()) }), "{{ f.input('owner') }}")
    assert.match(await form.show(), /^<select/)
  })
})

describe('a reference with dependsOn', () => {
  const offered = (page: string) => /<select[^>]*name="region".*?<\/select>/.exec(page)![0]

  test('offers the choices for the record, and after an error those for what was sent', async (t) => {
    const { client, page } = await open(t)
    assert.match(offered(page), /selected>Bavaria.*Saxony/)
    assert.doesNotMatch(offered(page), /Brittany|required/)
    const back = await send(client, page, { country: 'fr' })
    assert.match(back.text, /Region was not found/)
    assert.match(offered(back.text), /Brittany/)
    assert.doesNotMatch(offered(back.text), /Saxony/)
    await send(client, back.text, { region: 'br', city: 'Ren' })
    assert.deepEqual([client.saved[0]!['region'], client.saved[0]!['city']], ['br', 'rns'])
  })

  test('is checked again if only the field that it depends on is sent', async (t) => {
    const { client } = await open(t)
    const { json } = await client.send('PATCH', ORDER, { json: { country: 'fr' } })
    assert.deepEqual(
      json.errors.map(({ field }: { field: string }) => field),
      ['region'],
    )
    await client.send('PATCH', ORDER, { json: { country: 'de' } })
    assert.equal(client.saved[0]!['region'], 'by')
  })

  test("gets each row's own values", async () => {
    const { country, region } = fieldsOf()
    class Trip extends Command({ stops: field.rows(Command({ region, country })) }) {}
    const binder = new DataBinder(new Trip())
    const stops = ['de by', 'fr by', 'fr br', 'xx br'].map((stop) => stop.split(' '))
    binder.bind({ stops: stops.map(([country, region]) => ({ country, region })) })
    const { fieldErrors } = await binder.validate()
    assert.deepEqual(
      fieldErrors.map(({ field }) => field),
      ['stops[1].region', 'stops[3].country', 'stops[3].region'],
    )
  })

  test('gets the values of its row in a CSV file', async (t) => {
    const { country, region } = fieldsOf()
    const command = Command({ stops: field.csv(Command({ region, country })) })
    const client = await siteOf(t, { save: [{ command, bodyField: 'stops' }, () => ({})] })
    const headers = { 'content-type': 'text/csv', accept: 'application/json' }
    const { json } = await client.post('/save', { body: 'region,country\nby,de\nby,fr\nbr,fr\n', headers })
    assert.deepEqual(
      json.errors.map(({ field }: { field: string }) => field),
      ['stops[1].region'],
    )
  })

  test('stops the start if it names what it cannot depend on', (t) => {
    const on = (name: string) => field.reference({ find: (key) => key, key: String, dependsOn: [name] })
    const start = (fields: Parameters<typeof Command>[0]) => () =>
      siteOf(t, { save: [{ command: Command(fields) }, () => ({})] })
    assert.throws(
      start({ country: field.string(), region: on('contry') }),
      /"contry", which is no field beside it.*"country"/,
    )
    assert.throws(start({ a: on('b'), b: on('a') }), /in turn depends on it/)
    assert.throws(start({ scan: field.file(), b: on('scan') }), /must be a single value/)
  })
})
