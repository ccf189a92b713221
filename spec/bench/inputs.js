// The inputs of the linearity benchmark. Each case makes, for a size, a function that does the work once and a check
// of its result. Ten times the usual `size` stays below the default limits, but for nameLength.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import Koa from 'koa'
import { importing } from './csv.js'
import { bytesOf, checkAnswer, Connection } from './load.js'
import { product } from './peers/build.js'
import { times } from './peers/domain.js'
import { FORM, get, json, JSON_TYPE, post } from './workloads.js'

const { AntPattern, Command, field, MultiActionController, parseProperties } = product

class Line extends Command({ sku: field.string(), quantity: field.integer() }) {}

class Basket extends Command({
  note: field.string().default(''),
  tags: field.list(field.string()).default([]),
  lines: field.list(field.object(Line)).default([]),
  stock: field.map(field.integer()).optional(),
}) {}

class BasketController extends MultiActionController {
  static actions = { count: { command: Basket } }

  /** How much was bound, whichever field it went to. */
  count(request, _response, { note, tags, lines, stock }) {
    const keys = [...(stock?.keys() ?? [])]
    const repeats = request.parameters.getAll('a').length
    return { count: note.length + tags.length + lines.length + keys.join('').length + repeats }
  }
}

let connection

async function connect() {
  const limits = { nameLength: 1_000_000 }
  const server = new Koa().use(new BasketController().middleware({ limits })).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const opened = await Connection.open(server.address().port)
  // While it is cold, what any request costs would hide the cost of its size.
  const bytes = bytesOf(post('/count', FORM, 'note=x'))
  for (let index = 0; index < 5000; index++) await opened.send(bytes)
  return opened
}

async function sending(request, count) {
  connection ??= await connect()
  const bytes = bytesOf(request)
  return { run: () => connection.send(bytes), check: (answer) => checkAnswer('/count', answer, json({ count })) }
}

const join = (count, make, separator = '') => times(count, make).join(separator)
const form = (body, count) => sending(post('/count', FORM, body), count)
const data = (value, count) => sending(post('/count', JSON_TYPE, JSON.stringify(value)), count)
const xml = (content, count) => sending(post('/count', 'application/xml', `<basket>${content}</basket>`), count)
const key = (index) => String(index).padStart(4, 'k')

const properties = (text, entries, lastLength) => ({
  run: () => parseProperties(text),
  check: (map) => assert.deepEqual([map.size, [...map.values()].at(-1).length], [entries, lastLength]),
})

/** Tries a path that fits, and one that is refused as late as can be. */
function ant(text, hit, miss) {
  const pattern = new AntPattern(text)
  return {
    run: () => [pattern.match(hit), pattern.match(miss)],
    check: (matches) => assert.deepEqual(matches.map(Boolean), [true, false]),
  }
}

export const INPUTS = {
  'names: indexed rows': {
    size: 100,
    make: (n) =>
      form(
        join(n, (i) => `lines[${i}].sku=A${i}&lines[${i}].quantity=3`, '&'),
        n,
      ),
  },
  'names: map keys': {
    size: 100,
    make: (n) =>
      form(
        join(n, (i) => `stock[${key(i)}]=3`, '&'),
        4 * n,
      ),
  },
  'names: undeclared': { size: 900, make: (n) => form(`note=x&${join(n, (i) => `other${i}.name=3`, '&')}`, 1) },
  'names: characters in one': { size: 90_000, make: (n) => form(`stock[${'k'.repeat(n)}]=3`, n) },
  'values: of one list': {
    size: 100,
    make: (n) =>
      form(
        join(n, (i) => `tags=tag${i}`, '&'),
        n,
      ),
  },
  'values: a&a&… in the query': { size: 700, make: (n) => sending(get(`/count?${'a&'.repeat(n)}`), n) },
  'values: escapes in one': { size: 10_000, make: (n) => form(`note=${'%C3%A9+x'.repeat(n)}`, 3 * n) },
  'JSON: rows': { size: 100, make: (n) => data({ lines: times(n, (i) => ({ sku: `A${i}`, quantity: 3 })) }, n) },
  'JSON: map keys': {
    size: 100,
    make: (n) => data({ stock: Object.fromEntries(times(n, (i) => [`k${key(i)}`, 3])) }, 5 * n),
  },
  'JSON: escapes in a string': { size: 10_000, make: (n) => data({ note: 'é"\n['.repeat(n) }, 4 * n) },
  'XML: rows': {
    size: 100,
    make: (n) =>
      xml(
        join(n, (i) => `<lines><sku>A${i}</sku><quantity>3</quantity></lines>`),
        n,
      ),
  },
  'XML: references in a text': { size: 5000, make: (n) => xml(`<note>${'x&amp;&#233;'.repeat(n)}</note>`, 3 * n) },
  'CSV: rows with a reference': { size: 1000, make: importing },
  'properties: lines': {
    size: 1000,
    make: (n) =>
      properties(
        join(n, (i) => `# Area ${i}\n/area${i}/**=caf\\u00e9\n`),
        n,
        4,
      ),
  },
  'properties: continued lines': {
    size: 1000,
    make: (n) => properties(`key=${'word \\\n  '.repeat(n)}.`, 1, 5 * n + 1),
  },
  'properties: XML entries': {
    size: 1000,
    make: (n) => properties(`<props>${join(n, (i) => `<prop key="/area${i}">list</prop>\n`)}</props>`, n, 4),
  },
  'Ant: more **, longer path': {
    size: 30,
    make: (n) => ant(`${'/**/a'.repeat(n)}/**/b/**`, `${'/x/a/a'.repeat(n)}/b`, '/x/a/a'.repeat(n)),
  },
  'Ant: ten **, longer path': {
    size: 100,
    make: (n) => ant(`${'/**/a/a'.repeat(9)}/b/**`, `${'/a'.repeat(n)}/b`, '/a'.repeat(n)),
  },
  'Ant: more *, longer path': {
    size: 60,
    make: (n) => ant(`/${'*a'.repeat(n)}*b*`, `/${'xaa'.repeat(n)}b`, `/${'xaa'.repeat(n)}`),
  },
  'Ant: ten *, longer path': {
    size: 200,
    make: (n) => ant(`/${'*a?'.repeat(9)}b*`, `/${'a'.repeat(n)}b`, `/${'a'.repeat(n)}`),
  },
}
