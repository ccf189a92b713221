// Nothing that was sent is ignored in silence: generated commands get their values as other stacks write them.
import assert from 'node:assert/strict'
import { it, mock } from 'node:test'
import fc from 'fast-check'
import { Command, field, type CommandType, type Field } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { FORM, MULTIPART, parts } from '../../http/body/bodies-echo.js'
import { runs } from '../../support/property.js'
import { editor } from '../site.js'

mock.method(process, 'emitWarning', () => undefined)

type Shape = 'text' | 'texts' | 'map' | { kind: 'object' | 'list' | 'rows'; fields: Shapes }
type Shapes = Record<string, Shape>
type Data = string | Data[] | { [key: string]: Data }
type Step = string | number

const { shapes } = fc.letrec<{ shape: Shape; shapes: Shapes }>((tie) => ({
  shape: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom<Shape>('text', 'texts', 'map'),
    fc.record({ kind: fc.constantFrom('object', 'list', 'rows'), fields: tie('shapes') }),
  ),
  shapes: fc.dictionary(fc.constantFrom('name', 'lines', 'firstName', 'shipTo'), tie('shape'), {
    minKeys: 1,
    maxKeys: 3,
  }),
}))

const mapValues = <A, B>(object: Record<string, A>, make: (value: A) => B) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, make(value)]))

function commandOf(fields: Shapes): CommandType {
  return Command(mapValues(fields, (shape) => fieldOf(shape).optional()))
}

function fieldOf(shape: Shape): Field<unknown> {
  if (shape === 'text') return field.string()
  if (typeof shape === 'string') return shape === 'map' ? field.map(field.string()) : field.list(field.string())
  const type = commandOf(shape.fields)
  return shape.kind === 'rows'
    ? field.rows(type)
    : shape.kind === 'list'
      ? field.list(field.object(type))
      : field.object(type)
}

function dataOf(shape: Shape, next: () => string): Data {
  if (typeof shape === 'string')
    return shape === 'text' ? next() : shape === 'map' ? { north: next() } : [next(), next()]
  const object = () => mapValues(shape.fields, (inner) => dataOf(inner, next))
  return shape.kind === 'object' ? object() : [object(), object()]
}

function leavesOf(data: Data, steps: Step[] = []): [Step[], string][] {
  if (typeof data === 'string') return [[steps, data]]
  return Object.entries(data).flatMap(([key, part]) =>
    leavesOf(part, [...steps, Array.isArray(data) ? Number(key) : key]),
  )
}

const isIndex = (step: Step | undefined) => typeof step === 'number'
const brackets = ([first, ...rest]: Step[]) => first + rest.map((step) => `[${step}]`).join('')
const spring = (steps: Step[]) =>
  steps
    .map((step) => (isIndex(step) ? `[${step}]` : `.${step}`))
    .join('')
    .slice(1)
const snake = (step: Step) => (isIndex(step) ? step : step.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`))
const pascal = (step: Step) => (isIndex(step) ? step : step[0]!.toUpperCase() + step.slice(1))

type Write = (data: Record<string, Data>) => [type: string, body: string]

/** Each form has the markers of its lists too, which must never act in place of what was sent. */
const form =
  (nameOf: (steps: Step[]) => string): Write =>
  (data) => {
    const markers = Object.keys(data).flatMap((name) => (Array.isArray(data[name]) ? [[`_${name}`, 'on']] : []))
    return [
      FORM,
      String(new URLSearchParams([...markers, ...leavesOf(data).map(([steps, text]) => [nameOf(steps), text])])),
    ]
  }
const json =
  (wrap: (data: object) => unknown, type = 'application/json'): Write =>
  (data) => [type, JSON.stringify(wrap(data))]

/** `bound` must bind, `answered` must bind or be refused, and `named` may also be named in a header. */
const NOTATIONS: Record<string, ['bound' | 'answered' | 'named', Write]> = {
  'PHP and jQuery': ['bound', form((steps) => brackets(steps).replace(/\[\d+\]$/, '[]'))],
  qs: ['bound', form(brackets)],
  'qs with allowDots': ['bound', form(spring)],
  'dots alone': ['bound', form((steps) => steps.join('.'))],
  'flattened JSON': [
    'bound',
    json((data) => Object.fromEntries(leavesOf(data as Data).map(([steps, text]) => [steps.join('.'), text]))),
  ],
  'a merge patch': ['bound', json((data) => data, 'application/merge-patch+json')],
  'parts of JSON': [
    'bound',
    (data) => [
      MULTIPART,
      parts(
        ...Object.entries(data).map(([name, value]): [string, string] =>
          typeof value === 'string'
            ? [`name="${name}"`, value]
            : [`name="${name}"\r\nContent-Type: application/json`, JSON.stringify(value)],
        ),
      ),
    ],
  ],
  'lists without indexes': ['answered', form((steps) => brackets(steps).replace(/\[\d+\]/g, '[]'))],
  Rails: [
    'answered',
    form((steps) =>
      brackets([
        'order',
        ...steps.map((step, at) =>
          isIndex(steps[at + 1]) && at + 2 < steps.length ? `${snake(step)}_attributes` : snake(step),
        ),
      ]),
    ),
  ],
  'ASP.NET': ['answered', form((steps) => spring(steps.map(pascal)))],
  'ASP.NET with a prefix': ['answered', form((steps) => spring(['model', ...steps.map(pascal)]))],
  'wrapped JSON': ['answered', json((order) => ({ order }))],
  'JSON:API': ['answered', json((attributes) => ({ data: { type: 'orders', attributes } }))],
  'JSON in an array': ['answered', json((data) => [data])],
  'JSON in a string': ['answered', json((data) => JSON.stringify(data))],
  'JSON in a form': ['answered', (data) => [FORM, String(new URLSearchParams({ payload: JSON.stringify(data) }))]],
  'curl -d': ['answered', json((data) => data, FORM)],
  'fetch without a type': ['answered', json((data) => data, 'text/plain')],
  'a form under the type of JSON': ['answered', (data) => ['application/json', form(spring)(data)[1]]],
  Django: ['named', form((steps) => steps.map(snake).join('-'))],
}

for (const [name, [promise, write]] of Object.entries(NOTATIONS)) {
  it(`each value is ${promise}: ${name}`, async () => {
    const property = fc.asyncProperty(shapes, async (fields) => {
      let count = 0
      const [record, sent] = [0, 1].map(() => mapValues(fields, (shape) => dataOf(shape, () => `v${count++}`)))
      const saved: object[] = []
      const [type, body] = write(sent!)
      const client = testClient(editor(commandOf(fields), () => record!, saved))
      const { status, headers } = await client.post('/save', { body, headers: { 'content-type': type } })
      if (promise !== 'bound' && status >= 400 && status < 500) return assert.deepEqual(saved, [])
      assert.equal(status, 200)
      const bound = JSON.parse(JSON.stringify(saved[0])) as Data
      if (promise !== 'named' || !headers['unbound-parameters'])
        return assert.deepEqual(bound, JSON.parse(JSON.stringify(sent)))
      assert.equal(leavesOf(bound).length, leavesOf(record!).length, 'What was not bound has removed something')
    })
    await fc.assert(property, runs(40))
  })
}
