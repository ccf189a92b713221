import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, field, RequestError, type BindingResult, type CommandType } from 'koa-multiaction'
import { textOf } from '../support/locales.js'
import { runs } from '../support/property.js'
import { submit, submitTo } from './submit.js'

class Node extends Command({
  n: field.integer().optional(),
  locked: field.integer().optional(),
  next: field.object((): CommandType<Node> => Node).optional(),
  list: field.list(field.object((): CommandType<Node> => Node)).optional(),
  set: field.set(field.integer()).optional(),
  map: field.map(field.object((): CommandType<Node> => Node)).optional(),
}) {}

const FIELDS = Object.keys(Node.fields)
const word = fc.constantFrom(
  ...FIELDS,
  ...FIELDS,
  '0',
  '1',
  '00',
  '-1',
  '',
  '__proto__',
  'constructor',
  'prototype',
  'length',
)
const step = fc.oneof(
  word.map((text) => `.${text}`),
  word.map((text) => `[${text}]`),
  word.map((text) => `['${text}']`),
)
const name = fc.oneof(
  {
    weight: 9,
    arbitrary: fc
      .tuple(fc.constantFrom('', '', '_', '!'), word, fc.array(step, { maxLength: 3 }))
      .map((all) => all.flat().join('')),
  },
  textOf(...FIELDS, '[', ']', '.', "'", '"', '0'),
)
const form = fc.array(fc.tuple(name, fc.constantFrom('7', '', 'x'))).map((pairs) => String(new URLSearchParams(pairs)))
const { record: data } = fc.letrec<{ record: object; value: unknown }>((tie) => ({
  record: fc.dictionary(fc.oneof(word, word, name), tie('value'), { maxKeys: 4 }),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(7, '7', '', 'x', null, true),
    tie('record'),
    fc.array(tie('value'), { maxLength: 3 }),
  ),
}))

/** The result, unless the request was refused. Any other error fails the test. */
async function unlessRefused(bind: () => Promise<BindingResult<Node>>) {
  try {
    return await bind()
  } catch (error) {
    if (error instanceof RequestError && error.status === 400) return undefined
    throw error
  }
}

/** Checks the shape that the declaration promises, and gives every node. */
function nodesIn(node: Node | null | undefined): Node[] {
  if (node == null) return []
  assert.equal(Object.getPrototypeOf(node), Node.prototype)
  assert.deepEqual(
    Object.keys(node).filter((key) => !FIELDS.includes(key)),
    [],
  )
  for (const number of [node.n, node.locked, ...(node.set ?? [])]) assert.ok(number == null || Number.isInteger(number))
  if (node.list) assert.deepEqual(Object.keys(node.list), [...node.list.keys()].map(String))
  return [node, ...[node.next, ...(node.list ?? []), ...(node.map?.values() ?? [])].flatMap(nodesIn)]
}

it('keeps a command to its declared shape, and can show every error, whatever is sent', async () => {
  const property = fc.asyncProperty(fc.oneof(form, data), async (sent) => {
    const result = await unlessRefused(() => submit(new Node(), sent))
    if (!result) return
    nodesIn(result.target as Node)
    for (const error of result.fieldErrors) {
      assert.equal(result.fieldError(error.field), error)
      assert.equal(typeof result.fieldValue(error.field), 'string')
    }
  })
  await fc.assert(property, runs(2000))
  assert.deepEqual(
    [Object.keys(Object.prototype), Object.keys(Node.prototype), Object.keys(Array.prototype)],
    [[], [], []],
  )
})

it('neither sets nor loses a disallowed value, whatever is sent', async () => {
  const locked = () => new Node({ locked: 1 })
  const property = fc.asyncProperty(fc.oneof(form, data), async (sent) => {
    const node = new Node({ locked: 1, next: locked(), list: [locked()], map: new Map([['0', locked()]]) })
    await unlessRefused(() => submit(node, sent, { disallowedFields: ['*locked'] }))
    assert.deepEqual(
      nodesIn(node).flatMap((one) => (one.locked === undefined ? [] : [one.locked])),
      [1, 1, 1, 1],
    )
  })
  await fc.assert(property, runs(2000))
})

it("names any key of a map so that the error's field can be sent again", async () => {
  const type = field.map(field.integer())
  const property = fc.asyncProperty(textOf('[', ']', "'", '"', '.', "']", '"]', 'a'), async (key) => {
    const { fieldErrors } = await submitTo(type, { x: { [key]: 'wrong' } })
    const again = await submitTo(type, String(new URLSearchParams([[fieldErrors[0]!.field, '1']])))
    assert.deepEqual(again.valid().x, new Map([[key, 1]]))
  })
  await fc.assert(property, runs(1000))
})
