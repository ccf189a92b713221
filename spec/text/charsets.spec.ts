import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { charsetOf, decode, decodeDocument } from '../../lib/text/charset.js'

const hex = (digits: string) => Buffer.from(digits, 'hex')
const latin1 = (text: string) => Buffer.from(text, 'latin1')

describe('a charset', () => {
  it('is known by any of its labels', () => {
    const labels = ['UTF8', ' Latin1 ', 'GB2312', 'utf-16']
    assert.deepEqual(labels.map(charsetOf), ['utf-8', 'windows-1252', 'gbk', 'utf-16le'])
    for (const label of ['', 'utf-7', 'utf-32', 'iso-2022-kr', 'replacement', 'constructor', '__proto__']) {
      assert.equal(charsetOf(label), undefined)
    }
  })

  it("decodes what Node's own decoder gets wrong", () => {
    assert.equal(decode(hex('8093'), 'iso-8859-1'), '€“')
    assert.equal(decode(hex('cdbc95328236'), 'gbk'), '图𠀀')
  })

  it('keeps a leading U+FEFF, and reads only its part of a buffer', () => {
    assert.equal(decode(new Uint8Array(hex('ffefbbbf61ff')).subarray(1, 5), 'utf-8'), '\uFEFFa')
    assert.equal(decode(hex('fffe6100'), 'utf-16le'), '\uFEFFa')
  })

  const invalid = { 'utf-8': 'eda080', 'utf-16le': '00d86100', 'utf-16be': '006100', shift_jis: '82' }
  for (const [charset, digits] of Object.entries(invalid)) {
    it(`refuses bytes that are not ${charset}`, () => {
      const message = `The bytes are not valid ${charset}.`
      assert.throws(() => decode(hex(digits), charset), { name: 'EncodingError', message })
    })
  }
})

describe("a document's charset", () => {
  const xml = (encoding: string) => `<?xml version="1.0" encoding='${encoding}'?><a>é</a>`

  it('comes from its BOM or its zero bytes before what is declared', () => {
    assert.equal(decodeDocument(Buffer.from('\uFEFFé'), 'latin1'), 'é')
    for (const text of ['1', '"図書"', '一覧=list']) {
      assert.equal(decodeDocument(Buffer.from(text, 'utf16le'), 'utf-8'), text)
      assert.equal(decodeDocument(Buffer.from(text, 'utf16le').swap16(), 'utf-8'), text)
    }
  })

  it('is not UTF-16 for one stray zero byte', () => {
    assert.equal(decodeDocument(Buffer.from('{"a":"\0b"}')), '{"a":"\0b"}')
  })

  it('is then the declared one, that of the XML declaration, and the fallback', () => {
    assert.equal(decodeDocument(Buffer.from(xml('latin1')), 'utf-8'), xml('latin1'))
    assert.equal(decodeDocument(latin1(`\n${xml('latin1')}`)), `\n${xml('latin1')}`)
    assert.equal(decodeDocument(new Uint8Array()), '')
  })

  it('is not UTF-16 just because a declaration in single bytes says so', () => {
    assert.equal(decodeDocument(Buffer.from(xml('UTF-16'))), xml('UTF-16'))
  })

  it('is refused by name if it is unknown or UTF-32', () => {
    assert.throws(() => decodeDocument(latin1(xml('ebcdic'))), { name: 'EncodingError', message: /"ebcdic"/ })
    for (const digits of ['fffe000061000000', '0000feff00000061', '61000000', '00000061']) {
      assert.throws(() => decodeDocument(hex(digits)), { name: 'EncodingError', message: /"utf-32"/ })
    }
  })
})
