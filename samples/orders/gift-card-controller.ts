import {
  Command,
  field,
  handles,
  redirect,
  SessionRequiredError,
  TwoPhaseFormController,
  type Call,
  type DataBinder,
  type Redirect,
} from 'koa-multiaction'
import { orders } from './order-book.js'

class GiftCard extends Command({
  customer: field.string({ maxLength: 80, trim: true }),
  recipient: field.string({ format: 'email', maxLength: 254, trim: true }),
  amount: field.decimal({ scale: 2, minimum: 5, maximum: 500 }),
  greeting: field.string({ maxLength: 200 }).optional(),
  orderNumber: field.integer().optional(),
}) {}

/** The action phase runs once and redirects. The render phase, a receipt or the form with its errors, can be reloaded. */
export class GiftCardController extends TwoPhaseFormController<GiftCard> {
  constructor() {
    super({ commandClass: GiftCard, commandName: 'card', formView: 'orders/gift-card', successView: 'orders/receipt' })
  }

  override initBinder(_call: Call, binder: DataBinder): void {
    binder.disallowedFields = ['orderNumber'] // Ours to set, for the receipt.
  }

  override async onSubmitAction({ command: card }: Call<GiftCard>): Promise<void> {
    const cents = Math.round(Number(card.amount) * 100)
    card.orderNumber = await orders.place({ customer: card.customer, items: 'Gift card', cents, form: card })
  }

  /** A receipt is kept in the session that bought the card, and ends with it. */
  @handles(SessionRequiredError)
  expired({ url }: Call): Redirect {
    return redirect(url(), { flash: { notice: 'That page has expired. Here is a new form.' } })
  }
}
