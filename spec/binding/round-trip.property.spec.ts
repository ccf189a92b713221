import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Command, DataBinder, field, type CommandType, type Field, type Fields } from 'koa-multiaction'
import { anyLocale, anyTimeZone, textOf } from '../support/locales.js'
import { runs } from '../support/property.js'
import { submit } from './submit.js'

/** A field, its valid values, and the names of the controls that a form has for one of them. */
interface Shape {
  field: Field<unknown, boolean>
  values: fc.Arbitrary<unknown>
  controls(name: string, value: never): string[]
}

class Point {
  constructor(readonly coordinates: number[]) {}
}
const pointEditor = {
  parse: (text: string) => new Point(text.split(' ').map(Number)),
  print: (point: Point) => point.coordinates.join(' '),
}

const single = (type: Field<unknown>, values: fc.Arbitrary<unknown>): Shape => ({
  field: type,
  values,
  controls: (name) => [name],
})
const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)
const decimals = fc.stringMatching(/^(-?[1-9]\d{0,25}|0)(\.\d{1,25})?$/)
const instants = (min: string, max: string) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true })
const days = instants('1000-01-01', '9999-01-01').map((date) => new Date(date.toISOString().slice(0, 10)))
const isoPart = (start: number, end: number) =>
  instants('1000-01-01', '9999-01-01').map((date) => date.toISOString().slice(start, end))
const keys = textOf('[', ']', "'", '"', '.', '0', '__proto__', 'a', ' ', "']", '"]')

const SINGLES: Record<string, Shape> = {
  string: single(
    field.string(),
    textOf(',', '&', ' ', '\r\n', 'null').map((text) => `${text}.`),
  ),
  boolean: single(field.boolean(), fc.boolean()),
  enum: single(field.enum(['NEW', 'a,b', 1, 0.5]), fc.constantFrom('NEW', 'a,b', 1, 0.5)),
  integer: single(field.integer(), fc.maxSafeInteger()),
  'localised integer': single(field.integer({ localized: true }), fc.maxSafeInteger()),
  number: single(field.number(), doubles),
  'localised number': single(field.number({ localized: true }), doubles),
  bigint: single(field.bigint(), fc.bigInt()),
  decimal: single(field.decimal(), decimals),
  'localised decimal': single(field.decimal({ localized: true }), decimals),
  url: single(
    field.url(),
    fc
      .webUrl({ withQueryParameters: true, withFragments: true })
      .filter((url) => URL.canParse(url))
      .map((url) => new URL(url)),
  ),
  locale: single(
    field.locale(),
    anyLocale.map((tag) => new Intl.Locale(tag)),
  ),
  date: single(field.date(), instants('-100000-01-01', '+100000-01-01')),
  'recent date': single(field.date(), instants('1890-01-01', '2040-01-01')),
  'day with a pattern': single(field.date({ pattern: 'EEE, MMM d, yyyy', timeZone: 'UTC' }), days),
  'time with a pattern': single(
    field.date({ pattern: 'd-MM-yyyy h:mm:ss.SSS a XXX' }),
    instants('1980-01-01', '2100-01-01'),
  ),
  dateTime: single(field.dateTime(), instants('1890-01-01', '2040-01-01')),
  day: single(field.day(), isoPart(0, 10)),
  'day in a pattern': single(field.day({ pattern: 'EEE, MMM d, yyyy' }), isoPart(0, 10)),
  month: single(field.month(), isoPart(0, 7)),
  'month in a pattern': single(field.month({ pattern: 'MMMM yyyy' }), isoPart(0, 7)),
  week: single(field.week(), fc.stringMatching(/^[12]\d{3}-W(0[1-9]|[1-4]\d|5[0-2])$/)),
  time: single(field.time(), fc.oneof(isoPart(11, 16), isoPart(11, 19))),
  'time in a pattern': single(field.time({ pattern: 'h:mm:ss a' }), isoPart(11, 19)),
  reference: single(
    field.reference({ find: async (key) => ({ id: Number(key) }), key: ({ id }) => String(id) }),
    fc.nat().map((id) => ({ id })),
  ),
  'class with an async editor': single(
    field.of(Point, { ...pointEditor, parse: async (text) => pointEditor.parse(text) }),
    fc.nat().map((x) => new Point([x])),
  ),
  'class of your own': single(
    field.of(Point, pointEditor),
    fc.tuple(fc.nat(), fc.nat()).map((both) => new Point(both)),
  ),
}

function object(shapes: Record<string, Shape>): Shape & { type: CommandType } {
  const each = <T>(part: (shape: Shape) => T) =>
    Object.fromEntries(Object.entries(shapes).map(([name, shape]) => [name, part(shape)]))
  const type = Command<Fields>(each((shape) => shape.field))
  return {
    type,
    field: field.object(type),
    values: fc.record(each((shape) => shape.values)).map((values) => new type(values)),
    controls: (name, value) =>
      Object.entries(shapes).flatMap(([key, shape]) => shape.controls(name ? `${name}.${key}` : key, value[key])),
  }
}

function collection(type: Field<unknown>, item: Shape, values: fc.Arbitrary<unknown>): Shape {
  const quoted = (key: string) => `'${key.replaceAll("']", "']]")}'`
  const controls = (name: string, value: Map<string, never> | never[]) =>
    value instanceof Map
      ? [...value].flatMap(([key, entry]) => item.controls(`${name}[${quoted(key)}]`, entry))
      : [...value].flatMap((element, index) => item.controls(`${name}[${index}]`, element))
  return { field: type, values, controls: (name, value) => [`_${name}`, ...controls(name, value)] }
}

const few = { maxLength: 3 }
const list = (item: Shape) => collection(field.list(item.field), item, fc.array(item.values, few))
const set = (item: Shape) =>
  collection(
    field.set(item.field),
    item,
    fc
      .uniqueArray(item.values, { ...few, selector: (value) => JSON.stringify(comparable(value)) })
      .map((all) => new Set(all)),
  )
const map = (item: Shape) =>
  collection(
    field.map(item.field),
    item,
    fc.array(fc.tuple(keys, item.values), few).map((entries) => new Map(entries)),
  )
const rows = (item: Shape) => {
  // Without a name, a row of one unticked box would be blank.
  const row = object({ name: SINGLES['enum']!, value: item })
  return collection(field.rows(row.type), row, fc.array(row.values, few))
}
const union = (item: Shape): Shape => {
  const members = { a: object({ value: item }), b: object({ value: list(item) }) }
  return {
    field: field.union('kind', { a: members.a.type, b: members.b.type }),
    values: fc
      .constantFrom('a', 'b')
      .chain((kind) => members[kind].values.map((value) => Object.assign(value!, { kind }))),
    controls: (name, value: { kind: 'a' | 'b' }) => [
      ...members[value.kind].controls(name, value as never),
      `${name}.kind`,
    ],
  }
}
const optional = (shape: Shape): Shape => ({
  field: shape.field.optional(),
  values: fc.option(shape.values),
  controls: (name, value) => (value === null ? [name] : shape.controls(name, value)),
})

/** `deepEqual` cannot see into a locale. */
function comparable(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return `${typeof value} ${String(value as string)}`
  if (value instanceof Intl.Locale || value instanceof URL) return [value.constructor.name, value.toString()]
  if (value instanceof Date) return ['Date', value.getTime()]
  if (value instanceof Map)
    return { map: Object.fromEntries([...value].map(([key, entry]) => [key, comparable(entry)])) }
  if (value instanceof Set) return { set: [...value].map(comparable) }
  return [value.constructor.name, Object.fromEntries(Object.entries(value).map(([key, own]) => [key, comparable(own)]))]
}

for (const [name, shape] of Object.entries(SINGLES)) {
  it(`binds what it printed for a field of type ${name}, alone and in every collection`, async () => {
    const command = object({
      alone: shape,
      // A string sent empty stays empty, so a form cannot send a null one.
      maybe: name === 'string' ? shape : optional(shape),
      list: list(shape),
      set: set(shape),
      map: map(shape),
      rows: rows(shape),
      unions: rows(union(shape)),
      nested: list(object({ inner: map(list(shape)) })),
    })
    const property = fc.asyncProperty(command.values, anyLocale, anyTimeZone, async (values, locale, timeZone) => {
      const original = values as object
      const type = original.constructor as new () => object
      const { result } = new DataBinder(original, { locale, timeZone })
      const form = new URLSearchParams()
      for (const control of command.controls('', original as never)) {
        form.append(control, control.startsWith('_') ? 'on' : result.fieldValue(control))
      }
      for (const sent of [String(form), JSON.parse(JSON.stringify(original))]) {
        const again = await submit(new type(), sent, { locale, timeZone })
        assert.deepEqual(again.fieldErrors, [])
        assert.deepEqual(comparable(again.target), comparable(original))
      }
    })
    await fc.assert(property, runs(40))
  })
}
