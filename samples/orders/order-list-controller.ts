import { Controller, ModelAndView } from 'koa-multiaction'
import { orders } from './order-book.js'

/** The simplest controller: one URL, one method. */
export class OrderListController extends Controller {
  constructor() {
    super({ supportedMethods: ['GET'], cacheSeconds: 0 })
  }

  override async handleRequest(): Promise<ModelAndView> {
    const latest = await orders.latest()
    // Negotiation publishes the whole model, so addresses and phone numbers stay out of it.
    const summaries = latest.map(({ number, customer, items, cents }) => ({ number, customer, items, cents }))
    return new ModelAndView('orders/list', { orders: summaries })
  }
}
