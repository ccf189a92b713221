import { labelOf } from '../../binding/message-codes.js'
import type { CommandType } from '../../commands/command.js'
import { fieldNamed, isSecret, partsOf } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { planOf } from '../../commands/plan.js'
import { isBlank } from '../../commands/typed-text.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { isRowKey } from '../versions/fingerprints.js'

/** One thing that a person typed into a form. */
export interface TypedValue {
  readonly label: string
  readonly value: string
}

/** Whether a parameter is a field of the command whose value may be shown or stored. */
export function openFieldAt(type: CommandType, name: string): FieldPath | undefined {
  let path: FieldPath | undefined
  try {
    path = planOf(type).root.find(name)
  } catch {
    return undefined
  }
  // Below a union, another member may have a secret of this name.
  const union = path?.steps.map((step) => step.memberOf ?? step).find(({ field }) => field.union)
  return path && !isSecret(path.field) && !(union && hasSecretNamed(union, path.key)) ? path : undefined
}

/** What a browser's form held, without secrets and the keys of rows, for a page that cannot show the form itself. */
export function typedValuesOf(request: DispatcherRequest, command: CommandType, objectName: string): TypedValue[] {
  return [...request.parameters].flatMap(([name, value]) => {
    const path = isBlank(value) ? undefined : openFieldAt(command, name)
    if (!path || isRowKey(path)) return []
    return { label: request.config.messages.resolve(labelOf(path, objectName), undefined, request), value }
  })
}

function hasSecretNamed(union: FieldPath, key: string | number): boolean {
  const reached = new Set([union.field])
  for (const outer of reached) for (const inner of partsOf(outer)) reached.add(inner)
  return [...reached].some(({ fields }) => {
    const field = fieldNamed(fields, key)
    return field !== undefined && isSecret(field)
  })
}
