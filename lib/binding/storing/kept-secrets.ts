import { isRequired, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { fieldFinder } from '../../commands/plan.js'

const isKeptSecret = (field: FieldDefinition): boolean => field.secret && field.keepIfBlank && isRequired(field)
const keptSecretsOf = fieldFinder(isKeptSecret)

/**
 * A command that is filled from a record gets none of its secrets. This gives it those that are required and that a
 * blank is to keep. An optional one stays `undefined`, which tells the action that none was typed.
 */
export function takeKeptSecrets(root: FieldPath, command: object, record: unknown): void {
  if (keptSecretsOf(command.constructor).length === 0) return
  const seen = new Set<unknown>()
  const take = (parent: FieldPath, value: unknown, stored: unknown): void => {
    if (typeof stored !== 'object' || stored === null || seen.has(value)) return
    seen.add(value)
    for (const [path, entry] of parent.entriesOf(value)) {
      const storedEntry = path.valueInParent(stored)
      if (!isKeptSecret(path.field)) take(path, entry, storedEntry)
      else if (entry === undefined && typeof storedEntry === 'string')
        Reflect.set(value as object, path.key, storedEntry)
    }
  }
  take(root, command, record)
}
