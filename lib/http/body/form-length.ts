// A parser that keeps no raw body still leaves the Content-Length, which tells how its values can have been written.
import { isRecord } from '../../binding/data-walk.js'

/** How the values of a list may be named: `tags`, `tags[]` or `tags[0]`. */
type ListStyle = 'repeated' | 'appended' | 'indexed'

/** The characters that clients leave unescaped: browsers, `encodeURIComponent`, RFC 3986, PHP, and `curl -d`. */
const UNESCAPED = [/[\w*.-]/g, /[\w.!~*'()-]/g, /[\w.~-]/g, /[\w.-]/g, /[^%&+ ]/g]
/** Each list triples the ways to write a form. Past this many, almost any length would fit. */
const MOST_LISTS = 8

/** A parsed form, without what its parser has forgotten: dots or brackets, and the style of each list. */
interface Outline {
  /** Every name and value. */
  text: string
  values: number
  /** The steps in names that need brackets, and those that may have had a dot instead. */
  indexes: number
  properties: number
  /** The length of each list of texts. */
  readonly lists: number[]
}

/**
 * Whether a usual client would send just `sent` bytes for the values in `data`. There is no telling without a length, or
 * for a form with many lists.
 */
export function accountsFor(
  data: object,
  sent: number | undefined,
  styles: readonly ListStyle[] = ['repeated', 'appended', 'indexed'],
): boolean | undefined {
  const { text, values, indexes, properties, lists } = outlineOf(data)
  if (sent === undefined || lists.length > MOST_LISTS) return undefined
  const spaces = text.split(' ').length - 1
  const textLengths = UNESCAPED.flatMap((unescaped) => {
    const length = Buffer.byteLength(text) + 2 * Buffer.byteLength(text.replace(unescaped, ''))
    return [length, length - 2 * spaces]
  })
  // A pair of brackets is `[]` or `%5B%5D`.
  return [2, 6].some((brackets) => {
    const dotted = 2 * values - 1 + indexes * brackets + properties
    const added = lists.reduce(
      (sums, size) => {
        const costs = styles.map((style) => costOf(style, size, brackets))
        return new Set([...sums].flatMap((sum) => costs.map((cost) => sum + cost)))
      },
      new Set([0]),
    )
    return [...added].some((sum) =>
      textLengths.some((length) => {
        const undotted = (sent - length - dotted - sum) / (brackets - 1)
        return Number.isInteger(undotted) && undotted >= 0 && undotted <= properties
      }),
    )
  })
}

function costOf(style: ListStyle, size: number, brackets: number): number {
  // One value under a plain name is parsed as a text, and not as a list.
  if (style === 'repeated') return size > 1 ? 0 : Infinity
  return size * brackets + (style === 'indexed' ? [...Array(size).keys()].join('').length : 0)
}

function outlineOf(data: object): Outline {
  const outline: Outline = { text: '', values: 0, indexes: 0, properties: 0, lists: [] }
  const add = (name: string, value: unknown, indexes: number, properties: number): void => {
    if (isListOfTexts(value)) {
      const texts = Object.values(value)
      outline.lists.push(texts.length)
      for (const text of texts) add(name, text, indexes, properties)
    } else if (Array.isArray(value) || isRecord(value)) {
      for (const [key, part] of Object.entries(value)) {
        const isIndex = Number(/^\d+$/.test(key))
        add(name + key, part, indexes + isIndex, properties + 1 - isIndex)
      }
    } else {
      outline.text += name + String(value)
      outline.values++
      outline.indexes += indexes
      outline.properties += properties
    }
  }
  for (const [name, value] of Object.entries(data)) add(name, value, 0, 0)
  return outline
}

/** qs makes an object of a list that is longer than this. */
const QS_LIST = 20

/** Whether a parser has made this of a name that was repeated, or of texts under the indexes from 0 up. */
export function isListOfTexts(value: unknown): value is Record<number, string> {
  if (!Array.isArray(value) && !isRecord(value)) return false
  const entries = Object.entries(value)
  const isList = Array.isArray(value) || entries.length > QS_LIST
  return isList && entries.every(([key, part], index) => key === String(index) && typeof part === 'string')
}
