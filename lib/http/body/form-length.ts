// A parser that keeps no raw body still leaves the Content-Length, which tells how its values can have been written.
import { isRecord } from '../../binding/data-walk.js'

/** How the values of a list may be named: `tags`, `tags[]` or `tags[0]`. */
type ListStyle = 'repeated' | 'appended' | 'indexed'

/** The characters that clients leave unescaped: browsers, `encodeURIComponent`, RFC 3986, PHP, and `curl -d`. */
const UNESCAPED = [/[\w*.-]/g, /[\w.!~*'()-]/g, /[\w.~-]/g, /[\w.-]/g, /[^%&+ ]/g]
/** If a form's names can have more lengths than this, almost any length would fit. */
const MOST_LENGTHS = 1000
/** qs makes an object of a list that is longer than this. */
const QS_LIST = 20

/** A parsed form, without what its parser has forgotten: dots or brackets, and the style of each list. */
interface Outline {
  /** Every name and value. */
  text: string
  values: number
  indexes: number
  /** How often each property is named. It has a dot in every row, or brackets in every row. */
  readonly properties: Map<string, number>
  /** The length of each list of texts. */
  readonly lists: number[]
}

/**
 * Whether a usual client would send just `sent` bytes for the values in `data`. There is no telling without a length, or
 * for a form that can be written in too many ways.
 */
export function accountsFor(
  data: object,
  sent: number | undefined,
  styles: readonly ListStyle[] = ['repeated', 'appended', 'indexed'],
): boolean | undefined {
  if (sent === undefined) return undefined
  const { text, values, indexes, properties, lists } = outlineOf(data)
  const spaces = text.split(' ').length - 1
  const textLengths = UNESCAPED.flatMap((unescaped) => {
    const length = Buffer.byteLength(text) + 2 * Buffer.byteLength(text.replace(unescaped, ''))
    return [length, length - 2 * spaces]
  })
  // A pair of brackets is `%5B%5D` or `[]`.
  for (const brackets of [6, 2]) {
    let punctuation = new Set([2 * values - 1 + indexes * brackets])
    for (const costs of [
      ...[...properties.values()].map((count) => [count, count * brackets]),
      ...lists.map((size) => styles.map((style) => costOf(style, size, brackets))),
    ]) {
      punctuation = new Set([...punctuation].flatMap((sum) => costs.map((cost) => sum + cost)))
      if (punctuation.size > MOST_LENGTHS) return undefined
    }
    if (textLengths.some((length) => punctuation.has(sent - length))) return true
  }
  return false
}

/** Whether a parser has made this of a name that was repeated, or of texts under the indexes from 0 up. */
export function isListOfTexts(value: unknown): value is Record<number, string> {
  if (!Array.isArray(value) && !isRecord(value)) return false
  const entries = Object.entries(value)
  const isList = Array.isArray(value) || entries.length > QS_LIST
  return isList && entries.every(([key, part], index) => key === String(index) && typeof part === 'string')
}

function costOf(style: ListStyle, size: number, brackets: number): number {
  // One value under a plain name is parsed as a text, and not as a list.
  if (style === 'repeated') return size > 1 ? 0 : Infinity
  return size * brackets + (style === 'indexed' ? [...Array(size).keys()].join('').length : 0)
}

function outlineOf(data: object): Outline {
  const outline: Outline = { text: '', values: 0, indexes: 0, properties: new Map(), lists: [] }
  const add = (steps: readonly string[], value: unknown): void => {
    if (isListOfTexts(value)) {
      outline.lists.push(Object.keys(value).length)
      for (const text of Object.values(value)) add(steps, text)
    } else if (Array.isArray(value) || isRecord(value)) {
      for (const [key, part] of Object.entries(value)) add(key === '' ? steps : [...steps, key], part)
    } else {
      outline.text += steps.join('') + String(value)
      outline.values++
      let property = steps[0]!
      for (const step of steps.slice(1)) {
        if (/^\d+$/.test(step)) outline.indexes++
        else outline.properties.set((property += `.${step}`), (outline.properties.get(property) ?? 0) + 1)
      }
    }
  }
  for (const [name, value] of Object.entries(data)) add([name], value)
  return outline
}
