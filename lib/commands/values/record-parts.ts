import type { FieldDefinition } from '../field-definition.js'
import type { FieldPath } from '../field-path.js'
import { isBareKey, partsFromRecord, scalarFromRecord } from './record-values.js'
import { isBlank } from '../typed-text.js'
import type { StoredFile } from '../upload.js'
import { sameValue } from './values.js'

/** What a record has for a place in a command. A row is found by its key, wherever it has been moved. */
export function recordValueAt(path: FieldPath, command: object, record: unknown): unknown {
  let [own, stored]: unknown[] = [command, record]
  for (const step of path.steps) {
    const { field, parent } = step.parent!
    const holder = parent ? partsFromRecord(field, stored) : stored
    own = step.valueInParent(own)
    if (!field.rows) stored = step.valueInParent(holder)
    else if (field.rows.key === undefined) return undefined
    else {
      const key = step.at(field.rows.key)
      const wanted = key.valueInParent(own)
      stored = [...((holder ?? []) as unknown[])].find((row) => isSameKey(key.field, wanted, key.valueInParent(row)))
    }
  }
  return stored
}

/** The file that the record has at a place, by the field's option `current`. A new row has none. */
export function storedFileAt(path: FieldPath, command: object, record: unknown): StoredFile | undefined {
  const { field, parent } = path
  if (!field.currentFile || record == null) return undefined
  const part = parent!.parent ? partsFromRecord(parent!.field, recordValueAt(parent!, command, record)) : record
  const isNew = part === undefined && path.name !== path.bare
  const file = isNew ? undefined : field.currentFile(record as never, part as never)
  return file && !isBlank(file.name) ? file : undefined
}

function isSameKey(field: FieldDefinition, own: unknown, stored: unknown): boolean {
  if (isBlank(own) || isBlank(stored)) return false
  if (!field.scalar!.reference) return sameValue(field, own, scalarFromRecord(field, stored))
  return isBareKey(field.scalar!.reference, stored)
    ? String(field.scalar!.reference.key(own)) === String(stored)
    : sameValue(field, own, stored)
}
