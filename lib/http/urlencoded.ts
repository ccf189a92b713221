import { decode } from '../text/charset.js'
import { quote } from '../text/wording.js'
import { decoding, knownCharset, unsupported } from './body-errors.js'
import { limitExceeded, type Limits } from './limits.js'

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

const PERCENT = 0x25
const PLUS = 0x2b

/**
 * Parses a query or a form body, given with one character for each byte. Unlike the usual parsers it keeps every name
 * as written and in order, and refuses bytes that are not valid in the charset.
 */
export function parseUrlencoded(text: string, reading: FormReading): Pair[] {
  const pairs: Pair[] = []
  if (text === '') return pairs
  const charset = reading.declared ?? charsetParameter(text) ?? reading.fallback
  if (charset.startsWith('utf-16')) throw unsupported(`A form cannot be sent in ${charset}.`)
  let equals = -1
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = indexOrEnd(text, '&', start)
    if (end === start) continue
    if (pairs.length >= reading.limits.parameters)
      throw limitExceeded('The number of values', 'parameters', reading.limits)
    if (equals < start) equals = indexOrEnd(text, '=', start)
    const name = unescape(text.slice(start, Math.min(equals, end)), charset, undefined)
    pairs.push([name, equals < end ? unescape(text.slice(equals + 1, end), charset, name) : ''])
  }
  return pairs
}

function charsetParameter(text: string): string | undefined {
  const label = text.includes('_charset_=') ? /(?:^|&)_charset_=([^&]+)/.exec(text)?.[1] : undefined
  return label === undefined ? undefined : knownCharset(unescape(label, 'utf-8', '_charset_'))
}

function indexOrEnd(text: string, character: string, from: number): number {
  const index = text.indexOf(character, from)
  return index < 0 ? text.length : index
}

/** Most escapes stand for ASCII, which needs no decoder. */
function unescape(text: string, charset: string, name: string | undefined): string {
  let bytes = ''
  let copied = 0
  let isAscii = true
  for (let at = 0; at < text.length; at++) {
    let byte = text.charCodeAt(at)
    if (byte > PLUS && byte < 0x80) continue
    const escaped = byte === PERCENT ? (hexAt(text, at + 1) << 4) | hexAt(text, at + 2) : -1
    if (byte === PLUS || escaped >= 0) {
      bytes += text.slice(copied, at) + String.fromCharCode(byte === PLUS ? 0x20 : escaped)
      if (byte === PERCENT) {
        byte = escaped
        at += 2
      }
      copied = at + 1
    }
    // An escape character shifts ISO-2022-JP out of ASCII.
    isAscii &&= byte < 0x80 && byte !== 0x1b
  }
  bytes = copied === 0 ? text : bytes + text.slice(copied)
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
