import { RequestError } from '../errors.js'
import { quote } from '../text/wording.js'

/** One step of a name: `sku` in `lines[0].sku`, or `0`, which stands in brackets. */
export interface NamePart {
  readonly text: string
  readonly bracket: boolean
}

/** Splits a name such as `lines[0].sku` or `stock['a.b']`; `undefined` if it is malformed. */
export function splitName(name: string, mostParts: number): NamePart[] | undefined {
  const parts: NamePart[] = []
  for (let at = 0; at < name.length;) {
    if (parts.length >= mostParts) {
      const message = `The parameter ${quote(name)} is nested deeper than the limit depth (${mostParts}).`
      throw RequestError.own(message, { code: 'limitExceeded' })
    }
    if (at > 0 && name[at] === '[') {
      const mark = name[at + 1]
      const quotedEnd = mark === "'" || mark === '"' ? closingQuote(name, `${mark}]`, at + 2) : -1
      const end = quotedEnd < 0 ? name.indexOf(']', at) : quotedEnd + 1
      if (end < 0) return undefined
      const text =
        quotedEnd < 0 ? name.slice(at + 1, end) : name.slice(at + 2, quotedEnd).replaceAll(`${mark}]]`, `${mark}]`)
      parts.push({ text, bracket: true })
      at = end + 1
    } else {
      if (at > 0 && name[at++] !== '.') return undefined
      const start = at
      while (at < name.length && name[at] !== '.' && name[at] !== '[') at++
      if (at === start) return undefined
      parts.push({ text: name.slice(start, at), bracket: false })
    }
  }
  return parts.length > 0 ? parts : undefined
}

/** Inside quotes, `']]` stands for `']`, so that every key can be written. */
function closingQuote(name: string, closing: string, from: number): number {
  let at = name.indexOf(closing, from)
  while (at >= 0 && name[at + 2] === ']') at = name.indexOf(closing, at + 3)
  return at
}

const SHORT_LIST = 32
const indexes = new WeakMap<readonly string[], { readonly length: number; readonly names: ReadonlySet<string> }>()

/** `names.includes(name)`, for a list that may be asked about every field of a very large form. */
export function isAmong(name: string, names: readonly string[]): boolean {
  if (names.length <= SHORT_LIST) return names.includes(name)
  if (indexes.get(names)?.length !== names.length) indexes.set(names, { length: names.length, names: new Set(names) })
  return indexes.get(names)!.names.has(name)
}
