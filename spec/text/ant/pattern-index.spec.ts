import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { segmentsOf } from '../../../lib/text/ant/ant-syntax.js'
import { PatternIndex } from '../../../lib/text/ant/pattern-index.js'
import { PatternTrie } from '../../../lib/text/ant/pattern-trie.js'
import vectors from '../../conformance/ant-order.json' with { type: 'json' }

function indexOf(patterns: string[]): PatternIndex<number> {
  const index = new PatternIndex<number>()
  patterns.forEach((pattern, position) => index.add(pattern, position))
  return index
}

function orders(patterns: string[]): string[][] {
  if (patterns.length < 2) return [patterns]
  return patterns.flatMap((pattern, i) => orders(patterns.toSpliced(i, 1)).map((rest) => [pattern, ...rest]))
}

function assertWinner(patterns: string[], path: string, best: string, extension?: string): void {
  for (const order of orders(patterns)) assert.equal(indexOf(order).find(path, extension)?.pattern, best, order.join())
}

describe('the pattern index', () => {
  for (const { id, patterns, path, best } of vectors) {
    it(`picks Spring's winner in every order: ${id}`, () => assertWinner(patterns, path, best))
  }

  it("has one winner where Spring's rules go round in a circle", () => {
    assertWinner(['/books/42/**', '/**/cover', '/{a}/{b}/{c}'], '/books/42/cover', '/**/cover')
  })

  it('prefers a variable with a regex, whatever the regex holds', () => {
    for (const regex of ['\\d+', '\\d*', '\\d{2}']) assertWinner(['/{id}', `/{id:${regex}}`], '/42', `/{id:${regex}}`)
  })

  it('gives a tie to the first added', () => {
    assert.deepEqual(indexOf(['/{a}/x', '/x/{b}']).find('/x/x'), { pattern: '/{a}/x', value: 0, variables: { a: 'x' } })
    assert.deepEqual(indexOf(['/x/{b}', '/{a}/x']).find('/x/x'), { pattern: '/x/{b}', value: 0, variables: { b: 'x' } })
    assert.deepEqual(indexOf(['/x', '/x']).find('/x'), { pattern: '/x', value: 0, variables: undefined })
  })

  it('has no variables for a pattern of wildcards', () => {
    assert.deepEqual(indexOf(['/*']).find('/x'), { pattern: '/*', value: 0, variables: undefined })
  })

  const families = [
    ['/r#/{id}', '/r123/7'],
    ['/{tenant}/r#', '/acme/r123'],
    ['/**/r#', '/a/b/r123'],
    ['/r#/**', '/r123/a/b'],
    ['/**/r#/**', '/a/r123/b'],
    ['/r#-*.html', '/r123-a.html'],
    ['/*.r#', '/a.r123'],
    ['/item#-{id}', '/item123-7'],
    ['/{a}-r#-{b}', '/x-r123-y'],
    ['/{id:r#-\\d+}', '/r123-7'],
  ] as const
  for (const [family, path] of families) {
    it(`tries one pattern of a thousand like ${family}`, () => {
      const trie = new PatternTrie<number>()
      for (let n = 0; n < 1000; n++) trie.add(segmentsOf(family.replace('#', String(n))), n)
      assert.deepEqual(trie.candidates(path.split('/').slice(1), false), [123])
    })
  }
})

describe('the pattern index, given an extension', () => {
  it('leaves it out of a variable', () => {
    assert.deepEqual(indexOf(['/c/{id}']).find('/c/35.json', '.json')?.variables, { id: '35' })
    assert.deepEqual(indexOf(['/c/{id}']).find('/c/35.json')?.variables, { id: '35.json' })
  })

  it('matches the whole path against a pattern that names it', () => {
    assert.deepEqual(indexOf(['/{id}.json']).find('/35.json.json', '.json')?.variables, { id: '35.json' })
    assert.equal(indexOf(['/a.json']).find('/a.json.json', '.json'), undefined)
  })

  it('picks the most specific of both kinds', () => {
    assertWinner(['/list', '/list.json', '/*.json'], '/list.json', '/list.json', '.json')
    assertWinner(['/list', '/*.json', '/**'], '/list.json', '/list', '.json')
    assertWinner(['/{id}', '/{id}.json'], '/35.json', '/{id}.json', '.json')
    assertWinner(['/c/{id}', '/**/*.json'], '/c/35.json', '/c/{id}', '.json')
  })

  it('tries the whole path if nothing else matches', () => {
    assert.deepEqual(indexOf(['/{name}.{type}']).find('/a.json', '.json')?.variables, { name: 'a', type: 'json' })
  })
})
