import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import fc from 'fast-check'
import { ConfigurationError, parseProperties } from 'koa-multiaction'
import { runs } from '../../support/property.js'

const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units) })
const entriesOf = (text: fc.Arbitrary<string>) => fc.array(fc.tuple(text, text))
const lineEnds = fc.constantFrom('\n', '\r\n', '\r')
const AWKWARD = [...' \t\r\n\\=:#!<>&"un'.split(''), 'é', '図', '📚', '\uFEFF', '\u2028', '__proto__']

const escapeText = (text: string) =>
  text
    .replace(/[ \t\\=:#!<]/g, '\\$&')
    .replace(/[\r\n\f\uFEFF]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
const escapeXml = (text: string) => text.replace(/[\t\r\n<>&"]/g, (character) => `&#${character.charCodeAt(0)};`)

describe('any properties', () => {
  it('come back from the text form', () => {
    const entries = entriesOf(fc.oneof(textOf(...AWKWARD), fc.string({ unit: 'binary' })))
    const property = fc.property(entries, lineEnds, fc.boolean(), (pairs, end, continued) => {
      const separator = continued ? ` = \\${end}\t` : ':'
      const text = pairs.map(([key, value]) => escapeText(key) + separator + escapeText(value)).join(`${end}#\\${end}`)
      assert.deepEqual(parseProperties(text), new Map(pairs))
    })
    fc.assert(property, runs())
  })

  it('come back from the XML form', () => {
    const property = fc.property(entriesOf(textOf(...AWKWARD)), lineEnds, (pairs, end) => {
      const body = pairs.map(([key, value]) => `<entry key="${escapeXml(key)}">${escapeXml(value)}</entry>`).join(end)
      const doctype = '<!DOCTYPE properties SYSTEM "http://java.sun.com/dtd/properties.dtd">'
      assert.deepEqual(parseProperties(`${doctype}<properties>${body}</properties>`), new Map(pairs))
    })
    fc.assert(property, runs())
  })

  it('are the same in every encoding', () => {
    const property = fc.property(entriesOf(textOf(...'az /äöüßéèçñ'.split(''))), (pairs) => {
      const text = pairs.map(([key, value]) => `${escapeText(key)}=${escapeText(value)}\r\n`).join('')
      const unicode = [text, `\uFEFF${text}`].flatMap((marked) => [
        Buffer.from(marked),
        Buffer.from(marked, 'utf16le'),
        Buffer.from(marked, 'utf16le').swap16(),
      ])
      for (const bytes of [...unicode, Buffer.from(text, 'latin1')]) {
        assert.deepEqual(parseProperties(bytes), new Map(pairs))
      }
    })
    fc.assert(property, runs())
  })

  it('are read, or refused with a line', () => {
    const markup = textOf(...AWKWARD, '<props>', '</props>', '<prop key="a">', '</prop>', '<![CDATA[', '\0', '\ud800')
    const property = fc.property(
      fc.oneof(
        fc.uint8Array(),
        markup,
        markup.map((text) => `<props>${text}`),
      ),
      (input) => {
        try {
          parseProperties(input)
        } catch (error) {
          assert.ok(error instanceof ConfigurationError, error as Error)
          assert.match(error.message, /^properties:[1-9]\d*: [^\n]+$/)
        }
      },
    )
    fc.assert(property, runs(1000))
  })
})
