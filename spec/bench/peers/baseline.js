// The stack that one would write by hand: Koa, @koa/router, koa-bodyparser, ajv and nunjucks.
// The schema is compiled once, templates are cached, and bad input is answered without a throw.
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
