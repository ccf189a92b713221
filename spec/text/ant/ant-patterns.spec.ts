import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { AntPattern } from 'koa-multiaction'
import { patternFlaw, segmentsOf } from '../../../lib/text/ant/ant-syntax.js'

const match = (pattern: string, path: string) => new AntPattern(pattern).match(path)

describe('an Ant pattern', () => {
  it('holds a variable named __proto__ as data', () => {
    assert.deepEqual(match('/{__proto__}/{id}', '/a/b'), JSON.parse('{"__proto__":"a","id":"b"}'))
  })

  it('keeps the groups and back references of one regex from the others', () => {
    assert.deepEqual(match('/{a:(x)(y)}-{b:(.)\\1}-{c}', '/xy-zz-w'), { a: 'xy', b: 'zz', c: 'w' })
    assert.equal(match('/{a:(x)(y)}-{b:(.)\\1}-{c}', '/xy-zx-w'), undefined)
    assert.deepEqual(match('/{a:(?<n>.)\\k<n>}{b:(?<n>.)\\k<n>}', '/xxyy'), { a: 'xx', b: 'yy' })
  })

  it("takes a regex's anchors for the ends of its value", () => {
    assert.deepEqual(match('/item-{id:^\\d+$}.html', '/item-42.html'), { id: '42' })
    assert.deepEqual(match('/{price:\\d+\\$}.html', '/42$.html'), { price: '42$' })
  })

  it('reads the spellings of Java', () => {
    assert.deepEqual(match('/{a:\\d+\\-\\d+}/{b:[\\w-.]+}', '/1-2/x-y.z'), { a: '1-2', b: 'x-y.z' })
    assert.deepEqual(match('/{a:\\p{Alnum}+}/{b:[\\p{Punct}x]+}', '/a1/x[`'), { a: 'a1', b: 'x[`' })
    assert.deepEqual(match('/{a:\\p{L}+}', '/größe'), { a: 'größe' })
    assert.equal(match('/{a:\\p{Alpha}+}', '/größe'), undefined)
  })

  it('lets a regex hold a brace that is escaped or in a class', () => {
    assert.deepEqual(match('/{a:[^}]+}-{b:\\{.}', '/x-{y'), { a: 'x', b: '{y' })
  })

  it('never cuts a character in two', () => {
    assert.deepEqual(match('/{rest}{last:.}', '/a📚'), { rest: 'a', last: '📚' })
    assert.equal(match('/*??', '/📚'), undefined)
  })

  it('ignores a trailing slash once it has **, as Spring 4 does', () => {
    assert.deepEqual(match('/**/cover', '/books/cover/'), {})
  })

  for (const regex of ['(', '[0-9', 'a)(b', '\\d++', '\\Qa\\E', '(?P<n>a)']) {
    it(`refuses the regex ${regex}`, () => {
      assert.throws(() => new AntPattern(`/{id:${regex}}`), {
        name: 'ConfigurationError',
        message: /the regex of "id" is invalid/,
      })
    })
  }

  it('answers where backtracking would never end', () => {
    const letters = 'a'.repeat(2046)
    const variables = Array.from({ length: 30 }, (_, i) => `{v${i}}`).join('')
    assert.equal(match(`/*b${'*a'.repeat(30)}*`, `/${letters}`), undefined)
    assert.equal(match(`/${'*a?'.repeat(30)}*b*`, `/${letters}`), undefined)
    assert.equal(match(`/${variables}{n:\\d}${variables}`, `/${letters}`), undefined)
    assert.equal(match(`${'/**/a'.repeat(30)}/b/**`, '/a'.repeat(1024)), undefined)
  })
})

describe('the syntax of a pattern', () => {
  it('is read into tokens for each segment', () => {
    assert.deepEqual(segmentsOf('//**/a?**/{id}{/'), [
      [{ kind: '**' }],
      [{ kind: 'text', text: 'a' }, { kind: '?' }, { kind: '*' }, { kind: '*' }],
      [
        { kind: 'variable', name: 'id' },
        { kind: 'text', text: '{' },
      ],
    ])
  })

  const sound = ['/', '/**', '/a/', '/b??k', '/my books', '/100%', '/a=b', '/.well-known/*', '/{a:\\d{4}}/{b:x?=%20}']
  for (const pattern of sound) {
    it(`has no flaw in ${pattern}`, () => assert.equal(patternFlaw(pattern), undefined))
  }

  const flawed: [string, RegExp][] = [
    ['', /starts with a slash/],
    ['books/*', /Write "\/books\/\*"/],
    ['/books ', /white space. Write "\/books"/],
    ['\u00a0/books', /white space/],
    ['https://example.com/books', /full URL.*Write "\/books"/],
    ['/a/../b', /segment "\.\."/],
    ['/a/.', /segment "\."/],
    ['/a\\b', /backslash/],
    ['/a\tb', /control character "\\t"/],
    ['/{id:(}', /regex of "id" is invalid \(unterminated group\)/],
    ['/{id:[^/]+}', /holds a slash/],
    ['/{id:}', /is empty/],
    ['/item/{id', /never closed/],
    ['/{a:x/{b}', /never closed/],
    ['/item/id}', /closes nothing/],
    ['/{}', /no name/],
    ['/{:\\d+}', /no name/],
    ['/{id}/x/{id:\\d+}', /"id" twice/],
    ['/books?id={id}', /query string/],
    ['/caf%C3%A9', /decoded.*"%C3%A9"/],
  ]
  for (const [pattern, reason] of flawed) {
    it(`says why ${JSON.stringify(pattern)} can never match`, () => assert.match(patternFlaw(pattern) ?? '', reason))
  }
})
