// Books that several people edit, as pages and as an API, in memory.
import type { TestContext } from 'node:test'
import {
  action,
  Command,
  ContentNegotiatingViewResolver,
  Dispatcher,
  field,
  MultiActionController,
} from 'koa-multiaction'
import { redirect, StaleRecordError } from 'koa-multiaction'
import type { Call, DataBinder, DispatcherOptions, MultiActionControllerOptions } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { serve, type Answer, type Client } from '../../support/http.js'

class Copy extends Command({ id: field.integer().optional(), shelf: field.string(), count: field.integer() }) {}
export class BookForm extends Command({
  title: field.string({ maxLength: 30 }),
  price: field.integer(),
  lent: field.boolean(),
  tags: field.list(field.string()).default([]),
  copies: field.rows(Copy, { key: 'id' }).default([]),
  cost: field.integer().optional(),
  pin: field.string({ secret: true }).optional(),
  cover: field.file().optional(),
}) {}
const returns = Command({ id: field.integer(), title: field.string(), price: field.integer() })

export interface Book extends Omit<BookForm, 'cover'> {
  id: number
  version: number
  cover?: string | undefined
}

const FORM = `{% set f = form() %}<form>{{ f.state() }}{{ f.summary() }}{{ f.groups() }}</form>`
export const TEMPLATES = {
  'books/add.njk': FORM,
  'books/edit.njk': FORM,
  'books/show.njk': `{{ url.button('remove', { id: record.id }, { label: 'Delete <it>', confirm: 'Sure?' }) }}`,
  'missing.njk': '<body><main><h1>Gone</h1></main></body>',
}

export class Books extends MultiActionController {
  readonly books = new Map<number, Book>()
  /** Runs within each write, before it is made. */
  meanwhile: (call: Call) => unknown = () => {}
  writes = 0

  constructor(options: MultiActionControllerOptions = {}) {
    super({ version: 'version', ...options })
    const copies = [1, 2, 3].map((id) => new Copy({ id, shelf: `S${id}`, count: id }))
    this.books.set(1, {
      id: 1,
      version: 1,
      title: 'Emma',
      price: 10,
      lent: false,
      tags: ['old'],
      copies,
      cost: 4,
      pin: '1234',
    })
  }

  override initBinder(_call: Call, binder: DataBinder) {
    binder.disallowedFields = ['cost']
  }
  find({ value }: Call) {
    return this.books.get(value('id', field.integer()))
  }
  changed() {
    return new Date(0)
  }

  @action({ load: 'find', returns }) show({ record }: Call<unknown, Book>) {
    return record
  }
  @action({ form: BookForm }) add() {}
  @action({ load: 'find', form: BookForm, lastModified: 'changed' }) edit() {}

  @action({ command: BookForm, formView: 'books/add', returns, status: 201, once: true })
  async create(call: Call<BookForm>) {
    await this.meanwhile(call)
    const book = this.#store(this.books.size + 1, 1, call.command)
    return redirect(call.url('show', { id: book.id }), { data: book })
  }

  @action({ load: 'find', command: BookForm, formView: 'books/edit', returns, once: true })
  async update(call: Call<BookForm, Book>) {
    const { id, version } = call.record
    await this.meanwhile(call)
    if (this.books.get(id)?.version !== version) throw new StaleRecordError()
    return redirect(call.url('show'), { data: this.#store(id, version + 1, call.command) })
  }

  @action({ load: 'find', once: true }) remove({ record }: Call<unknown, Book>) {
    this.writes++
    this.books.delete(record.id)
    return redirect('/', { data: null })
  }

  /** What another person saves. */
  change(values: Partial<Book>) {
    const book = this.books.get(1)!
    this.books.set(1, { ...book, ...values, version: book.version + 1 })
  }

  #store(id: number, version: number, { title, price, lent, tags, copies, cost, cover }: BookForm) {
    this.writes++
    for (const copy of copies) copy.id ??= 100 * version + copies.indexOf(copy)
    return this.books.set(id, { id, version, title, price, lent, tags, copies, cost, cover: cover?.name }).get(id)!
  }
}

export async function serveBooks(t: TestContext, options: DispatcherOptions = {}, books = new Books()) {
  const views = new ContentNegotiatingViewResolver({ views: folderWith(TEMPLATES) })
  const dispatcher = new Dispatcher({ views, methodOverride: true, ...options }).resource('/books', books)
  return Object.assign(await serve(t, dispatcher.middleware()), { books })
}

export const PAGE = { accept: 'text/html' }
const unescaped = (text: string) =>
  text
    .replace(/&#39;/g, "'")
    .replace(/&quot;/g, '"')
    .replace(/&lt;/g, '<')
    .replace(/&gt;/g, '>')
    .replace(/&amp;/g, '&')

/** What a browser would send from a page's inputs. */
export function valuesOn({ text }: Answer) {
  const values = new URLSearchParams()
  for (const [input] of text.replace(/<template.*?<\/template>/gs, '').matchAll(/<input[^>]*>/g)) {
    const attribute = (name: string) => new RegExp(` ${name}="([^"]*)"`).exec(input)?.[1]
    const isSent =
      !/ disabled|type="file"/.test(input) && (attribute('type') !== 'checkbox' || input.includes(' checked'))
    if (isSent) values.append(attribute('name')!, unescaped(attribute('value') ?? ''))
  }
  return values
}

/** The messages in a page's summary. */
export function messagesOn({ text }: Answer) {
  const summary = /<div class="error-summary".*?<\/div>/s.exec(text)?.[0] ?? ''
  return [...summary.matchAll(/<li>(?:<a[^>]*>)?([^<]*)/g)].map(([, message]) => unescaped(message!))
}

/** Sends a page's form with some values changed. `null` leaves out every name that starts so. */
export function send(client: Client, path: string, page: Answer, changes: Record<string, string | null> = {}) {
  const values = valuesOn(page)
  for (const [name, value] of Object.entries(changes)) {
    if (value !== null) values.set(name, value)
    else
      for (const key of new Set(values.keys())) if (key.replace(/^_(?!form)/, '').startsWith(name)) values.delete(key)
  }
  return client.post(path, { form: String(values), headers: PAGE })
}
