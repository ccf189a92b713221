import { isRequired } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import { removedRows } from '../../commands/values/values.js'
import type { Conversion } from '../conversion.js'
import type { Assignment } from '../data-walk.js'
import { isEntered, isTicked, sentText } from './entered.js'
import { groupsBelow, type Placement, type SentGroup } from './placement.js'

/** One row as it was sent. */
interface SentRow extends SentGroup {
  readonly index: number
  /** What was sent for the field `key`, unless that is blank. It is not among `below`. */
  readonly key: string | undefined
  readonly isRemoved: boolean
  readonly isBlank: boolean
  /** Whether JSON or XML has `null` or an empty text in place of the row. */
  readonly isNull: boolean
  /** Whether it is a blank, or an object that has none of the row's fields. */
  readonly hasNoFields: boolean
}

/**
 * Makes the list of a `field.rows` from the rows that were sent, and moves their values to the indexes that they have
 * there. A row that holds a value which may not be bound stays in its place, and so do those before it. If only
 * `writableIf` bars that value, a row with a key may move, and removing the row is an error.
 */
export function placeRows(placement: Placement, list: FieldPath, held: unknown, sent: SentGroup): void {
  const { key } = list.field.rows!
  const sentRows = readRows(placement, list, sent.below)
  if (sentRows.length === 0) {
    const [text] = sent.own?.notation === 'json' ? sent.own.values : []
    if (typeof text === 'string' && isBlank(text) && Array.isArray(held) && held.length > 0)
      return placement.fail({ path: list, code: 'typeMismatch', sent: text })
    if (sent.own && sent.own.action !== 'replace') placement.add({ ...sent.own, path: list })
    return
  }

  const stored: readonly unknown[] = Array.isArray(held) ? held : []
  const { notation } = sent.below[0]!
  // A form has blank rows to type into. A program that means no rows sends an empty list.
  const saysNothing = (row: SentRow): boolean =>
    !row.isRemoved && (row.hasNoFields || (row.isBlank && notation !== 'form'))
  if (stored.length > 0 && sentRows.every(saysNothing)) {
    return placement.fail({ path: list.at(sentRows[0]!.index), code: 'required' })
  }
  const isKey = (leaf: FieldPath): boolean => leaf.key === key && leaf.steps.length === list.steps.length + 2
  const { filter, conversion } = placement
  const removed = removedRows
    .get(stored)
    ?.filter((row) => filter?.mayReplace(list.at(stored.length), row, isKey) ?? true)
  const candidates = removed ? [...stored, ...removed] : stored
  const positions = key === undefined ? undefined : positionsByKey(list, key, candidates, conversion)
  const hasNoKey = (index: number): boolean =>
    key === undefined || isBlank(list.at(index).at(key).valueInParent(stored[index]))
  const isFixed = (row: unknown, index: number): boolean =>
    !(hasNoKey(index) ? filter! : filter!.unlocked).mayReplace(list.at(index), row, isKey)
  const fixed = filter ? 1 + stored.findLastIndex(isFixed) : 0
  const rows: unknown[] = stored.slice(0, fixed)
  const holdsLocked = (index: number): boolean => filter?.locks?.areIn(list.at(index), stored[index]) === true
  const isHeldByLock = (index: number): boolean =>
    holdsLocked(index) ||
    (index < fixed && stored.some((_, later) => later > index && hasNoKey(later) && holdsLocked(later)))
  let isRefused = false
  const taken = new Set<number>()
  for (const row of sentRows) {
    const isKnownByIndex = row.key === undefined && row.index < fixed && hasNoKey(row.index)
    const known = isKnownByIndex ? row.index : positions?.get(row.key!)
    const position = known === undefined || taken.has(known) ? undefined : known
    const staysInPlace = position !== undefined && position < fixed
    const isKept = row.isRemoved && position !== undefined && position < stored.length && isHeldByLock(position)
    isRefused ||= isKept
    if (!staysInPlace && !isKept && (row.isRemoved || (row.isBlank && !row.isNull))) continue
    if (position !== undefined) taken.add(position)
    const storedRow = position === undefined ? undefined : candidates[position]
    const place = list.at(staysInPlace ? position : rows.push(storedRow) - 1)
    placement.moved(place, row.index, notation)
    if (row.isNull) placement.fail({ path: place, code: 'required' })
    else if (key !== undefined && position === undefined) {
      // A new row's key may have a default, which must not come back as the key of a stored row.
      if (row.key === undefined) placement.show(place.at(key).name, [''])
      else placement.fail({ path: place.at(key), code: 'notFound', sent: row.key })
    }
    placement.place(place, storedRow, row)
  }
  for (const [index, row] of filter?.locks ? stored.entries() : []) {
    if (taken.has(index) || !isHeldByLock(index)) continue
    isRefused = true
    if (index >= fixed) rows.push(row)
  }
  if (isRefused) placement.fail({ path: list, code: 'notAllowed' })
  placement.add({ path: list, action: 'rows', values: rows, notation })
}

/** The rows in the order of their indexes, without what may not be bound. */
function readRows({ conversion, filter }: Placement, list: FieldPath, below: readonly Assignment[]): SentRow[] {
  const { key, removedBy } = list.field.rows!
  const depth = list.steps.length + 2
  const isField = ({ path }: Assignment, name?: string): boolean => path.key === name && path.steps.length === depth
  const isPermitted = ({ path }: Assignment): boolean => filter?.unlocked.isOpen(path) ?? true
  // A row that needs an entry is not made one by the defaults that its inputs showed.
  const needsEntry = Object.values(list.field.item!.fields!).some(
    (field) => isRequired(field) && !field.scalar?.isCheckbox,
  )
  const isEntry = (one: Assignment): boolean => isEntered(one, conversion, needsEntry || isField(one, removedBy))
  const rows: SentRow[] = []
  for (const [index, group] of groupsBelow(list, below)) {
    const sentKey = group.below.find((one) => isField(one, key))
    const parts = group.below.filter((one) => one !== sentKey && isPermitted(one))
    const keyText = sentKey && !sentKey.values.every(isBlank) ? trimText(sentText(sentKey)) : undefined
    if (parts.length === 0 && !((group.own ?? sentKey) && (filter?.unlocked.isOpen(list.at(index)) ?? true))) continue
    const hasOwnValue = group.own?.values.some((value) => !isBlank(value)) === true
    rows.push({
      index: index as number,
      own: hasOwnValue ? group.own : undefined,
      below: parts,
      key: keyText,
      isRemoved:
        group.own?.action === 'remove' ||
        parts.some((one) => isField(one, removedBy) && !filter?.locks?.cover(one.path) && isTicked(one, conversion)),
      isBlank: keyText === undefined && !hasOwnValue && !parts.some(isEntry),
      isNull: group.own !== undefined && group.own.notation !== 'form' && group.own.values.some(isBlank),
      hasNoFields: group.below.length === 0 && (!hasOwnValue || group.own!.action === 'create'),
    })
  }
  return rows.sort((a, b) => a.index - b.index)
}

/** The index of each stored row by its key, both as a form prints that and as JSON does. */
function positionsByKey(
  list: FieldPath,
  key: string,
  stored: readonly unknown[],
  conversion: Conversion,
): Map<string, number> {
  const positions = new Map<string, number>()
  for (let index = stored.length - 1; index >= 0; index--) {
    const path = list.at(index).at(key)
    const value = path.valueInParent(stored[index])
    if (isBlank(value)) continue
    const { scalar } = path.field
    if (scalar!.plain && scalar!.fits(value))
      positions.set(scalar!.plain.print(value, conversion.config.context), index)
    if (value instanceof Date) positions.set(value.toJSON(), index)
    positions.set(trimText(conversion.print(path, value)), index)
  }
  return positions
}
