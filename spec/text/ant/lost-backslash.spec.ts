import assert from 'node:assert/strict'
import { test } from 'node:test'
import { lostBackslashWarning } from '../../../lib/text/ant/ant-syntax.js'

test('a regex that lost its backslash is given back as it should be written', () => {
  for (const meant of ['\\d+', '\\d{4}-\\d{2}', '\\d\\d', 'v\\d+', '[\\w.-]+', '[a-f\\d]{8}', '[^\\s]+', '\\S*']) {
    const warning = lostBackslashWarning(`/i/{id:${meant.replaceAll('\\', '')}}`)
    assert.ok(warning?.endsWith(`{id:${meant.replaceAll('\\', '\\\\')}}.`), `${meant}: ${warning}`)
  }
})

test('a regex that means its letters is left alone', () => {
  for (const regex of [
    '\\d+',
    '[\\w.-]+',
    '[a-d]+',
    '[s-w]+',
    'books?',
    'add|new',
    'd|w',
    '[dwm]+',
    '\\p{Lowercase}+',
  ]) {
    assert.equal(lostBackslashWarning(`/d+/{any}/{id:${regex}}`), undefined, regex)
  }
})
