import type { FieldPath } from '../commands/field-path.js'
import type { Conversion } from './conversion.js'
import type { Locks } from './locks.js'
import type { MessageCodesResolver } from './message-codes.js'

/** An error on the command as a whole. */
export interface ObjectError {
  readonly code: string
  /** The keys under which its message is looked up, the most specific first. */
  readonly codes: readonly string[]
  /** The arguments of its message. For the built-in errors of a field, the first is the field's label. */
  readonly args: readonly unknown[]
  /** The message, in the request's locale. */
  readonly message: string
}

/** An error on one field. */
export interface FieldError extends ObjectError {
  readonly field: string
  /** What was sent, if it could not be converted; otherwise the converted value. Never a secret. */
  readonly rejectedValue: unknown
}

/** What a result shares with its binder, whose options can change after the result exists. */
export interface ResultOwner {
  /** What an action's `load` gave. */
  readonly record: unknown
  readonly target: object
  readonly objectName: string
  readonly messageCodesResolver: MessageCodesResolver | undefined
  readonly conversion: Conversion
  readonly fieldMarkerPrefix: string | null
  readonly fieldDefaultPrefix: string | null
  readonly allowedFields: readonly string[]
  readonly disallowedFields: readonly string[]
  readonly requiredFields: readonly string[]
  /** The fields that `writableIf` bars, if there are any. */
  readonly locks: Locks | undefined
  /** What the action's `load` gave. */
  readonly loaded: unknown
  /** Whether a value waits for a lookup or an async editor. */
  readonly isPending: boolean
  /** What the request sent for a place. */
  sentAt(path: FieldPath): readonly unknown[] | undefined
  /** The names of the places at or below which the request sent anything. */
  sentPlaces(): ReadonlySet<string>
  /** Whether values came as JSON or XML, which name an object once for all its fields. */
  readonly hasSentData: boolean
}

/** An error before it is worded, in the form in which a stored form keeps it. */
export interface Rejection {
  readonly code: string
  readonly path?: FieldPath
  readonly rejectedValue?: unknown
  /** Whether the arguments follow the field's label, as those of the built-in errors do. */
  readonly isBuiltIn?: boolean
  readonly args?: readonly unknown[]
  readonly message?: string
}
