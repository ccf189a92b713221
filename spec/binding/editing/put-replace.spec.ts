import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { action, Command, Dispatcher, field, MultiActionController, type Call } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { serveRecord, type Values } from './site.js'

const own = { cost: field.integer().optional(), pin: field.string({ secret: true }), note: field.string().optional() }
class Line extends Command({ id: field.integer().optional(), ...own }) {}
class Book extends Command({
  title: field.string(),
  stock: field.integer().default(1),
  tags: field.list(field.string()).optional(),
  rates: field.map(field.integer()).optional(),
  plain: field.object(Command({ city: field.string() })).optional(),
  inner: field.object(Command(own)).optional(),
  lines: field.rows(Line, { key: 'id' }).default([]),
  cover: field.file({ current: () => ({ name: 'a.png' }) }),
  ...own,
}) {}
const stored = (n: number) => ({ cost: n, pin: `p${n}`, note: 'old' })
const RECORD = {
  ...stored(1),
  title: 'Emma',
  stock: 9,
  tags: ['a', 'b'],
  rates: { eu: 1, us: 2 },
  plain: { city: 'Ely' },
  inner: stored(2),
  lines: [3, 4].map((id) => ({ id, ...stored(id) })),
  cover: 'a.png',
}
const OPTIONS = { put: 'replace' as const, disallowedFields: ['cost', 'inner.cost'] }
const plain = (value: unknown): unknown =>
  JSON.parse(
    JSON.stringify({ ...(value as object), toJSON: undefined }, function (key) {
      const part = this[key]
      return part instanceof Map ? Object.fromEntries(part) : part?.toJSON ? { ...part } : part
    }),
  )

describe("put: 'replace'", () => {
  it('starts from the defaults, but for secrets, files and barred fields', async (t) => {
    const site = await serveRecord(t, Book, RECORD, OPTIONS)
    for (const body of [
      { title: 'Emma', lines: [{ id: 4 }, { id: 3, note: 'new' }] },
      'title=Emma&lines[0].id=4&lines[1].id=3&lines[1].note=new',
      '<b><title>Emma</title><lines><line><id>4</id></line><line><id>3</id><note>new</note></line></lines></b>',
    ]) {
      await site.write('PUT', body)
      assert.deepEqual(site.errors(), [])
      assert.deepEqual(plain(site.command()), {
        title: 'Emma',
        stock: 1,
        cost: 1,
        pin: 'p1',
        inner: { cost: 2, pin: 'p2' },
        lines: [
          { id: 4, pin: 'p4' },
          { id: 3, pin: 'p3', note: 'new' },
        ],
      })
      assert.deepEqual(site.result!.changed, ['stock', 'tags', 'rates', 'plain', 'inner', 'lines', 'note'])
    }
  })

  it('keeps a barred field of a row, and drops the elements that a form does not name', async (t) => {
    const site = await serveRecord(t, Book, RECORD, { put: 'replace', disallowedFields: ['lines.cost'] })
    await site.write('PUT', 'title=x&tags[0]=c&rates[us]=3&lines[0].id=3&lines[1].id=4')
    const { tags, rates, lines } = site.command()
    assert.deepEqual([tags, [...rates], plain(lines[1])], [['c'], [['us', 3]], { id: 4, cost: 4, pin: 'p4' }])
  })

  it('demands a required field, and empties rows that are left out', async (t) => {
    const site = await serveRecord(t, Book, RECORD, OPTIONS)
    assert.equal((await site.write('PUT', {})).status, 422)
    assert.deepEqual([site.errors(), site.command()['lines']], [['title required'], []])
  })

  it('leaves PATCH, POST and _method=PUT to start from the record', async (t) => {
    const site = await serveRecord(t, Book.pick('title', 'stock'), RECORD, { put: 'replace' })
    for (const [method, body] of [
      ['PATCH', 'title=x'],
      ['POST', 'title=x'],
      ['POST', '_method=PUT&title=x'],
    ] as const) {
      await site.write(method, body)
      assert.deepEqual(site.result!.changed, ['title'])
    }
  })

  it('is described in OpenAPI, where the record stands in for secrets, files and barred fields', async (t) => {
    const Form = Book.pick('title', 'stock', 'pin', 'cover').extend({ rank: field.integer().writableIf(() => false) })
    const { dispatcher } = await serveRecord(t, Form, RECORD, { put: 'replace' })
    const { paths } = dispatcher.openapi({ title: 'Books', version: '1' }) as Values
    const schemaOf = (path: string, method: string, type: string) =>
      paths[path][method].requestBody.content[type].schema
    for (const type of ['application/json', 'multipart/form-data']) {
      const { required, properties } = schemaOf('/things/{id}', 'put', type)
      assert.deepEqual([required, properties.stock.default], [['title'], 1])
      assert.match(properties.rank.description, /notAllowed/)
      assert.equal(schemaOf('/things/{id}', 'patch', type).properties.stock.default, undefined)
    }
    assert.deepEqual(schemaOf('/things', 'post', 'multipart/form-data').required, ['title', 'cover', 'pin', 'rank'])
  })

  it("holds for a controller's decorated actions, with the defaults of newCommandObject", async (t) => {
    const Form = Book.pick('title', 'stock')
    class Books extends MultiActionController {
      override newCommandObject() {
        return new Form({ stock: 5 })
      }
      find() {
        return RECORD
      }
      @action({ load: 'find', command: Form }) update({ command }: Call<{ stock: number }>) {
        return { stock: command.stock }
      }
      @action({ load: 'find', command: Form, path: '{id}/amend', methods: ['PUT'], put: 'merge' })
      amend({ command }: Call<{ stock: number }>) {
        return { stock: command.stock }
      }
    }
    const client = await serve(t, new Dispatcher().resource('/books', new Books({ put: 'replace' })).middleware())
    const put = async (path: string) => (await client.send('PUT', path, { json: { title: 'x' } })).json
    assert.deepEqual([await put('/books/1'), await put('/books/1/amend')], [{ stock: 5 }, { stock: 9 }])
  })

  it('refuses another value for the option', () => {
    assert.throws(() => new MultiActionController({ put: 'all' as never }), /put is 'replace' or 'merge'/)
  })
})
