import assert from 'node:assert/strict'
import { once } from 'node:events'
import { get, type IncomingMessage } from 'node:http'
import { connect } from 'node:net'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import { setTimeout as pause } from 'node:timers/promises'
import {
  action,
  Command,
  ContentNegotiatingViewResolver,
  CsvView,
  Dispatcher,
  field,
  JsonView,
  MessageSource,
  MultiActionController,
  type DispatcherOptions,
} from 'koa-multiaction'
import { serve } from '../../support/http.js'

class Address extends Command({ city: field.string() }) {}
class Order extends Command({
  customer: field.string(),
  total: field.decimal(),
  dueDay: field.day().optional(),
  placed: field.dateTime().optional(),
  address: field.object(Address).optional(),
  tags: field.list(field.string()).optional(),
  pin: field.string({ secret: true }).optional(),
}) {}
class Filter extends Command({ year: field.integer().optional() }) {}

const returns = field.list(field.object(Order))
const ADA = { customer: 'Ada', total: '-4.00' }
const HEAD = '\ufeffCustomer,Total,Due day,Placed,City,Tags\r\n'

function site(t: TestContext, rows: () => Iterable<Order> | AsyncIterable<Order>, options?: DispatcherOptions) {
  class Orders extends MultiActionController {
    @action({ command: Filter, returns, produces: ['text/csv', 'json', 'xml'], methods: ['GET', 'POST'] })
    all() {
      return rows()
    }
  }
  return serve(t, new Dispatcher(options).map('/orders/*', new Orders()).middleware())
}

/** A source without an end, which tells how far it was read and when it was closed. */
function endless() {
  const source = { read: 0, closed: Promise.resolve(), rows }
  let close: () => void
  source.closed = new Promise((resolve) => (close = resolve))
  async function* rows() {
    try {
      for (; ; source.read++) yield { ...ADA, customer: 'Ada'.repeat(100) }
    } finally {
      close()
    }
  }
  return source
}

async function open(origin: string) {
  const [incoming] = await once(get(`${origin}/orders/all`, { agent: false }), 'response')
  return incoming as IncomingMessage
}

describe('a CSV export', { timeout: 60_000 }, () => {
  const placed = new Date('2030-01-02T13:30:00Z')
  const full = { ...ADA, dueDay: '2030-01-31', placed, address: { city: 'Köln' }, tags: ['a'], pin: '1', cost: 3 }

  it('is a download with the declared fields under their labels, and no secret', async (t) => {
    const answer = await (await site(t, () => [full, ADA])).get('/orders/all')
    assert.equal(answer.headers['content-type'], 'text/csv; charset=utf-8')
    assert.equal(answer.headers['content-disposition'], 'attachment; filename="orders-all.csv"')
    assert.equal(answer.text, `${HEAD}Ada,-4.00,2030-01-31,2030-01-02 13:30,Köln,"[""a""]"\r\nAda,-4.00,,,,\r\n`)
  })

  it("has the separator, the decimal mark, the labels and the time zone of the request's locale", async (t) => {
    const messages = new MessageSource({ bundles: { de: { customer: 'Kunde', total: 'Summe' } } })
    const client = await site(t, () => [full], { locales: ['en', 'de', 'de-CH'], messages, timeZone: 'Europe/Berlin' })
    const german = await client.get('/orders/all', { 'accept-language': 'de' })
    assert.match(german.text, /^\ufeffKunde;Summe;.*\r\nAda;-4,00;2030-01-31;2030-01-02 14:30;Köln;/)
    assert.match(german.headers.vary!, /Accept-Language/)
    assert.match((await client.get('/orders/all', { 'accept-language': 'de-CH' })).text, /\nAda;-4\.00;/)
  })

  it('has no cell that is a formula', async (t) => {
    const texts = ['=1+1', '+49 1', '-5', '@SUM(A1)', '＝1', ' =1', '\t=1', "'=1"]
    const client = await site(t, () => texts.map((customer) => ({ ...ADA, customer })))
    const cells = (await client.get('/orders/all')).text.split('\r\n').slice(1, -1)
    assert.deepEqual(
      cells.map((line) => line.split(',')[0]),
      ["'=1+1", "'+49 1", "'-5", "'@SUM(A1)", "'＝1", "' =1", '"\'\t=1"', "''=1"],
    )
  })

  it('has its header if there are no rows', async (t) => {
    assert.equal((await (await site(t, () => Readable.from([]))).get('/orders/all')).text, HEAD)
  })

  it('gives the rows of an async iterable as JSON and XML too', async (t) => {
    const client = await site(t, () => Readable.from([{ ...ADA, cost: 3 }]))
    assert.deepEqual((await client.get('/orders/all', { accept: 'application/json' })).json, [ADA])
    const xml = await client.get('/orders/all', { accept: 'application/xml' })
    assert.match(xml.text, /<response><item><customer>Ada<\/customer><total>-4.00<\/total><\/item><\/response>/)
  })

  it('is offered as a default view for lists alone', async (t) => {
    class Numbers extends MultiActionController {
      @action({ returns: field.list(field.number()) })
      all() {
        return [1e21, -0.5]
      }
      @action({ returns: Address })
      one() {
        return { city: 'Bonn' }
      }
    }
    const defaultViews = [new JsonView(), new CsvView()]
    const views = new ContentNegotiatingViewResolver({ defaultViews, mediaTypes: { csv: 'text/csv' } })
    const client = await serve(t, new Dispatcher({ views }).map('/n/*', new Numbers()).middleware())
    assert.equal((await client.get('/n/all.csv')).text, '\ufeffValue\r\n1000000000000000000000\r\n-0.5\r\n')
    assert.equal((await client.get('/n/one.csv')).status, 406)
  })

  it('answers bad input with a problem', async (t) => {
    const answer = await (await site(t, () => [])).get('/orders/all?year=x', { accept: 'text/csv' })
    assert.deepEqual([answer.status, answer.json.errors[0].field], [422, 'year'])
  })

  it('reads the rows after the transaction, and closes a cursor if the commit fails', async (t) => {
    const log: string[] = []
    const cursors: Readable[] = []
    const rows = function* () {
      log.push('read')
      yield ADA
    }
    const client = await site(t, () => (cursors[cursors.length] = Readable.from(rows())), {
      async transaction(work) {
        await work()
        if (log.push('commit') > 1) throw new Error('The commit failed.')
      },
    })
    await client.post('/orders/all')
    assert.equal((await client.post('/orders/all')).status, 500)
    if (!cursors[1]!.closed) await once(cursors[1]!, 'close')
    assert.deepEqual(log, ['commit', 'read', 'commit'])
  })

  it('waits for a slow client, and ends its source when the client leaves', async (t) => {
    const source = endless()
    const incoming = await open((await site(t, source.rows)).origin)
    for (let before = -1; before !== source.read; await pause(200)) {
      before = source.read
      assert.ok(before < 200_000, 'The source is read though the client reads nothing.')
    }
    incoming.destroy()
    await source.closed
  })

  it('ends its source for HEAD', async (t) => {
    const source = endless()
    const answer = await (await site(t, source.rows)).send('HEAD', '/orders/all')
    await source.closed
    assert.deepEqual([answer.status, answer.type, source.read], [200, 'text/csv', 0])
  })

  it('is an ordinary error if it fails before the first row, or a row does not fit', async (t) => {
    const broken = await site(t, () => new Readable({ objectMode: true }).destroy(new Error('No connection.')))
    const answer = await broken.get('/orders/all')
    assert.deepEqual([answer.status, answer.headers['content-disposition']], [500, undefined])
    assert.equal(broken.errors[0]!.message, 'No connection.')

    const misfit = await site(t, () => [ADA, { customer: 'Bob' } as Order])
    assert.equal((await misfit.get('/orders/all')).status, 500)
    assert.match(misfit.errors[0]!.message, /\[1\]\.total is missing/)
  })

  it('never looks complete after a later failure, also over HTTP/1.0', async (t) => {
    let fail = (): void => {}
    const client = await site(t, async function* () {
      yield ADA
      await new Promise<void>((resolve) => (fail = resolve))
      throw new Error('The connection was lost.')
    })
    const incoming = await open(client.origin)
    fail()
    await assert.rejects(text(incoming), { code: 'ECONNRESET' })

    const socket = connect(client.port, '127.0.0.1').on('data', () => void pause(50).then(fail))
    socket.write('GET /orders/all HTTP/1.0\r\n\r\n')
    await assert.rejects(once(socket, 'end'), { code: 'ECONNRESET' })
    assert.equal(client.errors[0]!.message, 'The connection was lost.')
  })
})
