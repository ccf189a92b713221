import type { TestContext } from 'node:test'
import { action, Command, field, ListCommand, MultiActionController } from 'koa-multiaction'
import { ContentNegotiatingViewResolver, Dispatcher, JsonView } from 'koa-multiaction'
import type { Call, DispatcherOptions, MultiActionControllerOptions } from 'koa-multiaction'
import { folderOf } from '../site.js'

export const AUTHORS = [
  { id: '1', name: 'Austen' },
  { id: '2', name: '<b>Brontë</b>' },
]
const BOOKS = Array.from({ length: 100_000 }, (_, index) => ({
  title: `Book ${String(index + 1).padStart(6, '0')}`,
  price: index % 97,
  author: AUTHORS[index % 2]!,
}))

export class BookData extends Command({ title: field.string(), price: field.integer() }) {}

export class BookList extends ListCommand({
  filters: {
    q: field.string().optional(),
    author: field
      .reference({
        find: (key) => AUTHORS.find(({ id }) => id === key),
        key: ({ id }) => id,
        label: ({ name }) => name,
        choices: () => AUTHORS,
      })
      .optional(),
    below: field.integer().optional(),
    inPrint: field.boolean().optional(),
  },
  sort: ['title', '-price'],
}) {}

export class Books extends MultiActionController {
  readonly asked: BookList[] = []

  @action({ command: BookList, returns: BookList.of(BookData), view: 'list' })
  list({ command }: Call<BookList>) {
    this.asked.push(command)
    const { q, author, below, order, offset, size } = command
    const found = BOOKS.filter(
      (book) => book.title.includes(q ?? '') && (!author || book.author === author) && book.price < (below ?? 100),
    )
    if (order.by === 'price') found.sort((a, b) => a.price - b.price)
    if (order.descending) found.reverse()
    return command.pageOf(found.slice(offset, offset + size), String(found.length))
  }
}

const PAGE = `<!doctype html><html lang="{{ locale }}"><meta name="viewport" content="width=device-width">
<title>Books</title><main><h1>Books</h1>{% set l = mvc.list() %}{{ l.filters() }}
<table><thead><tr>{{ l.heading('title') }}{{ l.heading('price') }}</tr></thead>
<tbody>{% for book in items %}<tr><td>{{ book.title }}</td><td>{{ book.price }}</td></tr>{% endfor %}</tbody></table>
{{ l.pager() }}</main></html>`

/** A list of 100,000 books at `pattern`, as a page and as JSON. */
export function bookshop(
  t: Pick<TestContext, 'after'>,
  given: { page?: string; pattern?: string; own?: MultiActionControllerOptions } & DispatcherOptions = {},
) {
  const { page = PAGE, pattern = '/books/*', own, ...options } = given
  const books = new Books(own)
  const views = new ContentNegotiatingViewResolver({
    views: folderOf(t, { 'list.njk': page }),
    defaultViews: [new JsonView()],
  })
  return { books, dispatcher: new Dispatcher({ views, ...options }).map(pattern, books) }
}
