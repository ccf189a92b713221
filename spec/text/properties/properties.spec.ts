import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { parseProperties } from 'koa-multiaction'
import { readProperties } from '../../../lib/text/properties/properties.js'

const DOCTYPE = '<!DOCTYPE properties SYSTEM "http://java.sun.com/dtd/properties.dtd">'
const latin1 = (text: string) => Buffer.from(text, 'latin1')

function assertRefused(input: string | Uint8Array, message: RegExp, encoding?: string): void {
  assert.throws(() => readProperties(input, { source: 'app', encoding }), { name: 'ConfigurationError', message })
}

describe('properties as text', () => {
  it('keep their order, duplicates, lines and spelling', () => {
    assert.deepEqual(readProperties('# note\r\na\\:b = 1\\\r\n  2\r\n\r\na\\:b:3'), [
      { key: 'a:b', value: '12', line: 2, raw: 'a\\:b = 1\\\n  2' },
      { key: 'a:b', value: '3', line: 5, raw: 'a\\:b:3' },
    ])
  })

  it('have no entry for a line of one backslash', () => {
    assert.deepEqual([...parseProperties('\\\n# note\n \\\n\n\\\na=1')], [['a', '1']])
  })

  it('name the line of a broken escape', () => {
    assertRefused('a=1\n# \\u\ndir=C:\\users', /^app:3: "dir=C:\\\\users" has a \\u without/)
  })

  it('are refused if they are neither text nor bytes', () => {
    assertRefused(undefined as never, /string or a Uint8Array, not from undefined/)
  })
})

describe('properties as XML', () => {
  it('may be a <props> block, whose values are trimmed', () => {
    const prop = '<prop key="/a">\r\n  list\u00a0\r\n</prop>'
    assert.deepEqual(readProperties(`\n<props>\r\n${prop}\r\n<prop key="/a"> </prop></props>`), [
      { key: '/a', value: 'list\u00a0', line: 3, raw: prop },
      { key: '/a', value: '', line: 6, raw: '<prop key="/a"> </prop>' },
    ])
  })

  const faults: [string, RegExp][] = [
    ['<beans/>', /^app:1: The root element is "beans"/],
    ['\n<properties/>', /^app:2: .*<!DOCTYPE properties SYSTEM/],
    ['<!DOCTYPE props [<!ENTITY a "b">]><props/>', /^app:1: The DOCTYPE may declare nothing/],
    ['<props>/a=list</props>', /^app:1: The text "\/a=list" belongs to no entry/],
    ['<props>\n<entry key="a"/></props>', /^app:2: <props> cannot hold the element "entry"/],
    ['<props>\r\r<prop>a</prop></props>', /^app:3: This <prop> has no key/],
    [`${DOCTYPE}<properties><entry key="a">\n<b>x</b></entry></properties>`, /^app:2: <entry> holds only text/],
    ['<props>\n<prop key="a">Q & A</prop></props>', /^app:2: The XML is not well-formed: .*&amp;/],
    ['<props>'.repeat(100_000), /^app:1: The elements are nested too deeply/],
  ]
  for (const [text, message] of faults) it(`are refused with ${message.source}`, () => assertRefused(text, message))
})

describe('properties as bytes', () => {
  it('are windows-1252 if they are not UTF-8', () => {
    assert.equal(parseProperties(latin1('a=äöüß \x80')).get('a'), 'äöüß €')
    assert.equal(parseProperties(latin1('<props><prop key="a">é</prop></props>')).get('a'), 'é')
  })

  it('are windows-1252 though a letter and its quotation mark look like UTF-8', () => {
    assert.equal(parseProperties(latin1('a=\x84Gruß\x93 «\xa0café\xa0»')).get('a'), '„Gruß“ «\xa0café\xa0»')
  })

  it('are in the encoding that is given or declared', () => {
    assert.equal(readProperties(latin1('a=\xc4\xe0'), { encoding: 'windows-1251' })[0]?.value, 'Да')
    const xml = '<?xml version="1.0" encoding="ISO-8859-2"?><props><prop key="a">\xb3</prop></props>'
    assert.equal(parseProperties(latin1(xml)).get('a'), 'ł')
  })

  it('are refused, not garbled, if they mix encodings', () => {
    const mixed = Buffer.concat([Buffer.from('a=1\nb=größe\n'), latin1('c=größe')])
    assertRefused(mixed, /^app:3: This line is not valid UTF-8, but line 2 .*Save the file as UTF-8/)
  })

  it('are refused if they are not in the encoding that they claim, or in one that is unknown', () => {
    assertRefused(latin1('\xef\xbb\xbfa=1\nb=é'), /^app:2: The bytes are not valid utf-8/)
    assertRefused(latin1('a=1\nb=gr\x81n'), /^app:2: This line is neither UTF-8 nor windows-1252/)
    assertRefused(latin1('a=1'), /^app:1: The charset "ansi" is not supported/, 'ansi')
  })
})
