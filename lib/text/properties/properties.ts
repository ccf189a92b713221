import { Properties, type PropertyNode } from 'properties-file/parser'
import { ConfigurationError } from '../../errors.js'
import { decodeProperties } from './properties-encoding.js'
import type { ErrorAt, PropertiesEntry, WarnAt } from './properties-entry.js'
import { xmlEntries } from './properties-xml.js'
import { quote } from '../wording.js'

/**
 * Reads Java's `.properties` format or, if the text starts with `<`, its XML form or a Spring `<props>` block. Bytes
 * may be UTF-8, UTF-16, ISO-8859-1 or windows-1252. Of two entries with one key the last wins, as in Java. What cannot
 * be read throws a `ConfigurationError` that names the line.
 */
export function parseProperties(textOrBytes: string | Uint8Array): Map<string, string> {
  const properties = new Map<string, string>()
  for (const { key, value } of entriesIn(textOrBytes, {})) properties.set(key, value)
  return properties
}

/** Every entry in order, duplicates included. `source` starts each error's message; a BOM overrides `encoding`. */
export function readProperties(
  textOrBytes: string | Uint8Array,
  options: { source?: string; encoding?: string } = {},
): PropertiesEntry[] {
  return [...entriesIn(textOrBytes, options)]
}

function entriesIn(
  textOrBytes: string | Uint8Array,
  options: { source?: string; encoding?: string },
): Iterable<PropertiesEntry> {
  const { source = 'properties', encoding } = options
  const errorAt: ErrorAt = (line, message) => new ConfigurationError(`${source}:${line}: ${message}`)
  const warnAt: WarnAt = (line, message) => process.emitWarning(`${source}:${line}: ${message}`, 'ConfigurationWarning')
  if (typeof textOrBytes !== 'string' && !ArrayBuffer.isView(textOrBytes)) {
    throw errorAt(1, `Properties are read from a string or a Uint8Array, not from ${typeof textOrBytes}.`)
  }
  const text = typeof textOrBytes === 'string' ? textOrBytes : decodeProperties(textOrBytes, encoding, errorAt, warnAt)
  if (/^\uFEFF?[ \t\r\n]*</.test(text)) return xmlEntries(text.replace(/^\uFEFF/, ''), errorAt)
  return textEntries(withoutByteOrderMarks(text, warnAt), errorAt)
}

/** Files that were joined have a mark where each began. If one had no final line break, the mark is inside a line. */
function withoutByteOrderMarks(text: string, warnAt: WarnAt): string {
  const cleaned = text.replace(/(?<=^|[\r\n])(?:\uFEFF|ï»¿)+/g, '')
  const joined = /(?:\uFEFF|ï»¿)(?:[#!]|[\w.-]+ *[=:])/.exec(cleaned)
  if (joined) {
    const line = cleaned.slice(0, joined.index).split(/\r\n?|\n/).length
    warnAt(
      line,
      'This line has a byte order mark inside it, as if two files were joined. Replace it with a line break.',
    )
  }
  return cleaned
}

/** properties-file gets one entry at a time, since its errors name no line and it misreads a lone backslash. */
function* textEntries(text: string, errorAt: ErrorAt): Iterable<PropertiesEntry> {
  // Line by line, since an array of all the lines of a large file is costly for the garbage collector.
  const lines = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text
  for (let start = 0, end = 0, number = 1; start < lines.length; start = end + 1, number++) {
    end = lineEnd(lines, start)
    if (NO_ENTRY.test(lines.slice(start, end))) continue
    const line = number
    for (; end < lines.length && isContinued(lines, end); number++) end = lineEnd(lines, end + 1)
    const raw = lines.slice(start, end)
    const { key, value } = propertyOf(raw, line, errorAt)
    yield { key, value, line, raw }
  }
}

function lineEnd(text: string, start: number): number {
  const end = text.indexOf('\n', start)
  return end < 0 ? text.length : end
}

function propertyOf(raw: string, line: number, errorAt: ErrorAt): PropertyNode {
  try {
    // After a space, a U+FEFF is not taken for a byte order mark.
    return new Properties(` ${raw}`).getProperties()[0]!
  } catch {
    throw errorAt(
      line,
      `${quote(raw.trim())} has a \\u without four hexadecimal digits after it. ` +
        'Complete the escape, as in \\u00e9, or write \\\\ for a backslash.',
    )
  }
}

function isContinued(text: string, end: number): boolean {
  let backslashes = 0
  while (text[end - 1 - backslashes] === '\\') backslashes++
  return backslashes % 2 === 1
}

/** A comment, a blank line, or a backslash that continues nothing. */
const NO_ENTRY = /^[ \t\f]*(?:[#!]|\\?$)/
