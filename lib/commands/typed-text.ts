/** White space, and the marks of no width that come along when text is pasted. */
const INVISIBLE = /[\s\u00ad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069]/
const NOT_ASCII = /[^\0-\x7f]/gu
const DIGIT = /\p{Nd}/u
const LOOKALIKES: Partial<Record<string, string>> = { '\u2212': '-', '\u2010': '-', '\u2011': '-', '\u3002': '.' }

/** A text without what cannot be seen at its ends. */
export function trimText(text: string): string {
  let start = 0
  let end = text.length
  while (start < end && isInvisibleAt(text, start)) start++
  while (end > start && isInvisibleAt(text, end - 1)) end--
  return text.slice(start, end)
}

/** Whether a value says nothing. */
export function isBlank(value: unknown): boolean {
  return typeof value === 'string' ? trimText(value) === '' : value == null
}

/** A text as an ASCII keyboard would have typed it: `４２` and `٤٢` give `42`, and marks of no width go. */
export function asciiText(text: string): string {
  return text.replace(NOT_ASCII, (character) => {
    const code = character.codePointAt(0)!
    if (code >= 0xff01 && code <= 0xff5e) return String.fromCharCode(code - 0xfee0)
    if (INVISIBLE.test(character)) return /[^\S\ufeff]/.test(character) ? ' ' : ''
    return DIGIT.test(character) ? digitOf(code) : (LOOKALIKES[character] ?? character)
  })
}

/** Unicode keeps the digits of each script together, from 0 to 9. */
function digitOf(code: number): string {
  let zero = code
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--
  return String((code - zero) % 10)
}

function isInvisibleAt(text: string, at: number): boolean {
  const code = text.charCodeAt(at)
  return (code <= 0x20 || code >= 0x7f) && INVISIBLE.test(text[at]!)
}
