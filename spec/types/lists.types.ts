import { action, Command, field, ListCommand, MultiActionController, type Call } from 'koa-multiaction'
import type { Same } from '../support/tsc.js'

class BookData extends Command({ title: field.string() }) {}
class BookList extends ListCommand({ filters: { q: field.string().optional() }, sort: ['title', '-price'] }) {}
class Unfiltered extends ListCommand({ sort: ['id'] }) {}

export const inferred: [
  Same<BookList['order']['by'], 'title' | 'price'>,
  Same<BookList['q'], string | null | undefined>,
  Same<BookList['offset'], number>,
  Same<Unfiltered['order']['by'], 'id'>,
] = [true, true, true, true]

export class Books extends MultiActionController {
  @action({ command: BookList, returns: BookList.of(BookData) })
  list({ command }: Call<BookList>) {
    return command.pageOf([{ title: 'Emma', secret: 1 }], '1')
  }

  // @ts-expect-error: the items lack a title
  @action({ command: BookList, returns: BookList.of(BookData) })
  wrong({ command }: Call<BookList>) {
    return command.pageOf([{ name: 'Emma' }], 1)
  }
}

// @ts-expect-error: the list is not sorted by this
export const isById = new BookList().order.by === 'id'
