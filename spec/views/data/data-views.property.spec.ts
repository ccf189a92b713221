import assert from 'node:assert/strict'
import { it } from 'node:test'
import { parseXml } from '@rgrove/parse-xml'
import fc from 'fast-check'
import { Command, ContentNegotiatingViewResolver, dateEditor, field, type Field, type Fields } from 'koa-multiaction'
import { textOf } from '../../support/locales.js'
import { runs } from '../../support/property.js'
import { siteOf } from '../site.js'

type Shape = [field: Field<unknown, boolean>, values: fc.Arbitrary<unknown>]

class Amount {
  constructor(readonly cents: number) {}
}
class Fee extends Amount {}
class Tax extends Amount {}
class Tip extends Amount {}

/** Editors of different factors read each other's texts as other amounts, so the wrong one cannot go unnoticed. */
const editorOf = (type: typeof Amount, factor: number) => ({
  parse: (text: string) => new type(Number(text) / factor),
  print: ({ cents }: Amount) => String(cents * factor),
})
const amounts = (type: typeof Amount) => fc.nat().map((cents) => new type(cents))

const PIECES = ['<', '&', '"', ']]>', ' ', '\r\n', '\t', ':', '0', 'item', 'entry', 'xmlns', '__proto__', 'é', '😀']
const anyText = textOf(...PIECES, '\0', '\x1b', '\uffff', '\ud800')
const xmlText = textOf(...PIECES).filter((text) => !/[^\t\n\r -\ufffd\u{10000}-\u{10ffff}]/u.test(text))
const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)
const decimals = fc.stringMatching(/^(-?[1-9]\d{0,25}|0)(\.\d{1,25})?$/)
const dates = fc.date({ noInvalidDate: true })

const SINGLES: Record<string, Shape> = {
  string: [field.string(), xmlText.filter((text) => text.trim() !== '')],
  boolean: [field.boolean(), fc.boolean()],
  enum: [field.enum(['NEW', 'a<b', 1, 0.5]), fc.constantFrom('NEW', 'a<b', 1, 0.5)],
  integer: [field.integer(), fc.maxSafeInteger()],
  number: [field.number(), doubles],
  'localised number': [field.number({ localized: true }), doubles],
  bigint: [field.bigint(), fc.bigInt()],
  decimal: [field.decimal(), decimals],
  'localised decimal': [field.decimal({ localized: true }), decimals],
  url: [field.url(), xmlText.map((text) => new URL(`https://example.com/?a=1&b=${encodeURIComponent(text)}`))],
  locale: [field.locale(), fc.constantFrom('de-CH', 'zh-Hant').map((tag) => new Intl.Locale(tag))],
  'date with an editor from initBinder': [field.date(), dates],
  'date with a pattern and a zone': [field.date({ pattern: 'd-MM-yyyy', timeZone: 'Asia/Kathmandu' }), dates],
  'class with an editor on the field': [field.of(Fee, editorOf(Fee, 2)), amounts(Fee)],
  'class with an editor of the dispatcher': [field.of(Tax), amounts(Tax)],
  'class with an editor from initBinder': [field.of(Tip, editorOf(Tip, 1)), amounts(Tip)],
}

const few = { maxLength: 3 }
const optional = ([type, values]: Shape): Shape => [type.optional(), fc.option(values)]
const list = ([type, values]: Shape): Shape => [field.list(type), fc.array(values, few)]
const set = ([type, values]: Shape): Shape => [
  field.set(type),
  fc.uniqueArray(values, { ...few, selector: (one) => JSON.stringify(comparable(one)) }).map((all) => new Set(all)),
]
const map = ([type, values]: Shape): Shape => [
  field.map(type),
  fc.array(fc.tuple(xmlText, values), few).map((entries) => new Map(entries)),
]

function commandOf(shapes: Record<string, Shape>) {
  const column = (index: 0 | 1) => Object.fromEntries(Object.entries(shapes).map(([name, one]) => [name, one[index]]))
  const type = Command(column(0) as Fields)
  return { type, values: fc.record(column(1) as Record<string, Shape[1]>).map((values) => new type(values)) }
}

function object(shapes: Record<string, Shape>): Shape {
  const { type, values } = commandOf(shapes)
  return [field.object(type), values]
}

/** `deepEqual` cannot see into a locale. */
function comparable(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return `${typeof value} ${String(value as string)}`
  if (value instanceof Intl.Locale || value instanceof URL) return [value.constructor.name, value.toString()]
  if (value instanceof Date) return ['Date', value.getTime()]
  const entries = value instanceof Map ? [...value] : Object.entries(value instanceof Set ? [...value] : value)
  return [value.constructor.name, Object.fromEntries(entries.map(([key, entry]) => [key, comparable(entry)]))]
}

for (const [name, shape] of Object.entries(SINGLES)) {
  it(`binds back the JSON and XML of a ${name}, alone and in every collection`, async (t) => {
    const { type, values } = commandOf({
      alone: shape,
      '2nd choice': optional(shape),
      list: list(optional(shape)),
      set: set(shape),
      map: map(optional(shape)),
      grid: list(list(shape)),
      rows: list(object({ item: shape, entry: map(list(shape)) })),
    })
    let held: object
    const client = await siteOf(
      t,
      { show: () => held, save: [{ command: type }, (_request, _response, command) => void (held = command)] },
      {
        views: new ContentNegotiatingViewResolver(),
        locales: ['de'],
        timeZone: 'America/St_Johns',
        editors: [[Tax, editorOf(Tax, 4)]],
        async initBinder(_request, binder) {
          binder.registerCustomEditor(Tip, await Promise.resolve(editorOf(Tip, 8)))
          if (name.includes('initBinder')) binder.registerCustomEditor(Date, dateEditor('yyyy-dd-MM'))
        },
      },
    )
    const property = fc.asyncProperty(values, async (original) => {
      for (const format of ['json', 'xml']) {
        held = original
        const { bytes, type: sent } = await client.get(`/show.${format}`)
        const answer = await client.post('/save', { body: bytes, headers: { 'content-type': sent! } })
        assert.equal(answer.status, 204, `${answer.text}\n${String(bytes)}`)
        assert.deepEqual(comparable(held), comparable(original), String(bytes))
      }
    })
    await fc.assert(property, runs(20))
  })
}

it('writes well-formed XML for any key and any character', async (t) => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, anyText, fc.constant(null), fc.array(tie('value'), few), tie('record')),
    record: fc.dictionary(anyText, tie('value'), { maxKeys: 4 }),
  }))
  let model = {}
  const client = await siteOf(t, { show: () => model }, { views: new ContentNegotiatingViewResolver() })
  const property = fc.asyncProperty(anyText, value, async (key, entry) => {
    model = { [key]: entry }
    const { text } = await client.get('/show.xml')
    assert.equal(parseXml(text).root!.children.length, 1)
    // A parser that knows namespaces refuses a prefix that was not declared.
    assert.doesNotMatch(text, /<[^\s>]*:/)
    assert.equal(/<[^>]* xsi:nil/.test(text), text.includes('<response xmlns:xsi='))
  })
  await fc.assert(property, runs(200))
})
