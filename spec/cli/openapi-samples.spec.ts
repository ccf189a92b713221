import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { dereference, validate } from '@readme/openapi-parser'
import { Ajv2020 } from 'ajv/dist/2020.js'
import samples from '../../samples/dispatcher.js'
import type { Sending } from '../support/http.js'
import { PIXEL, startSamples } from '../support/samples.js'

type Json = ReturnType<typeof JSON.parse>

const copy = (): Json => JSON.parse(JSON.stringify(samples.openapi()))
const document: Json = await dereference(copy())
const server = await startSamples({ after })
const accept = { accept: 'application/json, text/html;q=0.5' }

/** What the document reports that it cannot say: an editor's notation, initBinder's dates, a reference's keys, and a login's rules. */
function told(type: string): Record<string, string> {
  const products = { product: 'assam', 'line.product': 'assam', 'lines[0].product': 'assam' }
  const dates = type.includes('form') && { orderDate: '20-01-1990', deliveryDate: 'Jan 20, 1990' }
  return { ...products, phone: '2025550142', username: 'demo', password: 'wrong password', ...dates }
}

/** A value for every property of a schema, made from the schema alone unless it is `known`. */
function exampleOf(schema: Json, known: Record<string, unknown>): Json {
  if (schema.allOf) return Object.assign({}, ...schema.allOf.map((part: Json) => exampleOf(part, known)))
  if (schema.anyOf) return exampleOf(schema.anyOf[0], known)
  if (schema.examples ?? schema.enum) return (schema.examples ?? schema.enum)[0]
  const [type] = [schema.type].flat()
  if (type === 'array') return [exampleOf(schema.items, known)]
  if (type === 'boolean') return true
  if (type === 'integer' || schema.minimum !== undefined) return schema.minimum ?? 1
  if (type === 'string') {
    const byFormat = {
      email: 'a@example.com',
      date: '1990-01-20',
      binary: new File([PIXEL], 'a.png', { type: 'image/png' }),
    }
    return byFormat[schema.format as never] ?? '12345'
  }
  // A client leaves out the id of what it creates, and presses no button but those in `known`.
  const names = Object.keys(schema.properties).filter((name) => name in known || (name !== 'id' && name[0] !== '_'))
  return Object.fromEntries(names.map((name) => [name, known[name] ?? exampleOf(schema.properties[name], known)]))
}

function encode(type: string, values: Record<string, Json>): Sending {
  const pairs = (data: Json): [string, Json][] =>
    Object.entries(data).flatMap(([name, value]) => [value].flat().map((one): [string, Json] => [name, one]))
  const xml = (value: Json): string =>
    typeof value === 'object'
      ? pairs(value)
          .map(([name, one]) => `<${name}>${xml(one)}</${name}>`)
          .join('')
      : String(value)
  if (type === 'application/json') return { json: values }
  if (type === 'application/xml') return { body: `<command>${xml(values)}</command>` }
  if (type !== 'multipart/form-data')
    return { form: pairs(values).map(([name, value]): [string, string] => [name, String(value)]) }
  const multipart = new FormData()
  for (const [name, value] of pairs(values)) multipart.append(name, value)
  return { multipart }
}

/** Sends a request as a new visitor, to a contact of its own, with a form's id where the body asks for one. */
async function send(method: string, path: string, type: string | undefined, changes: Record<string, unknown> = {}) {
  const { parameters = [], requestBody } = document.paths[path][method]
  const visitor = server.visitor()
  let url = path
  if (path.includes('{id}')) {
    const multipart = encode('multipart/form-data', {
      name: 'Ann',
      photo: exampleOf({ type: 'string', format: 'binary' }, {}),
    })
    url = path.replace('{id}', (await visitor.post('/contacts', multipart)).headers.location!.split('/').at(-1)!)
  }
  const query = parameters
    .filter((one: Json) => one.in === 'query')
    .map(({ name, schema }: Json) => [name, changes[name] ?? exampleOf(schema, {})])
  if (query.length > 0) url += `?${String(new URLSearchParams(query))}`
  if (!type) return visitor.send(method.toUpperCase(), url, { headers: accept })
  const { schema } = requestBody.content[type]
  const kept = JSON.stringify(schema).includes('"_form"') && {
    _form: (await visitor.get(url, accept)).json.formId,
    _page: 0,
    _target1: '',
  }
  const sending = encode(type, exampleOf(schema, { ...told(type), ...kept, ...changes }))
  const headers = { ...accept, ...(sending.body && { 'content-type': type }) }
  return visitor.send(method.toUpperCase(), url, { ...sending, headers })
}

test("the samples' document is valid OpenAPI 3.1, and has every controller", async () => {
  const result = await validate(copy())
  assert.ok(result.valid, JSON.stringify(result))
  for (const path of [
    '/',
    '/contacts/{id}',
    '/login.do',
    '/orders',
    '/orders/new',
    '/orders/checkout',
    '/orders/gift-card',
  ])
    assert.ok(document.paths[path], path)
})

for (const [path, item] of Object.entries<Json>(document.paths)) {
  for (const [method, { requestBody }] of Object.entries<Json>(item)) {
    test(`the samples take ${method.toUpperCase()} ${path} as the document describes it`, async () => {
      for (const type of requestBody ? Object.keys(requestBody.content) : [undefined]) {
        const { status, text } = await send(method, path, type)
        assert.ok([200, 303].includes(status), `${type}: ${status} ${text}`)
      }
    })
  }
}

for (const [method, path, type, changes, expected] of [
  ['get', '/contacts', undefined, { page: 0 }, 'page minimum'],
  ['post', '/contacts', 'application/json', { name: 'x'.repeat(81) }, 'name maxLength'],
  ['put', '/contacts/{id}', 'application/xml', { email: 'nobody' }, 'email format'],
  ['post', '/orders/new', 'application/json', { quantity: 100 }, 'lines[0].quantity maximum'],
  ['post', '/login.do', 'application/x-www-form-urlencoded', { command: 'login' }, ' wrongPassword'],
] as const) {
  test(`${method.toUpperCase()} ${path} answers a bad value with the problem that is described`, async () => {
    const answer = await send(method, path, type, changes)
    const { schema } = document.paths[path][method].responses[answer.status].content[answer.type!]
    assert.ok(new Ajv2020({ strict: false }).validate(schema, answer.json), answer.text)
    assert.deepEqual(
      answer.json.errors.map(({ field = '', code }: Json) => `${field} ${code}`),
      [expected],
    )
  })
}
