import type { FieldPath } from '../../commands/field-path.js'
import { fieldFinder } from '../../commands/plan.js'
import { partsFromRecord } from '../../commands/values/record-values.js'
import { isUpload } from '../../commands/upload.js'

/** Whether the value at a place is a secret that came from the record, or is missing since the record has it by another name. */
export type IsStored = (path: FieldPath, value: unknown, holder?: object) => boolean

const unsendablesOf = fieldFinder((field) => field.secret || field.currentFile)

/**
 * Prepares the secrets and files of a command that starts from a record, which gives it none of them.
 *
 * It gets the record's value for each secret that `isKept`, but for an optional one: that stays `undefined`, which tells
 * the action that none was typed. So does one for which the record has no property, as when it keeps a `passwordHash`.
 * A field with a stored file starts as `undefined` too, whatever was copied there.
 * This returns a test for the secrets that it has taken.
 */
export function prepareUnsendables(
  root: FieldPath,
  command: object,
  record: unknown,
  isKept: (secret: FieldPath) => boolean,
): IsStored | undefined {
  if (unsendablesOf(command.constructor).length === 0) return undefined
  const taken = new Set<string>()
  const parts = new Map<unknown, object | undefined>()
  const visit = (parent: FieldPath, holder: unknown, part: unknown): void => {
    if (parts.has(holder)) return
    parts.set(holder, typeof part === 'object' && part !== null ? part : undefined)
    for (const [path, value] of parent.entriesOf(holder)) {
      const { currentFile, secret, isOptional } = path.field
      const stored = path.valueInParent(part)
      if (currentFile && !isUpload(value)) Reflect.deleteProperty(holder as object, path.key)
      else if (!path.field.scalar) visit(path, value, partsFromRecord(path.field, stored))
      else if (
        secret &&
        !isOptional &&
        !parent.field.item &&
        isKept(path) &&
        (value === undefined || path.field.createDefault)
      ) {
        if (typeof stored !== 'string') continue
        Reflect.set(holder as object, path.key, stored)
        taken.add(`${path.bare} ${stored}`)
      }
    }
  }
  visit(root, command, record)
  return (path, value, holder) => {
    if (value !== undefined) return taken.has(`${path.bare} ${value as string}`)
    const part = parts.get(holder)
    return part !== undefined && !(path.key in part) && path.field.secret && isKept(path)
  }
}
