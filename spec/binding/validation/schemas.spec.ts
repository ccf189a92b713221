import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, field, validator, type Field } from 'koa-multiaction'
import { errorsOf, submit, submitTo } from '../submit.js'

/** The errors of a command whose one field `x` holds `value`, under a JSON Schema for that field. */
async function errorsUnder(schema: object, x: Field<unknown, boolean>, value: unknown) {
  const type = Command({ x })
  return errorsOf(await submit(new type(), { x: value }, {}, [validator(type, { properties: { x: schema } })]))
}

describe('multipleOf is exact', () => {
  for (const [value, multipleOf, isValid] of [
    [19.99, 0.01, true],
    [-0.3, 0.1, true],
    [0, 7, true],
    [1234567890123.11, 0.01, true],
    [3e-7, 1e-7, true],
    [19.990000001, 0.01, false],
    [10_000_001, 10_000_000, false],
  ] as const) {
    it(`${value} of ${multipleOf}`, async () => {
      assert.deepEqual(await errorsUnder({ multipleOf }, field.number(), value), isValid ? [] : ['x:multipleOf'])
    })
  }
})

describe('uniqueItems', () => {
  const maps = field.list(field.map(field.string()))
  for (const [x, sent, isValid] of [
    [maps, '[{"a":"1","b":"2"},{"b":"2","a":"1"}]', false],
    [maps, '[{"valueOf":"1"},{"valueOf":"2"}]', true],
    [maps, '[{"toString":"1"},{"toString":"1"}]', false],
    [field.list(field.list(field.integer())), '[[1,2],[2,1]]', true],
  ] as const) {
    it(`${isValid ? 'takes' : 'refuses'} ${sent}`, async () => {
      assert.deepEqual(await errorsUnder({ uniqueItems: true }, x, JSON.parse(sent)), isValid ? [] : ['x:uniqueItems'])
      assert.deepEqual(await errorsUnder({ uniqueItems: false }, x, JSON.parse(sent)), [])
    })
  }
})

describe('formats', () => {
  it('byte is base64 on every line', async () => {
    const errors = async (x: string) => errorsOf(await submitTo(field.string({ format: 'byte' }), { x }))
    for (const text of ['QQ==', 'QUI=', 'QUJD', 'QUJD\r\nQQ==\n']) assert.deepEqual(await errors(text), [], text)
    for (const text of ['<b>\nQUJD', '<b>\n\n<b>', 'QQ=', 'Q===']) assert.deepEqual(await errors(text), ['x:format'])
  })

  it('one for numbers, which would check nothing, is refused on a string', () => {
    assert.throws(() => Command({ x: field.string({ format: 'int32' }) }), /"int32" is a format of numbers/)
  })

  it('url, whose expression takes quadratic time, has at most 2,048 characters in a schema', async () => {
    const errors = (length: number) =>
      errorsUnder({ format: 'url' }, field.string(), 'http://example.com/'.padEnd(length, 'a'))
    assert.deepEqual([await errors(2048), await errors(2049)], [[], ['x:format']])
  })
})

describe('errors on every element of a large set', () => {
  class Tagged extends Command({ tags: field.set(field.string()) }) {}
  const SIZE = 2000

  for (const [name, rules] of Object.entries({
    'a schema': validator(Tagged, { properties: { tags: { items: { maxLength: 1 } } } }),
    rejectValue: validator(Tagged, (_, result) => {
      for (let index = 0; index < SIZE; index++) result.rejectValue(`tags[${index}]`, 'maxLength')
    }),
  })) {
    it(`from ${name} do not walk the set once for each`, async () => {
      let steps = 0
      class Counting extends Set<string> {
        override *[Symbol.iterator]() {
          for (const element of this.values()) {
            steps++
            yield element
          }
          return undefined
        }
      }
      const command = new Tagged()
      command.tags = new Counting(Array.from({ length: SIZE }, (_, index) => `tag${index}`))
      const result = await new DataBinder(command).validate([rules])
      assert.equal(result.fieldError('tags[7]')!.rejectedValue, 'tag7')
      assert.equal(result.fieldErrors.length + result.omittedErrors, SIZE)
      assert.ok(steps < 10 * SIZE, `${steps} steps`)
    })
  }
})
