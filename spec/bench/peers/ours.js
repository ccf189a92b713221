// The built package with its default options, and so with every guard on.
import { createServer } from 'node:http'
import Koa from 'koa'
import { product } from './build.js'
import { ACTIONS, CONTACT, EDIT_TITLE, LIST, PAGE, query, receipt, routeTable, STATUSES, VIEWS } from './domain.js'

const { Command, dateEditor, Dispatcher, field, MultiActionController, PropertiesMethodNameResolver, trimEditor } =
  product

class Address extends Command({ street: field.string(), city: field.string() }) {}

class Line extends Command({ sku: field.string(), quantity: field.integer({ minimum: 1 }) }) {}

class Order extends Command({
  name: field.string({ maxLength: 80 }),
  email: field.string({ format: 'email' }),
  age: field.integer({ minimum: 18, maximum: 120 }),
  discount: field.number({ minimum: 0, maximum: 1 }),
  newsletter: field.boolean(),
  born: field.date(),
  address: field.object(Address),
  lines: field.list(field.object(Line), { minItems: 1 }),
}) {}

class OrderController extends MultiActionController {
  static actions = { save: { methods: ['POST'], command: Order } }

  async save(_request, _response, order) {
    await query()
    return receipt(order)
  }
}

class EditingOrderController extends OrderController {
  initBinder(_request, binder) {
    binder.registerCustomEditor(Date, dateEditor('yyyy-MM-dd'))
    binder.registerCustomEditor(String, trimEditor())
  }
}

class ContactController extends MultiActionController {
  static actions = { list: {} }

  async list() {
    await query()
    return PAGE
  }
}

class ContactApiController extends MultiActionController {
  static actions = { list: {} }

  async list() {
    await query()
    return LIST
  }
}

class ContactForm extends Command({
  name: field.string({ maxLength: 80 }),
  email: field.string({ format: 'email' }),
  age: field.integer({ minimum: 18, maximum: 120 }),
  born: field.date(),
  status: field.enum(STATUSES),
  newsletter: field.boolean(),
  notes: field.string({ maxLength: 500 }).optional(),
}) {}

class ContactFormController extends MultiActionController {
  static actions = { edit: {} }

  async edit() {
    await query()
    return { title: EDIT_TITLE, command: Object.assign(new ContactForm(), CONTACT) }
  }
}

/** A controller class with a method for each name. */
function controllerWith(names, methodFor) {
  class Generated extends MultiActionController {
    static actions = Object.fromEntries(names.map((name) => [name, {}]))
  }
  for (const name of names) Generated.prototype[name] = methodFor(name)
  return Generated
}

const serve = (dispatcher, app = new Koa()) => createServer(app.use(dispatcher.middleware()).callback())

export function actions() {
  const Shop = controllerWith(ACTIONS, (action) => async () => {
    await query()
    return { action }
  })
  return serve(new Dispatcher().map('/shop/*', new Shop()))
}

export function routes(count) {
  const table = routeTable(count)
  const mappings = new Map(table.map(({ name, path }) => [path.replace(':id', '{id}'), `GET ${name}`]))
  const names = table.map(({ name }) => name)
  const Site = controllerWith(names, (route) => async (request) => {
    await query()
    return { route, id: request.pathVariables.id }
  })
  const methodNameResolver = new PropertiesMethodNameResolver({ mappings })
  return serve(new Dispatcher().map('/**', new Site({ methodNameResolver })))
}

export function orders() {
  return serve(new Dispatcher().map('/orders/*', new OrderController()))
}

export function page() {
  return serve(new Dispatcher({ views: VIEWS }).map('/contacts/*', new ContactController()))
}

export function list() {
  return serve(new Dispatcher().map('/contacts/*', new ContactApiController()))
}

export function formPage() {
  return serve(new Dispatcher({ views: VIEWS }).map('/contacts/*', new ContactFormController()))
}

export async function ordersBehindBodyParser() {
  const { default: bodyParser } = await import('koa-bodyparser')
  return serve(new Dispatcher().map('/orders/*', new OrderController()), new Koa().use(bodyParser()))
}

export function ordersWithEditors() {
  return serve(new Dispatcher().map('/orders/*', new EditingOrderController()))
}
