import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { action, Command, Dispatcher, field, ListCommand, MultiActionController, type Call } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { folderOf, tags } from '../site.js'

const AUTHORS = ['Ann Lee', 'Ann Lee', 'Bob Stone'].map((name, index) => ({ id: String(index + 1), name }))
const author = field.reference({
  find: (key) => AUTHORS.find(({ id }) => id === key),
  key: ({ id }) => id,
  label: ({ name }) => name,
  search: (text) => AUTHORS.filter(({ name }) => name.includes(text)),
})

class BookList extends ListCommand({
  filters: { author: author.optional(), editors: field.list(author).optional() },
  sort: ['title'],
}) {}

class BookData extends Command({ author }) {}

class Books extends MultiActionController {
  @action({ command: BookList, view: 'list', returns: BookList.of(BookData) })
  list({ command }: Call<BookList>) {
    return command.pageOf([], 100)
  }

  @action({ command: BookList, returns: field.list(field.object(BookData)), produces: 'text/csv' })
  export({ command }: Call<BookList>) {
    return [{ author: command.author }]
  }
}

const PAGE = `{% set l = mvc.list() %}<a href="{{ l.url({ page: 2 }) }}"></a><a href="{{ url('export', command) }}"></a>
  {{ l.filters() }}`

function shopOf(t: TestContext) {
  const dispatcher = new Dispatcher({ views: folderOf(t, { 'list.njk': PAGE }) }).map('/*', new Books())
  return { dispatcher, client: testClient(dispatcher) }
}

const linksOf = ({ text }: { text: string }) => tags(text, 'a').map(({ href }) => href!)

describe('a searched reference as a filter', () => {
  it('stands in links by its key, also in one to an export', async (t) => {
    const { client } = shopOf(t)
    const [next, file] = linksOf(await client.submit(await client.open('/list'), { author: 'Bob' }))
    assert.equal(next, '/list?author=3&editors=&page=2')
    assert.equal((await client.get(file!)).text.trim(), 'Author\r\n3')
  })

  it('keeps two records of one label apart', async (t) => {
    const { client } = shopOf(t)
    const page = await client.submit(await client.open('/list?editors=2&editors=1'))
    assert.equal(linksOf(page)[0], '/list?author=&editors=2&editors=1&editors=&page=2')
  })

  it('keeps its text until one of its matches is chosen', async (t) => {
    const { client } = shopOf(t)
    const matches = await client.submit(await client.open('/list'), { author: 'Ann' })
    assert.equal(matches.status, 422)
    assert.match(linksOf(matches)[0]!, /author=Ann&_author=pick/)
    const chosen = await client.submit(matches, { _author: 'Ann Lee (2)' })
    assert.equal(linksOf(chosen)[0], '/list?author=2&editors=&page=2')
  })
})

it('OpenAPI promises a Link header for the pages of a list, and none for its export', (t) => {
  const { paths } = JSON.parse(JSON.stringify(shopOf(t).dispatcher.openapi()))
  assert.ok(paths['/list'].get.responses[200].headers.Link)
  assert.equal(paths['/export'].get.responses[200].headers, undefined)
})
