import type { CheckContext, WriteRule } from '../commands/context.js'
import { isThenable } from '../commands/editor.js'
import { partsOf, type FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { fieldFinder } from '../commands/plan.js'
import { sameValue } from '../commands/values/values.js'
import { warnOfFailedRule } from './errors/warnings.js'

const fieldsWithRules = fieldFinder((field) => field.writeRules.length > 0)

/** Whether a command class has a field with `writableIf` at any depth. */
export function hasWriteRules(type: object): boolean {
  return fieldsWithRules(type).length > 0
}

/** The fields that are locked for one request, since their `writableIf` did not give `true`. */
export class Locks {
  private constructor(private readonly refusing: ReadonlySet<WriteRule<never>>) {}

  /** Asks each rule of a command class once. `undefined` if they all agree. */
  static of(type: { readonly name: string }, context: CheckContext): Locks | undefined {
    const rules = new Set(fieldsWithRules(type).flatMap(({ writeRules }) => writeRules))
    const refusing = [...rules].filter((rule) => !agrees(rule as WriteRule, context, type.name))
    return refusing.length > 0 ? new Locks(new Set(refusing)) : undefined
  }

  /** Whether a field is locked itself, or is a collection of locked elements. */
  has(field: FieldDefinition): boolean {
    return (
      field.writeRules.some((rule) => this.refusing.has(rule)) || (field.item !== undefined && this.has(field.item))
    )
  }

  /** Whether a place is locked, or lies in one that is. */
  cover({ steps }: FieldPath): boolean {
    return steps.some(({ field, memberOf }) => this.has(memberOf?.field ?? field))
  }

  /** Whether any field below this one is locked. */
  areBelow(field: FieldDefinition): boolean {
    const reached = new Set([field])
    for (const outer of reached) for (const inner of partsOf(outer)) reached.add(inner)
    return [...reached].some((one) => this.has(one))
  }

  /** Whether dropping the value at a place would lose something locked. What any new row has, such as a default, is no loss. */
  areIn(path: FieldPath, value: unknown, seen: Set<unknown> = new Set()): boolean {
    const { field, key, parent } = path
    if (!this.cover(path)) {
      if (field.scalar || seen.has(value)) return false
      seen.add(value)
      return path.entriesOf(value).some(([child, entry]) => this.areIn(child, entry, seen))
    }
    const rows = parent?.parent?.field.rows
    if (rows?.key === key) return false
    // A command is not given the record's secrets and files, so it cannot tell that there are none.
    if (rows?.removedBy === key || field.secret || field.currentFile) return true
    const fresh = field.hasFixedDefault ? field.createDefault!() : field.scalar?.isCheckbox ? false : undefined
    return value != null && !sameValue(field, value, fresh)
  }
}

function agrees(rule: WriteRule, context: CheckContext, commandName: string): boolean {
  try {
    const answer: unknown = rule(context)
    if (!isThenable(answer)) return answer === true
    answer.then(undefined, () => {})
    throw new TypeError('It returned a promise, and must give true or false at once.')
  } catch (error) {
    warnOfFailedRule(rule, commandName, error)
    return false
  }
}
