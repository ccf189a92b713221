// A dispatcher with the default limits, for a process with a small heap. It prints its port.
import type { AddressInfo } from 'node:net'
import Router from '@koa/router'
import Koa, { type Middleware } from 'koa'
import { action, Command, Dispatcher, field, MultiActionController, SimpleFormController } from 'koa-multiaction'
import type { CommandType } from 'koa-multiaction'

class Row extends Command({ a: field.integer(), b: field.string().optional() }) {}

class Everything extends Command({
  text: field.string().optional(),
  email: field.string({ format: 'email' }).optional(),
  slow: field.string({ pattern: '(a+)+', maxLength: 10 }).optional(),
  number: field.number().optional(),
  local: field.number({ localized: true }).optional(),
  big: field.bigint().optional(),
  decimal: field.decimal({ scale: 2, maximum: 10 }).optional(),
  date: field.date({ pattern: 'MMM d, yyyy' }).optional(),
  iso: field.date().optional(),
  url: field.url().optional(),
  locale: field.locale().optional(),
  tags: field.set(field.integer()).optional(),
  grid: field.list(field.list(field.list(field.integer().optional()))).optional(),
  rows: field.list(field.object(Row)).optional(),
  groups: field.map(field.list(field.object(Row))).optional(),
  trees: field.map(field.list(field.list(field.object((): CommandType<Everything> => Everything)))).optional(),
  n: field.object((): CommandType<Everything> => Everything).optional(),
  files: field.list(field.file()).optional(),
  next: field.object((): CommandType<Everything> => Everything).optional(),
}) {}

class Taker extends MultiActionController {
  @action({ command: Everything }) take() {
    return {}
  }
}

const dispatcher = new Dispatcher()
  .map('/**', new Taker())
  .map('/form', new SimpleFormController({ commandClass: Everything, sessionForm: true, successView: 'done' }))
const server = new Koa()
  .use(new Router().use('/routed', dispatcher.router().routes()).routes() as Middleware)
  .use(dispatcher.middleware())
  .listen(0, '127.0.0.1', () => console.log((server.address() as AddressInfo).port))
