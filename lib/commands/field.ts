import type { CommandType, Field, ValueOf } from './command.js'
import type { Editor } from './editor.js'
import { booleanField, enumField } from './kinds/choices.js'
import { mapField, objectField, sequenceField, type ListOptions } from './kinds/containers.js'
import { customField } from './kinds/custom.js'
import { dateField, type DateOptions } from './kinds/dates.js'
import { fileField } from './kinds/file.js'
import { bigintField, decimalField, integerField, numberField, type NumberOptions } from './kinds/numbers.js'
import { localeField, stringField, urlField, type StringOptions } from './kinds/text.js'
import type { Upload } from './upload.js'

/** The types that a command's fields can have. Each is required unless made `.optional()` or given a `.default()`. */
export const field = {
  string(options: StringOptions = {}): Field<string> {
    return stringField(options)
  },

  /** If required, it is `false` when a form leaves it out: that is an unticked box. */
  boolean: (): Field<boolean> => booleanField(),

  enum<const T extends string | number>(values: readonly T[]): Field<T> {
    return enumField(values)
  },

  /** A whole number within ±(2^53 - 1). A larger one is an error, never rounded. */
  integer: (options: NumberOptions = {}): Field<number> => integerField(options),

  number: (options: NumberOptions = {}): Field<number> => numberField(options),

  bigint: (): Field<bigint> => bigintField(),

  /** An exact decimal, held as a string such as `'19.99'`. `scale` is the most digits after the point. */
  decimal(options: NumberOptions<number | string> & { scale?: number } = {}): Field<string> {
    return decimalField(options)
  },

  /** An http or https URL. */
  url: (): Field<URL> => urlField(),

  locale: (): Field<Intl.Locale> => localeField(),

  date(options: DateOptions = {}): Field<Date> {
    return dateField(options)
  },

  /** `maxSize` is bytes or text such as `'2mb'`; `accept` is as in HTML: `'image/*'`, `['.pdf', 'text/csv']`. */
  file(options: { maxSize?: number | string; accept?: string | readonly string[] } = {}): Field<Upload> {
    return fileField(options)
  },

  /** A class of your own, read by `editor` or else by the one in the dispatcher's `editors`. */
  of<T>(type: abstract new (...args: never[]) => T, editor?: Editor<NoInfer<T>>): Field<T> {
    return customField(type, editor)
  },

  /** Another command. One that contains itself is given as `(): CommandType<Tree> => Tree`. */
  object<T extends object>(type: CommandType<T> | (() => CommandType<T>)): Field<T> {
    return objectField(type)
  },

  list: <F extends Field<unknown, boolean>>(item: F, options: ListOptions = {}): Field<ValueOf<F>[]> =>
    sequenceField('list', item, options),

  set: <F extends Field<unknown, boolean>>(item: F, options: ListOptions = {}): Field<Set<ValueOf<F>>> =>
    sequenceField('set', item, options),

  map: <F extends Field<unknown, boolean>>(value: F): Field<Map<string, ValueOf<F>>> => mapField(value),
}
