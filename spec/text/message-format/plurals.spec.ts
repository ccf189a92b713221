import assert from 'node:assert/strict'
import { it } from 'node:test'
import { MessageSource } from 'koa-multiaction'
import { hasLoneQuote } from '../../../lib/text/message-format/message-format.js'

function format(pattern: string, args: unknown[], locale = 'en') {
  return new MessageSource({ bundles: { '': { text: pattern } } }).message('text', args, locale)
}

it("chooses a plural's branch by the exact number, then by the locale's rules", () => {
  const books = '{0, plural, =0{нет книг} one{# книга} few{# книги} many{# книг} other{# книги}}'
  assert.deepEqual(
    [0, 1, 3, 11, 21n, '1002', 1.5].map((count) => format(books, [count], 'ru')),
    ['нет книг', '1 книга', '3 книги', '11 книг', '21 книга', '1\u00a0002 книги', '1,5 книги'],
  )
  assert.equal(format('{0,plural,one{one} other{other}}', [5], 'ru'), 'other')
})

it('nests, and keeps quoted signs and arguments as text', () => {
  const pattern = "{0,plural,one{{2}''s '#'#} other{# in {1,plural,one{# box} other{# boxes}}, {1,choice,1#a|2#b} #}}"
  assert.equal(format(pattern, [1, 2, '#{0}']), "#{0}'s #1")
  assert.equal(format(pattern, [3, 2]), '3 in 2 boxes, b 3')
  assert.equal(hasLoneQuote(pattern), false)
  assert.equal(hasLoneQuote("{0,plural,one{it's Ann's} other{#}}"), true)
})

it('names what is wrong with a plural', () => {
  assert.throws(() => format('{0,plural,one{a}}', [1]), /needs the branch other/)
  assert.throws(() => format('{0,plural,once{a} other{b}}', [1]), /branch at "once"/)
  assert.throws(() => format('{0,plural,other{a} other{b}}', [1]), /branch at "other"/)
  assert.throws(() => format('{0,plural,other{a}}', ['many']), /needs a number for \{0\}/)
})
