import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import bodyParser from 'koa-bodyparser'
import type { Sending } from '../../support/http.js'
import { echo, FORM, MULTIPART, outcome, parts, typed } from './bodies-echo.js'

const ORDER = {
  id: '9007199254740993',
  name: 'Zoë & 中',
  price: '19.90',
  lines: [{ sku: 'a', count: 2 }],
  tags: ['a,b'],
  stock: { 52: 1 },
}
const PAIRS = {
  id: ORDER.id,
  name: ORDER.name,
  price: '19.90',
  'lines[0].sku': 'a',
  'lines[0][count]': '2',
  'tags[]': 'a,b',
  'stock[52]': '1',
}

const BODIES: [type: string, body: string][] = [
  [FORM, String(new URLSearchParams(PAIRS))],
  [MULTIPART, parts(...Object.entries(PAIRS).map(([name, value]): [string, string] => [`name="${name}"`, value]))],
  ['application/json', JSON.stringify(ORDER).replace(`"${ORDER.id}"`, ORDER.id)],
  ['Application/Vnd.Api+JSON; charset="UTF-8"', JSON.stringify(ORDER)],
  [
    'application/xml',
    `<order id="${ORDER.id}"><name>Zoë &amp; 中</name><price>19.90</price><lines><line sku="a"><count>2</count></line></lines>
     <tags>a,b</tags><stock><entry key="52">1</entry></stock></order>`,
  ],
]

for (const [host, front] of [
  ['alone', []],
  ["behind the host's koa-bodyparser", [bodyParser()]],
] as const) {
  describe(`one command binds from every kind of body, ${host}`, () => {
    for (const [type, body] of BODIES) {
      it(type, async (t) => {
        const client = await echo(t, {}, ...front)
        const sendings = [
          typed(type, body),
          typed(type, gzipSync(body), { 'content-encoding': 'gzip' }),
          typed(type, deflateSync(body), { 'content-encoding': 'deflate' }),
        ]
        if (front.length === 0) sendings.push(typed(type, brotliCompressSync(body), { 'content-encoding': 'br' }))
        for (const sending of sendings) assert.deepEqual(outcome(await client.post('/order', sending)), ORDER)
      })

      it(`${type} keeps to the action's lists of fields`, async (t) => {
        const client = await echo(t, {}, ...front)
        const kept = { name: ORDER.name, lines: [{ sku: 'a' }] }
        assert.deepEqual(outcome(await client.post('/guarded', typed(type, body))), kept)
        assert.equal(
          outcome(await client.post('/guarded', typed(type, body.replaceAll(/\bname\b(?!=")/g, 'nick')))),
          '422 invalidInput',
        )
      })
    }

    it('keeps 22 indexed items and 1,500 values', async (t) => {
      const client = await echo(t, {}, ...front)
      const tags = Array.from({ length: 1500 }, (_, index) => String(index))
      const indexed = tags.slice(0, 22).map((tag) => `tags[${tag}]=${tag}`)
      assert.deepEqual(outcome(await client.post('/order', { form: indexed.join('&') })), { tags: tags.slice(0, 22) })
      assert.deepEqual(outcome(await client.post('/order', { form: `tags=${tags.join('&tags=')}` })), { tags })
    })
  })
}

it('binds what a parser in front left as data alone', async (t) => {
  const client = await echo(t, {}, bodyParser(), (ctx, next) => {
    Reflect.deleteProperty(ctx.request, 'rawBody')
    return next()
  })
  const expected = { age: 41, lines: [{ sku: 'a' }] }
  assert.deepEqual(outcome(await client.post('/order', { form: 'age=41&lines[0][sku]=a' })), expected)
  assert.deepEqual(outcome(await client.post('/order', { json: expected })), expected)
})

it('lets the body replace the query, and a path variable replace both', async (t) => {
  const client = await echo(t)
  for (const sending of [{ form: 'id=2&name=body&tags=b' }, { json: { id: 2, name: 'body', tags: ['b'] } }]) {
    const answer = await client.post('/3/order?id=1&name=query&age=41&tags[1]=a', sending)
    assert.deepEqual(outcome(answer), { id: '3', name: 'body', age: 41, tags: ['b'] })
  }
})

it('converts the values of JSON exactly, or not at all', async (t) => {
  const client = await echo(t)
  const post = (json: string) => client.post('/order', typed('application/json', json))
  assert.deepEqual(outcome(await post('{"age":"41","price":0.10000000000000000001}')), {
    age: 41,
    price: '0.10000000000000000001',
  })
  for (const json of ['{"age":[41]}', '{"name":{"a":1}}', '{"age":9007199254740993}', '{"age":41.00000000000000001}']) {
    const { status, json: problem } = await post(json)
    assert.deepEqual([status, problem.errors.map(({ code }: { code: string }) => code)], [422, ['typeMismatch']])
  }
})

describe('XML', () => {
  const cases: [string, object][] = [
    ['<tags>a</tags><tags>b</tags>', { tags: ['a', 'b'] }],
    ['<tags><tag>a</tag></tags>', { tags: ['a'] }],
    ['<tags/><stock/><name/><age/>', { tags: [], stock: {}, name: '', age: null }],
    ['<lines sku="a"/>', { lines: [{ sku: 'a' }] }],
    ['<lines><sku>a</sku></lines><lines><sku>b</sku></lines>', { lines: [{ sku: 'a' }, { sku: 'b' }] }],
    ['<stock north="1"><south>\n 2 </south></stock>', { stock: { north: 1, south: 2 } }],
    ['<n:name xmlns:n="urn:n" xml:lang="en"><![CDATA[<a>]]><!-- b -->&#x4E2D;</n:name>', { name: '<a>中' }],
    ['<name xsi:nil="true"/><first i:nil="true"/><tags xsi:nil="1"/>', { name: null, first: null, tags: null }],
  ]
  for (const [xml, expected] of cases) {
    it(`binds ${xml.replace('\n', '')}`, async (t) => {
      assert.deepEqual(
        outcome(await (await echo(t)).post('/order', typed('text/xml', `<order>${xml}</order>`))),
        expected,
      )
    })
  }

  it('loses no value that does not fit', async (t) => {
    const client = await echo(t)
    for (const xml of [
      '<age>1</age><age>2</age>',
      '<name>a<b>c</b></name>',
      '<first>a</first>',
      '<first>a<sku>b</sku></first>',
    ]) {
      assert.equal(
        outcome(await client.post('/order', typed('text/xml', `<order>${xml}</order>`))),
        '422 invalidInput',
        xml,
      )
    }
    assert.equal(
      outcome(await client.post('/order', typed('text/xml', '<order age="1"><age>2</age></order>'))),
      '422 invalidInput',
    )
  })
})

it('gives an action without a command the parsed body, and leaves an unknown one alone', async (t) => {
  const client = await echo(t)
  const raw = async (sending: Sending) => (await client.post('/raw?q=1', sending)).json
  assert.deepEqual((await raw({ json: [1, { a: null }] })).body, [1, { a: null }])
  assert.deepEqual((await raw(typed('text/xml', '<a b="1"><c>2</c><c>3</c></a>'))).body, { b: '1', c: ['2', '3'] })
  assert.deepEqual((await raw({ form: 'a[0]=1&toString' })).parameters, [
    ['q', '1'],
    ['a[0]', '1'],
    ['toString', ''],
  ])
  assert.deepEqual(await raw(typed('text/csv', 'a,b')), { parameters: [['q', '1']] })
})

it('takes an empty body for an empty form', async (t) => {
  const client = await echo(t)
  for (const sending of [{}, typed('application/json', ''), typed('text/csv', ''), typed(MULTIPART, parts())]) {
    assert.deepEqual(outcome(await client.post('/order?age=1', sending)), { age: 1 })
  }
})

describe('a body that cannot be read is refused with the cause', () => {
  const JSON_TYPE = 'application/json'
  const gzip = { 'content-encoding': 'gzip' }
  const megabyte = 'a'.repeat(1024 ** 2)
  const cases: [Sending, string, RegExp][] = [
    [typed('text/csv', 'a,b'), '415 unsupportedMediaType', /"text\/csv"/],
    [{ body: 'age=1' }, '415 unsupportedMediaType', /without a Content-Type/],
    [typed(FORM, 'age=1', { 'content-encoding': 'zip' }), '415 unsupportedMediaType', /"zip"/],
    [
      typed(MULTIPART, parts(['name="name"\r\nContent-Transfer-Encoding: base64', 'QQ=='])),
      '415 unsupportedMediaType',
      /base64/,
    ],
    [typed(JSON_TYPE, '{\n  "age": 1,\n}'), '400 malformedBody', /line 3, column 1/],
    [typed(JSON_TYPE, '{"name": hunter2}'), '400 malformedBody', /^The JSON is malformed at line 1, column 10\.$/],
    [typed(JSON_TYPE, '{"age":'), '400 malformedBody', /line 1, column 8/],
    [typed(JSON_TYPE, '[{}]'), '400 malformedBody', /must be an object/],
    [typed('text/xml', '<a>\n<b></a>'), '400 malformedBody', /line 2, column 4/],
    [typed('text/xml', '<!DOCTYPE a [<!ENTITY e "x">]><a/>'), '400 malformedBody', /entities/],
    [typed('multipart/form-data', parts()), '400 malformedBody', /boundary/],
    [
      typed('multipart/form-data; boundary=other', parts(['name="a"', '1'])),
      '400 malformedBody',
      /before its first part. The boundary "other"/,
    ],
    [typed(MULTIPART, parts(['name="a"', '1'], ['name="b"', '2']).slice(0, -9)), '400 malformedBody', /part 2/],
    [typed(MULTIPART, parts(['name="a"', '1'], ['nick="b"', '2'])), '400 malformedBody', /Part 2 .* name/],
    [typed(FORM, 'age=1', gzip), '400 malformedBody', /compressed body is corrupt/],
    [typed(FORM, gzipSync('age=1').subarray(0, -4), gzip), '400 malformedBody', /unexpected end/],
    [typed(FORM, `name=${megabyte}`), '413 limitExceeded', /bodySize \(1048576\)/],
    [typed(FORM, gzipSync(`name=${megabyte}`), gzip), '413 limitExceeded', /bodySize/],
    [typed(MULTIPART, parts(['name="name"', megabyte])), '413 limitExceeded', /bodySize/],
    [typed(MULTIPART, `${megabyte.repeat(3)}\r\n${parts()}`), '413 limitExceeded', /bodySize/],
    [typed(FORM, 'a&'.repeat(10_001)), '400 limitExceeded', /parameters \(10000\)/],
    [{ json: { a: Array.from({ length: 10_001 }, () => 0) } }, '400 limitExceeded', /parameters/],
    [typed('text/xml', `<a>${'<b/>'.repeat(10_001)}</a>`), '400 limitExceeded', /parameters/],
    [
      typed(MULTIPART, parts(...Array.from({ length: 10_001 }, (): [string, string] => ['name=a', '']))),
      '400 limitExceeded',
      /parameters/,
    ],
    [typed(JSON_TYPE, '['.repeat(100_000) + ']'.repeat(100_000)), '400 limitExceeded', /depth \(32\)/],
    [typed('text/xml', '<a>'.repeat(100_000) + '</a>'.repeat(100_000)), '400 limitExceeded', /depth \(32\)/],
    [{ form: 'lines[1000].sku=a' }, '400 limitExceeded', /"lines\[1000\]\.sku" .* collectionSize \(1000\)/],
    [{ json: { tags: Array.from({ length: 1001 }, () => 'a') } }, '400 limitExceeded', /collectionSize \(1000\)/],
  ]
  for (const [sending, expected, detail] of cases) {
    it(`${expected} ${detail.source} for ${sending.headers?.['content-type'] ?? Object.keys(sending)[0]}`, async (t) => {
      const client = await echo(t)
      const answer = await client.post('/order', sending)
      assert.equal(outcome(answer), expected)
      assert.match(answer.json.detail, detail)
      assert.deepEqual(client.errors, [])
    })
  }
})
