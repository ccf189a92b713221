import { isUtf8 } from 'node:buffer'
import type { Options } from 'csv-parse/sync'
import libraries from '../../libraries.cjs'
import { decodeDocument, documentCharset, EncodingError } from '../charset.js'
import { marksOf } from './cells.js'

/** Why a file cannot be read: a message's code, and its arguments after the field's label. */
export class CsvRefusal extends Error {
  readonly args: readonly unknown[]

  constructor(
    readonly code: string,
    ...args: unknown[]
  ) {
    super(code)
    this.args = args
  }
}

/** A row under its number in a spreadsheet. A cell is `null` if it is empty, and `''` if it is an empty text. */
export interface TableRow {
  readonly number: number
  readonly cells: readonly (string | null)[]
}

/** A file's header, and the rows below it that are not empty. */
export interface Table {
  readonly headings: readonly string[]
  readonly rows: readonly TableRow[]
  readonly separator: string
}

/** What is known of a file before it is read. */
export interface TableReading {
  readonly locale: string
  readonly charset: string | undefined
  readonly maxRows: number
  isHeading(this: void, cell: string): boolean
}

/** How far down the header is looked for. */
const TOP_ROWS = 50
const TOP_LENGTH = 65_536
/** With `rtrim`, the parser would refuse `"Emma" by Austen`. */
const LOOSELY: Options = { relax_quotes: true, ltrim: true }
const SEPARATOR_LINE = /^"?sep=([^"\r\n])"?[,;\t ]*(?:\r\n|\n|\r)/i
/** A ZIP archive, as .xlsx, .ods and .numbers are, or the container of .xls. */
const WORKBOOKS = ['504b0304', 'd0cf11e0']
/** What Excel saves "CSV" in, where that is not windows-1252. */
const LEGACY_CHARSETS: readonly (readonly [RegExp, string])[] = [
  [/^(?:cs|hr|hu|pl|ro|sk|sl)\b/, 'windows-1250'],
  [/^(?:be|bg|mk|ru|uk)\b/, 'windows-1251'],
  [/^el\b/, 'windows-1253'],
  [/^tr\b/, 'windows-1254'],
  [/^he\b/, 'windows-1255'],
  [/^(?:ar|fa)\b/, 'windows-1256'],
  [/^(?:et|lt|lv)\b/, 'windows-1257'],
  [/^ja\b/, 'shift_jis'],
  [/^ko\b/, 'euc-kr'],
  [/^zh-(?:Hant|TW|HK|MO)\b/, 'big5'],
  [/^zh\b/, 'gbk'],
]

/** Reads a file however it was saved, or throws a `CsvRefusal`. The header is the row that has the most known headings. */
export function readTable(bytes: Buffer, reading: TableReading): Table {
  const { locale, maxRows, isHeading } = reading
  const whole = textOf(bytes, reading)
  // A spreadsheet neither shows nor counts this line.
  const [line = '', declared] = SEPARATOR_LINE.exec(whole) ?? []
  const text = withoutEmptyEnd(whole.slice(line.length))
  if (text === '') throw new CsvRefusal('csvEmpty')
  const separators = declared ? [declared] : [...new Set([marksOf(locale).separator, ',', ';', '\t', '|'])]
  const header = findHeader(text, separators, isHeading)
  if (!header) throw new CsvRefusal('csvNoHeader')

  // Empty rows do not count against `maxRows`, but there is an end to them too.
  const most = TOP_ROWS + 3 * maxRows
  const records = recordsOf(text, header.separator, header.index, most + 1)
  const rows = records
    .map((cells, index) => ({ number: index + 1, cells }))
    .filter(({ cells }, index) => index > header.index && cells.some((cell) => cell?.trim()))
  if (rows.length > maxRows || records.length > most) throw new CsvRefusal('maxRows', maxRows)
  return { headings: records[header.index]!.map((cell) => cell?.trim() ?? ''), rows, separator: header.separator }
}

function textOf(bytes: Buffer, { locale, charset }: TableReading): string {
  if (WORKBOOKS.includes(bytes.toString('hex', 0, 4))) throw new CsvRefusal('csvWorkbook')
  let known = documentCharset(bytes, charset)
  if (known === undefined && !isUtf8(bytes)) {
    known = LEGACY_CHARSETS.find(([locales]) => locales.test(locale))?.[1] ?? 'windows-1252'
    // A file that is partly UTF-8 would turn "é" into "Ã©".
    if (known === 'windows-1252' && /[\xa0-\u017f\u2010-\u20ac]/.test(bytes.toString()))
      throw new CsvRefusal('csvEncoding')
  }
  try {
    return decodeDocument(bytes, known)
  } catch (error) {
    throw error instanceof EncodingError ? new CsvRefusal('csvEncoding') : error
  }
}

/** Excel saves every row that was ever formatted, which can be a million, and DOS ended a file with Ctrl-Z. */
function withoutEmptyEnd(text: string): string {
  let end = text.length
  while (end > 0 && ',;\t\r\n \x1a'.includes(text[end - 1]!)) end--
  return end === 0 ? '' : text.slice(0, end + text.slice(end).search(/[\r\n\x1a]|$/))
}

function findHeader(
  text: string,
  separators: readonly string[],
  isHeading: TableReading['isHeading'],
): { separator: string; index: number } | undefined {
  let best: { separator: string; index: number; known: number } | undefined
  for (const separator of separators) {
    const options = { to: TOP_ROWS, ...LOOSELY, skip_records_with_error: true }
    for (const [index, cells] of parse(text.slice(0, TOP_LENGTH), separator, options).entries()) {
      const known = cells.filter((cell) => isHeading(cell!)).length
      if (known > (best?.known ?? 0)) best = { separator, index, known }
    }
  }
  return best
}

function recordsOf(text: string, separator: string, headerIndex: number, to: number): (string | null)[][] {
  // `""` is an empty text, unless the file has quotes around every heading too. Asking for each cell is slow.
  let hasBareHeading = false
  const cast: Options['cast'] = (cell, { quoting, records }) => {
    hasBareHeading ||= records === headerIndex && !quoting && cell !== ''
    return cell === '' && !(quoting && hasBareHeading) ? null : cell
  }
  const options = /(?:^|[,;\t|])""(?:$|[,;\t|])/m.test(text) ? { to, cast } : { to }
  const records = quotedRightly(text, separator, options)
  return options.cast ? records : records.map((cells) => cells.map((cell) => cell || null))
}

/** A quote within a cell, as in `5" disk`, is text. One that opens a cell and is not closed would swallow other rows. */
function quotedRightly(text: string, separator: string, options: Options): (string | null)[][] {
  const strictly = attempt(() => parse(text, separator, { ...options, trim: true }))
  if (typeof strictly !== 'number') return strictly
  const loosely = attempt(() => parse(text, separator, { ...options, ...LOOSELY }))
  const faulty = typeof loosely === 'number' ? loosely : loosely.findIndex((cells) => cells.some(isSwallowing))
  if (typeof loosely === 'number' || faulty >= 0) throw new CsvRefusal('csvQuote', String(faulty + 1))
  return loosely.map((cells) => cells.map((cell) => cell && (/^"([^"]*)"\s+$/.exec(cell)?.[1] ?? cell.trimEnd())))
}

/** The records, or else the index of the one that cannot be read. */
function attempt(read: () => (string | null)[][]): (string | null)[][] | number {
  try {
    return read()
  } catch (error) {
    if (error instanceof libraries.csvParse().CsvError) return Number(error['records'])
    throw error
  }
}

function isSwallowing(cell: string | null): boolean {
  return cell?.[0] === '"' && /[\r\n]/.test(cell)
}

function parse(text: string, delimiter: string, options: Options): (string | null)[][] {
  const record_delimiter = ['\r\r\n', '\r\n', '\n', '\r']
  return libraries.csvParse().parse(text, { delimiter, record_delimiter, relax_column_count: true, ...options })
}
