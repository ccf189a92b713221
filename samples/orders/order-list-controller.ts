import { Controller, ModelAndView } from 'koa-multiaction'
import type { OrderBook } from './order-book.js'

/** The simplest controller: one address, one method. */
export class OrderListController extends Controller {
  constructor(private readonly orders: OrderBook) {
    super({ supportedMethods: ['GET'], cacheSeconds: 0 })
  }

  override async handleRequest(): Promise<ModelAndView> {
    const latest = await this.orders.latest()
    // Negotiation publishes the whole model, so addresses and phone numbers stay out of it.
    const orders = latest.map(({ number, customer, items, cents }) => ({ number, customer, items, cents }))
    return new ModelAndView('orders/list', { orders })
  }
}
