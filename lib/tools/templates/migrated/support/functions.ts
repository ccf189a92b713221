// JSTL's functions. A missing value counts as empty text.
import { entries, items, number, text } from './el.js'

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&#034;', "'": '&#039;' }

/** The parts of a text between any of some characters. Empty parts are left out. */
export function tokens(value: unknown, delimiters: unknown): string[] {
  const marks = new Set(text(delimiters))
  const parts = ['']
  for (const character of text(value)) {
    if (marks.has(character)) parts.push('')
    else parts[parts.length - 1] += character
  }
  return parts.filter((part) => part !== '')
}

/** Text that stays text in HTML. */
export function escapeXml(value: unknown): string {
  return text(value).replace(/[&<>"']/g, (character) => ENTITIES[character]!)
}

/** Java trims control characters and spaces, but no other white space. */
export function trim(value: unknown): string {
  return text(value).replace(/^[\0- ]+|[\0- ]+$/g, '')
}

/** What templates know as "fn". */
export const fn = {
  trim,
  contains: (value: unknown, part: unknown) => text(value).includes(text(part)),
  containsIgnoreCase: (value: unknown, part: unknown) => text(value).toUpperCase().includes(text(part).toUpperCase()),
  startsWith: (value: unknown, part: unknown) => text(value).startsWith(text(part)),
  endsWith: (value: unknown, part: unknown) => text(value).endsWith(text(part)),
  indexOf: (value: unknown, part: unknown) => text(value).indexOf(text(part)),
  toLowerCase: (value: unknown) => text(value).toLowerCase(),
  toUpperCase: (value: unknown) => text(value).toUpperCase(),
  length: (value: unknown) => (entries(value) ?? items(value) ?? text(value)).length,
  join: (parts: unknown, separator: unknown) => (items(parts) ?? []).join(text(separator)),
  split: (value: unknown, delimiters: unknown) => (text(value) === '' ? [''] : tokens(value, delimiters)),

  replace(value: unknown, before: unknown, after: unknown): string {
    return text(before) === '' ? text(value) : text(value).split(text(before)).join(text(after))
  },

  substring(value: unknown, begin: unknown, end: unknown): string {
    return text(value).slice(Math.max(number(begin), 0), number(end) < 0 ? undefined : number(end))
  },

  substringAfter(value: unknown, part: unknown): string {
    const at = text(value).indexOf(text(part))
    return at < 0 ? '' : text(value).slice(at + text(part).length)
  },

  substringBefore(value: unknown, part: unknown): string {
    return text(value).slice(0, Math.max(text(value).indexOf(text(part)), 0))
  },
}
