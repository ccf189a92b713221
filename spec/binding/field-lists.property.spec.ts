import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, field } from 'koa-multiaction'
import { runs } from '../support/property.js'
import { submit } from './submit.js'

class Note extends Command({ text: field.string().default('none'), count: field.integer({ minimum: 1 }).optional() }) {}
class Line extends Command({
  count: field.integer(),
  notes: field.list(field.object(Note)).default([{ text: 'first', count: 9 }]),
}) {}
class Order extends Command({
  text: field.string({ maxLength: 2 }),
  done: field.boolean(),
  note: field.object(Note).optional(),
  lines: field.list(field.object(Line)).optional(),
  counts: field.set(field.integer()).optional(),
  stock: field.map(field.integer()).optional(),
}) {}

async function assertAlike(sent: string | object) {
  const [free, filtered] = [
    await submit(new Order(), sent),
    await submit(new Order(), sent, { disallowedFields: ['x'] }),
  ]
  assert.deepEqual([free.target, free.fieldErrors], [filtered.target, filtered.fieldErrors])
  for (const { field } of free.fieldErrors) assert.equal(free.fieldValue(field), filtered.fieldValue(field))
}

const text = fc.constantFrom('', ' ', '0', '07', 'on', 'abc')

it('binds a form alike with a list of fields that bars nothing', () => {
  const names =
    'text done _done note.text note[count] note.count lines[0].count lines[1].notes[1].text counts[1] stock[a] y'
  const pairs = fc.array(fc.tuple(fc.constantFrom(...names.split(' ')), text), { maxLength: 5 })
  return fc.assert(
    fc.asyncProperty(pairs, (sent) => assertAlike(String(new URLSearchParams(sent)))),
    runs(),
  )
})

it('binds JSON alike with a list of fields that bars nothing', () => {
  const single = fc.oneof(text, fc.constantFrom(null, 0, 3, true, [], {}))
  const some = (fields: Record<string, fc.Arbitrary<unknown>>) =>
    fc.record({ ...fields, y: single }, { requiredKeys: [] })
  const listOf = (element: fc.Arbitrary<unknown>) => fc.oneof(single, fc.array(element, { maxLength: 3 }))
  const note = fc.oneof(single, some({ text: single, count: single }))
  const lines = listOf(some({ count: single, notes: listOf(note) }))
  const order = some({ text: single, done: single, note, lines, counts: listOf(single), stock: some({ a: single }) })
  return fc.assert(fc.asyncProperty(order, assertAlike), runs())
})
