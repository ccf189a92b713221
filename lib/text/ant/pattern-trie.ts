import { regexPrefix } from './ant-regex.js'
import type { AntToken } from './ant-syntax.js'

/**
 * Narrows many patterns down to the few that may match a path, by their fixed text alone. It never misses one; whether
 * a candidate does match is for its matcher to say.
 *
 * Segments lead from node to node. A segment with wildcards or variables is spelled out in a trie of characters, where
 * each of those is a gap. A gap or `**` is searched once, from the earliest place, since that covers all later ones.
 */
export class PatternTrie<T> {
  readonly #root = new SegmentNode<T>()

  add(segments: readonly AntToken[][], value: T): void {
    let node = this.#root
    for (const tokens of segments) node = node.child(tokens)
    node.values.push(value)
  }

  /** The values of the patterns that may match a path with these segments, in a new array. */
  candidates(segments: readonly string[], trailingSlash: boolean): T[] {
    const search: Search<T> = { id: ++searches, segments, trailingSlash, found: [] }
    visitSegments(this.#root, 0, search)
    return search.found
  }
}

interface Search<T> {
  readonly id: number
  readonly segments: readonly string[]
  readonly trailingSlash: boolean
  readonly found: T[]
}

let searches = 0

class SegmentNode<T> {
  readonly values: T[] = []
  literals: Map<string, SegmentNode<T>> | undefined
  shapes: CharacterNode<T> | undefined
  doubleStar: SegmentNode<T> | undefined
  /** The last search that came here through `**`. */
  seenBy = 0

  child(tokens: readonly AntToken[]): SegmentNode<T> {
    const first = tokens[0]!
    if (first.kind === '**') return (this.doubleStar ??= new SegmentNode())
    if (first.kind === 'text' && tokens.length === 1) {
      const child = this.literals?.get(first.text) ?? new SegmentNode()
      ;(this.literals ??= new Map()).set(first.text, child)
      return child
    }
    let node = (this.shapes ??= new CharacterNode(false))
    for (const token of tokens) {
      if (token.kind === 'text') node = node.after(token.text)
      else node = node.after(token.kind === 'variable' ? regexPrefix(token.source ?? '') : '').afterGap()
    }
    return (node.end ??= new SegmentNode())
  }
}

class CharacterNode<T> {
  next: Map<number, CharacterNode<T>> | undefined
  gap: CharacterNode<T> | undefined
  /** Where the patterns go on whose segment ends here. */
  end: SegmentNode<T> | undefined
  /** The last search, and the segment within it, that came to this gap. */
  seenBy = 0
  seenIn = 0
  readonly isGap: boolean

  constructor(isGap: boolean) {
    this.isGap = isGap
  }

  after(text: string, index = 0): CharacterNode<T> {
    if (index === text.length) return this
    const code = text.charCodeAt(index)
    const child = this.next?.get(code) ?? new CharacterNode(false)
    ;(this.next ??= new Map()).set(code, child)
    return child.after(text, index + 1)
  }

  afterGap(): CharacterNode<T> {
    return this.isGap ? this : (this.gap ??= new CharacterNode(true))
  }
}

function visitSegments<T>(node: SegmentNode<T>, index: number, search: Search<T>): void {
  const { segments } = search
  const { doubleStar } = node
  if (doubleStar !== undefined && doubleStar.seenBy !== search.id) {
    doubleStar.seenBy = search.id
    for (let next = index; next <= segments.length; next++) visitSegments(doubleStar, next, search)
  }
  if (index === segments.length) {
    for (const value of node.values) search.found.push(value)
    // `/books/*` matches `/books/`.
    const starred = search.trailingSlash ? node.shapes?.gap?.end?.values : undefined
    if (starred !== undefined) for (const value of starred) search.found.push(value)
    return
  }
  const literal = node.literals?.get(segments[index]!)
  if (literal !== undefined) visitSegments(literal, index + 1, search)
  if (node.shapes !== undefined) visitCharacters(node.shapes, index, 0, search)
}

function visitCharacters<T>(start: CharacterNode<T>, index: number, from: number, search: Search<T>): void {
  const segment = search.segments[index]!
  let node: CharacterNode<T> | undefined = start
  for (let position = from; node !== undefined; node = node.next?.get(segment.charCodeAt(position++))) {
    const { gap } = node
    if (gap !== undefined && (gap.seenBy !== search.id || gap.seenIn !== index)) {
      gap.seenBy = search.id
      gap.seenIn = index
      if (gap.end !== undefined) visitSegments(gap.end, index + 1, search)
      if (gap.next !== undefined)
        for (let next = position; next < segment.length; next++) visitCharacters(gap, index, next, search)
    }
    if (position < segment.length) continue
    if (node.end !== undefined) visitSegments(node.end, index + 1, search)
    return
  }
}
