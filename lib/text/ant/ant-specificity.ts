import type { AntToken } from './ant-syntax.js'

/** What decides between patterns that match the same path. */
export interface Specificity {
  /** Compared in order; the lower number is the more specific. */
  readonly rank: readonly number[]
  /** `fixed` has no `**`, `open` ends in `/**`, and `inner` is any other. An open pattern yields to a fixed one. */
  readonly reach: 'fixed' | 'inner' | 'open'
}

/**
 * Spring's order: `/**` last; then the fewest wildcards and variables, where `**` counts twice and neither `?` nor a
 * final `.*` counts; the longest, a variable being one character; the fewest `*`; the fewest variables. Our own last
 * step is the most regexes.
 */
export function specificityOf(pattern: string, segments: readonly AntToken[][]): Specificity {
  const counts = { text: 0, '?': 0, '*': pattern.endsWith('.*') ? -1 : 0, '**': 0, variable: 0 }
  let length = segments.length + (pattern.endsWith('/') ? 1 : 0)
  let regexes = 0
  for (const token of segments.flat()) {
    counts[token.kind]++
    length += lengthOf(token)
    if (token.kind === 'variable' && token.regex !== undefined) regexes++
  }
  const wildcards = counts.variable + counts['*'] + 2 * counts['**']
  return {
    rank: [pattern === '/**' ? 1 : 0, wildcards, -length, counts['*'], counts.variable, -regexes],
    reach: reachOf(pattern, counts['**']),
  }
}

/** Negative if `a` ranks before `b`, and 0 for a tie. `reach` is left to the caller, as it fits no linear order. */
export function compareRanks(a: Specificity, b: Specificity): number {
  for (let index = 0; index < a.rank.length; index++) {
    const difference = a.rank[index]! - b.rank[index]!
    if (difference !== 0) return difference
  }
  return 0
}

function lengthOf(token: AntToken): number {
  if (token.kind === 'text') return token.text.length
  return token.kind === '**' ? 2 : 1
}

function reachOf(pattern: string, doubleStars: number): Specificity['reach'] {
  if (doubleStars === 0) return 'fixed'
  return pattern.endsWith('/**') ? 'open' : 'inner'
}
