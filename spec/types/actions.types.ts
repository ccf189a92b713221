import { action, BindingError, Command, field, handles, ModelAndView, MultiActionController } from 'koa-multiaction'
import { redirect, RequestError } from 'koa-multiaction'
import type { ActionRequest as Request, ActionResponse as Response, ActionResult, Actions } from 'koa-multiaction'
import type { BindingResult, CommandType, DataBinder, Draft, ErrorHandlers, Session } from 'koa-multiaction'

class Contact extends Command({ name: field.string(), age: field.integer().optional() }) {}
class Order extends Command({ total: field.number() }) {}
class Missing extends Error {
  readonly id = 1
}
interface Page {
  rows: string[]
}

export class Fitting extends MultiActionController {
  @action() bare() {}
  @action() both(_request: Request, _response: Response) {}
  @action({ session: true }) session(_q: Request, _s: Response, _session: Session) {}
  @action({ session: true, command: Contact }) fewer(_request: Request) {}
  @action({ methods: ['POST'], command: Contact }) command(_q: Request, _s: Response, _contact: Contact) {}
  @action({ session: false, command: Contact, errors: false }) off(_q: Request, _s: Response, _contact: Contact) {}
  @action({ session: true, command: Contact, errors: true })
  all(_q: Request, _s: Response, _session: Session, _draft: Draft<Contact>, _result: BindingResult<Contact>) {}
  @action({ command: Contact, interceptors: [(ctx, next) => (ctx.path === '/' ? next() : undefined)] })
  guarded(_q: Request, _s: Response, _contact: Contact) {}

  @action() name() {
    return 'contacts/list'
  }
  @action() async mixed(request: Request) {
    if (request.method === 'POST') return redirect('/')
    return request.path === '/' ? new ModelAndView('home') : null
  }
  @action() async page(): Promise<Page> {
    return { rows: [] }
  }
  @action() async record(): Promise<Record<string, unknown>> {
    return {}
  }
  @action() async annotated(): Promise<ActionResult> {}
  @action() async parsed() {
    return JSON.parse('{}')
  }
  @action() never(): never {
    throw new Missing()
  }
  @action() protected hidden() {}

  @handles(Missing) missing(_q: Request, _s: Response, _error: Missing) {}
  @handles(Missing, BindingError) either(_q: Request, _s: Response, _error: Missing | BindingError) {}
  @handles(RequestError) wider(_q: Request, _s: Response, _error: Error) {}

  override async initBinder(_request: Request, _binder: DataBinder) {}
  override newCommandObject(_request: Request, type: CommandType) {
    return new type()
  }
}

export class Binding extends MultiActionController {
  @action() async edit(request: Request): Promise<Contact> {
    return (await this.bind(request, new Contact())).valid()
  }
}

export class PlainOverride extends MultiActionController {
  override bind(request: Request, command: object): Promise<BindingResult> {
    return super.bind(request, command)
  }
}

export class GenericOverride extends MultiActionController {
  override bind<T extends object>(request: Request, command: T): Promise<BindingResult<T>> {
    return super.bind(request, command)
  }
}

export class Unfitting extends MultiActionController {
  // @ts-expect-error: no command is declared
  @action() undeclared(_q: Request, _s: Response, _contact: Contact) {}
  // @ts-expect-error: no session is declared
  @action({ command: Contact }) noSession(_q: Request, _s: Response, _session: Session, _contact: Contact) {}
  // @ts-expect-error: the session comes first
  @action({ session: true, command: Contact }) skipped(_q: Request, _s: Response, _contact: Contact) {}
  // @ts-expect-error: another command
  @action({ command: Contact }) other(_q: Request, _s: Response, _order: Order) {}
  // @ts-expect-error: another command, beside an interceptor whose parameters are inferred
  @action({ command: Contact, interceptors: [(_ctx, next) => next()] }) guarded(_q: Request, _s: Response, _o: Order) {}
  // @ts-expect-error: bad input gives only a draft
  @action({ command: Contact, errors: true }) whole(_q: Request, _s: Response, _contact: Contact) {}
  // @ts-expect-error: the result needs `errors`
  @action({ command: Contact }) result(_q: Request, _s: Response, _contact: Contact, _result: BindingResult) {}
  // @ts-expect-error: the request comes first
  @action() swapped(_response: Response, _request: Request) {}
  // @ts-expect-error: a mistyped option
  @action({ command: Contact, method: ['POST'] }) mistyped() {}
  // @ts-expect-error: not a command
  @action({ command: Date }) plain() {}
  // @ts-expect-error: a number is no result
  @action() count() {
    return 1
  }
  // @ts-expect-error: nor is the promise of a boolean
  @action() async exists(request: Request) {
    return request.path === '/' ? true : undefined
  }
  // @ts-expect-error: not a method
  @action() arrow = () => 'view'

  // @ts-expect-error: narrower than what it is given
  @handles(Error) narrow(_q: Request, _s: Response, _error: Missing) {}
  // @ts-expect-error: only one of the two
  @handles(Missing, BindingError) half(_q: Request, _s: Response, _error: Missing) {}
  // @ts-expect-error: not an error
  @handles(Contact) command() {}
}

class Tables extends MultiActionController {
  static actions: Actions = { list: {}, save: { methods: ['POST'], command: Contact } }
  static errorHandlers: ErrorHandlers = { invalid: BindingError }
}

export class MoreTables extends Tables {
  static override actions: Actions = { order: { command: Order, errors: true } }
  static override errorHandlers: ErrorHandlers = { failed: [Missing, RequestError] }
}

export class WrongTables extends MultiActionController {
  // @ts-expect-error: a mistyped option
  static actions: Actions = { save: { method: 'POST' } }
  // @ts-expect-error: not an error
  static errorHandlers: ErrorHandlers = { invalid: Contact }
}
