import {
  Command,
  dateEditor,
  field,
  redirect,
  SimpleFormController,
  validator,
  type ActionRequest,
  type ActionResponse,
  type DataBinder,
  type Draft,
  type Model,
  type Redirect,
} from 'koa-multiaction'
import { Line, PRODUCTS, tally } from './catalogue.js'
import type { OrderBook } from './order-book.js'
import { OrderListController } from './order-list-controller.js'
import { PhoneNumber } from './phone-number.js'

const MOST_LINES = 10

class Order extends Command({
  customer: field.string({ maxLength: 80, trim: true }),
  phone: field.of(PhoneNumber),
  orderDate: field.date(),
  deliveryDate: field.date().optional(),
  lines: field.list(field.object(Line), { minItems: 1, maxItems: MOST_LINES }),
}) {}

const datesInOrder = validator(Order, ({ orderDate, deliveryDate }, result) => {
  if (orderDate && deliveryDate && deliveryDate < orderDate) result.rejectValue('deliveryDate', 'beforeOrderDate')
})

/** One form, kept on the server: each tab has its own, and each is submitted once. */
export class OrderFormController extends SimpleFormController<Order> {
  constructor(private readonly orders: OrderBook) {
    super({
      commandClass: Order,
      commandName: 'order',
      validators: [datesInOrder],
      sessionForm: true,
      formView: 'orders/form',
      cancelView: 'redirect:/orders',
    })
  }

  override formBackingObject(): Order {
    return new Order({ orderDate: new Date(), lines: [new Line()] })
  }

  override initBinder(_request: ActionRequest, binder: DataBinder): void {
    binder.registerCustomEditor(Date, dateEditor('d-MM-yyyy'))
    binder.registerCustomEditor(Date, 'deliveryDate', dateEditor('MMM d, yyyy'))
  }

  override referenceData(): Model {
    return { products: PRODUCTS, mostLines: MOST_LINES }
  }

  /** These buttons change the form without submitting it, so a half-filled one is not told off. */
  override isFormChangeRequest({ parameters }: ActionRequest): boolean {
    return parameters.has('addLine') || parameters.has('removeLine')
  }

  override onFormChange({ parameters }: ActionRequest, _response: ActionResponse, order: Draft<Order>): void {
    const kept = (order.lines ?? []).filter((_, index) => String(index) !== parameters.get('removeLine'))
    order.lines = parameters.has('addLine') ? [...kept, new Line()] : kept
  }

  override async onSubmit(request: ActionRequest, _response: ActionResponse, order: Order): Promise<Redirect> {
    const number = await this.orders.place({ customer: order.customer, ...tally(order.lines), form: order })
    const list = request.url(undefined, {}, OrderListController)
    return redirect(list, { flash: { notice: `Order ${number} was placed.` } })
  }
}
