import { isUtf8 } from 'node:buffer'
import { bufferOf, charsetOf, decode, decodeDocument, documentCharset, EncodingError } from '../charset.js'
import type { ErrorAt, WarnAt } from './properties-entry.js'

/** The text of a properties file: in the charset that it marks or `encoding` names, else UTF-8, else windows-1252. */
export function decodeProperties(
  bytes: Uint8Array,
  encoding: string | undefined,
  errorAt: ErrorAt,
  warnAt: WarnAt,
): string {
  const charset = documentCharset(bytes, encoding) ?? (isUtf8(bytes) ? 'utf-8' : westernCharset(bytes, errorAt, warnAt))
  try {
    return decodeDocument(bytes, charset)
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error
    throw errorAt(charsetOf(charset) === 'utf-8' ? lineOf(bytes, isNotUtf8) : 1, `${error.message} ${REMEDY}`)
  }
}

/**
 * The text of a file that has to be shown whatever it holds, such as a template. In a file that is UTF-8 but for a few
 * bytes, only those are read as windows-1252.
 */
export function decodeLeniently(bytes: Uint8Array, warnAt: WarnAt): string {
  try {
    return decodeDocument(bytes)
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error
  }
  const western = (text: string): string => decode(Buffer.from(text, 'latin1'), 'windows-1252')
  const raw = bufferOf(bytes).toString('latin1')
  if (lineOf(bytes, hasUtf8) === 0) {
    const line = lineOf(bytes, (one) => NOT_WESTERN.test(one) || looksForeign(one, raw))
    if (line > 0) warnAt(line, `${DOUBTFUL} Save the file as UTF-8.`)
    return western(raw)
  }
  warnAt(
    lineOf(bytes, isNotUtf8),
    'This line has a byte that is not UTF-8, which is read as windows-1252. Save the file as UTF-8.',
  )
  const piece = new RegExp(`${UTF8_SEQUENCE.source}|[\\x80-\\xff]`, 'g')
  const text = raw.replace(piece, (one) => (isNotUtf8(one) ? western(one) : Buffer.from(one, 'latin1').toString()))
  return text.replace(/^\ufeff/, '')
}

/** Any bytes can be read as windows-1252, so the signs of another charset are looked for first. */
function westernCharset(bytes: Uint8Array, errorAt: ErrorAt, warnAt: WarnAt): string {
  const utf8Line = lineOf(bytes, hasUtf8)
  if (utf8Line > 0) {
    throw errorAt(
      lineOf(bytes, isNotUtf8),
      `This line is not valid UTF-8, but line ${utf8Line} has characters that are: ` +
        `the file mixes two encodings, or is in one that cannot be recognised. ${REMEDY}`,
    )
  }
  const foreignLine = lineOf(bytes, (line) => NOT_WESTERN.test(line))
  if (foreignLine > 0) throw errorAt(foreignLine, `This line is neither UTF-8 nor windows-1252. ${REMEDY}`)
  const raw = bufferOf(bytes).toString('latin1')
  const doubtfulLine = lineOf(bytes, (line) => !/^\s*[#!]/.test(line) && looksForeign(line, raw))
  if (doubtfulLine > 0) warnAt(doubtfulLine, `${DOUBTFUL} ${REMEDY}`)
  return 'windows-1252'
}

/** Western text has an accent here and there. Chinese, Japanese, Korean, Cyrillic or Greek has whole runs of such bytes. */
function looksForeign(line: string, file: string): boolean {
  const runs = line.match(/[\x80-\x9f\xa1-\xff]{4,}/g) ?? []
  if (runs.some((run) => new Set(run.replace(WESTERN_PUNCTUATION, '')).size > 1)) return true
  if ([FOREIGN_WORD, SHIFT_JIS_VALUE, BROKEN_WORD].some((sign) => sign.test(line))) return true
  return MAC_ROMAN_WORD.test(line) && !/[\xe0-\xff]/.test(file)
}

function hasUtf8(line: string): boolean {
  return UTF8_SEQUENCE.test(line.replace(WESTERN_WORD_END, ' '))
}

/** The number of the first line that passes `test`, or 0. Each character of a line stands for one byte. */
function lineOf(bytes: Uint8Array, test: (line: string) => boolean): number {
  const lines = bufferOf(bytes)
    .toString('latin1')
    .split(/\r\n?|\n/)
  return lines.findIndex(test) + 1
}

function isNotUtf8(line: string): boolean {
  return !isUtf8(Buffer.from(line, 'latin1'))
}

const DOUBTFUL =
  'This line is read as windows-1252, but seems to be in another charset, such as GBK, Shift JIS or Mac Roman.'
const REMEDY = 'Save the file as UTF-8 or, if it holds mappings, name its charset with the "encoding" option.'

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/

/** A word's last letter and the punctuation after it can be valid UTF-8 by chance: `„Gruß“`, `« café »`. */
const WESTERN_WORD_END = /[a-z\xe0-\xff](?:[\xc9\xdf]|[\xe0-\xef][\x85\x92-\x94\xa0\xbb])[\x85\x91-\x94\xa0\xab\xbb]/gi

const WESTERN_PUNCTUATION = /[\x82\x84\x85\x91-\x97\xa1\xab\xb0\xb7\xbb\xbf]/g

/** A value that is one GBK or Big5 character, two kana in Shift JIS, or a Polish letter that would read as `³` or `¿`. */
const FOREIGN_WORD = /[=:]\s*[\xb0-\xf7][\xa1-\xfe]\s*$|(?:[\x82\x83][@-\xfc]){2}|[a-z][\xb1\xb3\xb6\xb9\xbf][a-z]/

/** A value, or an element's text, that has nothing but the pairs of bytes of Shift JIS, digits and punctuation. */
const SHIFT_JIS_VALUE =
  /[=:>][\d\s{}(]*(?:[\xe0-\xea][@-\xfc])*[\x81-\x9f][@-z|~\x80-\xfc](?:[\x81-\x9f\xe0-\xea][@-\xfc]|[\d\s{}().,:!?])*(?:$|<)/

/** What no Western word has: a capital with an accent after a small letter (`grŸn`), or a sign among letters (`Stra§e`, `m‡s`). */
const BROKEN_WORD =
  /[a-z][\x80\x8a\x8c\x8e\x9f\xc0-\xd6\xd8-\xde][a-z]|[a-z][\x8e\x9f]|[\x83\x86-\x89\x98\xa4\xa7\xa8\xaf][a-z]|[a-z] ?\x88|[a-z][\x83\x89\x98\xa7]|\x80[a-z]{3}/

/** Letters of Mac Roman that read as `š`, `Ž`, `œ` or a dash. A file in windows-1252 with such words has `é` or `ä` too. */
const MAC_ROMAN_WORD = /[a-z]\x9a|[\x8a\x8e\x9f][a-z]|[a-z]\x96[aeiou]|[a-z]\x97[ns]\b|[A-Z][\x8a\x9a\x9c\x9f]/

/** The five bytes to which windows-1252 gives no character. */
const NOT_WESTERN = /[\x81\x8d\x8f\x90\x9d]/
