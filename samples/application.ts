import { ContentNegotiatingViewResolver, Dispatcher, type Store } from 'koa-multiaction'
import { ContactController } from './contacts/contact-controller.js'
import { HomeController } from './home/home-controller.js'
import { chooseLanguage, LANGUAGES } from './login/language.js'
import { LoginController } from './login/login-controller.js'
import { CheckoutController } from './orders/checkout-controller.js'
import { GiftCardController } from './orders/gift-card-controller.js'
import { OrderFormController } from './orders/order-form-controller.js'
import { OrderListController } from './orders/order-list-controller.js'
import { PhoneNumber, phoneNumberEditor } from './orders/phone-number.js'

/** The contacts, orders and login samples on one dispatcher. `store` holds sessions, forms and locks. */
export function createDispatcher(store?: Store): Dispatcher {
  return new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views: 'samples/views', favorParameter: true }),
    messages: 'config/messages',
    locales: LANGUAGES,
    interceptors: [chooseLanguage],
    editors: [[PhoneNumber, phoneNumberEditor]],
    store,
  })
    .map(['/', '/style.css'], new HomeController())
    .map('/contacts/**', new ContactController())
    .map('/login.do', new LoginController())
    .map('/orders', new OrderListController())
    .map('/orders/new', new OrderFormController())
    .map('/orders/checkout', new CheckoutController())
    .map('/orders/gift-card', new GiftCardController())
}
