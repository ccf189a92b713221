import { isRequired, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { fieldFinder } from '../../commands/plan.js'

/** Whether the value at a place is a secret that came from the record. */
export type IsStored = (path: FieldPath, value: unknown) => boolean

const isKeptSecret = (field: FieldDefinition): boolean => field.secret && field.keepIfBlank && isRequired(field)
const keptSecretsOf = fieldFinder(isKeptSecret)

/**
 * A command that is filled from a record gets none of its secrets. This gives it those that are required and that a
 * blank is to keep. An optional one stays `undefined`, which tells the action that none was typed.
 * It returns a test for the values that it has taken.
 */
export function takeKeptSecrets(root: FieldPath, command: object, record: unknown): IsStored | undefined {
  if (keptSecretsOf(command.constructor).length === 0) return undefined
  const taken = new Set<string>()
  const seen = new Set<unknown>()
  const take = (parent: FieldPath, value: unknown, stored: unknown): void => {
    if (typeof stored !== 'object' || stored === null || seen.has(value)) return
    seen.add(value)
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
  return (path, value) => taken.has(`${path.bare} ${value as string}`)
}
