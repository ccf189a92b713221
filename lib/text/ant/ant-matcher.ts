import { segmentMatcher, type SegmentMatcher } from './ant-segment.js'
import type { AntToken } from './ant-syntax.js'

/** The non-empty segments of a path. */
export function splitPath(path: string): string[] {
  const segments: string[] = []
  for (let start = 0, end = 0; start < path.length; start = end + 1) {
    end = path.indexOf('/', start)
    if (end === -1) end = path.length
    if (end > start) segments.push(path.slice(start, end))
  }
  return segments
}

/** A compiled pattern. It takes a path that is already split, so that several patterns can share that work. */
export class AntMatcher {
  readonly #names: string[] = []
  /** The sections of segments before, between and after the `**`. */
  readonly #sections: SegmentMatcher[][] = [[]]
  readonly #leadingSlash: boolean
  readonly #trailingSlash: boolean
  readonly #endsInStar: boolean

  constructor(pattern: string, segments: readonly AntToken[][]) {
    for (const tokens of segments) {
      if (tokens[0]!.kind === '**') this.#sections.push([])
      else this.#sections.at(-1)!.push(segmentMatcher(tokens, this.#names.length))
      for (const token of tokens) if (token.kind === 'variable') this.#names.push(token.name)
    }
    this.#leadingSlash = pattern.startsWith('/')
    this.#trailingSlash = pattern.endsWith('/')
    this.#endsInStar = segments.at(-1)?.length === 1 && segments.at(-1)![0]!.kind === '*'
  }

  /** The values of the variables in their order if `path`, split into `segments`, matches. */
  match(path: string, segments: readonly string[]): string[] | undefined {
    if (path.startsWith('/') !== this.#leadingSlash) return undefined
    const values: string[] = []
    const matches =
      this.#sections.length === 1 ? this.#matchFixed(path, segments, values) : this.#matchOpen(segments, values)
    return matches ? values : undefined
  }

  /** Names the values that `match` gave. */
  variablesOf(values: readonly string[]): Record<string, string> {
    const names = this.#names
    if (names.includes('__proto__')) return Object.fromEntries(names.map((name, slot) => [name, values[slot]!]))
    const variables: Record<string, string> = {}
    for (let slot = 0; slot < names.length; slot++) variables[names[slot]!] = values[slot]!
    return variables
  }

  #matchFixed(path: string, segments: readonly string[], values: string[]): boolean {
    const section = this.#sections[0]!
    const trailingSlash = path.endsWith('/')
    if (segments.length === section.length) {
      return trailingSlash === this.#trailingSlash && fits(section, segments, 0, values)
    }
    // A final `*` also matches the empty text after a trailing slash: `/books/*` matches `/books/`.
    if (segments.length !== section.length - 1 || !trailingSlash || !this.#endsInStar) return false
    return fits(section, [...segments, ''], 0, values)
  }

  /** Each `**` matches as few segments as it can, so there is no backtracking. As in Spring 4, a trailing slash is ignored. */
  #matchOpen(segments: readonly string[], values: string[]): boolean {
    const sections = this.#sections
    const head = sections[0]!
    const tail = sections[sections.length - 1]!
    const end = segments.length - tail.length
    let start = head.length
    if (end < start || !fits(head, segments, 0, values) || !fits(tail, segments, end, values)) return false
    for (let index = 1; index < sections.length - 1; index++) {
      const section = sections[index]!
      while (start + section.length <= end && !fits(section, segments, start, values)) start++
      start += section.length
      if (start > end) return false
    }
    return true
  }
}

function fits(section: SegmentMatcher[], segments: readonly string[], start: number, values: string[]): boolean {
  for (let index = 0; index < section.length; index++) {
    if (!section[index]!(segments[start + index]!, values)) return false
  }
  return true
}
