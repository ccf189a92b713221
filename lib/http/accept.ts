import { boundedCache } from '../text/bounded-cache.js'
import { localeCandidates } from '../text/locale.js'

interface Range {
  readonly name: string
  readonly quality: number
}

const MEDIA_RANGE = /^(?:\*\/\*|(?!\*\/)[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+)$/
const LANGUAGE_RANGE = /^(?:\*|[a-z]{1,8}(?:-[a-z\d]{1,8})*)$/

const mediaRanges = boundedCache(200, (header) =>
  rangesIn(header, MEDIA_RANGE).sort((a, b) => b.quality - a.quality || specificity(b) - specificity(a)),
)
const languageRanges = boundedCache(200, (header) =>
  rangesIn(header.replaceAll('_', '-'), LANGUAGE_RANGE).sort((a, b) => b.quality - a.quality),
)

/** A media type without its parameters, in lower case. */
export function essenceOf(type: string): string {
  const end = type.indexOf(';')
  return (end < 0 ? type : type.slice(0, end)).trim().toLowerCase()
}

/** Whether an `Accept` header leaves the choice wholly to the server. */
export function acceptsAnything(header: string): boolean {
  return mediaRanges(header).every(({ name, quality }) => name === '*/*' && quality > 0)
}

/**
 * The index of the offer that an `Accept` header prefers, or -1. As in RFC 9110 the most specific range gives an
 * offer its quality, and 0 refuses it. Ties go to the more specific range, the earlier range, then the earlier offer.
 */
export function preferredType(header: string, offers: readonly string[]): number {
  const ranges = mediaRanges(header)
  if (ranges.length === 0) return offers.length > 0 ? 0 : -1
  let best = -1
  let bestRank = ranges.length
  for (const [index, offer] of offers.entries()) {
    const rank = governingRange(ranges, essenceOf(offer))
    if (rank < 0 || rank >= bestRank || ranges[rank]!.quality === 0) continue
    best = index
    bestRank = rank
  }
  return best
}

/** The offered locale that `Accept-Language` prefers: the same, a more general one, or one of the same language. */
export function preferredLocale(header: string, offers: readonly string[]): string | undefined {
  const ranges = languageRanges(header)
  const qualityOf = (tag: string): number | undefined => closestTo(tag, ranges, ({ name }) => name)?.quality
  const open = offers.filter((offer) => qualityOf(offer.toLowerCase()) !== 0)
  for (const { name, quality } of ranges) {
    if (quality === 0) break
    const found =
      closestTo(name, open, (offer) => offer.toLowerCase()) ?? (name === '*' ? open[0] : inSameLanguage(name, open))
    if (found !== undefined) return found
  }
  return undefined
}

/** The candidate that is `tag` itself, or else the longest that is a more general form of it. */
function closestTo<T>(tag: string, candidates: readonly T[], tagOf: (candidate: T) => string): T | undefined {
  const general = candidates.filter((candidate) => `${tag}-`.startsWith(`${tagOf(candidate)}-`))
  return general.sort((a, b) => tagOf(b).length - tagOf(a).length)[0]
}

/** The first offer in the language of `tag`. One in the same script is preferred, so `zh-HK` gets `zh-TW`, not `zh-CN`. */
function inSameLanguage(tag: string, offers: readonly string[]): string | undefined {
  const candidates = localeCandidates(tag)
  const related = offers.filter((offer) => candidates.includes(offer.toLowerCase().split('-')[0]!))
  const withScript = candidates.find((candidate) => /^[a-z]+-[A-Z][a-z]{3}$/.test(candidate))
  return related.find((offer) => withScript && localeCandidates(offer).includes(withScript)) ?? related[0]
}

function governingRange(ranges: readonly Range[], type: string): number {
  let found = -1
  for (const [index, range] of ranges.entries()) {
    const { name } = range
    const covers = name === type || name === '*/*' || (name.endsWith('/*') && type.startsWith(name.slice(0, -1)))
    if (covers && (found < 0 || specificity(range) > specificity(ranges[found]!))) found = index
  }
  return found
}

function specificity({ name }: Range): number {
  if (name === '*/*') return 0
  return name.endsWith('/*') ? 1 : 2
}

/** A malformed range is skipped. Java's own client sends `*` and `q=.2`, so those are read. */
function rangesIn(header: string, syntax: RegExp): Range[] {
  return header
    .toLowerCase()
    .replace(/="(?:\\.|[^"\\])*"/g, '=""')
    .split(',')
    .flatMap((part) => {
      const [written = '', ...parameters] = part.split(';').map((piece) => piece.trim())
      const name = written === '*' && syntax === MEDIA_RANGE ? '*/*' : written
      const quality = qualityIn(parameters)
      return syntax.test(name) && quality <= 1 ? [{ name, quality }] : []
    })
}

/** The value of `q`: 1 without one, and `NaN` if it is malformed. */
function qualityIn(parameters: readonly string[]): number {
  const written = parameters.find((parameter) => /^q ?=/.test(parameter))
  const weight = written?.split('=')[1]!.trim() ?? '1'
  return /^(?:\d(?:\.\d*)?|\.\d+)$/.test(weight) ? Number(weight) : NaN
}
