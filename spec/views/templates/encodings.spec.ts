import assert from 'node:assert/strict'
import { it } from 'node:test'
import { folderOf, siteOf } from '../site.js'

const latin1 = (text: string) => Buffer.from(text, 'latin1')
const FILES: [string, Buffer[], string, RegExp | undefined][] = [
  [
    'UTF-8 with a Latin-1 byte',
    [Buffer.from('Grüße €😀\n'), latin1('café')],
    'Grüße €😀\ncafé',
    /page\.njk:2: .* not UTF-8/,
  ],
  ['the same with a byte order mark', [Buffer.from('\ufeffa'), latin1('é')], 'aé', /page\.njk:1: /],
  ['windows-1252', [latin1('\x84Gru\xdf\x93 caf\xe9')], '„Gruß“ café', undefined],
  ['Mac Roman', [latin1('a\ngr\x9fn')], 'a\ngrŸn', /page\.njk:2: .* another charset/],
]

for (const [name, pieces, text, warning] of FILES) {
  it(`reads a template in ${name}${warning ? ', and names the line once' : ''}`, async (t) => {
    const { mock } = t.mock.method(process, 'emitWarning', () => {})
    const views = folderOf(t, { 'page.njk': Buffer.concat(pieces) })
    const client = await siteOf(t, { page: () => ({}) }, { views })
    assert.deepEqual([(await client.get('/page')).text, (await client.get('/page')).text], [text, text])
    assert.equal(mock.callCount(), warning ? 1 : 0)
    if (warning) assert.match(String(mock.calls[0]!.arguments[0]), warning)
  })
}
