import { isUtf8 } from 'node:buffer'
import type * as Encodings from '@exodus/bytes/encoding.js'
import libraries from '../libraries.cjs'
import { quote } from './wording.js'

/** Bytes that are not text in their charset, or a charset that cannot be read. */
export class EncodingError extends Error {
  override name = 'EncodingError'
}

/** The WHATWG name for a label, in lower case (`latin1` gives `windows-1252`), or `undefined` if it cannot be read. */
export function charsetOf(label: string): string | undefined {
  if (label === 'utf-8' || label === 'UTF-8') return 'utf-8'
  const name = encodings().normalizeEncoding(label)
  return name === null || name === 'replacement' ? undefined : name
}

/** Decodes strictly: invalid bytes throw an `EncodingError` and never become U+FFFD. A leading U+FEFF is kept. */
export function decode(bytes: Uint8Array, charset: string): string {
  const name = charsetOf(charset)
  if (name === undefined) throw new EncodingError(`The charset ${quote(charset)} is not supported.`)
  if (name === 'utf-8') {
    const text = bufferOf(bytes).toString()
    if (!text.includes('\ufffd') || isUtf8(bytes)) return text
    throw new EncodingError('The bytes are not valid utf-8.')
  }
  const decoder = new (encodings().TextDecoder)(name, { fatal: true, ignoreBOM: true })
  try {
    return decoder.decode(bytes)
  } catch (cause) {
    throw new EncodingError(`The bytes are not valid ${name}.`, { cause })
  }
}

/** Decodes a whole JSON or XML document or a file, in `documentCharset` or else UTF-8, without its BOM. */
export function decodeDocument(bytes: Uint8Array, declared?: string): string {
  const text = decode(bytes, documentCharset(bytes, declared) ?? 'utf-8')
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text
}

/** The label of a document's charset: by its BOM, the zero bytes of UTF-16, `declared`, then its XML declaration. */
export function documentCharset(bytes: Uint8Array, declared?: string): string | undefined {
  // The usual start of JSON, which none of the tests below need look at.
  if (bytes[0] === 0x7b && bytes[1] === 0x22) return declared || undefined
  return byFirstBytes(bytes) ?? byZeroBytes(bytes) ?? (declared || byXmlDeclaration(bytes))
}

/** The same memory as a `Buffer`. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}

function byFirstBytes(bytes: Uint8Array): string | undefined {
  const first = bytes[0]
  const second = bytes[1]
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return 'utf-8'
  const littleEndianMark = first === 0xff && second === 0xfe
  if ((littleEndianMark || second === 0) && bytes[2] === 0 && bytes[3] === 0) return 'utf-32'
  if (first === 0 && second === 0 && bytes.length >= 4) return 'utf-32'
  if (littleEndianMark) return 'utf-16le'
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined
}

/** Every ASCII character has a zero byte in UTF-16, always on the same side. One stray NUL in a text is not enough. */
function byZeroBytes(bytes: Uint8Array): string | undefined {
  const length = Math.min(bytes.length, HEAD)
  let even = 0
  let odd = 0
  for (let i = 0; i + 1 < length; i += 2) {
    if (bytes[i] === 0) even++
    if (bytes[i + 1] === 0) odd++
  }
  const lead = Math.abs(even - odd)
  const startsWithAscii = length > 1 && (bytes[0] === 0 || bytes[1] === 0)
  if (!startsWithAscii && (lead < 2 || lead * 16 < length)) return undefined
  return even > odd || (even === odd && bytes[0] === 0) ? 'utf-16be' : 'utf-16le'
}

function byXmlDeclaration(bytes: Uint8Array): string | undefined {
  if (bytes[0] !== 0x3c && !(bytes[0]! <= 0x20)) return undefined
  const label = XML_DECLARATION.exec(bufferOf(bytes).toString('latin1', 0, HEAD))?.[1]
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says: .NET's StringWriter writes these.
  return label !== undefined && charsetOf(label)?.startsWith('utf-16') ? undefined : label
}

/** The tables of the legacy charsets are large, and most applications never need them. */
function encodings(): typeof Encodings {
  return (loaded ??= libraries.encodings())
}

let loaded: typeof Encodings | undefined

const HEAD = 256
const XML_DECLARATION = /^\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([^"'>]+)["']/
