import { join } from 'node:path'
import { ContentNegotiatingViewResolver, Dispatcher, NunjucksViewResolver, type Store } from 'koa-multiaction'
import { ContactController } from './contacts/contact-controller.js'
import { ContactStore } from './contacts/contact-store.js'
import { HomeController } from './home/home-controller.js'
import { chooseLanguage, LANGUAGES } from './login/language.js'
import { LoginController } from './login/login-controller.js'
import { CheckoutController } from './orders/checkout-controller.js'
import { GiftCardController } from './orders/gift-card-controller.js'
import { OrderBook } from './orders/order-book.js'
import { OrderFormController } from './orders/order-form-controller.js'
import { OrderListController } from './orders/order-list-controller.js'
import { PhoneNumber, phoneNumberEditor } from './orders/phone-number.js'

/** What the samples keep on disk. */
export interface Data {
  contacts: ContactStore
  orders: OrderBook
}

/** The samples' databases in `folder`. No file is touched until one of them is used. */
export function openData(folder = 'data'): Data {
  return { contacts: new ContactStore(join(folder, 'contacts.db')), orders: new OrderBook(join(folder, 'orders.db')) }
}

/** Every sample on one dispatcher. `store` holds sessions, forms and locks. */
export function createDispatcher({ contacts, orders }: Data, store?: Store): Dispatcher {
  const templates = new NunjucksViewResolver({ root: 'samples/views' })
  return new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views: templates, favorParameter: true }),
    messages: 'config/messages',
    locales: LANGUAGES,
    interceptors: [chooseLanguage],
    editors: [[PhoneNumber, phoneNumberEditor]],
    store,
  })
    .map(['/', '/style.css'], new HomeController())
    .map('/contacts/**', new ContactController(contacts))
    .map('/login.do', new LoginController())
    .map('/orders', new OrderListController(orders))
    .map('/orders/new', new OrderFormController(orders))
    .map('/orders/checkout', new CheckoutController(orders))
    .map('/orders/gift-card', new GiftCardController(orders))
}
