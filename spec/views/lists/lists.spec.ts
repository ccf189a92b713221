import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import mount from 'koa-mount'
import { field, ListCommand, ModelAndView, ParameterMethodNameResolver, type Call } from 'koa-multiaction'
import { refuses } from '../../support/dispatch.js'
import { serve } from '../../support/http.js'
import { BROWSER, folderOf, siteOf, tags } from '../site.js'
import { BookList, bookshop } from './books.js'

const JSON_ONLY = { accept: 'application/json' }

async function shopOf(t: TestContext, options?: Parameters<typeof bookshop>[1]) {
  const { books, dispatcher } = bookshop(t, options)
  const client = await serve(t, mount('/shop', dispatcher.middleware()))
  return {
    asked: books.asked,
    client,
    page: (query = '') => client.get(`/shop/books/list${query}`, BROWSER),
    data: (query = '') => client.get(`/shop/books/list${query}`, JSON_ONLY),
  }
}

const hrefs = (html: string) => tags(html, 'a').map(({ href }) => href)

describe('a ListCommand', () => {
  it('binds filters, order and page, and gives a program the page and its neighbours', async (t) => {
    const { data, asked } = await shopOf(t)
    const { text, headers } = await data('?q=Book+00001&sort=-title&page=2&size=3')
    assert.deepEqual(JSON.parse(text), {
      items: [16, 15, 14].map((number) => ({ title: `Book 0000${number}`, price: number - 1 })),
      page: 2,
      pageCount: 4,
      total: 10,
    })
    assert.deepEqual([asked[0]!.offset, asked[0]!.order], [3, { by: 'title', descending: true }])
    const link = (page: number, rel: string) =>
      `</shop/books/list?q=Book+00001&sort=-title&size=3&page=${page}>; rel="${rel}"`
    assert.equal(headers['link'], [link(1, 'first'), link(1, 'prev'), link(3, 'next'), link(4, 'last')].join(', '))
  })

  it('starts with the first order, also for blanks', async (t) => {
    const { data, asked } = await shopOf(t)
    await data('?sort=&page=&size=')
    const { page, size, offset, order } = asked[0]!
    assert.deepEqual([page, size, offset, order], [1, 20, 0, { by: 'title', descending: false }])
    assert.deepEqual(new (ListCommand({ sort: ['-price'] }))().order, { by: 'price', descending: true })
  })

  it('keeps what is not declared or out of range from the action', async (t) => {
    const { data, asked } = await shopOf(t)
    const bad = ['sort=id', 'sort=--title', 'sort=title&sort=price', 'page=0', 'page=1e30', 'size=0', 'size=101']
    for (const query of bad) {
      const { status, text } = await data(`?${query}`)
      assert.deepEqual([status, JSON.parse(text).errors[0].field], [422, query.split('=')[0]])
    }
    assert.deepEqual(asked, [])
  })

  it('sends a browser from past the end to the last page, and gives a program an empty one', async (t) => {
    const { page, data, asked } = await shopOf(t)
    assert.equal((await page(`?x=1&page=${2 ** 53 - 1}`)).headers['location'], '/shop/books/list?x=1&page=5000')
    assert.ok(Number.isSafeInteger(asked[0]!.offset + asked[0]!.size))
    assert.equal((await page('?q=none&page=2')).headers['location'], '/shop/books/list?q=none&page=1')
    assert.equal((await page('?q=none&page=1')).status, 200)
    const { text, headers } = await data('?q=none&page=7')
    assert.deepEqual(JSON.parse(text), { items: [], page: 7, pageCount: 1, total: 0 })
    assert.doesNotMatch(String(headers['link']), /next|page=6/)
  })

  it('takes a filter from the path, but never the page', async (t) => {
    const { client, asked } = await shopOf(t, { pattern: '/{author}/{page}/{sort}/*' })
    const { text } = await client.get('/shop/2/about/x/list?page=3', BROWSER)
    assert.deepEqual([asked[0]!.author!.id, asked[0]!.page, asked[0]!.sort], ['2', 3, 'title'])
    assert.doesNotMatch(text, /name="author"/)
  })

  it('does not start from the record that load finds', async (t) => {
    const client = await siteOf(t, {
      find: () => ({ q: 'parent', size: 5000 }),
      list: [{ command: BookList, load: 'find' }, (call) => (call as Call<BookList>).command],
    })
    assert.deepEqual(JSON.parse((await client.get('/list')).text), { sort: 'title', page: 1, size: 20 })
  })

  it('refuses a wrong declaration, and a total that is no count', () => {
    for (const name of ['page', 'size', 'sort', 'offset', 'order', 'pageOf'])
      refuses(() => ListCommand({ filters: { [name]: field.string() }, sort: ['a'] }), `"${name}"`)
    refuses(() => ListCommand({ sort: [] }), 'sort lists')
    refuses(() => ListCommand({ sort: ['a'], pageSize: 50, maxPageSize: 10 }), 'at most maxPageSize')
    for (const total of [-1, 1.5, '', undefined, { count: 1 }, Promise.resolve(1)])
      assert.throws(() => new BookList().pageOf([], total as never), /how many there are/)
    assert.equal(new BookList().pageOf([], 41n).pageCount, 3)
  })

  it('is described in OpenAPI', (t) => {
    const { paths } = bookshop(t, { pattern: '/{page}/*' }).dispatcher.openapi()
    const { parameters, responses } = JSON.parse(JSON.stringify(paths))['/{page}/list'].get
    const schemas = Object.fromEntries(
      (parameters as { in: string; name: string; schema: object }[]).map((one) => [
        `${one.in} ${one.name}`,
        one.schema,
      ]),
    )
    assert.doesNotMatch(JSON.stringify(schemas['path page']), /integer/)
    assert.deepEqual(
      [schemas['query sort'], schemas['query page'], schemas['query size']],
      [
        { type: 'string', enum: ['title', '-title', '-price', 'price'], default: 'title' },
        { type: 'integer', minimum: 1, default: 1 },
        { type: 'integer', minimum: 1, maximum: 100, default: 20 },
      ],
    )
    assert.ok(responses[200].headers.Link)
  })
})

describe('mvc.list()', () => {
  it('keeps every other parameter in each link and in the form, as text', async (t) => {
    const own = { methodNameResolver: new ParameterMethodNameResolver() }
    const { client } = await shopOf(t, { pattern: '/books', own })
    const kept = 'action=list&x=1&x=%22%3E%3Cb%3E'
    const { text } = await client.get(`/shop/books?${kept}&q=Book&sort=title&page=3`, BROWSER)
    const pages = [2, 1, 2, 3, 4, 5000, 4].map((page) => `&q=Book&sort=title&page=${page}`)
    assert.deepEqual(
      hrefs(text),
      ['&sort=title', '&q=Book&sort=-title', '&q=Book&sort=-price', ...pages].map((end) => `/shop/books?${kept}${end}`),
    )
    assert.deepEqual(
      tags(text, 'input').flatMap(({ type, name, value }) => (type === 'hidden' ? [`${name}=${value}`] : [])),
      ['action=list', 'x=1', 'x="><b>', 'sort=title'],
    )
    assert.doesNotMatch(text, /<b>/)
  })

  it('changes parameters with url()', async (t) => {
    const urls = ['', '{ q: none }', 'page=9', '{ x: [1, 2] }', '{ author: items[0].author }', '{ author: 2 }']
    const page = urls.map((changes) => `{{ mvc.list().url(${changes}) | safe }}`).join('\n')
    const { text } = await (await shopOf(t, { page })).page('?q=B&_q=on&page=2')
    assert.deepEqual(text.replaceAll('/shop/books/list', '').split('\n'), [
      '?q=B&_q=on&page=2',
      '',
      '?q=B&_q=on&page=9',
      '?q=B&_q=on&page=2&x=1&x=2',
      '?q=B&_q=on&author=1',
      '?q=B&_q=on&author=2',
    ])
  })

  it('shows a browser its bad input in the list, in its language', async (t) => {
    const { client, asked } = await shopOf(t, { locales: ['en', 'de'] })
    const headers = { ...BROWSER, 'accept-language': 'de' }
    const { status, text } = await client.get('/shop/books/list?below=%3Cb%3E&page=0&q=x', headers)
    assert.deepEqual([status, asked], [422, []])
    assert.match(text, /Below muss eine ganze Zahl sein.*Seite muss mindestens 1 sein.*Suchen.*Zurücksetzen/s)
    assert.deepEqual(
      tags(text, 'input').map(({ name, value }) => `${name}=${value}`),
      ['q=x', 'below=<b>', 'page=0'],
    )
  })

  it('leaves bad input to the error page if the action chooses its own view', async (t) => {
    const views = folderOf(t, { 'other.njk': '' })
    const client = await siteOf(t, { list: [{ command: BookList }, () => new ModelAndView('other')] }, { views })
    const { status, text } = await client.get('/list?page=0', BROWSER)
    assert.deepEqual([status, client.errors], [422, []])
    assert.match(text, /Page must be at least 1/)
  })

  it('names a heading that is not declared', async (t) => {
    const { page, client } = await shopOf(t, { page: "{{ mvc.list().heading('titel') }}" })
    await page()
    assert.match(String(client.errors.pop()), /not sorted by "titel". Did you mean "title"/)
  })
})
