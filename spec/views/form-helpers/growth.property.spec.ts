import assert from 'node:assert/strict'
import { it } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { Command, field, type CommandType } from 'koa-multiaction'
import { runs } from '../../support/property.js'
import { BROWSER, folderOf, siteOf } from '../site.js'

const node = (): CommandType => Node
const Leaf = Command({ n: field.integer() })
const Node: CommandType = Command({
  n: field.integer(),
  size: field.enum(['S', 'M']).optional(),
  tags: field.list(field.string()).optional(),
  flags: field.list(field.boolean()).optional(),
  grid: field.list(field.list(field.integer())).optional(),
  either: field.list(field.union('type', { a: Leaf, b: Leaf })).optional(),
  list: field.list(field.object(node)).optional(),
  set: field.set(field.object(node)).optional(),
  map: field.map(field.object(node)).optional(),
  rows: field.rows(node).optional(),
})

const index = fc.constantFrom(0, 1, 19, 20, 200, 999)
const key = fc.constantFrom('k', '<">', '-'.repeat(60), '"'.repeat(300))
const step = fc.oneof(
  fc.tuple(fc.constantFrom('list', 'set', 'rows'), index).map(([name, at]) => `${name}[${at}].`),
  key.map((text) => `map[k${text}].`),
)
const leaf = fc
  .tuple(fc.constantFrom('n', 'size', 'tags[#]', 'flags[#]', 'grid[#][#]', 'either[#].type', 'list[#]'), index)
  .map(([name, at]) => name.replaceAll('#', String(at)))
const name = fc
  .tuple(fc.constantFrom('', '', '_', '!'), fc.array(step, { maxLength: 4 }), leaf)
  .map(([prefix, steps, last]) => prefix + steps.join('') + last)
const pairs = fc.array(fc.tuple(name, fc.constantFrom('', '1', 'a', '<'.repeat(50))), { maxLength: 8 })

it('shows a form again in a page, and keeps memory, in proportion to the request', async (t) => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc') as () => void
  const held = () => (collect(), process.memoryUsage().heapUsed)
  const views = folderOf(t, { 'form.njk': '{% set f = form() %}{{ f.summary() }}{{ f.groups() }}' })
  const client = await siteOf(t, { save: [{ command: Node, formView: 'form' }, () => 'redirect:/done'] }, { views })
  const empty = (await client.post('/save', { form: '', headers: BROWSER })).text.length
  const before = held()
  let shown = 0
  const property = fc.asyncProperty(pairs, fc.boolean(), async (sent, isJson) => {
    const body = isJson ? JSON.stringify(Object.fromEntries(sent)) : sent.map((pair) => pair.join('=')).join('&')
    const type = isJson ? 'application/json' : 'application/x-www-form-urlencoded'
    const { status, text } = await client.post('/save', { body, headers: { ...BROWSER, 'content-type': type } })
    if (status === 422) shown++
    assert.ok(status < 500, String(client.errors[0]))
    // Each name of about eight bytes may add an object to the page, and a page shows up to 20 gaps and 100 errors.
    const most = empty * (30 + body.length / 4)
    assert.ok(text.length <= most, `${body.length} bytes gave ${text.length}, and an empty form has ${empty}`)
  })
  await fc.assert(property, runs(60))
  assert.ok(shown > 20, `the form was shown ${shown} times`)
  const growth = held() - before
  assert.ok(growth < 25e6, `${growth} bytes stay`)
})
