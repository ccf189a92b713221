import { Redis } from 'ioredis'
import {
  Command,
  CommandController,
  Dispatcher,
  field,
  ModelAndView,
  redirect,
  RedisStore,
  SimpleFormController,
  TwoPhaseFormController,
  validator,
  WizardFormController,
  type ActionRequest as Request,
  type ActionResponse as Response,
  type BindingResult,
  type DataBinder,
  type Draft,
  type Session,
  type Store,
} from 'koa-multiaction'
import { createClient } from 'redis'
import type { Same } from '../support/tsc.js'

class Order extends Command({ name: field.string(), lines: field.list(field.string()) }) {
  count(): number {
    return this.lines.length
  }
}
class Other extends Command({ id: field.integer() }) {}
type Result = BindingResult<Order>

/** The hooks of a controller that could not be written both as a plain function and as an async one. */
type Inflexible<C> = {
  [K in Exclude<keyof C, symbol | 'middleware'>]: C[K] extends (...args: never[]) => infer R
    ? Awaited<R> | Promise<Awaited<R>> extends R
      ? never
      : K
    : never
}[Exclude<keyof C, symbol | 'middleware'>]

true satisfies Same<Inflexible<CommandController<Order>>, never>
true satisfies Same<Inflexible<SimpleFormController<Order>>, never>
true satisfies Same<Inflexible<WizardFormController<Order>>, never>
true satisfies Same<Inflexible<TwoPhaseFormController<Order>>, never>
true satisfies Same<Inflexible<{ hook(): Promise<void> }>, 'hook'>

class Search extends CommandController<Order> {
  override async getCommand() {
    return new Order()
  }
  handle(_request: Request, _response: Response, order: Order, result: BindingResult) {
    return result.hasErrors ? 'form' : { count: order.count() }
  }
}

class Simple extends SimpleFormController<Order> {
  override handleRequest(request: Request, response: Response) {
    return request.path === '/closed' ? 'closed' : super.handleRequest(request, response)
  }
  override initBinder(_request: Request, binder: DataBinder<Order>) {
    binder.disallowedFields = ['name']
  }
  override async currentFormObject(_request: Request, order: Order) {
    return order
  }
  override onBind(_request: Request, order: Order) {
    order.name = order.name.trim()
  }
  override async onBindAndValidate(_request: Request, _order: Draft<Order>, result: Result) {
    result.rejectValue('name', 'taken')
  }
  override referenceData() {
    return new Map([['sizes', [1, 2]]])
  }
  override isFormChangeRequest(request: Request) {
    return request.parameters.has('add')
  }
  override onFormChange(_request: Request, _response: Response, order: Order) {
    order.lines.push('')
  }
  override processFormSubmission(request: Request, response: Response, order: Order, result: Result) {
    return order.name === '' ? 'empty' : super.processFormSubmission(request, response, order, result)
  }
  override async onSubmit(request: Request, response: Response, order: Order, result: Result) {
    if (order.count() === 0) return this.showForm(request, response, result, { empty: true })
    await super.onSubmit(request, response, order, result)
    return redirect('/orders')
  }
  override doSubmitAction(order: Order) {
    return Promise.resolve(order.count())
  }
  override showNewForm() {
    return new ModelAndView('form')
  }
  override handleInvalidSubmit() {
    return this.showNewForm()
  }
  override onCancel() {
    return 'redirect:/'
  }
}

class Wizard extends WizardFormController<Order> {
  override referenceData(_request: Request, _order: Order, _result: Result, page: number) {
    return page === 1 ? { sizes: [1] } : undefined
  }
  override onBindAndValidate(_request: Request, _order: Order, _result: Result, _page: number) {}
  override validatePage(order: Order, result: Result, page: number) {
    if (page === 0 && order.name === 'x') result.reject('no')
  }
  override async getTargetPage(request: Request, order: Order, result: Result, page: number) {
    return (await super.getTargetPage(request, order, result, page)) + 1
  }
  override processFinish(request: Request, _response: Response, order: Order, result: Result) {
    return order.count() === 0 ? this.showPage(request, result, 0) : 'done'
  }
}

class TwoPhase extends TwoPhaseFormController<Order> {
  override async onSubmitAction(request: Request, response: Response, order: Order, result: Result) {
    await super.onSubmitAction(request, response, order, result)
  }
  override onSubmitRender(_request: Request, _response: Response, order: Order) {
    return new ModelAndView('receipt', { order })
  }
}

export class Mistaken extends SimpleFormController<Order> {
  // @ts-expect-error Another command.
  override doSubmitAction(_other: Other) {}
  // @ts-expect-error Another command.
  override formBackingObject() {
    return new Other()
  }
}

const inferred = new SimpleFormController({ commandClass: Order, validators: [validator(Order, () => {})] })
true satisfies Same<typeof inferred, SimpleFormController<Order>>
true satisfies Same<Parameters<typeof inferred.onSubmit>[2], Order>
true satisfies Same<Parameters<typeof inferred.onFormChange>[2], Draft<Order>>
// @ts-expect-error A wizard needs pages.
export const pageless = new Wizard({ commandClass: Order })

const stores: Store[] = [new RedisStore(createClient()), new RedisStore(new Redis(), { prefix: 'app:' })]
new Dispatcher({ store: stores[0], sessions: { cookie: { sameSite: 'strict' } } })
  .map('/a', new Search())
  .map('/b', new Simple({ commandClass: Order }))
  .map('/c', new Wizard({ pages: [{ view: 'a', fields: ['name'] }] }))
  .map('/d', new TwoPhase())

declare const request: Request
const [session, existing] = [await request.session(), await request.session({ create: false })]
true satisfies Same<typeof session, Session>
true satisfies Same<typeof existing, Session | undefined>
