// The types with which `@action` holds a method to the options `load`, `referenceData` and `returns`.
import type { CommandType, Field } from '../commands/command.js'
import type { Upload } from '../commands/upload.js'
import type { Call, DraftCall } from '../http/request/call.js'
import type { ModelAndView } from '../views/model-and-view.js'
import type { Redirect } from '../views/redirect.js'
import type { ActionResult } from './action-result.js'
import type { Answering } from './declarations.js'

/** The decorator of an action whose options name other methods, or declare its result. */
export interface CheckedActionDecorator<Options, Arguments extends unknown[]> {
  <
    This,
    Method extends (
      call: CallOf<Options, RecordOf<This, Options>>,
      ...args: [...Arguments, ...RecordArgument<This, Options>]
    ) => ActionResult,
  >(
    method: Method & Answering<Method> & Returning<Method, Options>,
    context: ClassMethodDecoratorContext<This> & HavingMethods<This, Options>,
  ): void
  <
    This,
    Method extends (
      call: CallOf<Options, RecordOf<This, Options>>,
      ...args: [...Arguments, ...RecordArgument<This, Options>]
    ) => ActionResult,
  >(
    prototype: This,
    key: string & HavingMethods<This, Options>,
    descriptor: TypedPropertyDescriptor<Method> & Answering<Method> & Returning<Method, Options>,
  ): void
}

/** The call that an action with these options is given. */
export type CallOf<Options, Record = unknown> = Options extends { command: CommandType<infer T> }
  ? Options extends { errors: true }
    ? DraftCall<T, Record>
    : Call<T, Record>
  : Call<unknown, Record>

/** What the method that `load` names gives. */
export type RecordOf<This, Options> = RecordArgument<This, Options> extends [infer Loaded] ? Loaded : unknown

/** What the method that `load` names gives, as the action's last argument. */
export type RecordArgument<This, Options> = Options extends { load: infer Name extends keyof This }
  ? This[Name] extends (...args: never) => infer Loaded
    ? [record: NonNullable<Settled<Loaded>>]
    : []
  : Options extends { load: string }
    ? [record: never]
    : []

/** `Awaited`, in a form that also resolves within a generic class. */
export type Settled<T> = [T] extends [PromiseLike<infer Value>] ? Value : Awaited<T>

/** Nothing, if the methods that the options name exist; otherwise a sentence that shows in the compiler's error. */
export type HavingMethods<This, Options> = (Options extends { load: infer Name extends string }
  ? This extends Record<Name, (call: Call) => unknown>
    ? unknown
    : `load must name a public method that takes the request, and ${Name} is none`
  : unknown) &
  (Options extends { allow: infer Allow }
    ? Allow extends (call: Call<unknown, RecordOf<This, Options>>) => boolean
      ? unknown
      : 'allow runs before binding, so it must take a Call with no command, and with the record that load finds'
    : unknown) &
  (Options extends { version: infer Version }
    ? Version extends keyof RecordOf<This, Options> | ((record: RecordOf<This, Options>) => unknown)
      ? unknown
      : 'version must be a property or a function of the record that load finds'
    : unknown) &
  (Options extends { referenceData: infer Name extends string }
    ? This extends Record<
        Name,
        (call: Call<unknown, RecordOf<This, Options>>, ...record: RecordArgument<This, Options>) => object | void
      >
      ? unknown
      : `referenceData must name a public method that takes the request, and ${Name} is none`
    : unknown)

/** Nothing, if all that a method returns can fit `returns`; otherwise the type that it should have returned. */
export type Returning<Method extends (...args: never) => unknown, Options> = Options extends { returns: infer Declared }
  ? Awaited<ReturnType<Method>> extends infer Result
    ? [Result] extends [Fitting<Result, ResultData<DeclaredValue<Declared>> | StreamedData<DeclaredValue<Declared>>>]
      ? unknown
      : { 'the result must fit the option returns': ResultData<DeclaredValue<Declared>> }
    : never
  : unknown

/** The members of `Result` that fit. A view's name and a `ModelAndView` are checked when they are rendered. */
export type Fitting<Result, Data> =
  Result extends Redirect<infer Sent>
    ? unknown extends Sent
      ? Result
      : Redirect<Data | null | undefined>
    : Data | ModelAndView | string | null | undefined | void

export type DeclaredValue<Declared> =
  Declared extends CommandType<infer T> ? T : Declared extends Field<infer T, boolean> ? T : never

/** A result that is a list may give its rows one by one. */
export type StreamedData<T> = T extends readonly (infer Item)[] | ReadonlySet<infer Item>
  ? AsyncIterable<ResultData<Item>> | Iterable<ResultData<Item>>
  : never

/** Anything that has the data of a `T`: a plain object for a command, and a list or a set for either. */
export type ResultData<T> = T extends Date | URL | Intl.Locale | Upload
  ? T
  : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? readonly ResultData<Item>[] | ReadonlySet<ResultData<Item>>
    : T extends ReadonlyMap<string, infer Value>
      ? ReadonlyMap<string, ResultData<Value>> | Readonly<Record<string, ResultData<Value>>>
      : T extends object
        ? { readonly [K in keyof T as T[K] extends (...args: never) => unknown ? never : K]: ResultData<T[K]> }
        : T
