// A form of which a parser in front has left only its own reading, and the signs that it has lost something.
import type { Context } from 'koa'
import { REMOVE } from '../../binding/assignments.js'
import { isRecord } from '../../binding/data-walk.js'
import { isMap, isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { fieldFinder } from '../../commands/plan.js'
import { quote } from '../../text/wording.js'
import { accountsFor, isListOfTexts } from './form-length.js'
import { destroyed, sentLength } from './host-body.js'
import type { FormReading, Pair } from './urlencoded.js'

/** By default qs drops the values past this many. An application that sets another limit chooses a round one. */
const QS_VALUES = 1000
const ROUND = 100

const mapsOf = fieldFinder(isMap)

/** The names and values of a parsed form, or nothing if middleware has made more of it than text. */
export function parsedFormPairs(data: object): Pair[] | undefined {
  const pairs: Pair[] = []
  const add = (name: string, value: unknown): boolean => {
    if (typeof value === 'string') return pairs.push([name, value]) > 0
    if (!Array.isArray(value) && !isRecord(value)) return false
    const isRepeat = isListOfTexts(value)
    return Object.entries(value).every(([key, part]) => add(isRepeat ? name : name + stepTo(key), part))
  }
  return Object.entries(data).every(([name, value]) => add(name, value)) ? pairs : undefined
}

/**
 * qs mixes the marker of a list, `_lines`, in with those of its rows, such as `_lines[0].done`, and shifts them. If every
 * row has the same markers, they are dealt out again.
 */
export function withMarkersInPlace(data: object): object {
  const entries = Object.entries(data) as [string, unknown][]
  if (!entries.some(([name, value]) => name.startsWith('_') && isMixed(value))) return data
  return Object.fromEntries(
    entries.map(([name, value]) => {
      const rows = name.startsWith('_') && isMixed(value) ? keysOf(partOf(data, name.slice(1))) : []
      return [name, (rows.length > 0 && dealOut(Object.values(value as object), rows)) || value]
    }),
  )
}

function dealOut(marks: readonly unknown[], rows: readonly string[]): object | undefined {
  const [ofList, ...others] = marks.filter((mark) => !isRecord(mark))
  const ofRows = marks.filter(isRecord)
  const names = [...new Set(ofRows.flatMap(keysOf))]
  if (others.length > 0) return undefined
  const columns = names.map((name) => ofRows.flatMap((row) => partOf(row, name) ?? []))
  if (!columns.every((column) => column.length === rows.length && isListOfTexts(column))) return undefined
  const rowAt = (index: number): object => Object.fromEntries(names.map((name, at) => [name, columns[at]![index]]))
  return { '': ofList, ...Object.fromEntries(rows.map((key, index) => [key, rowAt(index)])) }
}

/** Whether the marker of a whole list stands among those of its rows. */
function isMixed(markers: unknown): boolean {
  const marks = keysOf(markers).flatMap((key) => (/^\d+$/.test(key) ? [partOf(markers, key)] : []))
  const isOfRow = (mark: unknown): boolean => isRecord(mark) || mark === REMOVE
  return marks.some(isOfRow) && !marks.every(isOfRow)
}

/** Refuses a parsed form that was sent in a charset that its parser does not know. */
export function checkCharset(pairs: readonly Pair[], reading: FormReading, remedy?: string): void {
  const charset = reading.declared ?? pairs.find(([name]) => name === '_charset_')?.[1] ?? reading.fallback
  // qs leaves the escapes of bytes that are not UTF-8 as they are.
  if (!/^utf-?8$/i.test(charset) && pairs.flat().some((text) => /[^\0-\x7f]|%[89a-f][\da-f]/i.test(text))) {
    throw destroyed(`read a form in ${quote(charset)} as UTF-8`, remedy)
  }
}

/** Refuses an urlencoded form that its parser has cut short, or has not decoded. */
export function checkValues(ctx: Context, data: object, pairs: readonly Pair[]): void {
  if (pairs.length === 0 && ctx.request.length > 0) throw destroyed('read a form, and left none of its values')
  const undecoded = pairs.find((pair) => pair.some(isUndecodable))
  if (pairs.length % ROUND !== 0 && !undecoded) return
  const isWhole = accountsFor(data, sentLength(ctx))
  if (undecoded && !isWhole) throw destroyed(`could not decode the parameter ${quote(undecoded[0])}`)
  if (pairs.length > 0 && !(isWhole ?? pairs.length !== QS_VALUES))
    throw destroyed(`kept only the first ${pairs.length} values of a form`)
}

/**
 * Refuses an urlencoded form whose names may have meant other places in this command. qs closes the gaps between indexes
 * up to 20, and drops a key that is a member of every object, such as `constructor`.
 */
export function checkPlaces(ctx: Context, data: object, root: FieldPath, target: object): void {
  const sent = sentLength(ctx)
  const hadIndexes = (): boolean =>
    accountsFor(data, sent, ['repeated', 'appended']) === false && accountsFor(data, sent) === true

  const visit = (path: FieldPath | undefined, value: unknown, markers: unknown): void => {
    if (!path || path.field.scalar) return
    if (isMap(path.field) && Array.isArray(value)) throw destroyed(`took the keys of ${quote(path.name)} for indexes`)
    if (isSequence(path.field) && mayHaveMoved(path, value, markers, target) && (!isTexts(value) || hadIndexes()))
      throw destroyed(`closed the gaps in the indexes of ${quote(path.name)}`)
    for (const key of new Set([...keysOf(value), ...keysOf(markers)]))
      visit(path.child(isSequence(path.field) ? Number(key) : key), partOf(value, key), partOf(markers, key))
  }
  for (const path of root.properties) visit(path, partOf(data, path.name), partOf(data, `_${path.name}`))

  if (mapsOf(root.field.command!()).length > 0 && accountsFor(data, sent) === false && isNameMissing(data, sent))
    throw destroyed('dropped a name from a form, such as a key "constructor"')
}

/** Whether it matters that the elements of a list, and those of its `_` markers, were each numbered from 0 up. */
function mayHaveMoved(path: FieldPath, value: unknown, markers: unknown, target: object): boolean {
  const sent = Array.isArray(value) ? value.length : 0
  const stored = path.entriesOf(path.valueIn(target)).length
  const marks: unknown[] = Array.isArray(markers) ? markers : []
  if (path.field.item!.scalar) return sent > 0 && sent < Math.max(stored, marks.length)
  const marked = marks.filter(isRecord).length
  if (marks.includes(REMOVE) || isMixed(markers)) return true
  if (sent > 0 && marked > 0 && (stored > 0 ? sent !== marked : sent < marked)) return true
  // Rows are found by their keys, and not by their indexes.
  return !path.field.rows && sent + marked > 0 && Math.max(sent, marked) < stored
}

/** Whether the body has room for the shortest name that qs drops. */
function isNameMissing(data: object, sent: number | undefined): boolean {
  const shortest = parsedFormPairs(data)!.map(([name, value]) => `${name.replaceAll(']', '')}=${value}`)
  return sent !== undefined && sent - shortest.join('&').length >= '&a[valueOf]='.length
}

/** If one escape in a text is not valid, qs leaves all of them. */
function isUndecodable(text: string): boolean {
  try {
    if (/%[\da-f]{2}/i.test(text)) decodeURIComponent(text)
    return false
  } catch {
    return true
  }
}

function isTexts(value: unknown): boolean {
  return Array.isArray(value) && isListOfTexts(value)
}

function keysOf(value: unknown): string[] {
  return typeof value === 'object' && value !== null ? Object.keys(value) : []
}

function partOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined
}

/** A parser does not tell whether a key stood after a dot or in brackets. Brackets suit a field and a map's key alike. */
function stepTo(key: string): string {
  // Past its depth, qs makes one key of the rest of a name.
  if (/^(?:\[[^\]]*\])+$/.test(key)) return key
  return /^['"]|]/.test(key) ? `['${key.replaceAll("']", "']]")}']` : `[${key}]`
}
