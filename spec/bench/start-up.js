// `start-up.js <controllers>`: the CPU time, in a fresh process, to load the package and to start an application.
// Each controller has five actions, five mappings and a command of its own, and must then answer a post.
import { once } from 'node:events'
import { bytesOf, checkAnswer, Connection } from './load.js'

function milliseconds() {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

const count = Number(process.argv[2])
const { default: Koa } = await import('koa')
const began = milliseconds()
const { product } = await import('./peers/build.js')
const { Command, Dispatcher, field, MultiActionController, PropertiesMethodNameResolver } = product
const imported = milliseconds()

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

const dispatcher = new Dispatcher()
for (let index = 0; index < count; index++) dispatcher.map(`/area${index}/**`, controller(index))
const server = new Koa().use(dispatcher.middleware()).listen(0, '127.0.0.1')
await once(server, 'listening')
const listening = milliseconds()

// Work that is put off until a controller's first request is start-up too.
const connection = await Connection.open(server.address().port)
const headers = { 'content-type': 'application/x-www-form-urlencoded' }
for (let index = 0; index < count; index++) {
  const request = { method: 'POST', path: `/area${index}/save`, headers, body: 'name=Lamp&stock=3' }
  const answer = await connection.send(bytesOf(request))
  checkAnswer(request.path, answer, { status: 200, type: 'application/json', body: { stock: 3 } })
}

process.on('disconnect', () => process.exit())
process.send({ load: imported - began, start: listening - imported, firstPosts: milliseconds() - listening })
