import { createServer } from 'node:http'
import Koa from 'koa'
import { product } from '../build.js'

const { Command, Dispatcher, field, MultiActionController, PropertiesMethodNameResolver } = product

function controller(index) {
  class Address extends Command({ street: field.string(), city: field.string({ maxLength: 40 + index }) }) {}
  class Item extends Command({
    name: field.string({ maxLength: 80 + index }),
    email: field.string({ format: 'email' }).optional(),
    stock: field.integer({ minimum: 0, maximum: 100 + index }),
    added: field.date({ pattern: 'd-MM-yyyy' }).optional(),
    address: field.object(Address).optional(),
    tags: field.list(field.string()).default([]),
  }) {}
  class Items extends MultiActionController {
    static actions = { list: {}, show: {}, edit: {}, save: { command: Item }, remove: {} }
    list() {}
    show() {}
    edit() {}
    remove() {}
    save(_request, _response, item) {
      return { stock: item.stock }
    }
  }
  const mappings = {
    [`/area${index}/list`]: 'GET list',
    [`/area${index}/save`]: 'POST save',
    [`/area${index}/{id}`]: 'GET show',
    [`/area${index}/{id}/edit`]: 'GET edit',
    [`/area${index}/{id}/remove`]: 'POST remove',
  }
  return new Items({ methodNameResolver: new PropertiesMethodNameResolver({ mappings }) })
}

export function application(count) {
  const dispatcher = new Dispatcher()
  for (let index = 0; index < count; index++) dispatcher.map(`/area${index}/**`, controller(index))
  return createServer(new Koa().use(dispatcher.middleware()).callback())
}
