import type { CommandType, Field, ValueOf } from './command.js'
import type { PickerOptions, ReferenceOptions } from './context.js'
import type { AsyncEditor } from './editor.js'
import { calendarField, type CalendarOptions } from './kinds/calendar.js'
import { booleanField, enumField } from './kinds/choices.js'
import {
  mapField,
  objectField,
  rowsField,
  sequenceField,
  type ListOptions,
  type RowsOptions,
} from './kinds/containers.js'
import { csvField, type CsvOptions } from './kinds/csv.js'
import { customField } from './kinds/custom.js'
import { dateField, type DateOptions } from './kinds/dates.js'
import { fileField, type StoredFileField, type StoredFileOptions } from './kinds/file.js'
import { jsonField, type JsonValue } from './kinds/json.js'
import { bigintField, decimalField, integerField, numberField, type NumberOptions } from './kinds/numbers.js'
import { referenceField } from './kinds/reference.js'
import { localeField, stringField, urlField, type StringOptions } from './kinds/text.js'
import { unionField, type UnionOf } from './kinds/union.js'
import type { Upload } from './upload.js'

/** The types that a command's fields can have. Each is required unless made `.optional()` or given a `.default()`. */
export const field = {
  string(options: StringOptions = {}): Field<string> {
    return stringField(options)
  },

  /** If required, it is `false` when a form leaves it out: that is an unticked box. `mustBe` refuses that. */
  boolean: (options: { mustBe?: true } = {}): Field<boolean> => booleanField(options),

  enum<const T extends string | number>(values: readonly T[], options: { ignoreCase?: boolean } = {}): Field<T> {
    return enumField(values, options)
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
    return dateField('date', options)
  },

  /** As `date`, but a form always asks for the time too. */
  dateTime: (options: DateOptions = {}): Field<Date> => dateField('dateTime', options),

  /** A day of the calendar, held as `'1990-05-17'`. It is the same day in every time zone. */
  day: (options: CalendarOptions = {}): Field<string> => calendarField('day', options),

  /** A time of day, held as `'09:30'`, or as `'09:30:15'` if seconds were sent. */
  time: (options: CalendarOptions = {}): Field<string> => calendarField('time', options),

  /** A month, held as `'2030-12'`. */
  month: (options: CalendarOptions = {}): Field<string> => calendarField('month', options),

  /** An ISO 8601 week, held as `'2030-W05'`. */
  week: (options: Omit<CalendarOptions, 'pattern'> = {}): Field<string> => calendarField('week', options),

  /** Any JSON value. A form shows it as text, in a textarea. */
  json: (): Field<JsonValue> => jsonField(),

  /** One of your records, which a request names by its key. */
  reference: referenceField as {
    <T, Values = Record<string, unknown>>(options: PickerOptions<T, Values>): Field<T>
    <T>(options: ReferenceOptions<T>): Field<T>
  },

  /** `maxSize` is bytes or text such as `'2mb'`; `accept` is as in HTML: `'image/*'`, `['.pdf', 'text/csv']`. */
  file: fileField as {
    <R = unknown, Part = unknown>(options: StoredFileOptions<R, Part>): StoredFileField
    (options?: { maxSize?: number | string; accept?: string | readonly string[] }): Field<Upload>
  },

  /** An uploaded CSV file, held as a command for each row. With `bodyField` it can also be a `text/csv` body. */
  csv: <T extends object>(row: CommandType<T>, options: CsvOptions = {}): Field<T[]> => csvField(row, options),

  /** A class of your own, read by `editor` or else by one from the dispatcher's `editors` or from `initBinder`. */
  of<T>(type: abstract new (...args: never[]) => T, editor?: AsyncEditor<NoInfer<T>>): Field<T> {
    return customField(type, editor)
  },

  /** Another command. One that contains itself is given as `(): CommandType<Tree> => Tree`. */
  object<T extends object>(type: CommandType<T> | (() => CommandType<T>)): Field<T> {
    return objectField(type)
  },

  /** One of several commands, told apart by the field `tag`: `payment.type=card&payment.number=…`. */
  union: <const Tag extends string, Members extends Readonly<Record<string, CommandType>>>(
    tag: Tag,
    members: Members,
  ): Field<UnionOf<Tag, Members>> => unionField(tag, members),

  /** Rows that a person adds, removes and reorders. Those that a request sends are the whole list. */
  rows: <T extends object>(
    type: CommandType<T> | (() => CommandType<T>),
    options: RowsOptions<NoInfer<T>> = {},
  ): Field<T[]> => rowsField(type, options),

  list: <F extends Field<unknown, boolean>>(item: F, options: ListOptions = {}): Field<ValueOf<F>[]> =>
    sequenceField('list', item, options),

  set: <F extends Field<unknown, boolean>>(item: F, options: ListOptions = {}): Field<Set<ValueOf<F>>> =>
    sequenceField('set', item, options),

  map: <F extends Field<unknown, boolean>>(value: F): Field<Map<string, ValueOf<F>>> => mapField(value),
}
