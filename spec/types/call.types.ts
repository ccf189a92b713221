import { action, Command, field, handles, MultiActionController, SimpleFormController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, BindingResult, Call, Draft, DraftCall, ErrorCall } from 'koa-multiaction'
import type { Interceptor, Session } from 'koa-multiaction'
import type { Same } from '../support/tsc.js'

declare module 'koa-multiaction' {
  interface ActionRequest {
    user?: { name: string }
  }
}

class BookForm extends Command({ title: field.string() }) {}
class OrderForm extends Command({ total: field.number() }) {}
interface Book {
  id: number
  title: string
}
class SoldOut extends Error {
  readonly seats = 0
}

export class Fitting extends MultiActionController {
  find({ value }: Call): Book | undefined {
    return { id: value('id', field.integer()), title: '' }
  }
  choices({ record }: Call<unknown, Book>) {
    return { id: record.id }
  }

  @action() bare({ url, message, response }: Call) {
    return { link: url(), text: message('a', 1), status: response.status }
  }
  @action({ command: BookForm }) bound({ command, result }: Call<BookForm>) {
    true satisfies Same<[typeof command, typeof result], [BookForm, BindingResult<BookForm>]>
  }
  @action({ command: BookForm, errors: true }) draft({ command, result }: DraftCall<BookForm>) {
    true satisfies Same<[typeof command, typeof result], [Draft<BookForm>, BindingResult<BookForm>]>
  }
  @action({ load: 'find', referenceData: 'choices' }) loaded(_call: Call<unknown, Book>) {}
  @action({ load: 'find', command: BookForm }) both(_call: Call<BookForm, Book>) {}
  @action({ load: 'find', command: BookForm, errors: true }) bothDraft(_call: DraftCall<BookForm, Book>) {}
  @action({ load: 'find', command: BookForm }) less(_call: Call) {}
  @action({ load: 'find', command: BookForm, errors: true }) lessDraft(_call: Call<unknown, { id: number }>) {}
  @action({ load: 'find', command: BookForm, session: true, errors: true })
  positional(
    _q: ActionRequest,
    _s: ActionResponse,
    _n: Session,
    _d: Draft<BookForm>,
    _r: BindingResult<BookForm>,
    _b: Book,
  ) {}
  @handles(SoldOut) soldOut({ error }: ErrorCall<SoldOut>) {
    return { seats: error.seats }
  }
}

export class Misfitting extends MultiActionController {
  find(): Book | undefined {
    return undefined
  }
  ofOrders(_call: Call<unknown, OrderForm>) {}

  // @ts-expect-error there is no command
  @action() a(_call: Call<BookForm>) {}
  // @ts-expect-error another command
  @action({ command: OrderForm }) b(_call: Call<BookForm>) {}
  // @ts-expect-error there is no record
  @action({ command: BookForm }) c(_call: Call<BookForm, Book>) {}
  // @ts-expect-error another record
  @action({ load: 'find' }) d(_call: Call<unknown, OrderForm>) {}
  // @ts-expect-error the command may be invalid
  @action({ command: BookForm, errors: true }) e(_call: Call<BookForm>) {}
  // @ts-expect-error it is never called with errors
  @action({ command: BookForm }) f(_call: DraftCall<BookForm>) {}
  // @ts-expect-error a form is shown, and not bound
  @action({ form: BookForm }) g(_call: Call<BookForm>) {}
  // @ts-expect-error referenceData takes another record
  @action({ load: 'find', referenceData: 'ofOrders' }) h() {}
  // @ts-expect-error another error
  @handles(RangeError) i(_call: ErrorCall<SoldOut>) {}
}

export class Hooks extends SimpleFormController<BookForm> {
  override onBind({ command }: DraftCall<BookForm>) {
    command.title ??= ''
  }
  override onSubmit({ command }: Call<BookForm>) {
    return { title: command.title }
  }
}

export const augmented: Interceptor = (ctx, next) => {
  const { request, call } = ctx.state.action
  request.user = undefined
  call.user = { name: 'Ada' }
  call.timeZone = 'UTC'
  return next()
}

/** A program that keeps its own `user` on the request still reads it with its own type. */
export class OwnUser extends MultiActionController {
  @action() positional(request: ActionRequest) {
    true satisfies Same<typeof request.user, { name: string } | undefined>
  }
  @action() destructured({ user }: Call) {
    return { name: user.name }
  }
}
