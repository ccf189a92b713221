// The stack that one would write by hand: Koa, @koa/router, koa-bodyparser, ajv and nunjucks.
// The schema is compiled once, templates are cached, and bad input is answered without a throw.
import { randomUUID } from 'node:crypto'
import { createServer } from 'node:http'
import Router from '@koa/router'
import Ajv from 'ajv'
import addFormats from 'ajv-formats'
import Koa from 'koa'
import bodyParser from 'koa-bodyparser'
import nunjucks from 'nunjucks'
import {
  ACTIONS,
  ajvError,
  connectRedis,
  CONTACT,
  EDIT_BY_HAND,
  editModel,
  LIST,
  ORDER_SCHEMA,
  PAGE,
  problem,
  PROBLEM_TYPE,
  query,
  receipt,
  routeTable,
  VIEWS,
} from './domain.js'

const serve = (router) =>
  createServer(new Koa().use(bodyParser()).use(router.routes()).use(router.allowedMethods()).callback())

export function actions() {
  const router = new Router({ prefix: '/shop' })
  for (const action of ACTIONS) {
    router.get(`/${action}`, async (ctx) => {
      await query()
      ctx.body = { action }
    })
  }
  return serve(router)
}

export function routes(count) {
  const router = new Router()
  for (const { name, path } of routeTable(count)) {
    router.get(path, async (ctx) => {
      await query()
      ctx.body = { route: name, id: ctx.params.id }
    })
  }
  return serve(router)
}

export function orders() {
  const validate = addFormats(new Ajv({ allErrors: true, coerceTypes: true, useDefaults: true })).compile(ORDER_SCHEMA)
  return serve(
    new Router().post('/orders/save', async (ctx) => {
      const order = ctx.request.body
      if (validate(order)) {
        order.born = new Date(order.born)
        await query()
        ctx.body = receipt(order)
      } else {
        ctx.status = 422
        ctx.body = problem(validate.errors.map(ajvError))
        ctx.type = PROBLEM_TYPE
      }
    }),
  )
}

export function page() {
  const templates = nunjucks.configure(VIEWS, { autoescape: true })
  return serve(
    new Router().get('/contacts/list', async (ctx) => {
      await query()
      ctx.type = 'html'
      ctx.body = templates.render('contacts/list.njk', PAGE)
    }),
  )
}

export function list() {
  return serve(
    new Router().get('/contacts/list', async (ctx) => {
      await query()
      ctx.body = LIST
    }),
  )
}

export function formPage() {
  const templates = nunjucks.configure(VIEWS, { autoescape: true })
  return serve(
    new Router().get('/contacts/edit', async (ctx) => {
      await query()
      ctx.type = 'html'
      ctx.body = templates.render(EDIT_BY_HAND, editModel(CONTACT))
    }),
  )
}

/** A token that can be used once. Unlike our form, it gives a repeated submit no response, and does not survive a crash. */
export async function keptForm() {
  const redis = await connectRedis()
  const validate = addFormats(new Ajv({ allErrors: true, coerceTypes: true, useDefaults: true })).compile(ORDER_SCHEMA)
  const expiry = { expiration: { type: 'EX', value: 1800 } }
  async function sessionOf(ctx) {
    const known = ctx.cookies.get('sid')
    if (known && (await redis.getEx(`session:${known}`, expiry.expiration))) return known
    const id = randomUUID()
    await redis.set(`session:${id}`, '{}', expiry)
    ctx.cookies.set('sid', id)
    return id
  }
  const router = new Router()
  router.get('/orders/save', async (ctx) => {
    const formId = randomUUID()
    await redis.set(`form:${await sessionOf(ctx)}:${formId}`, '{}', expiry)
    ctx.body = { command: {}, formId }
  })
  router.post('/orders/save', async (ctx) => {
    const { _form, ...sent } = ctx.request.body
    const stored = await redis.getDel(`form:${await sessionOf(ctx)}:${_form}`)
    const order = stored && { ...JSON.parse(stored), ...sent }
    if (!order || !validate(order)) return void (ctx.status = 422)
    order.born = new Date(order.born)
    await query()
    ctx.body = receipt(order)
  })
  return serve(router)
}
