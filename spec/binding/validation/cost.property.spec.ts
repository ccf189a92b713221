// The work that a request causes follows its size. It is counted, never timed.
import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, field, RequestError, type CommandType } from 'koa-multiaction'
import { runs } from '../../support/property.js'
import { errorsOf, submit } from '../submit.js'

let calls = 0
const check = async () => {
  calls++
}
const owner = field.reference({ find: async (id) => (calls++, { id }), key: ({ id }) => id })
class Code {}
const code = field.of(Code, { parse: async () => (calls++, new Code()), print: () => '' })

class Line extends Command({
  owner: owner.optional(),
  count: field.integer().default(1).check(check),
  lines: field.list(field.object((): CommandType<Line> => Line).check(check)).optional(),
}) {}
class Order extends Command({
  owners: field.list(owner, { maxItems: 5 }).optional(),
  joined: field.set(owner, { maxItems: 5, separator: ',' }).optional(),
  codes: field.list(code, { maxItems: 5 }).optional(),
  counts: field.list(field.integer().check(check), { maxItems: 5 }).optional(),
  rows: field.rows(Line, { maxItems: 5 }).optional(),
  lines: field.list(field.object(Line).check(check)).optional(),
  named: field.map(field.object(Line)).optional(),
}) {}

async function counted(sent: string | object) {
  calls = 0
  const result = await submit(new Order(), sent, { autoGrowCollectionLimit: 1000 })
  return { result, calls }
}

const each = (count: number, write: (index: number) => string, separator = '&') =>
  Array.from({ length: count }, (_, index) => write(index)).join(separator)

const TOO_LONG: [list: string, (count: number) => string | object][] = [
  ['owners', (count) => each(count, (index) => `owners=${index}`)],
  ['owners', (count) => each(count, (index) => `owners[${index}]=${index}`)],
  ['owners', (count) => ({ owners: [...Array(count).keys()] })],
  ['joined', (count) => `joined=${each(count, String, ',')}`],
  ['codes', (count) => each(count, (index) => `codes=${index}`)],
  ['counts', (count) => each(count, (index) => `counts=${index}`)],
  ['rows', (count) => each(count, (index) => `rows[${index * 7}].owner=${index}`)],
  ['rows', (count) => ({ rows: Array.from({ length: count }, (_, id) => ({ lines: [{ owner: id }] })) })],
]

it('asks the application nothing about a list that is past its maxItems', async () => {
  const property = fc.asyncProperty(
    fc.constantFrom(...TOO_LONG),
    fc.integer({ min: 6, max: 300 }),
    async ([list, write], count) => {
      const { result, calls: made } = await counted(write(count))
      assert.deepEqual([errorsOf(result), made], [[`${list}:maxItems`], 0])
      assert.match(result.fieldErrors[0]!.message, /at most 5 entries/)
      assert.deepEqual(errorsOf((await counted(write(5))).result), [])
    },
  )
  await fc.assert(property, runs(40))
  assert.equal((await counted(TOO_LONG[0]![1](9000))).calls, 0)
})

it('shows the keys of such a list again, and counts those of a set once', async () => {
  assert.equal((await counted(each(6, (index) => `owners=${index}`))).result.fieldValue('owners'), '0,1,2,3,4,5')
  assert.equal(
    (await counted(each(6, (index) => `rows[${index}].owner=k${index}`))).result.fieldValue('rows[5].owner'),
    'k5',
  )
  assert.equal(
    (await counted(each(6, (index) => `owners[${index}]=${index}`))).result.fieldValue('owners'),
    '0,1,2,3,4,5',
  )
  assert.equal((await counted('joined=1,1,1,1,1,1,2')).result.valid().joined!.size, 2)
})

it('makes no more lookups and checks than a request has bytes, whatever its indexes are', async () => {
  const index = fc.constantFrom(0, 1, 30, 999)
  const name = fc
    .tuple(
      fc.constantFrom('lines', 'rows', 'named'),
      fc.array(index, { minLength: 1, maxLength: 3 }),
      fc.constantFrom('owner', 'count'),
    )
    .map(([list, indexes, leaf]) => `${list}${indexes.map((one) => `[${one}]`).join('.lines')}.${leaf}=2`)
  const property = fc.asyncProperty(fc.array(name, { minLength: 1, maxLength: 4 }), async (names) => {
    const sent = names.join('&')
    await counted(sent).catch((error: unknown) => assert.ok(error instanceof RequestError))
    assert.ok(calls <= sent.length, `${calls} calls for ${sent.length} bytes`)
  })
  await fc.assert(property, runs(40))
})
