import { AntMatcher, splitPath } from './ant-matcher.js'
import { compareRanks, specificityOf, type Specificity } from './ant-specificity.js'
import { segmentsOf } from './ant-syntax.js'
import { PatternTrie } from './pattern-trie.js'

/** The pattern that won a path. It may be shared between lookups, so it is not to be changed. */
export interface PatternMatch<T> {
  readonly pattern: string
  readonly value: T
  /** `undefined` if the pattern has no variables. */
  readonly variables: Readonly<Record<string, string>> | undefined
}

/** Ant patterns with a value each. What a lookup costs depends on the path, and not on how many patterns there are. */
export class PatternIndex<T> {
  readonly #literals = new Map<string, PatternMatch<T>>()
  readonly #trie = new PatternTrie<Entry<T>>()
  #size = 0

  /** Throws a `ConfigurationError` if a variable's regex is invalid. */
  add(pattern: string, value: T): void {
    const segments = segmentsOf(pattern)
    const result = { pattern, value, variables: undefined }
    if (segments.every((tokens) => tokens.length === 1 && tokens[0]!.kind === 'text')) {
      const path = withSingleSlashes(pattern)
      if (!this.#literals.has(path)) this.#literals.set(path, result)
      return
    }
    this.#trie.add(segments, {
      result,
      matcher: new AntMatcher(pattern, segments),
      specificity: specificityOf(pattern, segments),
      order: this.#size++,
    })
  }

  /**
   * The most specific pattern that matches `path`; of equals, the first added.
   *
   * `extension` is the end of the path that content negotiation knows, such as `.json`. Patterns that end in it are
   * matched against the whole path, and the others against the path without it. If none matches, all get the whole path.
   */
  find(path: string, extension?: string): PatternMatch<T> | undefined {
    const literal = this.#literal(path)
    if (literal !== undefined) return literal
    const whole = splitPath(path)
    const candidates = this.#trie.candidates(whole, path.endsWith('/'))
    if (extension && path.endsWith(extension)) {
      const found = this.#findWithout(extension, path, whole, candidates)
      if (found !== undefined) return found
    }
    return mostSpecific(candidates, ({ matcher }) => matcher.match(path, whole))
  }

  #literal(path: string): PatternMatch<T> | undefined {
    return this.#literals.get(path) ?? (path.includes('//') ? this.#literals.get(withSingleSlashes(path)) : undefined)
  }

  #findWithout(extension: string, path: string, whole: string[], forWhole: Entry<T>[]): PatternMatch<T> | undefined {
    const stem = path.slice(0, -extension.length)
    const literal = this.#literal(stem)
    if (literal !== undefined && !stem.endsWith(extension)) return literal
    const segments = splitPath(stem)
    const hasExtension = (entry: Entry<T>): boolean => entry.result.pattern.endsWith(extension)
    const candidates = this.#trie.candidates(segments, stem.endsWith('/')).filter((entry) => !hasExtension(entry))
    for (const entry of forWhole) if (hasExtension(entry)) candidates.push(entry)
    return mostSpecific(candidates, (entry) =>
      hasExtension(entry) ? entry.matcher.match(path, whole) : entry.matcher.match(stem, segments),
    )
  }
}

interface Entry<T> {
  /** The match to return as it is, if the pattern has no variables. */
  readonly result: PatternMatch<T>
  readonly matcher: AntMatcher
  readonly specificity: Specificity
  readonly order: number
}

/**
 * The best ranked match wins, but patterns that end in `/**` drop out if one of fixed depth matches. Spring applies
 * that rule pair by pair, which can go round in a circle and leave the winner to the order of declaration.
 */
function mostSpecific<T>(
  candidates: Entry<T>[],
  match: (entry: Entry<T>) => string[] | undefined,
): PatternMatch<T> | undefined {
  if (candidates.length > 1) candidates.sort(byRank)
  let open: PatternMatch<T> | undefined
  let inner: PatternMatch<T> | undefined
  for (const entry of candidates) {
    const { reach } = entry.specificity
    if ((reach === 'open' && open !== undefined) || (reach === 'inner' && inner !== undefined)) continue
    const values = match(entry)
    if (values === undefined) continue
    if (reach === 'fixed') return inner ?? resultOf(entry, values)
    if (reach === 'open') open = resultOf(entry, values)
    else if (open === undefined) return resultOf(entry, values)
    else inner = resultOf(entry, values)
  }
  return open
}

function byRank<T>(a: Entry<T>, b: Entry<T>): number {
  return compareRanks(a.specificity, b.specificity) || a.order - b.order
}

function resultOf<T>({ result, matcher }: Entry<T>, values: string[]): PatternMatch<T> {
  if (values.length === 0) return result
  return { pattern: result.pattern, value: result.value, variables: matcher.variablesOf(values) }
}

function withSingleSlashes(path: string): string {
  return path.replace(/\/{2,}/g, '/')
}
