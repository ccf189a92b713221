import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect, Server, type AddressInfo, type Socket } from 'node:net'
import { text } from 'node:stream/consumers'
import { it } from 'node:test'
import Koa from 'koa'
import {
  Command,
  field,
  MultiActionController,
  type Actions,
  type ActionRequest,
  type ActionResponse,
} from 'koa-multiaction'
import { serve } from '../support/http.js'

const storage = new AsyncLocalStorage<string>()

class Item extends Command({ id: field.integer({ minimum: 0 }) }) {}

class Items extends MultiActionController {
  static actions: Actions = { save: { command: Item }, query: {} }

  save(_request: ActionRequest, _response: ActionResponse, { id }: Item) {
    return { id, caller: storage.getStore() }
  }

  query() {
    // oxlint-disable-next-line unicorn/no-thenable -- as a query builder is
    return { then: (resolve: (model: object) => void) => resolve({ rows: 3 }) }
  }
}

it('keeps apart the bodies, errors and async contexts of requests that arrive together', async (t) => {
  const client = await serve(t, (ctx, next) => storage.run(ctx.get('Caller'), next), new Items().middleware())
  const ids = Array.from({ length: 30 }, (_, index) => (index % 3 === 0 ? -1 - index : index))
  const answers = await Promise.all(
    ids.map((id) => client.post('/save', { json: { id }, headers: { caller: `c${id}` } })),
  )
  assert.deepEqual(
    answers.map(({ status, json }) => (status === 200 ? json : status)),
    ids.map((id) => (id < 0 ? 422 : { id, caller: `c${id}` })),
  )
})

it('gets the whole body while middleware in front listens to it, and lets the stream end', async (t) => {
  for (const event of ['data', 'end']) {
    let heard: Promise<unknown> | undefined
    const client = await serve(
      t,
      ({ req }, next) => {
        heard = new Promise((resolve) => req.on(event, resolve))
        return next()
      },
      new Items().middleware(),
    )
    assert.deepEqual((await client.post('/save', { form: 'id=7' })).json, { id: 7 })
    await heard
  }
})

it('responds to clients that close their side of the connection after the request', async (t) => {
  const handle = new Koa().use(new Items().middleware()).callback()
  const server = createServer((req, res) => void handle(req, res))
  // The sockets are held back, so that the server finds every request and its end in one turn.
  const door = new Server({ pauseOnConnect: true, allowHalfOpen: true }).listen(0, '127.0.0.1')
  t.after(() => door.close())
  await once(door, 'listening')
  const sockets: Socket[] = []
  const responses: Promise<string>[] = []
  while (sockets.length < 20) {
    const client = connect((door.address() as AddressInfo).port, '127.0.0.1').end('GET /query HTTP/1.0\r\n\r\n')
    responses.push(text(client))
    const [[socket]] = await Promise.all([once(door, 'connection'), once(client, 'finish')])
    sockets.push(socket as Socket)
  }
  for (const socket of sockets) server.emit('connection', socket.resume())
  for (const response of await Promise.all(responses)) assert.match(response, /\{"rows":3}$/)
})

it('responds while the timers are faked', async (t) => {
  const client = await serve(t, new Items().middleware())
  t.mock.timers.enable({ apis: ['setImmediate', 'setTimeout'] })
  const answers = await Promise.all(Array.from({ length: 20 }, () => client.get('/query')))
  for (const { json } of answers) assert.deepEqual(json, { rows: 3 })
})

it('waits for a thenable that is no promise', async (t) => {
  const client = await serve(t, new Items().middleware())
  assert.deepEqual((await client.get('/query')).json, { rows: 3 })
})
