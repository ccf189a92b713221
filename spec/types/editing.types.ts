import { action, Command, Dispatcher, field, MultiActionController, type Call } from 'koa-multiaction'
import type { TestClient, TestResponse } from 'koa-multiaction/testing'

type Book = { id: number; revision: number; changed: Date }
class Form extends Command({ title: field.string() }) {}

export class Books extends MultiActionController {
  async find(): Promise<Book | undefined> {
    return undefined
  }

  @action({ load: 'find', version: 'revision', requireVersion: true, command: Form, once: true })
  a(_call: Call<Form, Book>) {}
  @action({ load: 'find', version: (book: Book) => book.changed }) b() {}
  @action({ once: true }) c() {}

  // @ts-expect-error The record has no such property.
  @action({ load: 'find', version: 'revison' }) d() {}
  // @ts-expect-error The function takes another record.
  @action({ load: 'find', version: (shelf: { stamp: number }) => shelf.stamp }) e() {}
  // @ts-expect-error once is a boolean.
  @action({ once: 'yes' }) f() {}
}

new Books({ version: 'revision', requireVersion: true })
// @ts-expect-error A version is a name or a function.
new Books({ version: 1 })

new Dispatcher({ onceSeconds: 60, limits: { onceKeys: 100 } })
// @ts-expect-error Seconds are a number.
new Dispatcher({ onceSeconds: '1h' })

declare const client: TestClient
declare const page: TestResponse
void client.submit(page, { title: 'a', lent: true, tags: ['a', 1], cover: new File([], 'a') }, { button: 'Save' })
// @ts-expect-error Names are flat, as in address.city.
void client.submit(page, { address: { city: 'Bath' } })
