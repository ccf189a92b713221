// The built package with its default options, and so with every guard on.
import { createServer } from 'node:http'
import Koa from 'koa'
import { product } from './build.js'
import {
  ACTIONS,
  connectRedis,
  CONTACT,
  EDIT_TITLE,
  findContact,
  findRecords,
  issueSummary,
  LIST,
  PAGE,
  query,
  receipt,
  routeTable,
  STATUSES,
  times,
  VIEWS,
} from './domain.js'

const { Command, dateEditor, field, MultiActionController, PropertiesMethodNameResolver, trimEditor } = product

class Dispatcher extends product.Dispatcher {
  constructor(options = {}) {
    super(process.argv.includes('--unbatched') ? { ...options, batching: false } : options)
  }
}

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

class ContactRow extends Command({
  id: field.integer(),
  name: field.string(),
  email: field.string(),
  city: field.string(),
  active: field.boolean(),
  added: field.date(),
}) {}

class ContactApiController extends MultiActionController {
  static actions = { list: { returns: Command({ contacts: field.list(field.object(ContactRow)) }) } }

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

export function groupsPage() {
  class Groups extends ContactFormController {
    static actions = { edit: { view: 'contacts/groups' } }
  }
  return serve(new Dispatcher({ views: VIEWS }).map('/contacts/*', new Groups()))
}

export function patch() {
  const ID = field.integer({ minimum: 1 })
  class Contacts extends MultiActionController {
    static actions = { update: { load: 'find', command: ContactForm, returns: ContactForm.extend({ id: ID }) } }

    find(request) {
      return findContact(request.value('id', ID))
    }

    async update(_request, _response, form, old) {
      await query()
      return { ...old, ...form }
    }
  }
  return serve(new Dispatcher().resource('/contacts', new Contacts(), { variables: { id: ID } }))
}

export function orderRows() {
  class Rows extends OrderController {
    static actions = {
      save: { methods: ['POST'], command: Order.extend({ lines: field.rows(Line, { minItems: 1 }) }) },
    }
  }
  return serve(new Dispatcher().map('/orders/*', new Rows()))
}

export function references() {
  const find = async (key) => (await findRecords([key]))[0]
  const key = ({ id }) => String(id)
  class Issue extends Command({
    title: field.string({ maxLength: 80 }),
    assignee: field.reference({ find, key }),
    labels: field.list(field.reference({ find, findMany: findRecords, key })),
  }) {}
  class Issues extends MultiActionController {
    static actions = { create: { command: Issue } }

    async create(_request, _response, issue) {
      await query()
      return issueSummary(issue)
    }
  }
  return serve(new Dispatcher().resource('/issues', new Issues()))
}

export function picker(count) {
  const owners = times(count, (id) => ({ id, name: `Owner ${id}` }))
  const index = new Map(owners.map((owner) => [owner.name.toLowerCase(), [owner]]))
  const owner = field.reference({
    find: async (key) => owners[key],
    key: ({ id }) => String(id),
    label: ({ name }) => name,
    choices: async () => owners,
    search: async (text) => index.get(text) ?? [],
  })
  class Pets extends MultiActionController {
    static actions = { create: { command: Command({ name: field.string(), owner }), formView: 'picker' } }

    create() {}
  }
  return serve(new Dispatcher({ views: VIEWS }).resource('/pets', new Pets()))
}

export async function keptForm() {
  class OrderForm extends product.SimpleFormController {
    async onSubmit(_request, _response, order) {
      await query()
      return receipt(order)
    }
  }
  const store = new product.RedisStore(await connectRedis())
  return serve(new Dispatcher({ store }).map('/orders/save', new OrderForm({ commandClass: Order, sessionForm: true })))
}
