import type { BindingResult } from '../../binding/binding-result.js'
import { fromStored, toStored } from '../../http/store/stored-value.js'

/** Format 1 of one error in a stored form. It is worded again when it is shown, in the locale of that request. */
export interface StoredError {
  readonly code: string
  readonly field?: string
  readonly isBuiltIn?: boolean
  readonly args?: unknown
  readonly message?: string
  /** What was typed into the field. */
  readonly typed?: readonly string[]
  /** Whether that could not be converted, and so is not in the command. */
  readonly isUnbound?: boolean
}

/** The errors of a result, as they are stored. `onlyUnbound` keeps to the text that the command does not hold. */
export function storedErrors(result: BindingResult, onlyUnbound = false): StoredError[] {
  const { editors } = result.owner.conversion.config
  const wanted = result.rejections.filter(({ path }) => !onlyUnbound || (path && result.unbound.has(path.name)))
  return wanted.map(({ code, path, isBuiltIn, args, message }) => ({
    code,
    field: path?.name,
    isBuiltIn,
    args: args && toStored(args, editors),
    message,
    typed: path && result.typed.get(path.name),
    isUnbound: path && result.unbound.has(path.name),
  }))
}

/** Adds stored errors to a result. One on a field that the command no longer has is dropped. */
export function restoreErrors(result: BindingResult, errors: readonly StoredError[]): void {
  const { editors } = result.owner.conversion.config
  for (const { field, typed, isUnbound, args, ...rest } of errors) {
    const path = field === undefined ? undefined : result.root.find(field)
    if (field !== undefined && !path) continue
    if (path && typed) result.typed.set(path.name, typed)
    if (path && isUnbound) result.unbound.add(path.name)
    const rejectedValue = isUnbound ? typed?.join(',') : path?.valueIn(result.target)
    result.add({ ...rest, path, rejectedValue, args: fromStored(args, editors) as unknown[] | undefined })
  }
}
