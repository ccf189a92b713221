import { action, Command, Dispatcher, field, MultiActionController, SimpleFormController } from 'koa-multiaction'
import type { Call, CurrentUser } from 'koa-multiaction'
import type { Same } from '../support/tsc.js'

declare module 'koa-multiaction' {
  interface CurrentUser {
    id: number
    role: 'admin' | 'member'
  }
}

class BookForm extends Command({ title: field.string() }) {}
interface Book {
  owner: number
}
const isAdmin = ({ user }: Call) => user.role === 'admin'
const isOwner = ({ user, record }: Call<unknown, Book>) => record.owner === user.id

export class Books extends MultiActionController {
  find(): Book | undefined {
    return undefined
  }
  findShelf(): { room: string } | undefined {
    return undefined
  }

  @action({ anonymous: true }) open({ user, optionalUser }: Call) {
    true satisfies Same<[typeof user, typeof optionalUser], [CurrentUser, CurrentUser | undefined]>
  }
  @action({ allow: isAdmin }) named() {}
  @action({ allow: ({ user }) => user.role === 'admin' }) inline() {}
  @action({ load: 'find', allow: isOwner }) owned(_call: Call<unknown, Book>) {}
  @action({ load: 'find', command: BookForm, allow: ({ user }) => user.id > 0 }) inlineBound(
    _call: Call<BookForm, Book>,
  ) {}
  @action({ load: 'find', command: BookForm, allow: ({ record }: Call<unknown, Book>) => record.owner > 0 })
  inlineOwned(_call: Call<BookForm, Book>) {}

  // @ts-expect-error load finds another record
  @action({ load: 'findShelf', allow: isOwner }) a() {}
  // @ts-expect-error nothing is loaded
  @action({ allow: isOwner }) b() {}
  // @ts-expect-error nothing is bound yet
  @action({ command: BookForm, allow: ({ command }: Call<BookForm>) => command.title === '' }) c() {}
  // @ts-expect-error a promise would refuse
  @action({ allow: async () => true }) d() {}
  // @ts-expect-error anything but true would refuse
  @action({ allow: ({ user }) => user.id }) e() {}
  // @ts-expect-error there is no such role
  @action({ allow: ({ user }) => user.role === 'root' }) f() {}
  // @ts-expect-error an inline allow does not hide a call that does not fit
  @action({ allow: ({ user }) => user.id > 0 }) g(_call: Call<BookForm>) {}
}

export const controllers = [
  new Books({ allow: isAdmin }),
  new SimpleFormController({ commandClass: BookForm, allow: ({ user }) => user.role === 'admin' }),
  // @ts-expect-error a promise would refuse
  new Books({ allow: async () => true }),
]

export const dispatchers = [
  new Dispatcher({ authenticate: async () => ({ id: 1, role: 'admin' }), userKey: ({ id }) => id }),
  new Dispatcher({ authenticate: ({ ctx }) => ctx.get('Authorization') !== '' && null }),
  // @ts-expect-error a user has a role
  new Dispatcher({ authenticate: () => ({ id: 1 }) }),
]
