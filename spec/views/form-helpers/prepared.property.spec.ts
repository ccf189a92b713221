import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, DataBinder, field, templateHelpers, type ActionRequest, type Field } from 'koa-multiaction'
import { runs } from '../../support/property.js'
import { siteOf } from '../site.js'

const dates = fc.constantFrom(
  ...['2030-01-01', '2030-01-01T10:00Z', '2030-01-01T10:00:05Z', '0000-01-01'].map((text) => new Date(text)),
)
const texts = fc.constantFrom('', 'a', '<"a">', '\r\nb', ' value=""', '2030-01-01')
const FIELDS: [Field<unknown, boolean>, fc.Arbitrary<unknown>, string[]][] = [
  [field.string({ maxLength: 9, pattern: ' value=""|a' }), texts, ['input', 'textarea']],
  [field.string({ format: 'date' }).optional(), texts, ['input']],
  [field.integer({ minimum: 1 }), fc.constantFrom(0, 7, 0.5, '7'), ['input', 'textarea']],
  [field.decimal({ scale: 1 }), fc.constantFrom('1.5', '1.55'), ['input']],
  [field.date(), dates, ['input']],
  [field.dateTime({ minimum: '2020-01-01' }), dates, ['input']],
  [field.time({ minimum: '08:00' }), fc.constantFrom('09:30', '09:30:15'), ['input']],
  [field.enum(['a', '<b>', 1]), fc.constantFrom('a', '<b>', 1, 'gone'), ['input', 'select']],
  [field.boolean(), fc.boolean(), ['input', 'checkbox', 'select']],
  [field.boolean().default(true), fc.boolean(), ['checkbox']],
]

it('writes the same control without attributes as with an empty object of them', async (t) => {
  const cases = FIELDS.map(([x, values, helpers]) => {
    const type = Command({ x, rows: field.rows(Command({ x })), other: field.string() })
    const value = fc.oneof(values, fc.constantFrom(undefined, null))
    const options = fc.constantFrom(
      {},
      { requiredFields: ['x'] },
      { fieldMarkerPrefix: 'was.' },
      { timeZone: 'Asia/Tokyo' },
    )
    const sent = fc.constantFrom(undefined, '', 'x=?')
    const path = fc.constantFrom('x', 'rows[0].x', 'rows[1].x')
    return fc.record({ type: fc.constant(type), value, options, sent, path, helper: fc.constantFrom(...helpers) })
  })
  const check = async (request: ActionRequest) => {
    const property = fc.asyncProperty(fc.oneof(...cases), async ({ type, value, options, sent, path, helper }) => {
      const binder = new DataBinder(Object.assign(new type({ rows: [{ x: value }] }), { x: value }), options)
      if (sent !== undefined) binder.bind(new URLSearchParams(sent)).rejectValue('other', 'taken')
      const twice = (...attributes: unknown[]) => {
        const f = templateHelpers(binder.result.model, request).form()
        return [1, 2].map(() => String(f[helper as 'input'](path, ...(attributes as []))))
      }
      assert.deepEqual(twice(), twice(...(helper === 'select' ? [null, {}] : [{}])))
    })
    await fc.assert(property, runs(1500))
    return {}
  }
  const client = await siteOf(t, { check })
  assert.equal((await client.get('/check')).status, 200, client.errors[0])
})
