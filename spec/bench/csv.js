// The CSV import for `linearity`, and the workload `csv-export`, which runs this file in a process of its own.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer, get } from 'node:http'
import Koa from 'koa'
import { bytesOf, checkAnswer, Connection } from './load.js'
import { product } from './peers/build.js'
import { times } from './peers/domain.js'
import { json, post } from './workloads.js'

const { Command, field, MultiActionController } = product

/** Serves books that are made as they are read. `sampleHeap` is called for every 50,000th. */
async function listen(sampleHeap) {
  let lookups = 0
  const author = field.reference({
    key: ({ id }) => id,
    find: (id) => (lookups++, { id }),
    findMany: (keys) => (lookups++, keys.map((id) => ({ id }))),
  })
  const Book = Command({ title: field.string(), price: field.decimal(), published: field.day(), author })
  class Books extends MultiActionController {
    static actions = {
      add: { command: Command({ books: field.csv(Book) }), bodyField: 'books' },
      all: { returns: field.list(field.object(Book)), produces: 'text/csv' },
    }

    add({ command }) {
      const answer = { rows: command.books.length, lookups }
      lookups = 0
      return answer
    }

    async *all({ parameters }) {
      for (let id = 0, count = Number(parameters.get('rows')); id < count; id++) {
        if (id % 50_000 === 49_999) sampleHeap()
        yield { title: `Book ${id}`, price: '12.50', published: '2030-01-31', author: { id: `a${id}` } }
      }
    }
  }
  const server = createServer(new Koa().use(new Books().middleware()).callback()).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return server.address().port
}

/** An import of so many rows, each with a reference of its own, which must take one lookup. */
export async function importing(rows) {
  const connection = await Connection.open(await listen())
  const lines = times(rows, (id) => `Book ${id};12,50;31.01.2030;a${id}\r\n`).join('')
  const bytes = bytesOf(post('/add', 'text/csv', `title;price;published;author\r\n${lines}`))
  return {
    run: () => connection.send(bytes),
    check: (answer) => checkAnswer('/add', answer, json({ rows, lookups: 1 })),
  }
}

/** Downloads an export, and gives its CPU time and the most that the heap held after a collection. */
async function exporting({ rows }) {
  let heap = 0
  const port = await listen(() => {
    globalThis.gc()
    heap = Math.max(heap, process.memoryUsage().heapUsed)
  })
  const start = process.cpuUsage()
  const [response] = await once(get(`http://127.0.0.1:${port}/all?rows=${rows}`), 'response')
  let lines = 0
  for await (const chunk of response) for (let at = -1; (at = chunk.indexOf(10, at + 1)) >= 0;) lines++
  assert.equal(lines, rows + 1)
  const { user, system } = process.cpuUsage(start)
  return { heap, microseconds: user + system }
}

if (process.argv[1].endsWith('csv.js')) {
  process.on('message', async (order) => process.send(await exporting(order)))
  process.on('disconnect', () => process.exit())
}
