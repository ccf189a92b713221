import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import fc from 'fast-check'
import { AntPattern, ConfigurationError } from 'koa-multiaction'
import { compareRanks, specificityOf } from '../../../lib/text/ant/ant-specificity.js'
import { patternFlaw, segmentsOf } from '../../../lib/text/ant/ant-syntax.js'
import { PatternIndex } from '../../../lib/text/ant/pattern-index.js'
import { runs } from '../../support/property.js'

const joined = (parts: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength }).map((chosen) => chosen.join(''))

const pathOf = (segment: fc.Arbitrary<string>, maxLength: number) =>
  fc
    .tuple(fc.array(segment, { maxLength }), fc.constantFrom('/', '/', '/', '//'), fc.constantFrom('', '', '', '/'))
    .map(([segments, slash, end]) => `/${segments.join(slash)}${end}`)

const TOKENS = ['a', 'b', '.b', '?', '*', '*', '{}', '{}', '{:a+}', '{:.+?}', '{:a|ab}', '{:ab?}', '{:[^a]*}']
const patternSegments = fc.oneof(fc.constantFrom('**', '**', '*', 'a', '{}'), joined(TOKENS, 4))
const patterns = pathOf(patternSegments, 4).map((pattern) => pattern.replace(/\{/g, (_, offset) => `{v${offset}`))
const paths = pathOf(joined(['a', 'a', 'b', '.b', '📚'], 4), 4)

type Variables = Record<string, string> | undefined

/** One backtracking regex for each segment, and every way to share the segments out among the `**`. */
function naiveMatch(pattern: string, path: string): Variables {
  const wanted = pattern.split('/').filter(Boolean)
  const given = path.split('/').filter(Boolean)
  if (wanted.includes('**')) return naiveSegments(wanted, given)
  if (wanted.at(-1) === '*' && path.endsWith('/') && given.length < wanted.length) given.push('')
  else if (pattern.endsWith('/') !== path.endsWith('/')) return undefined
  return naiveSegments(wanted, given)
}

function naiveSegments([first, ...wanted]: string[], given: string[]): Variables {
  if (first === undefined) return given.length === 0 ? {} : undefined
  if (first === '**') return [...given, ''].map((_, taken) => naiveSegments(wanted, given.slice(taken))).find(Boolean)
  const source = first.replace(/\{(\w+)(?::(.+?))?\}|[?*.]/g, (token, name, regex = '.*') =>
    name ? `(?<${name}>${regex})` : token === '?' ? '.' : token === '*' ? '.*' : '\\.',
  )
  const match = given.length > 0 && new RegExp(`^${source}$`, 'u').exec(given[0]!)
  const rest = match ? naiveSegments(wanted, given.slice(1)) : undefined
  return match && rest ? { ...match.groups, ...rest } : undefined
}

function linearScan(list: string[], path: string, extension?: string): unknown {
  const matches = list.flatMap((pattern, value) => {
    const subject = extension && !pattern.endsWith(extension) ? path.slice(0, -extension.length) : path
    const variables = naiveMatch(pattern, subject)
    return variables ? { pattern, value, variables, ...specificityOf(pattern, segmentsOf(pattern)) } : []
  })
  const isLiteral = ({ pattern }: { pattern: string }) => Number(!/[?*{]/.test(pattern))
  const hasFixed = matches.some(({ reach }) => reach === 'fixed')
  const [best] = matches
    .filter(({ reach }) => reach !== 'open' || !hasFixed)
    .sort((a, b) => isLiteral(b) - isLiteral(a) || compareRanks(a, b))
  if (best === undefined) return extension && linearScan(list, path)
  return {
    pattern: best.pattern,
    value: best.value,
    variables: best.pattern.includes('{') ? best.variables : undefined,
  }
}

describe('any Ant pattern', () => {
  it('matches what a naive matcher does, with the same variables', () => {
    const property = fc.property(patterns, fc.array(paths, { minLength: 10 }), (pattern, list) => {
      const compiled = new AntPattern(pattern)
      for (const path of list) assert.deepEqual(compiled.match(path), naiveMatch(pattern, path))
    })
    fc.assert(property, runs(1000))
  })

  it('wins in the index when it wins a linear scan', () => {
    const lists = fc.array(patterns, { maxLength: 25, size: 'max' })
    const property = fc.property(lists, fc.array(paths, { minLength: 5 }), (list, requests) => {
      const index = new PatternIndex<number>()
      list.forEach((pattern, value) => index.add(pattern, value))
      for (const path of requests) {
        assert.deepEqual(index.find(path), linearScan(list, path))
        assert.deepEqual(index.find(`${path}.b`, '.b'), linearScan(list, `${path}.b`, '.b'))
      }
    })
    fc.assert(property, runs(300))
  })

  it('compiles, or is refused and has a flaw to explain it', () => {
    const noise = joined([...'/{}[]()\\:*?^$|a1-'.split(''), '{a:', '}', '(?<n>', '\\k<n>', '\\1'], 10)
    const property = fc.property(noise, paths, (text, path) => {
      for (const pattern of [`/${text}`, `/x{v:${text}}*`]) {
        const flaw = patternFlaw(pattern)
        try {
          new AntPattern(pattern).match(path)
        } catch (error) {
          if (!(error instanceof ConfigurationError) || flaw === undefined) throw error
        }
      }
    })
    fc.assert(property, runs(1000))
  })
})
