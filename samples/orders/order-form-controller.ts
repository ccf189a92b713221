import {
  Command,
  dateEditor,
  field,
  redirect,
  SimpleFormController,
  validator,
  type Call,
  type DataBinder,
  type DraftCall,
  type Redirect,
} from 'koa-multiaction'
import { Line, newLine, tally } from './line.js'
import { orders } from './order-book.js'
import { OrderListController } from './order-list-controller.js'
import { PhoneNumber } from './phone-number.js'

const MOST_LINES = 10

class Order extends Command({
  customer: field.string({ maxLength: 80, trim: true }),
  phone: field.of(PhoneNumber),
  orderDate: field.date(),
  deliveryDate: field.date().optional(),
  lines: field.rows(Line, { minItems: 1, maxItems: MOST_LINES }),
}) {}

const datesInOrder = validator(Order, ({ orderDate, deliveryDate }, result) => {
  if (orderDate && deliveryDate && deliveryDate < orderDate) result.rejectValue('deliveryDate', 'beforeOrderDate')
})

/** One form, kept on the server: each tab has its own, and each is submitted once. */
export class OrderFormController extends SimpleFormController<Order> {
  constructor() {
    super({
      commandClass: Order,
      commandName: 'order',
      validators: [datesInOrder],
      sessionForm: true,
      allowDirtyChange: true,
      formView: 'orders/form',
      cancelView: 'redirect:/orders',
    })
  }

  override formBackingObject(): Order {
    return new Order({ orderDate: new Date(), lines: [newLine()] })
  }

  override initBinder(_call: Call, binder: DataBinder): void {
    binder.registerCustomEditor(Date, dateEditor('d-MM-yyyy'))
    binder.registerCustomEditor(Date, 'deliveryDate', dateEditor('MMM d, yyyy'))
  }

  override referenceData(): object {
    return { mostLines: MOST_LINES }
  }

  /** These buttons change the form without submitting it, so a half-filled one is not told off. */
  override isFormChangeRequest({ parameters }: Call): boolean {
    return ['addLine', 'removeLine', 'moveUp'].some((button) => parameters.has(button))
  }

  override onFormChange({ command, parameters }: DraftCall<Order>): void {
    const lines = (command.lines ??= [])
    // A button names its row as the page numbered it, and binding has dropped the rows that were left blank.
    const filled = [...parameters].flatMap(([name, value]) => (value.trim() && /^lines\[(\d+)]/.exec(name)?.[1]) || [])
    const rowOf = (button: string): number => [...new Set(filled)].indexOf(parameters.get(button) ?? '')
    if (parameters.has('addLine')) lines.push(newLine())
    const [removed, moved] = [rowOf('removeLine'), rowOf('moveUp')]
    if (removed >= 0) lines.splice(removed, 1)
    else if (moved > 0) lines.splice(moved - 1, 0, ...lines.splice(moved, 1))
  }

  override async onSubmit({ command, url }: Call<Order>): Promise<Redirect> {
    const number = await orders.place({ customer: command.customer, ...tally(command.lines), form: command })
    const list = url(undefined, {}, OrderListController)
    return redirect(list, { flash: { notice: `Order ${number} was placed.` } })
  }
}
