import { ContentNegotiatingViewResolver, Dispatcher, MessageSource, type Store } from 'koa-multiaction'
import { transaction } from './database.js'
import { DeliveryController, ID } from './delivery-controller.js'
import { ProductController } from './product-controller.js'

const MESSAGES = {
  q: 'Search',
  sku: 'Number',
  'kind.tea': 'Tea',
  'kind.coffee': 'Coffee',
  'kind.spice': 'Spices',
  found: '{0,plural,=0{No products} one{One product} other{# products}}',
  imported: '{0,plural,one{One product was} other{# products were}} imported.',
}

/** A wholesaler with 10,000 products: a list, CSV files, and a form that finds them. */
export function createWholesale(store?: Store): Dispatcher {
  return new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views: 'samples/wholesale/views', defaultContentType: 'json' }),
    messages: new MessageSource({ bundles: { '': MESSAGES } }),
    transaction,
    store,
  })
    .resource('/products', new ProductController())
    .resource('/deliveries', new DeliveryController(), { variables: { id: ID } })
}

/** For the command line's `routes`, `check` and `openapi`. */
export default createWholesale()
