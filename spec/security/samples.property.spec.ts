import assert from 'node:assert/strict'
import { it } from 'node:test'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { runs } from '../support/property.js'
import { inputsOf, MARKUP, PIXEL, startSamples } from '../support/samples.js'

const words = (text: string) => text.trim().split(/\s+/)
const oneOf = (text: string) => fc.constantFrom(...words(text))

/** The pages, each with values that it takes, so that a request gets past the first check. */
const PAGES: Record<string, string> = {
  '/': '',
  '/style.css': '',
  '/contacts': 'name=Ada&email=ada@example.com&born=10-12-1815&address.city=London&groups=work&q=a&page=1',
  '/contacts/1': 'name=Ada&notes=a&favourite=on&removePhoto=on&photo=&id=1',
  '/contacts/1/edit': '',
  '/contacts/1/photo': '',
  '/contacts/2/delete': '',
  '/contacts/add': '',
  '/login.do': 'command=login&username=ada&password=secret&lang=zh',
  '/orders': '',
  '/orders/new':
    'customer=Ada&phone=555-123-4567&orderDate=1-02-2020&deliveryDate=&lines[0].product=&lines[0].quantity=1',
  '/orders/checkout': 'line.quantity=1&customer=Ada&phone=&delivery=collect&address.zip=12345&terms=on&_target1=',
  '/orders/gift-card': 'customer=Ada&recipient=ada@example.com&amount=20&greeting=Hi&orderNumber=1',
}

const names = fc.oneof(
  fc.constantFrom(...Object.values(PAGES).flatMap((query) => [...new URLSearchParams(query).keys()])),
  oneOf(`_form _page _finish _cancel _target0 _target2 _target3 _target9 _target _charset_ format form-submit
    invalid-submit addLine removeLine lines lines[1] lines[3].quantity lines[-1] lines[] lines[0] line address groups[2]
    _groups _address _lines _lines[2] _line _name !name !line _phone _terms __proto__ constructor toString [ .`),
  fc.string({ maxLength: 4 }),
)
const texts = fc.oneof(
  oneOf(`0 1 2 3 -1 1.5 1e3 1e999 9007199254740993 NaN true on null account logout form json xml html gbk utf-16 . ..
    29-02-2021 1-01-0001 0000-01-01 9999-12-31 +275760-09-13 ship __proto__ constructor % \0 \ud800`),
  fc.constantFrom('', ' ', MARKUP, '\r\n', 'x'.repeat(3000)),
  fc.string({ unit: 'binary', maxLength: 6 }),
)
const values = fc.oneof({ weight: 4, arbitrary: texts }, fc.jsonValue({ maxDepth: 2 }))
const rarely = <T>(arbitrary: fc.Arbitrary<T>) => fc.oneof({ weight: 7, arbitrary: fc.constant(undefined) }, arbitrary)
const header = (choices: string) => rarely(fc.oneof(oneOf(choices), fc.string()))

const requests = fc.record({
  method: oneOf('POST POST POST POST POST POST GET GET GET HEAD PUT DELETE OPTIONS PATCH'),
  page: fc.constantFrom(...Object.keys(PAGES)),
  ending: rarely(
    oneOf('.json .xml .html .HTML .x / /...html /..html /%00 /%ff ;x /x /0 /1e3 /%20 /%3F.html /%25 ?% # \\'),
  ),
  isFilled: fc.boolean(),
  changes: fc.array(fc.tuple(names, values), { maxLength: 4 }),
  notation: oneOf('form form form query json xml multipart'),
  damage: rarely(fc.constantFrom('cut', 'gzip', 'cut gzip')),
  headers: fc.record({
    accept: fc.oneof(fc.constant('text/html'), header('application/json application/xml text/csv */*;q=0')),
    'accept-language': header('zh zh-Hant-x-a * en;q=0 i-klingon'),
    'content-type': header('text/plain application/json text/xml;charset=gbk multipart/form-data;boundary='),
    cookie: header(`lang=% multiaction.sid=${'a'.repeat(32)} multiaction.flash=~.~`),
    host: header('[ a@b@ a:99999 %'),
    origin: header('null http://[ http://other.invalid'),
    'if-modified-since': header('0 GMT'),
  }),
})

const textOf = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value))

function encode(notation: string, pairs: [string, unknown][]): [type: string, body: Buffer] {
  const plain = pairs.map(([name, value]): [string, string] => [name, textOf(value)])
  if (notation === 'json') return ['application/json', Buffer.from(JSON.stringify(Object.fromEntries(pairs)))]
  if (notation === 'xml') {
    const entries = plain.map(([name, text]) => `<entry key="${name}"><![CDATA[${text}]]></entry>`)
    return ['application/xml', Buffer.from(`<r>${entries.join('')}</r>`)]
  }
  if (notation !== 'multipart') {
    return ['application/x-www-form-urlencoded', Buffer.from(String(new URLSearchParams(plain)))]
  }
  const parts = plain.flatMap(([name, text]) => {
    const isFile = name === 'photo' || text === '2'
    const file = isFile ? `; filename="${text}"\r\nContent-Type: image/png` : ''
    const start = `--b\r\nContent-Disposition: form-data; name="${name}"${file}\r\n\r\n`
    return [Buffer.from(start), isFile ? PIXEL : Buffer.from(text), Buffer.from('\r\n')]
  })
  return ['multipart/form-data; boundary=b', Buffer.concat([...parts, Buffer.from('--b--')])]
}

it('answers any visit to the samples below 500, and keeps markup in a value as text', async (t) => {
  const samples = await startSamples(t)
  const seen = new Set<number>()
  const visit = fc.asyncProperty(fc.array(requests, { minLength: 1, maxLength: 4 }), async (steps) => {
    const client = samples.visitor()
    const forms: Record<string, Record<string, string>> = {}
    for (const { method, page, ending = '', isFilled, changes, notation, damage, headers } of steps) {
      forms[page] ??= page.startsWith('/orders/') ? inputsOf((await client.get(page)).text) : {}
      const filled = isFilled ? Object.fromEntries(new URLSearchParams(PAGES[page])) : {}
      const [type, whole] = encode(notation, [
        ...new Map([...Object.entries({ ...forms[page], ...filled }), ...changes]),
      ])
      const path = page + ending + (notation === 'query' ? `?${whole.toString().slice(0, 8000)}` : '')
      let body = damage?.includes('gzip') ? gzipSync(whole) : whole
      if (damage?.includes('cut')) body = body.subarray(0, -5)
      const sent = Object.entries({ 'content-encoding': damage?.includes('gzip') ? 'gzip' : undefined, ...headers })
      const own = Object.fromEntries([['content-type', type], ...sent.filter(([, value]) => value)])
      const answer = await client.send(method, path, { body: notation === 'query' ? undefined : body, headers: own })

      // A redirect's own page shows what was stored. Only a path on this server is asked for.
      const { location } = answer.headers
      const answers = /^\/\w/.test(location ?? '') ? [answer, await client.get(location!)] : [answer]
      for (const { status, type: shown, text } of answers) {
        seen.add(status)
        assert.ok(status < 500, `${status} for ${method} ${path}\n${samples.stderr().slice(-1500)}`)
        if (shown === 'text/html') assert.ok(!text.includes('<script>alert'))
        if (text.includes('name="_form"')) forms[page] = inputsOf(text)
      }
    }
  })
  await fc.assert(visit, runs(200))
  for (const status of [200, 303, 400, 403, 404, 405, 422]) assert.ok(seen.has(status), `No answer was a ${status}.`)
})
