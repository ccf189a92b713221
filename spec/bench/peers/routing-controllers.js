// routing-controllers on Koa, with class-transformer and class-validator.
import { createServer } from 'node:http'
import Koa from 'koa'
import nunjucks from 'nunjucks'
import { Body, Controller, Get, JsonController, Param, Post, Render, useKoaServer } from 'routing-controllers'
import { addMethod, fieldErrors, Order } from './decorated.js'
import {
  ACTIONS,
  CONTACT,
  EDIT_BY_HAND,
  editModel,
  LIST,
  PAGE,
  problem,
  PROBLEM_TYPE,
  receipt,
  routeTable,
  VIEWS,
} from './domain.js'

function serve(controller, decorator, app = new Koa(), options = {}) {
  decorator(controller)
  return createServer(useKoaServer(app, { controllers: [controller], ...options }).callback())
}

export function actions() {
  class Shop {}
  for (const action of ACTIONS) addMethod(Shop, action, [Get(`/${action}`)], () => ({ action }))
  return serve(Shop, JsonController('/shop'))
}

export function routes(count) {
  class Site {}
  for (const { name, path } of routeTable(count)) {
    const parameter = path.endsWith(':id') ? { decorator: Param('id'), type: String } : undefined
    addMethod(Site, name, [Get(path)], (id) => ({ route: name, id }), parameter)
  }
  return serve(Site, JsonController())
}

export function orders() {
  class Orders {}
  addMethod(Orders, 'save', [Post('/save')], receipt, { decorator: Body(), type: Order })
  const app = new Koa().use(async (ctx, next) => {
    try {
      await next()
    } catch (error) {
      if (!error.errors) throw error
      ctx.status = 422
      ctx.body = problem(fieldErrors(error.errors))
      ctx.type = PROBLEM_TYPE
    }
  })
  return serve(Orders, JsonController('/orders'), app, { defaultErrorHandler: false })
}

export function list() {
  class Contacts {}
  addMethod(Contacts, 'list', [Get('/list')], () => LIST)
  return serve(Contacts, JsonController('/contacts'), new Koa(), { classTransformer: false })
}

export function page() {
  class Contacts {}
  addMethod(Contacts, 'list', [Get('/list'), Render('contacts/list.njk')], () => PAGE)
  return servePages(Contacts)
}

export function formPage() {
  class Contacts {}
  addMethod(Contacts, 'edit', [Get('/edit'), Render(EDIT_BY_HAND)], () => editModel(CONTACT))
  return servePages(Contacts)
}

function servePages(controller) {
  const templates = nunjucks.configure(VIEWS, { autoescape: true })
  const app = new Koa()
  app.context.render = async function (name, model) {
    this.type = 'html'
    this.body = templates.render(name, model)
  }
  // Its class transformer would otherwise copy the whole model before each render.
  return serve(controller, Controller('/contacts'), app, { classTransformer: false })
}
