import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, field, type CommandType } from 'koa-multiaction'
import { errorsOf, shown, submit, submitTo } from './submit.js'

class Line extends Command({ sku: field.string().optional(), price: field.integer().optional() }) {}
class Order extends Command({
  first: field.object(Line).optional(),
  lines: field.list(field.object(Line)).optional(),
  items: field.map(field.object(Line)).optional(),
  unique: field.set(field.object(Line)).optional(),
  grid: field.list(field.list(field.integer())).optional(),
  labels: field.map(field.string()).optional(),
}) {}
class Tree extends Command({
  name: field.string().optional(),
  children: field.list(field.object((): CommandType<Tree> => Tree)).default([]),
  parent: field.object((): CommandType<Tree> => Tree).optional(),
}) {}

const line = (sku: string, price?: number) => new Line({ sku, price })

describe('the declared type decides what a name means', () => {
  const cases: [Partial<Order>, ...(string | object)[]][] = [
    [
      { first: line('a') },
      'first.sku=a',
      'first[sku]=a',
      "first['sku']=a",
      { first: { sku: 'a' } },
      { 'first.sku': 'a' },
    ],
    [
      { lines: [line('a')] },
      'lines[0].sku=a',
      'lines[0][sku]=a',
      'lines[00].sku=a',
      'lines.0.sku=a',
      { lines: [{ sku: 'a' }] },
    ],
    [
      { items: new Map([['52', new Line({ price: 3 })]]) },
      'items[52][price]=3',
      'items.52.price=3',
      { items: { 52: { price: 3 } } },
    ],
    [{ unique: new Set([line('a', 1), line('b')]) }, 'unique[1].sku=b&unique[0].sku=a&unique[0].price=1'],
    [
      { grid: [[1, 2], [3]] },
      'grid[0]=1&grid[0]=2&grid[1][0]=3',
      'grid[0][]=1&grid[0][]=2&grid[1][]=3',
      { grid: [[1, 2], [3]] },
    ],
    [{ labels: new Map([['__proto__', 'a']]) }, 'labels[__proto__]=a', JSON.parse('{"labels":{"__proto__":"a"}}')],
    [{ lines: [new Line(), line('b')] }, { lines: [{ colour: 'red' }, { sku: 'b' }] }],
    [{}, 'first.colour=red&lines[3].colour=red&lines.length=9&first..sku=a&first[sku=a'],
    [{}, '__proto__.a=1&constructor.prototype.a=1&first.__proto__.a=1&toString=1&first.constructor=1&toJSON=1'],
  ]
  for (const [expected, ...spellings] of cases) {
    for (const sent of spellings) {
      it(shown(sent), async () => assert.deepEqual((await submit(new Order(), sent)).valid(), new Order(expected)))
    }
  }
})

it('keeps 22 indexed items as a list, in order', async () => {
  const numbers = Array.from({ length: 22 }, (_, index) => index)
  const form = numbers
    .map((index) => `x[${index}]=${index}`)
    .reverse()
    .join('&')
  assert.deepEqual((await submitTo(field.list(field.integer()), form)).valid().x, numbers)
})

it('replaces a whole list or map from JSON, and merges an object', async () => {
  const order = new Order({ first: line('a', 1), lines: [line('a', 1), line('b')], labels: new Map([['a', '1']]) })
  await submit(order, { first: { sku: 'c' }, lines: [{ sku: 'c' }], labels: { b: '2' } })
  assert.deepEqual(order, new Order({ first: line('c', 1), lines: [line('c')], labels: new Map([['b', '2']]) }))
})

it('lets a marker yield to any value below it', async () => {
  const result = await submitTo(field.list(field.string().optional()).default(['x']), '_x=on&x[1]=y')
  assert.deepEqual(result.valid().x, ['x', 'y'])
})

it('names the element of an array that is wrong', async () => {
  for (const type of [field.list(field.integer()), field.set(field.integer())]) {
    assert.deepEqual(errorsOf(await submitTo(type, { x: [1, 1, 'a'] })), ['x[2]:typeMismatch'])
  }
})

it('does not come to know a wrong index from having been asked for it', async () => {
  const result = await submit(new Order(), '')
  assert.throws(() => result.fieldValue('lines[-1].sku'), /has no field/)
  assert.throws(() => submit(new Order(), 'lines[-1].sku=a'), /needs an index/)
})

describe('a command that contains itself', () => {
  it('binds at any depth', async () => {
    const tree = (await submit(new Tree(), 'children[0].children[0].name=leaf')).valid()
    assert.deepEqual(tree, new Tree({ children: [new Tree({ children: [new Tree({ name: 'leaf' })] })] }))
  })

  it('checks each node once when children point back to their parent', async () => {
    class Node extends Command({
      name: field.string(),
      children: field.list(field.object((): CommandType<Node> => Node)).default([]),
      parent: field.object((): CommandType<Node> => Node).optional(),
    }) {}
    const parent = new Node()
    parent.children = [new Node({ name: 'a', parent }), new Node({ parent })]
    assert.deepEqual(errorsOf(await submit(parent, '')), ['name:required', 'children[1].name:required'])
  })
})

describe('a request that asks too much is a 400 that says why', () => {
  const wide = Array.from({ length: 50 }, (_, index) => `children[${index}].children[255].name=a`).join('&')
  const deep = Array.from({ length: 33 }).reduce<object>((parent) => ({ parent }), {})
  const cases: [string | object, RegExp][] = [
    ['children[256].name=a', /"children\[256\]\.name".* collectionSize \(256\)/],
    ['children[99999999999999999999].name=a', /collectionSize/],
    [{ children: Array.from({ length: 257 }, () => ({})) }, /collectionSize \(256\)/],
    ['children[-1].name=a', /"children\[-1\]\.name" needs an index/],
    ['children[][name]=a', /needs an index from 0 up, as in "children\[0\]"/],
    [`${'parent.'.repeat(32)}name=a`, /depth \(32\)/],
    [deep, /depth \(32\)/],
    [wide, /objects \(10000\)/],
  ]
  for (const [sent, message] of cases) {
    it(shown(sent), () => assert.throws(() => submit(new Tree(), sent), { name: 'RequestError', status: 400, message }))
  }
})
