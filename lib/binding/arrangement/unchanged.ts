import { isFile, isSecret, isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import { sameValue } from '../../commands/values/values.js'
import { textOf, type Conversion } from '../conversion.js'
import { isRecord, type Assignment } from '../data-walk.js'
import { TypedLabel } from '../references/typed-label.js'
import { elementValues, singleValue } from '../storing/repeats.js'
import type { Notation } from '../submission.js'
import { isEntered } from './entered.js'
import { groupsBelow, type SentGroup } from './placement.js'

/**
 * Whether what was sent for a place says no more than it holds. Nothing is looked up for this. No value is the same as a
 * secret or a file, so that the answer gives nothing away.
 */
export function isUnchanged(
  place: FieldPath,
  stored: unknown,
  { own, below }: SentGroup,
  conversion: Conversion,
): boolean {
  if (isSecret(place.field) || isFile(place.field)) return [own ?? [], below].flat().every(saysNothing)
  if (own && !isSameWhole(place, stored, own, conversion)) return false
  if (below.length === 0) return true
  let groups = [...groupsBelow(place, below)]
  if (place.field.rows) {
    const isRow = (row: SentGroup): boolean =>
      Boolean(row.own) || row.below.some((one) => isEntered(one, conversion, true))
    const rows = groups.sort(([a], [b]) => Number(a) - Number(b)).map(([, row]) => row)
    groups = [...rows.filter(isRow).entries()]
    if (groups.length === 0) return true
  }
  const isWhole = place.field.rows !== undefined || own?.action === 'replace'
  if (isWhole && groups.length !== place.entriesOf(stored).length) return false
  return groups.every(([key, sent]) => {
    const child = place.narrowed(stored).child(key)
    if (!child) return [sent.own ?? [], sent.below].flat().every(({ values }) => values.every(isBlank))
    return isUnchanged(child, child.valueInParent(stored), sent, conversion)
  })
}

/** A form sends a blank for an input that was left alone. */
function saysNothing({ path, action, values, notation }: Assignment): boolean {
  if (action === 'keep' || (action === 'reset' && !isFile(path.field))) return true
  return action === 'set' && notation === 'form' && values.every(isBlank)
}

function isSameWhole(place: FieldPath, stored: unknown, own: Assignment, conversion: Conversion): boolean {
  const { field } = place
  const { action, notation } = own
  if (action === 'replace' || (action === 'create' && (own.isMerged || (!field.item && stored != null)))) return true
  if (action === 'create' || action === 'remove' || (action === 'reset' && field.item))
    return sameValue(field, stored, null)
  if (action === 'reset' && field.scalar?.isCheckbox) return stored !== true
  if (action !== 'set') return isSame(place, stored, null, notation, conversion)
  if (!isSequence(field) || conversion.editorAt(place))
    return isSame(place, stored, singleValue(own).sent, notation, conversion)
  const held = place.entriesOf(stored)
  const sent = elementValues(own)
  const isAt = ([element, value]: [FieldPath, unknown], one: unknown): boolean =>
    isSame(element, value, one, notation, conversion)
  if (sent.length !== held.length) return false
  return held.every((entry, at) => (field.type === Set ? sent.some((one) => isAt(entry, one)) : isAt(entry, sent[at])))
}

function isSame(place: FieldPath, stored: unknown, sent: unknown, notation: Notation, conversion: Conversion): boolean {
  const { field } = place
  if (isBlank(sent)) return isBlank(stored) || sameValue(field, stored, field.createDefault?.())
  if (sent instanceof TypedLabel) return sent.key === conversion.print(place, stored)
  const reference = field.scalar?.reference
  const key = reference?.keyProperty !== undefined && isRecord(sent) ? sent[reference.keyProperty] : sent
  // A form shows a time without its milliseconds, and sends back what it showed.
  const isAsShown = trimText(textOf(key)) === trimText(conversion.print(place, stored))
  if (isAsShown || reference || conversion.editorAt(place)?.isAsync) return isAsShown
  const value = conversion.convert(place, sent, notation)
  return value !== undefined && (sameValue(field, value, stored) || (value === false && stored == null))
}
