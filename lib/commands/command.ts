import { ConfigurationError } from '../errors.js'
import { quote, suggestion } from '../text/wording.js'
import type { FieldCheck, WriteRule } from './context.js'
import { FieldDefinition, type DefinedCommand } from './field-definition.js'
import { commandData } from './values/plain-data.js'
import { initialize } from './plan.js'
import type { Upload } from './upload.js'

/** The declaration of one field, made by a function of `field`. */
export interface Field<T, Optional extends boolean = false> {
  /** Carries the static type; there is no such value at run time. */
  readonly '~types': { readonly value: T; readonly optional: Optional }
  /** The value is `undefined` if not sent and `null` if sent empty; a string sent empty stays `''`. */
  optional(): Field<T, true>
  /** The value, or what the function gives, is copied for each command and also replaces a blank. */
  default(value: T | (() => T)): Field<T>
  /** Says what the field is for, in OpenAPI. */
  describe(text: string): Field<T, Optional>
  /** Adds a rule, which runs on a value that is there and has passed its constraints. `R` types `context.record`. */
  check<R = unknown>(rule: FieldCheck<T, R>): Field<T, Optional>
  /** Lets a request set the field only if the rule gives `true`. Otherwise forms show it disabled, and a change is an error. */
  writableIf<R = unknown>(rule: WriteRule<R>): Field<T, Optional>
}

/** The fields of a command, by name. */
export type Fields = Readonly<Record<string, Field<unknown, boolean>>>

/** The type of a field's value. */
export type ValueOf<F extends Field<unknown, boolean>> =
  F['~types']['value'] | (F['~types']['optional'] extends true ? null : never)

/** The properties that `fields` give a command. */
export type ValuesOf<F extends Fields> = {
  -readonly [K in keyof F as F[K]['~types']['optional'] extends true ? never : K]: ValueOf<F[K]>
} & {
  -readonly [K in keyof F as F[K]['~types']['optional'] extends true ? K : never]?: ValueOf<F[K]> | undefined
}

/** Any class that extends `Command({ … })` and makes a `T`. */
export interface CommandType<T extends object = object> {
  new (): T
  readonly fields: Fields
}

/** The class that `Command` and `extend` return. */
export interface CommandClass<T extends object> {
  new (values?: Partial<T>): T
  readonly fields: Fields
  /** A subclass with more fields. It keeps this class's methods, and its instances are instances of this class. */
  extend<Self extends object, F extends Fields>(
    this: CommandType<Self>,
    fields: F,
  ): CommandClass<([keyof F & keyof Self] extends [never] ? Self : Omit<Self, keyof F>) & ValuesOf<F>>
  /** A new command with the same fields, each optional and without its default. It has none of this class's methods. */
  partial(): CommandClass<{ [K in FieldName<T>]?: T[K] | null | undefined }>
  /** A new command with only these fields. */
  pick<K extends FieldName<T>>(...names: K[]): CommandClass<Pick<T, K>>
  /** A new command with all fields but these. */
  omit<K extends FieldName<T>>(...names: K[]): CommandClass<Pick<T, Exclude<FieldName<T>, K>>>
}

/** The properties of a command that are not methods. */
export type FieldName<T> = { [K in keyof T]-?: T[K] extends (...args: never[]) => unknown ? never : K }[keyof T] &
  keyof T

/** A command that has not passed validation: any part of it may be missing. */
export type Draft<T> = T extends Date | URL | Intl.Locale | Upload | ((...args: never[]) => unknown)
  ? T
  : T extends readonly (infer Item)[]
    ? (Draft<Item> | null)[]
    : T extends Set<infer Item>
      ? Set<Draft<Item> | null>
      : T extends Map<string, infer Value>
        ? Map<string, Draft<Value> | null>
        : T extends object
          ? { [K in keyof T]?: Draft<T[K]> | null | undefined }
          : T

/**
 * Declares what a request may set, and returns a class to extend:
 * `class Address extends Command({ city: field.string() }) {}`.
 */
export function Command<F extends Fields>(fields: F): CommandClass<ValuesOf<F>> {
  if (new.target) throw new ConfigurationError('Call Command with the fields: class X extends Command({ … }) {}.')
  return Root.extend(fields) as CommandClass<ValuesOf<F>>
}

class Root {
  static readonly fields: Readonly<Record<string, FieldDefinition>> = {}

  static extend(added: Fields): unknown {
    for (const [name, definition] of Object.entries(added)) checkField(name, definition)
    const fields = Object.freeze({ ...this.fields, ...(added as object) })
    return class Command extends this {
      static override readonly fields = fields
    }
  }

  static partial(): unknown {
    const change = { isOptional: true, createDefault: undefined, hasFixedDefault: false }
    return Root.extend(fieldsFrom(Object.entries(this.fields).map(([name, field]) => [name, field.with(change)])))
  }

  static pick(...names: string[]): unknown {
    return selected(this, names, true)
  }

  static omit(...names: string[]): unknown {
    return selected(this, names, false)
  }

  constructor(values?: object) {
    initialize(this as object as Record<string, unknown>, new.target as object as DefinedCommand, values)
  }

  /** Keeps secrets out of `JSON.stringify`, and prints maps, sets and bigints. */
  toJSON(): unknown {
    return commandData(this)
  }
}

/** A command with the fields that are among `names`, or with those that are not. */
function selected({ name: owner, fields }: typeof Root, names: readonly string[], isAmong: boolean): unknown {
  const unknown = names.find((name) => !Object.hasOwn(fields, name))
  if (unknown !== undefined) {
    const advice = suggestion(String(unknown), Object.keys(fields))
    throw new ConfigurationError(`${owner} has no field ${quote(String(unknown))}. ${advice}`)
  }
  return Root.extend(fieldsFrom(Object.entries(fields).filter(([name]) => names.includes(name) === isAmong)))
}

function fieldsFrom(entries: readonly [string, FieldDefinition][]): Fields {
  return Object.fromEntries(entries) as object as Fields
}

function checkField(name: string, definition: unknown): void {
  if (typeof definition === 'function' && definition.prototype instanceof Root) {
    throw new ConfigurationError(`The field ${quote(name)} is a command. Write field.object(${definition.name}).`)
  }
  if (!(definition instanceof FieldDefinition)) {
    throw new ConfigurationError(`The field ${quote(name)} must be made by a call such as field.string().`)
  }
  if (/^$|^!|[.[\]]/.test(name) || ['__proto__', 'constructor', 'toJSON'].includes(name)) {
    throw new ConfigurationError(`A field cannot be named ${quote(name)}. For nested values use field.object().`)
  }
}
