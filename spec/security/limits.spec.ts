import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { after, describe, it } from 'node:test'
import { brotliCompressSync, constants, gzipSync } from 'node:zlib'
import { Client, type Sending } from '../support/http.js'
import { FROM_SOURCE, kill, newFolder } from '../support/samples.js'
import { until } from './wire.js'

const MB = 1024 ** 2
const temporary = newFolder()
const child = spawn(process.execPath, ['--max-old-space-size=256', ...FROM_SOURCE, 'spec/security/limits-server.ts'], {
  env: { ...process.env, TMPDIR: temporary },
  stdio: ['ignore', 'pipe', 'inherit'],
})
after(() => kill(child))
const origin = `http://127.0.0.1:${Number(await once(child.stdout, 'data'))}`

const times = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, i) => make(i))
const form = (count: number, make: (index: number) => string) => ({ form: times(count, make).join('&') })
const typed = (type: string, body: string | Buffer, headers = {}) => ({
  body,
  headers: { 'content-type': type, connection: 'keep-alive', ...headers },
})
const json = (body: string | Buffer, headers = {}) => typed('application/json', body, headers)
const xml = (content: string) => typed('application/xml', `<r>${content}</r>`)
const MULTIPART = 'multipart/form-data; boundary=b'
const part = (parameters: string, content = '') =>
  `--b\r\nContent-Disposition: form-data; ${parameters}\r\n\r\n${content}\r\n`
const multipart = (...parts: string[]) => typed(MULTIPART, `${parts.join('')}--b--`)
const gzip = { 'content-encoding': 'gzip' }
/** 400 MB, as gzip members of 1 MB each. */
const bomb = (start = '') => Buffer.concat([gzipSync(start), ...Array(400).fill(gzipSync(' '.repeat(MB)))])
const brotli = () =>
  brotliCompressSync(Buffer.alloc(300 * MB, ' '), { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } })
/** 9,000 copies of some JSON, below one key of 900 characters. */
const chains = (chain: string) =>
  json(`{"trees":{"${'k'.repeat(900)}":[${times(9, () => `[${times(1000, () => chain).join()}]`).join()}]}}`)
const LONG_KEY = 'k'.repeat(900_000)

describe('in a heap of 256 MB, a refusal names the limit', () => {
  const cases: [limit: string, status: number, what: string, () => Sending & { path?: string }][] = [
    ['bodySize', 413, 'a long body', () => json(' '.repeat(2 * MB))],
    ['bodySize', 413, 'gzip', () => json(bomb(), gzip)],
    ['bodySize', 413, 'brotli', () => json(brotli(), { 'content-encoding': 'br' })],
    ['bodySize', 413, 'a text part', () => typed(MULTIPART, bomb(part('name="text"')), gzip)],
    ['bodySize', 413, 'a preamble', () => typed(MULTIPART, bomb(), gzip)],
    ['bodySize', 413, "a part's header", () => typed(MULTIPART, bomb('--b\r\nX: '), gzip)],
    ['fileSize', 413, 'a file', () => typed(MULTIPART, bomb(part('name="files"; filename="f"')), gzip)],
    ['files', 413, 'files', () => multipart(...times(5000, () => part('name="files"; filename="f"', 'x')))],
    ['parameters', 400, 'a form', () => form(500_000, () => 'a')],
    ['parameters', 400, 'a query and a form', () => ({ ...form(6000, () => 'a'), path: `/take?${'a&'.repeat(6000)}` })],
    ['parameters', 400, 'JSON', () => json(`[${'{},'.repeat(340_000)}0]`)],
    ['parameters', 400, 'XML elements', () => xml('<a/>'.repeat(260_000))],
    ['parameters', 400, 'XML elements with text', () => xml('<a>b</a>'.repeat(130_000))],
    ['parameters', 400, 'XML that is too full to be parsed', () => xml(`&${'<a/>'.repeat(260_000)}`)],
    ['parameters', 400, 'XML attributes', () => xml(`<a ${times(90_000, (i) => `a${i}=""`).join(' ')}/>`)],
    ['parameters', 400, 'parts', () => multipart(...times(15_000, () => part('name="a"')))],
    ['depth', 400, 'a name', () => form(1, () => `${'next.'.repeat(200_000)}text=x`)],
    ['depth', 400, 'a marker', () => form(1, () => `_next${'[next]'.repeat(170_000)}=on`)],
    ['depth', 400, 'JSON', () => json('['.repeat(500_000) + ']'.repeat(500_000))],
    ['depth', 400, 'XML', () => xml('<a>'.repeat(140_000) + '</a>'.repeat(140_000))],
    ['collectionSize', 400, 'an index', () => form(1, () => 'rows[2000000000].a=1')],
    ['collectionSize', 400, 'an endless index', () => form(1, () => `rows[${'9'.repeat(400)}].a=1`)],
    ['collectionSize', 400, 'an array', () => ({ json: { tags: times(9000, (i) => i) } })],
    ['objects', 400, 'nested lists', () => form(1000, (i) => `grid[999][${i}][999]=1`)],
    ['objects', 400, 'nested markers', () => form(1000, (i) => `_grid[${i}][999][999]=on`)],
    ['objects', 400, "chains below a map's key", () => chains(`${'{"n":'.repeat(13)}{}${'}'.repeat(13)}`)],
    ['objects', 400, 'chains that end in no field', () => chains(`${'{"n":'.repeat(13)}{"x":1}${'}'.repeat(13)}`)],
    ['objects', 400, 'chains in a form', () => form(9000, (i) => `trees[${i}][0][0]${'.n'.repeat(27)}.text=a`)],
    ['objects', 400, 'lists in a map', () => form(1000, (i) => `groups[${i}][999].a=1`)],
    ['nameLength', 400, 'a key in JSON', () => ({ json: { groups: { [LONG_KEY]: times(1000, () => ({ a: 1 })) } } })],
    ['nameLength', 400, 'a key in a form', () => form(1, () => `rows[0].a=x&groups[${LONG_KEY}][999].a=1`)],
    ['nameLength', 400, "a marker's key", () => form(1, () => `rows[0].a=x&_groups[${LONG_KEY}][999].a=1`)],
    ['pathLength', 414, 'a path', () => ({ path: `${'/a'.repeat(7000)}/take` })],
    ['pathLength', 414, 'a path in a router', () => ({ path: `/routed${'/a'.repeat(7000)}/%/take` })],
  ]
  for (const [limit, status, what, make] of cases) {
    it(`${limit}, for ${what}`, async () => {
      const { path = '/take', ...sending } = make()
      const answer = await new Client(origin).post(path, sending)
      assert.deepEqual([answer.status, answer.json.code], [status, 'limitExceeded'])
      assert.match(answer.json.detail, new RegExp(`limit ${limit} \\(\\d+\\)`))
      assert.ok(answer.text.length < 500)
    })
  }

  it('formSize, for a kept form that grows with each post, and the form stays open', async () => {
    const client = new Client(origin)
    const _form = (await client.get('/form')).json.formId
    const post = (row: number, b: string) => client.post('/form', { form: { _form, [`rows[${row}].b`]: b } })
    const answers = []
    for (let row = 0; row < 6; row++) answers.push(await post(row, LONG_KEY))
    assert.deepEqual(
      answers.map(({ status }) => status),
      [422, 422, 422, 422, 413, 413],
    )
    assert.match(answers[5]!.json.detail, /limit formSize/)
    assert.equal((await post(0, 'short')).json.errors[0].field, 'rows[0].a')
  })
})

describe('in the same heap, just below the limits', () => {
  it('errors are counted past the first 100', async () => {
    const sending = form(9, (i) => `groups[${'é'.repeat(1000)}${i}][999].a=x`)
    const { errors, omittedErrors } = (await new Client(origin).post('/take', sending)).json
    assert.deepEqual([errors.length, omittedErrors], [100, 8900])
  })

  const values = ['9', '0', ' ', '1,', 'a.', '-', 'a@', '%', 'Jan '].map((unit) => `1${unit.repeat(MB / 5)}!`)
  for (const name of ['email', 'number', 'local', 'big', 'decimal', 'date', 'iso', 'url', 'locale', 'tags']) {
    it(`a very long text for ${name} is an error on that field`, async () => {
      for (const value of values) {
        const { status, json: problem } = await new Client(origin).post('/take', { json: { [name]: value } })
        assert.deepEqual([status, problem.errors[0].field], [422, name])
      }
    })
  }

  it('markup in CDATA, comments and instructions is not counted as values', async () => {
    const tags = '<a/>'.repeat(20_000)
    const content = `<text><![CDATA[${tags}]]><!--${tags}--><?a ${tags}?></text>${'<b><c/></b>'.repeat(9999)}`
    assert.equal((await new Client(origin).post('/take', xml(content))).status, 200)
  })

  it('maxLength keeps a long text from a pattern that backtracks', { timeout: 60_000 }, async () => {
    const { errors } = (await new Client(origin).post('/take', { json: { slow: `${'a'.repeat(100)}!` } })).json
    assert.equal(errors[0].code, 'maxLength')
  })

  it('an exponent is not written out', async () => {
    for (const name of ['number', 'big', 'decimal', 'tags']) {
      assert.equal((await new Client(origin).post('/take', json(`{"${name}":1e999999999}`))).status, 422, name)
    }
  })

  it('the server still serves, and has left no temporary file', async () => {
    assert.equal((await new Client(origin).post('/take', { form: 'grid[0][0][999]=1' })).status, 200)
    await until('the files are gone', () => !readdirSync(temporary).some((name) => name.startsWith('multiaction-')))
  })
})
