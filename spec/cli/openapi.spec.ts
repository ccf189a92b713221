import assert from 'node:assert/strict'
import { test } from 'node:test'
import { validate } from '@readme/openapi-parser'
import { Ajv2020 } from 'ajv/dist/2020.js'
import formats from 'ajv-formats'
import { Command, Dispatcher, field, MultiActionController, ParameterMethodNameResolver } from 'koa-multiaction'
import type { ActionOptions, CommandType } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import { books, Page, urlMap } from './support.js'

/** The document, once a validator has passed it. */
async function documentOf(dispatcher: Dispatcher) {
  const json = JSON.stringify(dispatcher.openapi())
  const result = await validate(JSON.parse(json))
  assert.ok(result.valid, JSON.stringify(result))
  return JSON.parse(json)
}

const saving = (options: ActionOptions) => new Dispatcher().map('/*', books({ save: options }))
const operationsIn = ({ paths }: { paths: Record<string, object> }) =>
  Object.entries(paths).map(([path, item]) => `${Object.keys(item).join()} ${path}`)
const omissionsIn = (document: { 'x-omissions': { subject: string; reason: string }[] }) =>
  document['x-omissions'].map(({ subject, reason }) => `${subject}: ${reason}`)

class Line extends Command({ sku: field.string(), count: field.integer().default(1) }) {}
class Tree extends Command({ name: field.string(), parent: field.object((): CommandType<Tree> => Tree).optional() }) {}

for (const [what, declared, good, bad] of [
  ['a string', field.string({ maxLength: 3, pattern: 'a+|b' }), ['aa', 'b'], ['', 'ab', 'aaaa', null, undefined]],
  ['a format', field.string({ format: 'email' }).optional(), ['a@b.de', null, undefined], ['a']],
  ['an integer', field.integer({ minimum: 0, maximum: 9 }), [0, 9], [-1, 10, 1.5, 'x']],
  ['a number', field.number({ localized: true }).default(1), [1.5, undefined], ['x']],
  ['a bigint', field.bigint(), ['-12345678901234567890', 5], ['1.5', 1.5]],
  ['a decimal', field.decimal({ scale: 2, minimum: '0' }), ['19.99', 19.99, '3'], ['1.999', -1, 'x']],
  ['a boolean', field.boolean(), [true, false], ['x', undefined]],
  ['an enum', field.enum(['a', 2]).optional(), ['a', 2, null], ['b', 3]],
  ['a URL', field.url(), ['https://example.com/'], ['ftp://example.com/', 'x']],
  ['a date', field.date({ pattern: 'd-MM-yyyy' }).optional(), ['1990-01-20', '1990-01-20T10:00:00Z', null], ['x', 5]],
  ['a list', field.list(field.object(Line), { minItems: 1 }), [[{ sku: 'a' }]], [[], [{}], [null]]],
  ['a set', field.set(field.integer()), [[1, 2]], [['x']]],
  ['a map', field.map(field.integer().optional()), [{ a: 1, b: null }], [{ a: 'x' }]],
  [
    'a command within itself',
    field.object(Tree),
    [{ name: 'a', parent: { name: 'b' } }],
    [{ name: 'a', parent: { name: '', parent: { name: 'c' } } }],
  ],
] as const) {
  test(`the schema of ${what} takes and refuses what the server does`, async () => {
    const dispatcher = saving({ methods: ['POST'], command: Command({ value: declared }) })
    const { paths, components } = await documentOf(dispatcher)
    const { schema } = paths['/save'].post.requestBody.content['application/json']
    const fits = formats.default(new Ajv2020({ strict: false })).compile({ ...schema, components })
    for (const [values, isGood] of [
      [good, true],
      [bad, false],
    ] as const) {
      for (const value of values) {
        const { status } = await testClient(dispatcher).post('/save', { json: { value } })
        assert.deepEqual([fits({ value }), status], [isGood, isGood ? 200 : 422], JSON.stringify(value))
      }
    }
  })
}

class Order extends Command({
  id: field.integer(),
  day: field.date({ pattern: 'd-MM-yyyy' }).default(new Date('2001-02-03')),
  token: field.string({ secret: true }).default('hush'),
  serial: field.integer().default(() => assert.fail('a default that is a function is not called')),
  gift: field.boolean(),
  first: field.object(Line),
  lines: field.list(field.object(Line)).optional(),
  stock: field.map(field.integer()).optional(),
}) {}

test('a query has the names and the notation of a form; a path variable has its field and its regex', async () => {
  const controller = books({ find: { command: Order } }, urlMap({ '/ü/{id:\\d+}': 'GET find' }))
  const document = await documentOf(new Dispatcher().map('/**', controller))
  const { parameters, requestBody } = document.paths['/%C3%BC/{id}'].get
  const [id, day, token, ...rest] = parameters
  assert.equal(requestBody, undefined)
  assert.deepEqual(id, { name: 'id', in: 'path', required: true, schema: { type: 'integer', pattern: '^(?:\\d+)$' } })
  assert.deepEqual([day.schema.examples, day.schema.default], [['20-01-1990'], '3-02-2001'])
  assert.deepEqual(token.schema, { type: 'string', format: 'password', writeOnly: true })
  assert.deepEqual(
    rest.map(({ name, required, style = '' }: { name: string; required: boolean; style?: string }) =>
      `${name}${required ? '!' : ''} ${style}`.trim(),
    ),
    ['serial', 'gift', 'first.sku!', 'first.count', 'lines[0].sku', 'lines[0].count', 'stock deepObject'],
  )
})

test('allowedFields and requiredFields shape the body', async () => {
  const lists = { allowedFields: ['id', 'gift', 'lines[*].sku', 'first.count'], requiredFields: ['first.count'] }
  const { content } = (await documentOf(saving({ command: Order, ...lists }))).paths['/save'].post.requestBody
  const { properties } = content['application/json'].schema
  assert.deepEqual(Object.keys(properties), ['id', 'gift', 'first', 'lines'])
  assert.deepEqual([Object.keys(properties.lines.items.properties), properties.first.required], [['sku'], ['count']])
  const form = content['application/x-www-form-urlencoded'].schema
  assert.deepEqual(
    [Object.keys(form.properties), form.required],
    [
      ['id', 'gift', 'first.count', 'lines[0].sku'],
      ['id', 'first.count'],
    ],
  )
})

test('a required upload leaves only multipart', async () => {
  const upload = Command({ file: field.file({ accept: 'image/png' }) })
  const { content } = (await documentOf(saving({ methods: ['PUT'], command: upload }))).paths['/save'].put.requestBody
  assert.deepEqual(Object.keys(content), ['multipart/form-data'])
  assert.equal(content['multipart/form-data'].schema.properties.file.contentMediaType, 'image/png')
})

test('commands of one name get schemas of their own, and operations ids of their own', async () => {
  const named = (fields: Parameters<typeof Command>[0]) => ({ command: class Problem extends Command(fields) {} })
  const controller = books({ a: named({ x: field.string() }), b: named({ y: field.string() }) })
  const { components, paths } = await documentOf(new Dispatcher().map('/*', controller))
  assert.deepEqual(Object.keys(components.schemas), ['Problem2', 'Problem3', 'Problem'])
  assert.deepEqual([paths['/a'].get.operationId, paths['/a'].post.operationId], ['Books.a', 'Books.a2'])
})

test('an operation lists the problems that it can have, its formats and its session', async () => {
  const controller = books({
    plain: { methods: ['GET'] },
    save: { methods: ['POST'], command: Line, session: true, produces: 'xml' },
  })
  const document = await documentOf(new Dispatcher({ sessions: { cookie: { name: 'sid' } } }).map('/*', controller))
  const { responses, security } = document.paths['/save'].post
  assert.equal(Object.keys(document.paths['/plain'].get.responses).join(), '200,400,3XX,default')
  assert.equal(Object.keys(responses).join(), '200,400,403,406,413,415,422,503,3XX,default')
  assert.deepEqual([responses[200].content, security], [{ 'application/xml': {} }, [{ session: [] }]])
  assert.equal(document.components.securitySchemes.session.name, 'sid')
  assert.deepEqual(omissionsIn(document), [])
})

class Lenient extends MultiActionController {
  override handleNoSuchAction() {}
}
const GET = { methods: ['GET'] }
const withLines = (lines: Record<string, string>) => new Dispatcher().map('/**', books({ a: {}, b: {} }, urlMap(lines)))

for (const [what, dispatcher, operations, omissions] of [
  [
    'wildcards',
    withLines({ '/x/*.do': 'GET a', '/y/**': 'GET b', '/z/**': 'GET b', '/z': 'POST a' }),
    ['get /y', 'post /z'],
    [/^\/x\/\*\.do \(Books\.a\).*left out/, /^\/y\/\*\* .*only \/y is described/, /^\/z\/\*\* .*left out/],
  ],
  [
    'paths that differ only in their variables',
    withLines({ '/{id:\\d+}': 'GET a', '/{slug}': 'GET b, POST b' }),
    ['get,post /{id}'],
    [/^\/\{slug\} \(Books\.b\): To OpenAPI its GET is the same as that of \/\{id:/],
  ],
  ['other methods', withLines({ '/x': 'PROPFIND a, HEAD b' }), ['head /x'], [/no method PROPFIND/]],
  ['actions without a URL', withLines({ '/x': 'GET a' }), ['get /x'], [/^Books\.b: No URL reaches it/]],
  [
    'a parameter that chooses the action',
    new Dispatcher().map('/x', books({ a: GET, b: GET }, { methodNameResolver: new ParameterMethodNameResolver() })),
    ['get /x'],
    [/^GET \/x: A parameter chooses among a, b of Books/],
  ],
  [
    "a resolver of the application's own, and a fallback",
    new Dispatcher().map('/x', books({ a: {} }, { methodNameResolver: () => 'a' })).map('/y/*', new Lenient()),
    [],
    [
      /^Books: Its resolver is the application's own, so the addresses of a are not known/,
      /^Lenient: handleNoSuchAction/,
    ],
  ],
  [
    'interceptors',
    new Dispatcher().map('/', new Page({ supportedMethods: ['GET'], interceptors: [(_, next) => next()] })),
    ['get /'],
    [/^Page: What its interceptors ask/],
  ],
  ['a command within itself in a query', saving({ ...GET, command: Tree }), ['get /save'], [/^Tree\.parent: /]],
] as const) {
  test(`what OpenAPI cannot express is reported: ${what}`, async () => {
    const document = await documentOf(dispatcher)
    const reported = omissionsIn(document)
    assert.deepEqual(operationsIn(document), operations)
    assert.equal(reported.length, omissions.length, reported.join('\n'))
    omissions.forEach((pattern, index) => assert.match(reported[index]!, pattern))
  })
}

test('the parameter that chooses is required unless there is a default action', async () => {
  for (const defaultMethodName of [undefined, 'a']) {
    const methodNameResolver = new ParameterMethodNameResolver({ defaultMethodName, logicalMappings: { bee: 'b' } })
    const { paths } = await documentOf(new Dispatcher().map('/x', books({ a: GET, b: GET }, { methodNameResolver })))
    const [{ name, required, schema }] = paths['/x'].get.parameters
    assert.deepEqual([name, required, schema.enum], ['action', !defaultMethodName, ['a', 'bee', 'b']])
  }
})

for (const [what, rows] of [
  ['rows', field.rows(Line, { maxItems: 1 })],
  ['a list of a command that contains itself', field.list(field.object(Tree), { maxItems: 1 })],
] as const) {
  test(`the JSON body of bodyField is an array or the object, for ${what}`, async () => {
    const document = await documentOf(saving({ methods: ['POST'], command: Command({ rows }), bodyField: 'rows' }))
    const { schema } = document.paths['/save'].post.requestBody.content['application/json']
    const fits = new Ajv2020({ strict: false }).compile({ ...schema, components: document.components })
    const row = { sku: 'a', name: 'a' }
    assert.deepEqual(
      [[row], { rows: [row] }, [{}], [row, row], row].map((body) => fits(body)),
      [true, true, false, false, false],
    )
  })
}

test('with load, no method advertises a default that a left-out field does not get', async () => {
  const count = field.integer().default(1)
  const command = Command({ count, box: field.object(Command({ count })), lines: field.list(field.object(Line)) })
  const methods = ['GET', 'POST', 'PUT', 'PATCH']
  const delegate = {
    actions: { save: { methods, load: 'find', command } },
    find: () => ({ count: 5, box: { count: 6 } }),
    save: (...args: unknown[]) => args[2],
  }
  const dispatcher = new Dispatcher().map('/*', new MultiActionController({ delegate }))
  const { get, ...writes } = (await documentOf(dispatcher)).paths['/save']
  const kept = [get.parameters[0].schema]
  for (const [method, { requestBody }] of Object.entries<typeof get>(writes)) {
    const data = requestBody.content['application/json'].schema.properties
    const form = requestBody.content['application/x-www-form-urlencoded'].schema.properties
    kept.push(data.count, data.box.properties.count, form.count, form['box.count'])
    assert.equal(data.lines.items.properties.count.default, 1)
    const { json } = await testClient(dispatcher).request(method.toUpperCase(), '/save', {
      json: { lines: [{ sku: 'a' }] },
    })
    assert.deepEqual(json, { count: 5, box: { count: 6 }, lines: [{ sku: 'a', count: 1 }] })
  }
  assert.equal(kept.length, 13)
  for (const schema of kept) {
    assert.equal(schema.default, undefined)
    assert.match(schema.description, /the record's value stays/)
  }
})
