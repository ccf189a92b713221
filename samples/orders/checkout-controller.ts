import { buffer } from 'node:stream/consumers'
import {
  Command,
  field,
  redirect,
  WizardFormController,
  type BindingResult,
  type Call,
  type Draft,
  type DraftCall,
  type Redirect,
} from 'koa-multiaction'
import { Line, newLine, tally } from './line.js'
import { orders } from './order-book.js'
import { OrderListController } from './order-list-controller.js'
import { PhoneNumber } from './phone-number.js'

class Address extends Command({
  street: field.string({ maxLength: 80, trim: true }),
  city: field.string({ maxLength: 80, trim: true }),
  zip: field.string({ pattern: '\\d{5}', trim: true }),
}) {}

class Checkout extends Command({
  line: field.object(Line).default(newLine),
  giftLabel: field.file({ maxSize: '2mb', accept: ['.pdf', 'image/*'] }).optional(),
  customer: field.string({ maxLength: 80, trim: true }),
  phone: field.of(PhoneNumber).optional(),
  delivery: field.enum(['ship', 'collect']).default('ship'),
  address: field.object(Address).optional(),
  terms: field.boolean(),
}) {}

const [ADDRESS, REVIEW] = [2, 3]

/** One command over four pages. Each page binds and validates only its own fields; finishing validates them all. */
export class CheckoutController extends WizardFormController<Checkout> {
  constructor() {
    super({
      commandClass: Checkout,
      commandName: 'checkout',
      pages: [
        { view: 'orders/checkout/basket', fields: ['line', 'giftLabel'] },
        { view: 'orders/checkout/customer', fields: ['customer', 'phone', 'delivery'] },
        { view: 'orders/checkout/address', fields: ['address'] },
        { view: 'orders/checkout/review', fields: ['terms'] },
      ],
      cancelView: 'redirect:/orders',
    })
  }

  override validatePage(
    { delivery, address, terms }: Draft<Checkout>,
    result: BindingResult<Checkout>,
    page: number,
  ): void {
    if (page === ADDRESS && delivery === 'ship' && !address) {
      for (const name of Object.keys(Address.fields)) result.rejectValue(`address.${name}`, 'required')
    }
    if (page === REVIEW && !terms) result.rejectValue('terms', 'notAccepted')
  }

  /** Whoever collects the order skips the address, going forward and going back. */
  override async getTargetPage(
    call: Call,
    checkout: Draft<Checkout>,
    result: BindingResult<Checkout>,
    page: number,
  ): Promise<number> {
    const target = await super.getTargetPage(call, checkout, result, page)
    if (target !== ADDRESS || checkout.delivery === 'ship') return target
    return page < ADDRESS ? ADDRESS + 1 : ADDRESS - 1
  }

  /** An address that was begun and then not needed must not stand in the way of finishing. */
  override postProcessPage({ command }: DraftCall<Checkout>): void {
    if (command.delivery === 'collect') command.address = null
  }

  override async processFinish({ command, url }: Call<Checkout>): Promise<Redirect> {
    const { customer, line, giftLabel } = command
    const { items, cents } = tally([line])
    const file = giftLabel && { name: giftLabel.name, bytes: await buffer(giftLabel.stream()) }
    const described = file ? `${items}, labelled with ${file.name} (${file.bytes.length} bytes)` : items
    const number = await orders.place({ customer, items: described, cents, form: command }, file)
    const list = url(undefined, {}, OrderListController)
    return redirect(list, { flash: { notice: `Order ${number} was placed.` } })
  }
}
