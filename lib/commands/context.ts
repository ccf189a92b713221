import type { Awaitable } from '../awaitable.js'
import type { EditorContext } from './editor.js'

/** What a reference's functions are given. In a request it also has `request`. */
export interface FieldContext extends EditorContext {}

/** What a check or a validator is given. */
export interface CheckContext<R = unknown> extends FieldContext {
  /** What the action's `load` gave, if it has that option. */
  readonly record: R | undefined
}

/** What a check has found: an error's code, alone or with more. `path` names a field below the one that is checked. */
export type CheckFailure = string | { code: string; args?: readonly unknown[]; message?: string; path?: string }

/** A rule of the application's for one field. It returns nothing for a good value. */
export type FieldCheck<T, R = unknown> = (
  value: T,
  context: CheckContext<R>,
) => Awaitable<CheckFailure | null | undefined | void>

/** Says whether a request may set a field. Anything but `true` bars it. */
export type WriteRule<R = unknown> = (context: CheckContext<R>) => boolean

/** Options of `field.reference`. */
export interface ReferenceOptions<T> {
  /** The record that has this key, or nothing. It decides what may be chosen. */
  find(key: string, context: FieldContext): Awaitable<T | null | undefined>
  /** The text by which forms, JSON and XML name a record. */
  key(record: NoInfer<T>): string
  /** Lets JSON send an object in place of the key, such as `{ id: 7, label: 'North' }`. Only this property is read. */
  readonly keyProperty?: string
  /** What a person sees of a record. Default: its key. */
  label?(record: NoInfer<T>): string
  /** The records that the form helpers offer. */
  choices?(context: FieldContext): Awaitable<Iterable<NoInfer<T>>>
  /** Those of the records that exist, in any order. It serves a whole list in one call. */
  findMany?(keys: string[], context: FieldContext): Awaitable<Iterable<NoInfer<T>>>
}

/** What the functions of a reference with `search` or `dependsOn` are given. */
export interface PickerContext<Values = Record<string, unknown>> extends FieldContext {
  /** The fields that `dependsOn` names, as they were bound. One that is blank or was not found is `undefined`. */
  readonly values: Readonly<Partial<Values>>
}

/** Options of `field.reference` for a table too large for a select, or for choices that depend on other fields. */
export interface PickerOptions<T, Values = Record<string, unknown>> extends Omit<
  ReferenceOptions<T>,
  'find' | 'findMany' | 'choices'
> {
  /** The record that has this key, or nothing. It alone decides what may be chosen. */
  find(key: string, context: PickerContext<Values>): Awaitable<T | null | undefined>
  /** Those of the records that exist, in any order. It serves a whole list in one call. */
  findMany?(keys: string[], context: PickerContext<Values>): Awaitable<Iterable<NoInfer<T>>>
  /** The records that the form helpers offer, unless there is `search`. */
  choices?(context: PickerContext<Values>): Awaitable<Iterable<NoInfer<T>>>
  /** The records that fit what a person has typed, the best first. At most 20 are shown. */
  search?(text: string, context: PickerContext<Values>): Awaitable<Iterable<NoInfer<T>>>
  /** The fields beside this one whose values its functions need. */
  readonly dependsOn?: readonly string[]
}
