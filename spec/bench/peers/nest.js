// NestJS on Fastify, with its ValidationPipe. Nested form names need qs.
import formBody from '@fastify/formbody'
import view from '@fastify/view'
import {
  Body,
  Catch,
  Controller,
  Get,
  HttpCode,
  Module,
  Param,
  Post,
  Render,
  UnprocessableEntityException,
  ValidationPipe,
} from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import nunjucks from 'nunjucks'
import qs from 'qs'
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

class ProblemFilter {
  catch(exception, host) {
    host.switchToHttp().getResponse().code(422).type(PROBLEM_TYPE).send(exception.getResponse())
  }
}
Catch(UnprocessableEntityException)(ProblemFilter)

async function serve(controller, prefix, configure) {
  class Application {}
  Controller(prefix)(controller)
  Module({ controllers: [controller] })(Application)
  const adapter = new FastifyAdapter()
  const app = await NestFactory.create(Application, adapter, { logger: ['error'], bodyParser: false })
  await configure?.(app)
  await app.init()
  await adapter.getInstance().ready()
  return app.getHttpServer()
}

export function actions() {
  class Shop {}
  for (const action of ACTIONS) addMethod(Shop, action, [Get(action)], () => ({ action }))
  return serve(Shop, 'shop')
}

export function routes(count) {
  class Site {}
  for (const { name, path } of routeTable(count)) {
    const parameter = path.endsWith(':id') ? { decorator: Param('id'), type: String } : undefined
    addMethod(Site, name, [Get(path)], (id) => ({ route: name, id }), parameter)
  }
  return serve(Site, '')
}

export function orders() {
  class Orders {}
  addMethod(Orders, 'save', [Post('save'), HttpCode(200)], receipt, { decorator: Body(), type: Order })
  const exceptionFactory = (errors) => new UnprocessableEntityException(problem(fieldErrors(errors)))
  return serve(Orders, 'orders', async (app) => {
    await app.register(formBody, { parser: (text) => qs.parse(text, { allowDots: true }) })
    app.useGlobalPipes(new ValidationPipe({ transform: true, exceptionFactory }))
    app.useGlobalFilters(new ProblemFilter())
  })
}

const withViews = (app) => app.register(view, { engine: { nunjucks }, root: VIEWS })

export function page() {
  class Contacts {}
  addMethod(Contacts, 'list', [Get('list'), Render('contacts/list.njk')], () => PAGE)
  return serve(Contacts, 'contacts', withViews)
}

export function list() {
  class Contacts {}
  addMethod(Contacts, 'list', [Get('list')], () => LIST)
  return serve(Contacts, 'contacts')
}

export function formPage() {
  class Contacts {}
  addMethod(Contacts, 'edit', [Get('edit'), Render(EDIT_BY_HAND)], () => editModel(CONTACT))
  return serve(Contacts, 'contacts', withViews)
}
