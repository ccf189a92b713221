import { isRequired, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { fieldFinder } from '../../commands/plan.js'

/** Whether the value at a place is a secret that came from the record, or is missing since the record has it by another name. */
export type IsStored = (path: FieldPath, value: unknown, holder?: object) => boolean

const isKeptSecret = (field: FieldDefinition): boolean => field.secret && field.keepIfBlank && isRequired(field)
const keptSecretsOf = fieldFinder(isKeptSecret)

/**
 * A command that is filled from a record gets none of its secrets. This gives it those that are required and that a
 * blank is to keep. An optional one stays `undefined`, which tells the action that none was typed. So does
 * one for which the record has no property, as when it keeps a `passwordHash`.
 * It returns a test for the values that it has taken.
 */
export function takeKeptSecrets(root: FieldPath, command: object, record: unknown): IsStored | undefined {
  if (keptSecretsOf(command.constructor).length === 0) return undefined
  const taken = new Set<string>()
  const records = new Map<unknown, object>()
  const take = (parent: FieldPath, value: unknown, stored: unknown): void => {
    if (typeof stored !== 'object' || stored === null || records.has(value)) return
    records.set(value, stored)
    for (const [path, entry] of parent.entriesOf(value)) {
      const storedEntry = path.valueInParent(stored)
      if (!isKeptSecret(path.field)) take(path, entry, storedEntry)
      else if (entry === undefined && typeof storedEntry === 'string') {
        Reflect.set(value as object, path.key, storedEntry)
        taken.add(`${path.bare} ${storedEntry}`)
      }
    }
  }
  take(root, command, record)
  return (path, value, holder) =>
    value === undefined
      ? records.has(holder) && !(path.key in records.get(holder)!)
      : taken.has(`${path.bare} ${value as string}`)
}
