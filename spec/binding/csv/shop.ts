// An import of books, as an API.
import type { TestContext } from 'node:test'
import { Command, Dispatcher, field, MessageSource, MultiActionController } from 'koa-multiaction'
import type { ActionOptions, Call, DispatcherOptions, Field } from 'koa-multiaction'
import { serve, type Answer } from '../../support/http.js'

export class Book extends Command({
  title: field.string(),
  unitPrice: field.decimal(),
  published: field.day().optional(),
}) {}

const messages = new MessageSource({
  bundles: { de: { title: 'Titel', unitPrice: 'Preis', books: 'Bücher', 'state.LENT': 'Verliehen' } },
})

export function uploadOf(content: string | Uint8Array, values: Record<string, string> = {}) {
  const multipart = new FormData()
  for (const [name, value] of Object.entries(values)) multipart.set(name, value)
  multipart.set('books', new Blob([content as string], { type: 'application/vnd.ms-excel' }), 'books.csv')
  return multipart
}

/** Serves `/add`. `read` uploads a file, and gives its rows or the messages of its errors. */
export async function shop(
  t: TestContext,
  books: Field<object[], boolean> = field.csv(Book),
  options: ActionOptions = {},
  dispatcherOptions: DispatcherOptions = {},
) {
  class Shop extends MultiActionController {
    static actions = { add: { command: Command({ books }), bodyField: 'books', ...options } }

    add({ command }: Call<{ books: object[] }>) {
      return { books: command.books }
    }
  }
  const dispatcher = new Dispatcher({ locales: ['en', 'de', 'fr', 'ru'], messages, ...dispatcherOptions })
  const client = await serve(t, dispatcher.map('/*', new Shop()).middleware())
  const send = (content: string | Uint8Array, locale = 'en') =>
    client.post('/add', { multipart: uploadOf(content), headers: { 'accept-language': locale } })
  const read = async (content: string | Uint8Array, locale?: string) => outcomeOf(await send(content, locale))
  return Object.assign(client, { dispatcher, upload: send, read })
}

export function outcomeOf({ status, json, text }: Answer): Record<string, unknown>[] | string[] {
  if (status === 200) return json.books
  return json.errors?.map(({ message }: { message: string }) => message) ?? [`${status} ${text}`]
}
