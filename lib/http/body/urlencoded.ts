import { decode } from '../../text/charset.js'
import { quote } from '../../text/wording.js'
import { decoding, knownCharset, unsupported } from './body-errors.js'
import { limitExceeded, type Limits } from '../limits.js'

/** A name and a value. */
export type Pair<V = string> = readonly [name: string, value: V]

/** What decides how a form or query is read. */
export interface FormReading {
  /** The charset in the `Content-Type` header, which comes before `_charset_`. */
  readonly declared?: string | undefined
  /** The dispatcher's charset, which comes last. */
  readonly fallback: string
  readonly limits: Limits
}

const ESCAPE = 0x1b
const PERCENT = 0x25
const AMPERSAND = 0x26
const PLUS = 0x2b
const EQUALS = 0x3d

/**
 * Parses a query or a form body, given with one character for each byte. Unlike the usual parsers it keeps every name
 * as written and in order, and refuses bytes that are not valid in the charset.
 */
export function parseUrlencoded(text: string, reading: FormReading): Pair[] {
  const pairs: Pair[] = []
  if (text === '') return pairs
  const charset = reading.declared ?? charsetParameter(text) ?? reading.fallback
  if (charset.startsWith('utf-16')) throw unsupported(`A form cannot be sent in ${charset}.`)
  // One pass, which also notes whether a name or a value has anything to decode.
  let start = 0
  let name: string | undefined
  let isPlain = true
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : AMPERSAND
    if (code > EQUALS && code < 0x80) continue
    if (code === PERCENT || code === PLUS || code === ESCAPE || code >= 0x80) isPlain = false
    if (code !== AMPERSAND && (code !== EQUALS || name !== undefined)) continue
    if (name === undefined && (at > start || code === EQUALS) && pairs.length >= reading.limits.parameters)
      throw limitExceeded('The number of values', 'parameters', reading.limits)
    const piece = isPlain ? text.slice(start, at) : unescape(text, start, at, charset, name)
    if (code === EQUALS) name = piece
    else {
      if (name !== undefined || at > start) pairs.push(name === undefined ? [piece, ''] : [name, piece])
      name = undefined
    }
    start = at + 1
    isPlain = true
  }
  return pairs
}

function charsetParameter(text: string): string | undefined {
  const label = text.includes('_charset_=') ? /(?:^|&)_charset_=([^&]+)/.exec(text)?.[1] : undefined
  return label === undefined ? undefined : knownCharset(unescape(label, 0, label.length, 'utf-8', '_charset_'))
}

/** Most escapes stand for ASCII, which needs no decoder. */
function unescape(text: string, start: number, end: number, charset: string, name: string | undefined): string {
  let bytes = ''
  let copied = start
  let isAscii = true
  for (let at = start; at < end; at++) {
    let byte = text.charCodeAt(at)
    if (byte > PLUS && byte < 0x80) continue
    const escaped = byte === PERCENT && at + 2 < end ? (hexAt(text, at + 1) << 4) | hexAt(text, at + 2) : -1
    if (byte === PLUS || escaped >= 0) {
      bytes += text.slice(copied, at) + String.fromCharCode(byte === PLUS ? 0x20 : escaped)
      if (byte === PERCENT) {
        byte = escaped
        at += 2
      }
      copied = at + 1
    }
    // An escape character shifts ISO-2022-JP out of ASCII.
    isAscii &&= byte < 0x80 && byte !== ESCAPE
  }
  bytes += text.slice(copied, end)
  if (isAscii) return bytes
  const subject = name === undefined ? "A parameter's name" : `The parameter ${quote(name)}`
  return decoding(subject, () => decode(Buffer.from(bytes, 'latin1'), charset))
}

function hexAt(text: string, at: number): number {
  const code = text.charCodeAt(at)
  if (code >= 0x30 && code <= 0x39) return code - 0x30
  const letter = code | 0x20
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -1
}
