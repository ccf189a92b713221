import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { parseXml } from '../../lib/text/xml.js'

const nested = (depth: number) => '<a>'.repeat(depth) + '</a>'.repeat(depth)

describe('XML input', () => {
  it("joins an element's own text and CDATA, with line ends normalised", () => {
    const { root } = parseXml('<a __proto__="1">x\r\n<b>no</b><![CDATA[<y>]]><!-- no --><?no?>&#13;&amp;\r</a>')
    assert.equal(root.text, 'x\n<y>\r&\n')
    assert.deepEqual(Object.entries(root.attributes), [['__proto__', '1']])
    assert.deepEqual(
      root.children.map(({ name, text }) => [name, text]),
      [['b', 'no']],
    )
  })

  it('places elements in the text as it was given', () => {
    const text = '\uFEFF\r\n <?xml version="1.0"?>\r\n<a>📚\r\n\r\n<b>\r\n</b>\r\n<c/></a>'
    const { root } = parseXml(text)
    const written = [root, ...root.children].map(({ offset, end }) => text.slice(offset, end))
    assert.deepEqual(written, [text.slice(text.indexOf('<a>')), '<b>\r\n</b>', '<c/>'])
  })

  it('reports a doctype, and expands none of its entities', () => {
    const doctype = '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "x">]>'
    assert.deepEqual(parseXml(`${doctype}<a/>`).doctype, {
      name: 'a',
      systemId: 'a.dtd',
      internalSubset: '<!ENTITY e "x">',
    })
    assert.throws(() => parseXml(`${doctype}<a>&e;</a>`), { name: 'XmlSyntaxError', message: /&e;/ })
  })

  it('says what is wrong and where, in a short line', () => {
    assert.throws(() => parseXml('\n<a>📚📚📚\r\n<b></a>'), {
      name: 'XmlSyntaxError',
      message: 'Missing end tag for element b (line 3, column 4).',
    })
    assert.throws(() => parseXml(`<${'a'.repeat(5000)}>`), { message: /^.{1,200}$/ })
    assert.throws(() => parseXml(' '), { name: 'XmlSyntaxError', message: /Root element is missing/ })
  })

  it('is refused past its depth, also where the stack would overflow', () => {
    assert.equal(parseXml(nested(3), { depth: 3 }).root.children[0]?.children.length, 1)
    assert.throws(() => parseXml(nested(4), { depth: 3 }), { name: 'XmlDepthError', message: /more than 3 deep/ })
    assert.throws(() => parseXml(nested(100_000), { depth: 3 }), { name: 'XmlDepthError', message: /more than 3 deep/ })
    assert.throws(() => parseXml(nested(100_000)), { name: 'XmlDepthError' })
  })
})
