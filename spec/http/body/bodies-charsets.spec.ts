import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import bodyParser from 'koa-bodyparser'
import type { Sending } from '../../support/http.js'
import { bytes, echo, FORM, MULTIPART, outcome, parts, typed } from './bodies-echo.js'

const TEXTS: [charset: string, encoded: string, text: string][] = [
  ['ISO-8859-1', 'Zo\xeb', 'Zoë'],
  ['windows-1252', '\x80 \x93a\x94', '€ “a”'],
  ['GBK', '\xd6\xd0\x81\x5c\x95\x32\x82\x36', '中乗𠀀'],
]

const escaped = (encoded: string) => bytes(encoded).toString('hex').replace(/../g, '%$&')

for (const [charset, encoded, name] of TEXTS) {
  describe(`text in ${charset}`, () => {
    const form = `name=${escaped(encoded)}`
    const part: [string, string] = ['name="name"', encoded]
    const cases: [string, Sending, dispatcher: string][] = [
      ["a form's header, before _charset_", typed(`${FORM}; charset=${charset}`, `${form}&_charset_=utf-8`), 'utf-8'],
      ["a form's _charset_, before the dispatcher", typed(FORM, `${form}&_charset_=${charset}`), 'koi8-r'],
      ['the dispatcher, for a form', typed(FORM, form), charset],
      ['the dispatcher, for a form without escapes', typed(FORM, bytes(`name=${encoded}`)), charset],
      [
        "a part's header",
        typed(
          `${MULTIPART}; charset=utf-8`,
          bytes(parts([`name="name"\r\nContent-Type: text/plain; charset=${charset}`, encoded])),
        ),
        'utf-8',
      ],
      [
        'a multipart header',
        typed(`${MULTIPART}; charset=${charset}`, bytes(parts(part, ['name="_charset_"', 'utf-8']))),
        'utf-8',
      ],
      ['a later _charset_ part', typed(MULTIPART, bytes(parts(part, ['name="_charset_"', charset]))), 'koi8-r'],
      ['the dispatcher, for multipart', typed(MULTIPART, bytes(parts(part))), charset],
      ['a JSON header', typed(`application/json; charset=${charset}`, bytes(`{"name":"${encoded}"}`)), 'utf-8'],
      ['an XML header', typed(`text/xml; charset=${charset}`, bytes(`<a name="${encoded}"/>`)), 'utf-8'],
      [
        'an XML declaration',
        typed('text/xml', bytes(`<?xml version="1.0" encoding="${charset}"?><a name="${encoded}"/>`)),
        'utf-8',
      ],
    ]
    for (const [source, sending, dispatcher] of cases) {
      it(`is read by ${source}`, async (t) => {
        assert.deepEqual(outcome(await (await echo(t, { charset: dispatcher })).post('/order', sending)), { name })
      })
    }

    it('is read from a query', async (t) => {
      assert.deepEqual(outcome(await (await echo(t, { charset })).get(`/order?${form}`)), { name })
      assert.deepEqual(outcome(await (await echo(t)).get(`/order?${form}&_charset_=${charset}`)), { name })
    })

    it("is never garbled by the host's koa-bodyparser", async (t) => {
      const json = typed(`application/json; charset=${charset}`, bytes(`{"name":"${encoded}"}`))
      const client = await echo(t, {}, bodyParser())
      assert.deepEqual(outcome(await client.post('/order', typed(`${FORM}; charset=${charset}`, form))), { name })
      assert.equal((await client.post('/order', json)).status, 400)
      const configured = await echo(t, {}, bodyParser({ encoding: charset === 'GBK' ? 'gb18030' : charset }))
      assert.deepEqual(outcome(await configured.post('/order', json)), { name })
    })
  })
}

describe('a document reads the same with a BOM or in UTF-16, whatever the charset of forms', () => {
  const documents = {
    'application/json': '{"name":"Zoë 中"}',
    'application/xml': '<?xml version="1.0"?><a name="Zoë 中"/>',
  }
  for (const [type, text] of Object.entries(documents)) {
    it(type, async (t) => {
      const client = await echo(t, { charset: 'ISO-8859-1' })
      for (const marked of [text, `\uFEFF${text}`]) {
        for (const body of [
          Buffer.from(marked),
          Buffer.from(marked, 'utf16le'),
          Buffer.from(marked, 'utf16le').swap16(),
        ]) {
          assert.deepEqual(outcome(await client.post('/order', typed(type, body))), { name: 'Zoë 中' })
        }
      }
    })
  }

  it('a multipart form with a BOM', async (t) => {
    const sending = typed(MULTIPART, `\uFEFF${parts(['name="name"', 'Zoë'])}`)
    assert.deepEqual(outcome(await (await echo(t)).post('/order', sending)), { name: 'Zoë' })
  })

  it('a form that was saved to a file', async (t) => {
    const client = await echo(t, { charset: 'ISO-8859-1' })
    assert.deepEqual(outcome(await client.post('/order', typed(FORM, '\uFEFFname=Zoë\r\n'))), { name: 'Zoë' })
  })
})

describe('bytes that are not valid in the charset are refused, never garbled', () => {
  const cases: [Sending, string, RegExp][] = [
    [typed(FORM, 'name=Zo%EB'), '400 invalidEncoding', /"name" .* not valid utf-8/],
    [typed(FORM, '%EB=1'), '400 invalidEncoding', /name .* not valid utf-8/],
    [typed(`${FORM}; charset=GBK`, 'name=%D6'), '400 invalidEncoding', /not valid gbk/],
    [typed(MULTIPART, bytes(parts(['name="name"', 'Zo\xeb']))), '400 invalidEncoding', /"name" .* not valid utf-8/],
    [typed(MULTIPART, bytes(parts(['name="a"; filename="\xeb"', '1']))), '400 invalidEncoding', /header of part 1/],
    [typed('application/json', bytes('{"name":"Zo\xeb"}')), '400 invalidEncoding', /JSON .* not valid utf-8/],
    [typed('text/xml', bytes('<a name="Zo\xeb"/>')), '400 invalidEncoding', /XML .* not valid utf-8/],
    [typed(FORM, Buffer.from('name=a', 'utf16le')), '400 malformedBody', /UTF-16/],
    [typed(`${FORM}; charset=klingon`, 'name=a'), '415 unsupportedMediaType', /"klingon"/],
    [typed(FORM, 'name=a&_charset_=klingon'), '415 unsupportedMediaType', /"klingon"/],
  ]
  for (const [sending, expected, detail] of cases) {
    it(`${sending.headers!['content-type']}: ${detail.source}`, async (t) => {
      const answer = await (await echo(t)).post('/order', sending)
      assert.equal(outcome(answer), expected)
      assert.match(answer.json.detail, detail)
    })
  }

  it("behind the host's koa-bodyparser", async (t) => {
    const client = await echo(t, {}, bodyParser())
    for (const sending of [typed('application/json', bytes('{"name":"Zo\xeb"}')), typed(FORM, bytes('name=Zo\xeb'))]) {
      assert.equal(outcome(await client.post('/order', sending)), '400 invalidEncoding')
    }
    assert.deepEqual(outcome(await client.post('/order', { json: { name: '\uFFFD' } })), { name: '\uFFFD' })
  })

  it('in a query', async (t) =>
    assert.equal(outcome(await (await echo(t)).get('/order?name=Zo%EB')), '400 invalidEncoding'))
})
