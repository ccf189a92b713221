import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, field } from 'koa-multiaction'
import { refuses } from '../../support/dispatch.js'
import { Book, outcomeOf, shop } from './shop.js'

const CSV = { 'content-type': 'text/csv' }

describe('the rows of a CSV file', () => {
  it('have errors that name the row as a spreadsheet numbers it, and the column', async (t) => {
    const { upload } = await shop(t)
    const file = 'sep=;\r\nPreise\r\n\r\nTitel;Preis\r\n"Two\r\nlines";1\r\n\r\nEmma;x\r\n;;\r\n;2\r\n'
    assert.deepEqual((await upload(file, 'de')).json.errors, [
      {
        field: 'books[1].unitPrice',
        code: 'typeMismatch',
        message: 'Zeile 6, Spalte „Preis“: Preis muss eine Zahl wie 1234.5 sein',
      },
      { field: 'books[2].title', code: 'required', message: 'Zeile 8, Spalte „Titel“: Titel ist erforderlich' },
    ])
  })

  it('report their first errors, and count the rest', async (t) => {
    const { json } = await (await shop(t)).upload(`title,unitPrice\n${'A,x\n'.repeat(1200)}`)
    assert.deepEqual([json.errors[99].field, json.omittedErrors], ['books[99].unitPrice', 1100])
  })

  it('look up their references in one call', async (t) => {
    const calls: number[] = []
    const author = field.reference<{ id: string }>({
      key: ({ id }) => id,
      find: () => assert.fail('One key was looked up alone.'),
      findMany: (keys) => (calls.push(keys.length), keys.filter((key) => key !== 'gone').map((id) => ({ id }))),
    })
    const { read } = await shop(t, field.csv(Command({ author })))
    const keys = Array.from({ length: 10_000 }, (_, index) => `a${index % 500}`)
    assert.equal((await read(`author\n${keys.join('\n')}`)).length, 10_000)
    assert.deepEqual(calls, [500])
    assert.deepEqual(await read('author\na1\ngone'), ['Row 3, column “author”: Author was not found'])
  })

  it('pass checks, of a cell and of the list, and writableIf', async (t) => {
    const Row = Command({
      title: field.string().check((title) => (title === 'Spam' ? { code: 'spam', message: 'Not wanted' } : null)),
      cost: field
        .integer()
        .default(0)
        .writableIf(() => false),
    })
    const twice = { code: 'twice', path: '[1]', message: 'Listed twice' }
    const books = field.csv(Row).check(([first, second]) => (first?.title === second?.title ? twice : null))
    const { read } = await shop(t, books)
    assert.deepEqual(await read('title,cost\nEmma,0\nSpam,\nIvanhoe,3'), [
      'Row 4, column “cost”: You may not change Cost',
      'Row 3, column “title”: Not wanted',
    ])
    assert.deepEqual(await read('title\nEmma\nEmma'), ['Row 3: Listed twice'])
  })

  it('are bound as far as allowedFields says', async (t) => {
    const file = 'title,unitPrice,published\nEmma,4,2030-01-01'
    const whole = await shop(t, undefined, { allowedFields: ['books'] })
    assert.deepEqual(await whole.read(file), [{ title: 'Emma', unitPrice: '4', published: '2030-01-01' }])
    const some = await shop(t, undefined, { allowedFields: ['books[*].title', 'books[*].unitPrice'] })
    assert.deepEqual(await some.read(file), [{ title: 'Emma', unitPrice: '4' }])
  })

  it('are refused past maxRows or maxSize before any is bound', async (t) => {
    const Row = Command({ title: field.string().check(() => assert.fail('A row was checked.')) })
    const client = await shop(t, field.csv(Row, { maxRows: 2, maxSize: '1kb' }))
    assert.deepEqual(await client.read('title\na\nb\nc'), ['Books has too many rows. The limit is 2.'])
    assert.deepEqual(await client.read(`title\n${'a'.repeat(2000)}`), ['Books must not be larger than 1 kB'])
    const declared = await client.post('/add', { body: 'title', headers: { ...CSV, 'content-length': '2000' } })
    assert.deepEqual([declared.status, declared.json.code], [413, 'limitExceeded'])
  })

  it('come as the body with bodyField, in CSV or JSON', async (t) => {
    const client = await shop(t, undefined, {}, { limits: { bodySize: 100 } })
    const body = Buffer.from(`title,unitPrice\n${'\xa4,4\n'.repeat(50)}`, 'latin1')
    const headers = { 'content-type': 'text/csv; charset=iso-8859-15' }
    assert.deepEqual(outcomeOf(await client.post('/add', { body, headers }))[49], { title: '€', unitPrice: '4' })
    const json = [{ title: 'Emma', unitPrice: '4' }]
    assert.deepEqual(outcomeOf(await client.post('/add', { json })), json)
    assert.deepEqual(outcomeOf(await client.post('/add', { body: 'title,unitPrice', headers: CSV })), [])
    assert.deepEqual(outcomeOf(await client.post('/add', { form: 'books=' })), ['Books is required'])
    assert.deepEqual(outcomeOf(await client.post('/add', { form: 'books=a.csv' })), ['Books must be one uploaded file'])
  })

  it('are not taken for those of another body under one Idempotency-Key', async (t) => {
    const client = await shop(t, undefined, { once: true })
    const send = (title: string) =>
      client.post('/add', { body: `title,unitPrice\n${title},4`, headers: { ...CSV, 'idempotency-key': 'k' } })
    assert.deepEqual([(await send('A')).status, (await send('A')).status, (await send('B')).status], [200, 200, 422])
  })

  it('are described in OpenAPI as a file, a body and a list', async (t) => {
    const { dispatcher } = await shop(t, undefined, { methods: ['POST'] })
    const { content } = JSON.parse(JSON.stringify(dispatcher.openapi())).paths['/add'].post.requestBody
    assert.equal(content['multipart/form-data'].schema.properties.books.contentMediaType, 'text/csv')
    assert.match(content['text/csv'].schema.description, /title, unitPrice, published/)
    assert.equal(content['application/json'].schema.anyOf[0].type, 'array')
    assert.equal(content['application/x-www-form-urlencoded'], undefined)
  })

  it('cannot lie in a collection', () => {
    const Nested = Command({ parts: field.rows(Command({ books: field.csv(Book) })) })
    refuses(() => new DataBinder(new Nested()).bind({}), 'field.csv() cannot')
  })
})
