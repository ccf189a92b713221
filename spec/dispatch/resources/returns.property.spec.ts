import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, ContentNegotiatingViewResolver, field, JsonView, MultiActionController } from 'koa-multiaction'
import type { Field, View } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { runs } from '../../support/property.js'

type Shape = { field: Field<unknown, boolean>; value: fc.Arbitrary<unknown> }

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.constantFrom('\ud800', '"\\', '\u2028', '\x7f'))
const recentDate = fc.date({ min: new Date('0900-01-01'), max: new Date('+010100-01-01'), noInvalidDate: true })
const SINGLES: Shape[] = [
  { field: field.string(), value: text },
  { field: field.string({ secret: true }), value: text },
  { field: field.integer(), value: fc.oneof(fc.maxSafeInteger(), fc.constant(-0)) },
  { field: field.number(), value: fc.double({ noNaN: true, noDefaultInfinity: true }) },
  { field: field.boolean(), value: fc.boolean() },
  { field: field.enum(['"', 1e21, Infinity]), value: fc.constantFrom('"', 1e21, Infinity) },
  { field: field.decimal(), value: fc.constantFrom('1.50', '-7') },
  { field: field.day(), value: fc.constant('2030-01-02') },
  { field: field.locale(), value: fc.constant(new Intl.Locale('de-CH')) },
  { field: field.bigint(), value: fc.bigInt() },
  { field: field.date(), value: fc.oneof(fc.date({ noInvalidDate: true }), recentDate) },
  { field: field.url(), value: fc.constant(new URL('https://example.com/"')) },
  { field: field.string().default('none'), value: fc.option(text) },
]
const names = fc.oneof(
  fc.constantFrom('a', 'b', '7', '2', 'valueOf', '"});throw 1//', '\\'),
  fc.stringMatching(/^\w{1,5}$/),
)

/** Now and then a value is of any type at all, so that both writers must also refuse the same things. */
const sometimesWrong = ({ field, value }: Shape): Shape => ({
  field,
  value: fc.oneof(
    { arbitrary: value, weight: 40 },
    { arbitrary: fc.anything({ maxDepth: 1, withDate: true, withSet: true, withMap: true }), weight: 1 },
  ),
})

function objectOf(shapes: Record<string, Shape>) {
  const part = <T>(pick: (shape: Shape) => T) =>
    Object.fromEntries(Object.entries(shapes).map(([name, shape]) => [name, pick(shape)]))
  return {
    type: Command(part((shape) => shape.field)),
    value: fc.record({ ...part((shape) => shape.value), undeclared: text }),
  }
}

const { fields } = fc.letrec<{ shape: Shape; fields: Record<string, Shape> }>((tie) => ({
  fields: fc.dictionary(names, tie('shape'), { maxKeys: 4, noNullPrototype: true }),
  shape: fc
    .oneof(
      { maxDepth: 3 },
      { arbitrary: fc.constantFrom(...SINGLES), weight: 3 },
      tie('shape').map((one) => ({
        field: one.field.optional(),
        value: fc.oneof(one.value, fc.constantFrom(null, undefined)),
      })),
      tie('shape').map((one) => ({ field: field.list(one.field), value: fc.array(one.value, { maxLength: 3 }) })),
      tie('shape').map((one) => ({
        field: field.set(one.field),
        value: fc.array(one.value, { maxLength: 3 }).map((items) => new Set(items)),
      })),
      tie('shape').map((one) => ({
        field: field.map(one.field),
        value: fc.dictionary(names, one.value, { maxKeys: 2 }),
      })),
      tie('fields')
        .map(objectOf)
        .map(({ type, value }) => ({ field: field.object(type), value })),
    )
    .map(sometimesWrong),
}))

/** Any view but a `JsonView` is given the filtered copy, so this one writes the plain way. */
const plain: View = { contentType: 'text/plain', render: (...args) => new JsonView().render(...args) }
const views = new ContentNegotiatingViewResolver({ defaultViews: [new JsonView(), plain] })

it('the compiled writer gives the same bytes as the plain one, or the same error', async () => {
  let written = 0
  const cases = fields.map(objectOf).chain(({ type, value }) => fc.tuple(fc.constant(type), value))
  await fc.assert(
    fc.asyncProperty(cases, async ([returns, model]) => {
      const delegate = { actions: { run: { returns } }, run: () => model }
      const client = testClient(new MultiActionController({ delegate }), { views })
      const outcome = (accept: string) => client.get('/run', { headers: { accept } }).then(({ bytes }) => bytes, String)
      const compiled = await outcome('application/json')
      assert.deepEqual(compiled, await outcome('text/plain'))
      if (typeof compiled === 'string') assert.match(compiled, /does not fit/)
      else written++
    }),
    runs(300),
  )
  assert.ok(written > 150, `only ${written} results fitted`)
})
