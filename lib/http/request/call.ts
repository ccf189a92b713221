import type { BindingResult } from '../../binding/binding-result.js'
import type { Draft } from '../../commands/command.js'
import type { ActionRequest, ActionResponse } from './action-request.js'

/**
 * An action's first argument: the request, and all else that the action is called with. It can be destructured, since its
 * methods work without `this`. Hooks, interceptors and error handlers get the same object.
 */
export type Call<Command = unknown, Record = unknown> = ActionRequest &
  CallMembers<Record> & {
    /** The action's command, bound and validated. */
    readonly command: Command
    /** The outcome of binding the command. */
    readonly result: Command extends object ? BindingResult<Command> : BindingResult | undefined
  }

/** The call of an action with `errors: true`, or of a form's hook that also sees bad input. */
export type DraftCall<Command extends object = object, Record = unknown> = ActionRequest &
  CallMembers<Record> & {
    /** The command as far as it was bound. `result.valid()` gives it with its full type. */
    readonly command: Draft<Command>
    readonly result: BindingResult<Command>
    /** Keeps an action without `errors: true` from asking for this type. There is no such value at run time. */
    readonly '~draft': true
  }

/** The call of an error handler. */
export type ErrorCall<E extends Error = Error> = Call & { readonly error: E }

/** The type of the application's users. Augment it: `declare module 'koa-multiaction' { interface CurrentUser extends User {} }`. */
export interface CurrentUser {}

/** What every call has beyond the request. */
export interface CallMembers<Record = unknown> {
  /** What the action's `load` found. */
  readonly record: Record
  /** What the dispatcher's `authenticate` gave. Reading it when there is no user asks for a login. */
  user: CurrentUser
  /** The user, if there is one. */
  readonly optionalUser: CurrentUser | undefined
  /** Koa's own `ctx.response`. */
  readonly response: ActionResponse
  /** The zone in which times are read and printed. It starts as the dispatcher's, and an interceptor may set another. */
  timeZone: string
  /** A message in the request's locale. */
  message(this: void, code: string, ...args: unknown[]): string
  /** Where to go after a login: the page that was asked for or the form that was sent, or else `fallback`. */
  returnUrl(this: void, fallback: string): Promise<string>
  /** The body's bytes before any parsing, as a webhook's signature needs them. A multipart body has none. */
  bytes(this: void): Promise<Buffer>
}
