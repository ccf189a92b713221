import type { FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { asciiText, trimText } from '../../commands/typed-text.js'
import { marksOf } from '../../text/csv/cells.js'
import { dateReadings, hasShortYear, numberReadings, timeIn, usualDateReading } from '../../text/csv/notations.js'
import type { Readings } from '../../text/csv/notations.js'
import { CsvRefusal } from '../../text/csv/table.js'
import { canonicalLocale } from '../../text/locale.js'
import type { Conversion } from '../conversion.js'
import { labelOf } from '../message-codes.js'
import { Converted } from '../submission.js'

/** A cell that is not empty, and its place in the command. */
export interface Cell {
  readonly path: FieldPath
  readonly text: string
  readonly row: number
  readonly heading: string
}

/** A cell that is a number or a date. */
interface OpenCell extends Cell {
  readonly isNumber: boolean
  readonly readings: Readings
}

/** What spreadsheets in several languages write for a boolean, and what people do. */
const TRUTHS = new Map([
  ...'wahr vrai verdadero verdadeiro vero waar истина y x ja oui sí si sim да 是 はい'
    .split(' ')
    .map((word) => [word, true] as const),
  ...'falsch faux falso onwaar ложь n nein non não нет 否 いいえ'.split(' ').map((word) => [word, false] as const),
])

/**
 * The values of those cells that a spreadsheet writes otherwise than a form. `1.500` and `01/02/2030` are read as the other
 * cells of their column show, or else those of the file, or else as the person's locale has it. If nothing tells, it throws.
 */
export function valuesOf(cells: readonly Cell[], separator: string, conversion: Conversion): Map<Cell, Converted> {
  const { context } = conversion.config
  const values = new Map<Cell, Converted>()
  const keep = (cell: Cell, value: unknown): void => {
    if (value != null) values.set(cell, new Converted(cell.text, value))
  }
  const plain = ({ path }: Cell, text: string | undefined): unknown =>
    text === undefined ? undefined : conversion.read(path, text, [path.field.scalar!.plain])
  const labelled = new Map<FieldDefinition, ReadonlyMap<string, unknown>>()
  const choicesAt = ({ path }: Cell): ReadonlyMap<string, unknown> =>
    labelled.get(path.field) ?? labelled.set(path.field, choicesByLabel(path, conversion)).get(path.field)!
  const open = new Map<Cell, OpenCell>()
  for (const cell of cells) {
    const { field } = cell.path
    const editor = conversion.editorAt(cell.path)
    if (!field.scalar || field.scalar.isText || field.scalar.reference || editor?.isCustom) continue
    const text = asciiText(trimText(cell.text))
    const choice = field.kind === 'enum' ? choicesAt(cell).get(cell.text.toLowerCase()) : undefined
    if (choice !== undefined) keep(cell, plain(cell, text) ?? choice)
    else if (field.scalar.isCheckbox) keep(cell, TRUTHS.get(text.toLowerCase()))
    else if (holdsNumbers(field)) open.set(cell, { ...cell, isNumber: true, readings: numberReadings(text) })
    else if (field.type === Date || ['day', 'month', 'time'].includes(field.kind)) {
      // ISO 8601 comes first, since an export has it, and then the field's own pattern.
      keep(cell, conversion.read(cell.path, text, [field.scalar.plain, editor]))
      if (values.has(cell)) continue
      if (field.kind === 'time') keep(cell, /^\d\d?:/.test(text) ? plain(cell, timeIn(text)) : undefined)
      else if (hasShortYear(text)) throw refusal('csvShortYear', cell)
      else open.set(cell, { ...cell, text, isNumber: false, readings: dateReadings(text, context.locale) })
    }
  }

  const shown = new Map<string | boolean, Set<number>>()
  for (const { heading, isNumber, readings } of open.values()) {
    if ((readings[0] === undefined) === (readings[1] === undefined)) continue
    for (const scope of [heading, isNumber])
      shown.set(scope, (shown.get(scope) ?? new Set<number>()).add(readings[0] === undefined ? 1 : 0))
  }
  const usual = new Map<string, number | undefined>()
  const choose = (cell: OpenCell): number => {
    const ways = shown.get(cell.heading) ?? shown.get(cell.isNumber)
    const shape = cell.heading + cell.text.replace(/\d+/g, '0')
    if (!ways && !usual.has(shape)) usual.set(shape, usualReading(cell, separator, conversion))
    const way = ways ? (ways.size === 1 ? [...ways][0] : undefined) : usual.get(shape)
    if (way === undefined) throw refusal(cell.isNumber ? 'csvAmbiguousNumber' : 'csvAmbiguousDate', cell)
    return way
  }
  for (const [cell, one] of open) {
    const [first, second] = one.readings
    const text = first && second && first !== second ? one.readings[choose(one)] : (first ?? second)
    // A spreadsheet may show a whole number as 12.00.
    keep(cell, plain(cell, text) ?? (one.isNumber ? plain(cell, text?.replace(/\.0+$/, '')) : undefined))
  }
  return values
}

/** An enum's values by the labels that a form shows for them, in lower case. A label of two values names neither. */
function choicesByLabel(path: FieldPath, { config }: Conversion): Map<string, unknown> {
  const byLabel = new Map<string, unknown>()
  for (const choice of path.field.choices!) {
    const codes = labelOf(path, 'command').codes.map((code) => `${code}.${choice}`)
    const label = config.messages.resolve({ codes, message: String(choice) }, undefined, config.context).toLowerCase()
    byLabel.set(label, byLabel.has(label) ? undefined : choice)
  }
  return byLabel
}

function holdsNumbers({ type, kind, choices }: FieldDefinition): boolean {
  return type === Number || type === BigInt || kind === 'decimal' || choices?.some(Number.isFinite) === true
}

/** A separator that is foreign to the person's locale shows that the file was written under another. */
function usualReading({ isNumber, text }: OpenCell, separator: string, conversion: Conversion): number | undefined {
  const { locale, request } = conversion.fieldContext
  const marks = marksOf(locale)
  if (isNumber) return separator === marks.separator || separator === '\t' ? Number(marks.decimal === ',') : undefined
  // A site that offers "en" has visitors from both sides of the Atlantic, and their browsers say which.
  const regional = request?.ctx.acceptsLanguages().find((tag) => tag.toLowerCase().startsWith(`${locale}-`))
  return usualDateReading(text, (regional && canonicalLocale(regional)) ?? locale)
}

function refusal(code: string, { row, heading, text }: Cell): CsvRefusal {
  return new CsvRefusal(code, String(row), heading, text)
}
