import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, it } from 'node:test'
import { Command, DataBinder, dateEditor, field, RequestError, trimEditor } from 'koa-multiaction'
import type { DataBinderOptions, FieldError } from 'koa-multiaction'

interface Options extends DataBinderOptions {
  dateEditors?: { field?: string; pattern: string; allowEmpty: boolean }[]
  trimStrings?: { emptyAsNull: boolean }
}

interface Vector {
  id: string
  query: string
  initial?: Record<string, unknown>
  options?: Options
  expect: { command?: object; errors?: object[]; throws?: string }
}

const vectors: Vector[] = JSON.parse(readFileSync(new URL('binding.json', import.meta.url), 'utf8'))

const text = field.string().optional()
const integer = field.integer().optional()
const date = field.date().optional()

class Address extends Command({ street: text, city: text, zip: integer }) {}
class Line extends Command({ sku: text, count: integer, shipped: date }) {}
class Order extends Command({
  name: text,
  note: text,
  quantity: integer,
  price: field.number().optional(),
  gift: field.boolean().optional(),
  status: field.enum(['NEW', 'PAID', 'SHIPPED']).optional(),
  placed: date,
  due: date,
  site: field.url().optional(),
  tags: field.list(text).optional(),
  scores: field.list(integer).optional(),
  address: field.object(Address).optional(),
  lines: field.list(field.object(Line).optional()).optional(),
  attributes: field.map(text).optional(),
  stock: field.map(integer).optional(),
}) {}

/** Where we differ on purpose: other frameworks' forms send a ticked box as a false and a true value. */
const DIFFERENCES: Record<string, Vector['expect']> = {
  'repeated-onto-boolean': { command: { gift: true }, errors: [] },
}

describe('DataBinder binds binding.json as Spring does', () => {
  for (const { id, query, initial = {}, options = {}, expect } of vectors) {
    it(id, () => {
      const { dateEditors = [], trimStrings, ...rest } = options
      const binder = new DataBinder(orderOf(initial), { objectName: 'order', ...rest })
      if (trimStrings) binder.registerCustomEditor(String, trimEditor(trimStrings))
      for (const { field: path, pattern, allowEmpty } of dateEditors) {
        const editor = dateEditor(pattern, { allowEmpty, locale: 'en-US', timeZone: 'UTC' })
        if (path) binder.registerCustomEditor(Date, path, editor)
        else binder.registerCustomEditor(Date, editor)
      }

      const parameters = new URLSearchParams(query)
      if (expect.throws) {
        const namesParameter = ({ message }: Error) =>
          [...parameters.keys()].some((name) => message.includes(`"${name}"`))
        return assert.throws(
          () => binder.bind(parameters),
          (error) => error instanceof RequestError && error.status === 400 && namesParameter(error),
        )
      }
      const { target, fieldErrors, globalErrors } = binder.bind(parameters)
      assert.deepEqual({ command: written(target), errors: fieldErrors.map(writtenError) }, DIFFERENCES[id] ?? expect)
      assert.deepEqual(globalErrors, [])
    })
  }
})

function orderOf(initial: Record<string, unknown>): Order {
  const order = new Order(structuredClone(initial))
  if (initial.placed) order.placed = new Date(initial.placed as string)
  if (initial.site) order.site = new URL(initial.site as string)
  if (initial.attributes) order.attributes = new Map(Object.entries(initial.attributes))
  if (initial.stock) order.stock = new Map(Object.entries(initial.stock))
  return order
}

/** A value as the vectors write it: without the fields that are null. */
function written(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Date || value instanceof URL) return value.toJSON()
  if (value instanceof Map) return Object.fromEntries(value)
  if (Array.isArray(value)) return value.map(written)
  const fields = Object.entries(value).filter(([, own]) => own != null)
  return Object.fromEntries(fields.map(([name, own]) => [name, written(own)]))
}

const TYPE_CODE =
  /^\w+\.(?:java\..+|string|integer|int|long|number|double|float|boolean|enum|date|url|list|map|object|Address)$/

function writtenError({ field: path, code, codes, rejectedValue }: FieldError) {
  return { field: path, code, codes: codes.filter((one) => !TYPE_CODE.test(one)), rejectedValue }
}
