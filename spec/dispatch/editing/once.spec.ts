import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { MemoryStore, type Interceptor, type Store } from 'koa-multiaction'
import { gate } from '../../support/forms.js'
import { Client, type Answer } from '../../support/http.js'
import { describeOnEveryStore } from '../../support/redis.js'
import { messagesOn, PAGE, send, serveBooks, valuesOn } from './library.js'

const BOOK = { title: 'Persuasion', price: '12' }

function create(client: Client, key: string, title = 'Persuasion') {
  return client.post('/books', { json: { title, price: 12, lent: false }, headers: { 'idempotency-key': key } })
}

/** A store that lists the calls which it gets. */
function listingStore() {
  const [memory, calls] = [new MemoryStore(), [] as string[]]
  const store = Object.fromEntries(
    ['get', 'set', 'delete', 'lock', 'compareAndExchange'].map((name) => [
      name,
      (...args: unknown[]) => (
        calls.push(`${name} ${String(args[0])}`),
        Reflect.apply(Reflect.get(memory, name), memory, args)
      ),
    ]),
  )
  return { calls, store: { ...store, takesOptions: true } as unknown as Store }
}

describeOnEveryStore('once', (newStore) => {
  it('runs one of many copies of a form, and gives all its response', async (t) => {
    const client = await serveBooks(t, { store: await newStore(t) })
    const page = await client.get('/books/new', PAGE)
    const { reached, open, pass } = gate()
    client.books.meanwhile = pass
    const copies = Array.from({ length: 10 }, () => send(client, '/books', page, BOOK))
    await reached.then(open)
    const answers = [...(await Promise.all(copies)), await send(client, '/books', page, BOOK)]
    assert.deepEqual(
      [...new Set(answers.map(({ status, headers }) => `${status} ${headers.location}`))],
      ['303 /books/2'],
    )
    assert.equal(client.books.writes, 1)
  })

  it('takes Idempotency-Key, quoted or not, and refuses other values under a used one', async (t) => {
    const client = await serveBooks(t, { store: await newStore(t) })
    const [first, second] = [await create(client, 'a'), await create(client, '"a"')]
    assert.deepEqual([second.status, second.text, second.headers.location], [201, first.text, '/books/2'])
    const other = await create(client, 'a', 'Other')
    assert.deepEqual([other.status, other.json.code, client.books.writes], [422, 'formSubmitted', 1])
    const remove = () =>
      client.send('DELETE', '/books/2', { headers: { 'idempotency-key': 'a', accept: 'application/json' } })
    assert.deepEqual([(await remove()).status, (await remove()).status, client.books.writes], [204, 204, 2])
  })
})

describe('once', () => {
  it('shows a form at no cost to the store, never as a 304, and submits it in two round trips', async (t) => {
    const { calls, store } = listingStore()
    const client = await serveBooks(t, { store })
    const page = await client.get('/books/1/edit', { ...PAGE, 'if-modified-since': new Date().toUTCString() })
    assert.deepEqual(
      [page.status, page.headers['cache-control'], page.headers['last-modified'], calls],
      [200, 'private, no-cache', undefined, []],
    )
    assert.notEqual(
      valuesOn(page).get('_form-state'),
      valuesOn(await client.get('/books/1/edit', PAGE)).get('_form-state'),
    )
    assert.equal((await send(client, '/books/1', page)).status, 303)
    assert.equal(calls.length, 2)
  })

  it('takes JSON in another order or layout for the same values, and tells long numbers apart', async (t) => {
    const client = await serveBooks(t)
    const headers = { 'idempotency-key': 'a', 'content-type': 'application/json' }
    const statuses = []
    for (const body of [
      '{"title":"é","price":12,"lent":false,"tags":["a","b"],"more":{"a":1.5,"b":9007199254740993}}',
      '{ "more": { "b": 9007199254740993, "a": 1.50 },\n"tags": ["a", "b"], "lent": false, "price": 12, "title": "\\u00e9" }',
      '{"title":"é","price":12,"lent":false,"tags":["a","b"],"more":{"a":1.5,"b":9007199254740992}}',
      '{"title":"é","price":12,"lent":false,"tags":["b","a"],"more":{"a":1.5,"b":9007199254740993}}',
    ])
      statuses.push((await client.post('/books', { body, headers })).status)
    assert.deepEqual([statuses, client.books.writes], [[201, 201, 422, 422], 1])
  })

  it('serves a program without a key as before, and refuses a key that is empty or too long', async (t) => {
    const client = await serveBooks(t)
    for (const _ of [1, 2]) await client.post('/books', { json: { title: 'a', price: 1, lent: false } })
    const statuses = await Promise.all(
      ['""', 'k'.repeat(256), 'k'.repeat(255)].map(async (key) => (await create(client, key)).status),
    )
    assert.deepEqual([statuses, client.books.writes], [[400, 400, 201], 3])
  })

  it('brings back other values under a used key as typed, with a new key that runs', async (t) => {
    const client = await serveBooks(t)
    const page = await client.get('/books/new', PAGE)
    await send(client, '/books', page, BOOK)
    const back = await send(client, '/books', page, { ...BOOK, title: 'Another' })
    assert.deepEqual([back.status, valuesOn(back).get('title'), client.books.writes], [422, 'Another', 1])
    assert.match(messagesOn(back)[0]!, /already sent/)
    assert.equal((await send(client, '/books', back)).headers.location, '/books/3')
  })

  it('frees the key after bad input or an action that throws, also for a copy that waited', async (t) => {
    const client = await serveBooks(t)
    assert.equal((await create(client, 'a', '')).status, 422)
    const { reached, open, pass } = gate()
    let tries = 0
    client.books.meanwhile = async () => {
      if (tries++ === 0) throw await pass().then(() => new Error('No room.'))
    }
    const first = create(client, 'a')
    await reached
    const retry = create(client, 'a')
    open()
    assert.deepEqual([(await first).status, (await retry).status, client.books.writes], [500, 201, 1])
  })

  it('runs no repeat if the work may have committed', async (t) => {
    const lost = Object.assign(new Error('Connection terminated unexpectedly'), { code: 'ECONNRESET' })
    const client = await serveBooks(t, { transaction: (work) => work().then(() => Promise.reject(lost)) })
    assert.equal((await create(client, 'a')).status, 500)
    const repeat = await create(client, 'a')
    assert.deepEqual([repeat.status, repeat.json.code], [409, 'formInterrupted'])
    const page = await client.get('/books/new', PAGE)
    await send(client, '/books', page, BOOK)
    assert.match(messagesOn(await send(client, '/books', page, BOOK))[0]!, /may have gone through/)
    assert.equal(client.books.writes, 2)
  })

  it('runs no repeat if the view has failed', async (t) => {
    const client = await serveBooks(t)
    client.books.meanwhile = ({ command }) => Object.assign(command as object, { price: 'no number' })
    assert.deepEqual(
      [(await create(client, 'a')).status, (await create(client, 'a')).status, client.books.writes],
      [500, 409, 1],
    )
  })

  it('keeps the keys of two sessions apart, and follows a session that the submit has started', async (t) => {
    const client = await serveBooks(t)
    client.books.meanwhile = ({ session }) => session()
    const other = new Client(client.origin)
    await create(client, 'start')
    await create(other, 'begin')
    assert.deepEqual(
      [
        (await create(client, 'start')).json.id,
        (await create(client, 'a')).json.id,
        (await create(other, 'a')).json.id,
      ],
      [2, 4, 5],
    )
  })

  it('replays cookies to the holder of our key for a minute, and never for a key that anyone could guess', async (t) => {
    const guard: Interceptor = (ctx, next) => (ctx.get('X-Refuse') ? ctx.throw(403) : next())
    const client = await serveBooks(t, { interceptors: [guard] })
    client.books.meanwhile = ({ ctx }) => ctx.cookies.set('login', 'ada')
    const cookiesOf = ({ headers }: Answer) => headers['set-cookie']?.length ?? 0
    assert.deepEqual([cookiesOf(await create(client, 'a')), cookiesOf(await create(client, 'a'))], [1, 0])
    const page = await client.get('/books/new', PAGE)
    assert.deepEqual(
      [cookiesOf(await send(client, '/books', page, BOOK)), cookiesOf(await send(client, '/books', page, BOOK))],
      [1, 1],
    )
    const now = Date.now()
    t.mock.method(Date, 'now', () => now + 61_000)
    const late = await send(client, '/books', page, BOOK)
    assert.deepEqual([late.status, cookiesOf(late)], [303, 0])
    assert.equal((await client.post('/books', { headers: { 'idempotency-key': 'a', 'x-refuse': 'yes' } })).status, 403)
  })

  it('forgets a key after onceSeconds, and keeps a bounded number', async (t) => {
    const { calls, store } = listingStore()
    const client = await serveBooks(t, { store, onceSeconds: 100, limits: { onceKeys: 16 } })
    client.books.meanwhile = ({ session }) => session()
    await create(client, 'start')
    calls.length = 0
    for (let key = 0; key <= 16; key++) await create(client, String(key))
    assert.equal(new Set(calls.filter((call) => call.includes(' once'))).size, 1)
    assert.deepEqual([(await create(client, '16')).json.id, (await create(client, '0')).json.id], [19, 20])
    const now = Date.now()
    t.mock.method(Date, 'now', () => now + 101_000)
    assert.equal((await create(client, '16')).json.id, 21)
  })

  it('replays a large response', async (t) => {
    const client = await serveBooks(t)
    client.books.meanwhile = ({ command }) => Object.assign(command as object, { title: 'a'.repeat(50_000) })
    assert.deepEqual([(await create(client, 'a')).text, client.books.writes], [(await create(client, 'a')).text, 1])
  })

  it('keeps an upload through errors and a stale version, and says so if it is gone', async (t) => {
    const client = await serveBooks(t)
    const multipart = new FormData()
    for (const [name, value] of valuesOn(await client.get('/books/1/edit', PAGE))) multipart.append(name, value)
    multipart.set('title', '')
    multipart.set('cover', new Blob(['image']), 'cover.png')
    const first = await client.post('/books/1', { multipart, headers: PAGE })
    const second = await send(client, '/books/1', first, { price: 'x' })
    client.books.change({ lent: true })
    const stale = await send(client, '/books/1', second, BOOK)
    for (const page of [first, second, stale]) assert.match(`${page.status} ${page.text}`, /^422 .*cover\.png/s)

    const stranger = await send(new Client(client.origin), '/books/1', stale)
    assert.deepEqual([stranger.status, messagesOn(stranger).length], [422, 1])
    assert.match(messagesOn(stranger)[0]!, /^Cover|file/)
    assert.equal((await send(client, '/books/1', stale)).status, 303)
    assert.equal(client.books.books.get(1)!.cover, 'cover.png')
  })
})
