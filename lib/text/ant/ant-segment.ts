import { embeddedRegex, escapedCharacter } from './ant-regex.js'
import type { AntToken } from './ant-syntax.js'

/** Tests one segment of a path, and puts the values of its variables in their slots of `values`. */
export type SegmentMatcher = (segment: string, values: string[]) => boolean

/**
 * Compiles a segment whose first variable has the slot `firstSlot`.
 *
 * The gaps (`*` and plain variables) divide it into runs. A gap takes all it can, so the runs are placed from right to
 * left, each as late as it fits. No place is tried twice, however many gaps there are.
 */
export function segmentMatcher(tokens: readonly AntToken[], firstSlot: number): SegmentMatcher {
  const only = tokens.length === 1 ? tokens[0] : undefined
  if (only?.kind === 'text') return (segment) => segment === only.text
  if (only?.kind === 'variable') {
    const { regex } = only
    return (segment, values) => {
      values[firstSlot] = segment
      return regex === undefined || regex.test(segment)
    }
  }

  const runs = runsOf(tokens, firstSlot)
  return (segment, values) => {
    let limit = segment.length
    for (let index = runs.length - 1; index >= 0; index--) {
      limit = runs[index]!(segment, limit, values)
      if (limit === -1) return false
    }
    return true
  }
}

/** Finds the latest start of a run that ends by `limit`, or -1, and fills the slots of the run and the gap after it. */
type Run = (segment: string, limit: number, values: string[]) => number

interface Place {
  first: boolean
  last: boolean
  /** The slot of the plain variable that follows the run, if one does. */
  gapSlot: number | undefined
}

function runsOf(tokens: readonly AntToken[], firstSlot: number): Run[] {
  const runs: Run[] = []
  let slot = firstSlot
  let start = 0
  for (let end = 0; end <= tokens.length; end++) {
    const token = tokens[end]
    const isPlainVariable = token?.kind === 'variable' && token.regex === undefined
    if (token !== undefined && token.kind !== '*' && !isPlainVariable) continue
    const members = tokens.slice(start, end)
    const runSlot = slot
    slot += members.filter(({ kind }) => kind === 'variable').length
    const place = { first: start === 0, last: token === undefined, gapSlot: isPlainVariable ? slot++ : undefined }
    const isText = members.every((member) => member.kind === 'text')
    runs.push(isText ? textRun(members[0]?.text ?? '', place) : regexRun(members, runSlot, place))
    start = end + 1
  }
  return runs
}

function textRun(text: string, { first, last, gapSlot }: Place): Run {
  return (segment, limit, values) => {
    const latest = limit - text.length
    if (latest < 0) return -1
    let start = 0
    if (!first) start = last ? latest : segment.lastIndexOf(text, latest)
    if (start === -1 || !segment.startsWith(text, start)) return -1
    if (gapSlot !== undefined) values[gapSlot] = segment.slice(start + text.length, limit)
    return start
  }
}

function regexRun(tokens: readonly AntToken[], firstSlot: number, { first, last, gapSlot }: Place): Run {
  const groups: number[] = []
  let nextGroup = 1
  const sources = tokens.map((token) => {
    if (token.kind === 'text') return token.text.replace(/\W/gu, escapedCharacter)
    if (token.kind !== 'variable') return '[^]'
    const embedded = embeddedRegex(token.source!, nextGroup)
    groups.push(nextGroup)
    nextGroup += embedded.groups
    return embedded.source
  })
  const regex = new RegExp(sources.join('') + (last ? '$' : ''), 'uy')

  return (segment, limit, values) => {
    const room = segment.slice(0, limit)
    for (let start = first ? 0 : limit; start >= 0; start--) {
      const splitsSurrogatePair = start > 0 && room.codePointAt(start - 1)! > 0xffff
      if (splitsSurrogatePair) continue
      regex.lastIndex = start
      const match = regex.exec(room)
      if (match === null) continue
      for (let index = 0; index < groups.length; index++) values[firstSlot + index] = match[groups[index]!]!
      if (gapSlot !== undefined) values[gapSlot] = room.slice(regex.lastIndex)
      return start
    }
    return -1
  }
}
