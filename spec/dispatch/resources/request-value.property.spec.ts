import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { BindingError, Command, Controller, DataBinder, field, type ActionRequest, type Field } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { runs } from '../../support/property.js'

const KINDS: Field<unknown>[] = [
  field.integer({ minimum: 1, maximum: 500 }),
  field.number(),
  field.bigint(),
  field.decimal(),
  field.string({ maxLength: 3 }),
  field.boolean(),
  field.boolean({ mustBe: true }),
  field.enum(['on', 'Off', 7], { ignoreCase: true }),
  field.day({ minimum: '2030-01-01' }),
  field.date(),
  field.integer().check((value) => (value === 7 ? 'unlucky' : undefined)),
]
const TEXTS = [
  '7',
  '007',
  '-0',
  '0',
  '501',
  '1e2',
  '1.50',
  ' 7',
  '',
  'on',
  'off',
  'true',
  'false',
  'abcd',
  '2030-01-20',
  '2029-02-30',
]

test('request.value gives what a command with that one field gets', async () => {
  let current: Field<unknown, boolean>
  let outcome: unknown
  class Reader extends Controller {
    override handleRequest(request: ActionRequest) {
      try {
        outcome = request.value('v', current)
      } catch (error) {
        assert.ok(error instanceof BindingError)
        outcome = ['refused', error.result.fieldErrors[0]!.code]
      }
    }
  }
  const client = testClient(new Reader())
  const fields = KINDS.flatMap((kind) => [kind, kind.optional()]).concat(field.integer({ minimum: 1 }).default(3))
  const texts = fc.array(fc.constantFrom(...TEXTS), { maxLength: 2 })
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...fields), texts, async (v, sent) => {
      const query = new URLSearchParams(sent.map((text): [string, string] => ['v', text]))
      const binder = new DataBinder(new (Command({ v }))())
      binder.bind(query)
      const { hasErrors, fieldErrors, target } = await binder.validate()
      current = v
      await client.get(`/?${String(query)}`)
      assert.deepEqual(outcome, hasErrors ? ['refused', fieldErrors[0]!.code] : target.v)
    }),
    runs(1500),
  )
})
