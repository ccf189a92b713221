import { isUtf8 } from 'node:buffer'
import { bufferOf, charsetOf, decodeDocument, documentCharset, EncodingError } from '../charset.js'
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

/** Any bytes can be read as windows-1252, so the signs of another charset are looked for first. */
function westernCharset(bytes: Uint8Array, errorAt: ErrorAt, warnAt: WarnAt): string {
  const utf8Line = lineOf(bytes, (line) => UTF8_SEQUENCE.test(line.replace(WESTERN_WORD_END, ' ')))
  if (utf8Line > 0) {
    throw errorAt(
      lineOf(bytes, isNotUtf8),
      `This line is not valid UTF-8, but line ${utf8Line} has characters that are: ` +
        `the file mixes two encodings, or is in one that cannot be recognised. ${REMEDY}`,
    )
  }
  const foreignLine = lineOf(bytes, (line) => NOT_WESTERN.test(line))
  if (foreignLine > 0) throw errorAt(foreignLine, `This line is neither UTF-8 nor windows-1252. ${REMEDY}`)
  const doubtfulLine = lineOf(bytes, (line) => !/^\s*[#!]/.test(line) && looksForeign(line))
  if (doubtfulLine > 0) {
    warnAt(
      doubtfulLine,
      `This line is read as windows-1252, but seems to be in another charset, such as GBK. ${REMEDY}`,
    )
  }
  return 'windows-1252'
}

/** Western text has an accent here and there. Chinese, Japanese, Korean, Cyrillic or Greek has whole runs of such bytes. */
function looksForeign(line: string): boolean {
  const runs = line.match(/[\x80-\x9f\xa1-\xff]{4,}/g) ?? []
  return runs.some((run) => new Set(run.replace(WESTERN_PUNCTUATION, '')).size > 1) || FOREIGN_WORD.test(line)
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

const REMEDY = 'Save the file as UTF-8 or, if it holds mappings, name its charset with the "encoding" option.'

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/

/** A word's last letter and the punctuation after it can be valid UTF-8 by chance: `„Gruß“`, `« café »`. */
const WESTERN_WORD_END = /[a-z\xe0-\xff](?:[\xc9\xdf]|[\xe0-\xef][\x85\x92-\x94\xa0\xbb])[\x85\x91-\x94\xa0\xab\xbb]/gi

const WESTERN_PUNCTUATION = /[\x82\x84\x85\x91-\x97\xa1\xab\xb0\xb7\xbb\xbf]/g

/** A value that is one GBK or Big5 character, two kana in Shift JIS, or a Polish letter that would read as `³` or `¿`. */
const FOREIGN_WORD = /[=:]\s*[\xb0-\xf7][\xa1-\xfe]\s*$|(?:[\x82\x83][@-\xfc]){2}|[a-z][\xb1\xb3\xb6\xb9\xbf][a-z]/

/** The five bytes to which windows-1252 gives no character. */
const NOT_WESTERN = /[\x81\x8d\x8f\x90\x9d]/
