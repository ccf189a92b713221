import { buffer } from 'node:stream/consumers'
import { isRequired } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { planOf } from '../../commands/plan.js'
import type { Upload } from '../../commands/upload.js'
import { printBytes } from '../../text/byte-size.js'
import { foldHeading, restore } from '../../text/csv/cells.js'
import { CsvRefusal, readTable, type Table } from '../../text/csv/table.js'
import type { BindingResult } from '../binding-result.js'
import { labelOf } from '../message-codes.js'
import type { SentCell } from '../submission.js'
import { valuesOf, type Cell } from './cell-values.js'
import { columnsOf, type Column } from './columns.js'
import type { Sheet } from './sheet-errors.js'

/** A sheet, and its cells for the binder. */
export interface SheetSource extends Sheet {
  readonly cells: readonly SentCell[]
}

/** How much of a heading or a cell a message quotes. */
const QUOTED_LENGTH = 80

/** Reads the file at a `field.csv`. What is wrong with it as a whole becomes errors of that field, and then there is no sheet. */
export async function readSheet(
  result: BindingResult,
  list: FieldPath,
  file: Upload,
): Promise<SheetSource | undefined> {
  const { conversion } = result.owner
  const { maxSize, maxItems: maxRows } = list.field.constraints
  const columns = columnsOf(planOf(list.field.item!.command!()).root, conversion.config)
  const byHeading = headingsOf(result, list, columns)
  const columnFor = (heading: string): Column | undefined =>
    columns.find((column) => column.heading === heading) ?? byHeading.get(foldHeading(restore(heading)))
  let refusals: CsvRefusal[]
  try {
    if (file.size > maxSize!) throw new CsvRefusal('maxSize', printBytes(maxSize!))
    const table = readTable(await buffer(file.stream()), {
      locale: conversion.config.context.locale,
      charset: /;\s*charset="?([^";\s]+)/i.exec(file.type)?.[1],
      maxRows: maxRows!,
      isHeading: (cell) => cell !== '' && columnFor(cell) !== undefined,
    })
    const found = table.headings.map((heading) => (heading === '' ? undefined : columnFor(heading)))
    refusals = [...faultsOfHeader(table, found), ...columns.flatMap((one) => missing(one, found, result, list))]
    if (refusals.length === 0) return sheetOf(table, found, list, result)
  } catch (error) {
    if (!(error instanceof CsvRefusal)) throw error
    const isHeadless = error.code === 'csvNoHeader'
    refusals = [isHeadless ? new CsvRefusal(error.code, columns.map(({ heading }) => heading).join(', ')) : error]
  }
  result.unbound.add(list.name)
  for (const { code, args } of refusals)
    result.add({ code, path: list, rejectedValue: file.name, isBuiltIn: true, args })
  return undefined
}

/** A column goes by its field's name, then by its labels in the request's language, then by the one without a language. */
function headingsOf(result: BindingResult, list: FieldPath, columns: readonly Column[]): Map<string, Column> {
  const { messages, context } = result.owner.conversion.config
  const spellings: ((column: Column) => string)[] = [
    ({ path }) => path.name,
    ({ heading }) => heading,
    ({ path }) => messages.resolve(labelOf(placeIn(list.first, path), result.objectName), undefined, context),
    ({ path }) => messages.resolve(labelOf(path, 'command'), undefined, { ...context, locale: 'en' }),
  ]
  const byHeading = new Map<string, Column>()
  for (const spelling of spellings.reverse()) {
    const folded = columns.map((column) => foldHeading(spelling(column)))
    for (const [index, heading] of folded.entries())
      if (folded.indexOf(heading) === folded.lastIndexOf(heading)) byHeading.set(heading, columns[index]!)
  }
  return byHeading
}

function* faultsOfHeader({ headings, rows }: Table, found: readonly (Column | undefined)[]): Generator<CsvRefusal> {
  const seen = new Set<Column>()
  for (const [index, heading] of headings.entries()) {
    const column = found[index]
    if (column ? seen.has(column) : heading !== '')
      yield new CsvRefusal(column ? 'repeatedColumn' : 'unknownColumn', heading.slice(0, QUOTED_LENGTH))
    if (column) seen.add(column)
  }
  for (const { number, cells } of rows) {
    const stray = cells.findIndex((cell, index) => !headings[index] && cell?.trim())
    if (stray >= 0) return yield new CsvRefusal('csvNoHeading', String(number), lettersOf(stray))
  }
}

/** A column may be left out if no row needs a value for it. */
function missing(column: Column, found: readonly unknown[], { owner }: BindingResult, list: FieldPath): CsvRefusal[] {
  const { path, heading } = column
  const isNeeded = path.steps.every(({ field, isInUnion }) => isRequired(field) && (!isInUnion || field.tagOf))
  const isMissing = isNeeded && !found.includes(column) && !owner.locks?.cover(placeIn(list.first, path))
  return isMissing ? [new CsvRefusal('missingColumn', heading)] : []
}

function sheetOf(
  table: Table,
  found: readonly (Column | undefined)[],
  list: FieldPath,
  result: BindingResult,
): SheetSource {
  const columns = found.flatMap((column, at) => (column ? { ...column, at, heading: table.headings[at]! } : []))
  const cells: Cell[] = []
  const blanks: SentCell[] = []
  for (const [index, { number, cells: texts }] of table.rows.entries()) {
    const row = list.at(index)
    for (const { path: column, at, heading } of columns) {
      const [path, text] = [placeIn(row, column), texts[at] ?? null]
      if (text) cells.push({ path, text: restore(text), row: number, heading })
      else if (path.field.tagOf) blanks.push([path, '', 'form'])
      // An empty cell is an unticked box, and says nothing of a union's other members.
      else if (!(path.field.scalar?.isCheckbox && isRequired(path.field)) && !(path.isInUnion && text === null))
        blanks.push([path, text, 'form'])
    }
  }
  const values = valuesOf(cells, table.separator, result.owner.conversion)
  const filled = cells.map((cell): SentCell => {
    const data = cell.path.field.scalar ? undefined : jsonIn(cell.text)
    return data ? [cell.path, data, 'json'] : [cell.path, values.get(cell) ?? cell.text, 'form']
  })
  return {
    rowNumbers: table.rows.map(({ number }) => number),
    headings: new Map(columns.map(({ path, heading }) => [placeIn(list.first, path).bare, heading])),
    cells: filled.concat(blanks),
  }
}

/** The place of a column in one row of the list. */
function placeIn(row: FieldPath, column: FieldPath): FieldPath {
  return column.steps.reduce((place, { key }) => place.at(key), row)
}

/** The cell of a list or a map holds JSON, or else what a form's input would. */
function jsonIn(text: string): unknown {
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : undefined
  } catch {
    return undefined
  }
}

/** A spreadsheet's name for a column: A to Z, then AA. */
function lettersOf(index: number): string {
  return (index < 26 ? '' : lettersOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26))
}
