// Bare Koa with everything else written for the one case: about the least that any framework on Koa can cost.
import { createServer } from 'node:http'
import Koa from 'koa'
import nunjucks from 'nunjucks'
import {
  ACTIONS,
  CONTACT,
  EDIT_BY_HAND,
  editModel,
  fieldError,
  LIST,
  PAGE,
  problem,
  PROBLEM_TYPE,
  query,
  receipt,
  routeTable,
  VIEWS,
} from './domain.js'

const EMAIL = /^[^\s@]+@[^\s@]+$/
const DAY = /^\d{4}-\d\d-\d\d$/

const serve = (middleware) => createServer(new Koa().use(middleware).callback())

export function actions() {
  const table = new Map(ACTIONS.map((action) => [`/shop/${action}`, action]))
  return serve(async (ctx) => {
    const action = table.get(ctx.path)
    if (!action || ctx.method !== 'GET') return
    await query()
    ctx.body = { action }
  })
}

export function routes(count) {
  const table = new Map(routeTable(count).map(({ name, path }) => [path, name]))
  return serve(async (ctx) => {
    const { method, path } = ctx
    if (method !== 'GET') return
    if (table.has(path)) {
      await query()
      ctx.body = { route: table.get(path) }
      return
    }
    const cut = path.lastIndexOf('/') + 1
    const route = table.get(`${path.slice(0, cut)}:id`)
    if (!route) return
    await query()
    ctx.body = { route, id: decodeURIComponent(path.slice(cut)) }
  })
}

export function orders() {
  return serve(async (ctx) => {
    if (ctx.method !== 'POST' || ctx.path !== '/orders/save') return
    const text = await textOf(ctx.req)
    const order = ctx.request.type === 'application/json' ? JSON.parse(text) : orderOf(new URLSearchParams(text))
    const errors = errorsIn(order)
    if (errors.length === 0) {
      order.born = new Date(order.born)
      await query()
      ctx.body = receipt(order)
    } else {
      ctx.status = 422
      ctx.body = problem(errors)
      ctx.type = PROBLEM_TYPE
    }
  })
}

export function page() {
  const templates = nunjucks.configure(VIEWS, { autoescape: true })
  return serve(async (ctx) => {
    if (ctx.method !== 'GET' || ctx.path !== '/contacts/list') return
    await query()
    ctx.type = 'html'
    ctx.body = templates.render('contacts/list.njk', PAGE)
  })
}

export function list() {
  return serve(async (ctx) => {
    if (ctx.method !== 'GET' || ctx.path !== '/contacts/list') return
    await query()
    ctx.body = LIST
  })
}

export function formPage() {
  const templates = nunjucks.configure(VIEWS, { autoescape: true })
  return serve(async (ctx) => {
    if (ctx.method !== 'GET' || ctx.path !== '/contacts/edit') return
    await query()
    ctx.type = 'html'
    ctx.body = templates.render(EDIT_BY_HAND, editModel(CONTACT))
  })
}

function textOf(stream) {
  return new Promise((resolve, reject) => {
    const chunks = []
    stream.on('data', (chunk) => chunks.push(chunk))
    stream.on('end', () => resolve(Buffer.concat(chunks).toString()))
    stream.on('error', reject)
  })
}

function orderOf(form) {
  const lines = []
  for (let index = 0; form.has(`lines[${index}].sku`); index++) {
    lines.push({ sku: form.get(`lines[${index}].sku`), quantity: Number(form.get(`lines[${index}].quantity`)) })
  }
  return {
    name: form.get('name'),
    email: form.get('email'),
    age: Number(form.get('age')),
    discount: Number(form.get('discount')),
    newsletter: form.get('newsletter') === 'true',
    born: form.get('born'),
    address: { street: form.get('address.street'), city: form.get('address.city') },
    lines,
  }
}

function errorsIn({ name, email, age, discount, born, address, lines }) {
  const errors = []
  const reject = (field, code) => errors.push(fieldError(field, code))
  const checkNumber = (field, value, isTyped, minimum, maximum) => {
    if (!isTyped(value)) reject(field, 'typeMismatch')
    else if (value < minimum) reject(field, 'minimum')
    else if (value > maximum) reject(field, 'maximum')
  }
  if (!name) reject('name', 'required')
  else if (name.length > 80) reject('name', 'maxLength')
  if (!EMAIL.test(email)) reject('email', 'format')
  checkNumber('age', age, Number.isInteger, 18, 120)
  checkNumber('discount', discount, Number.isFinite, 0, 1)
  if (!DAY.test(born)) reject('born', 'typeMismatch')
  if (!address?.street) reject('address.street', 'required')
  if (!address?.city) reject('address.city', 'required')
  if (!lines?.length) reject('lines', 'minItems')
  lines?.forEach(({ sku, quantity }, index) => {
    if (!sku) reject(`lines[${index}].sku`, 'required')
    checkNumber(`lines[${index}].quantity`, quantity, Number.isInteger, 1, Infinity)
  })
  return errors
}
