import type { Middleware } from 'koa'
import type { ErrorClass } from '../actions/error-handlers.js'
import type { Awaitable } from '../awaitable.js'
import type { DataBinder } from '../binding/data-binder.js'
import type { Validator } from '../binding/validator.js'
import type { AsyncEditor, EditorType } from '../commands/editor.js'
import type { CrossOriginOptions } from '../http/cross-origin.js'
import type { LimitOptions } from '../http/limits.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { Call, CurrentUser } from '../http/request/call.js'
import type { SessionOptions } from '../http/session/session.js'
import type { Store } from '../http/store/store.js'
import type { UploadOptions } from '../http/upload-folders.js'
import type { MessageSource } from '../messages/message-source.js'
import type { Views } from '../views/view.js'

/** Runs `work` in a database transaction: commits if it resolves, and rolls back if it rejects. It may try `work` again. */
export type Transaction = (work: () => Promise<void>, call: Call) => PromiseLike<unknown>

/** Options of a `Dispatcher`, and of `controller.middleware()`. */
export interface DispatcherOptions {
  /** A folder of `.njk` templates, a `ViewResolver`, or several to ask in order. Without it, models are sent as JSON. */
  views?: Views
  /** A base name such as `config/messages`, several of which the first wins, or a `MessageSource`. */
  messages?: string | readonly string[] | MessageSource
  /** The locales on offer, the default first. `Accept-Language` chooses. Default: `en` alone. */
  locales?: readonly string[]
  /** Finds the request's user. With it, every action needs one, unless it or its controller says `anonymous: true`. */
  authenticate?: (call: Call) => Awaitable<CurrentUser | null | undefined | false>
  /** Where a browser without a user is sent: a path within the mount or else on the site, or a whole URL. */
  loginUrl?: string
  /** What `WWW-Authenticate` tells a program without a user. Default: `Bearer`. */
  authScheme?: string
  /** Tells users apart, for the keys of `once` and the forms that wait for them. Default: `user.id`. */
  userKey?: (user: CurrentUser) => string | number | bigint
  /** Koa middleware that runs once the action is known, before anything is bound. */
  interceptors?: readonly Middleware[]
  /** Wraps loading, binding and the action, for every request whose method is not GET, HEAD or OPTIONS. */
  transaction?: Transaction
  /** How long the key of an action with `once` lasts. Default: 24 hours. */
  onceSeconds?: number
  /** Objects with `@handles` methods, asked in order after the controller's own. */
  advice?: readonly object[]
  /** The pages for errors that no handler took, by status or class: `[[404, 'errors/missing'], [Error, 'errors/other']]`. */
  errorViews?: readonly (readonly [statusOrClass: number | ErrorClass, view: string])[]
  /** Lets a form ask for PUT, PATCH or DELETE with the parameter `_method`. */
  methodOverride?: boolean
  /** Sets up every binder, before the controller's own `initBinder`. */
  initBinder?: (request: ActionRequest, binder: DataBinder) => unknown
  /** The editors for the whole application, by type. */
  editors?: readonly (readonly [type: EditorType, editor: AsyncEditor<unknown>])[]
  /** Run for every command that they support, before the controller's. */
  validators?: readonly Validator[]
  /** For sessions, forms and locks. Default: one `MemoryStore` for each Koa application. */
  store?: Store
  sessions?: SessionOptions
  uploads?: UploadOptions
  crossOrigin?: CrossOriginOptions
  limits?: LimitOptions
  /** For a query or form that declares none. Default: UTF-8. */
  charset?: string
  /** Default: UTC. */
  timeZone?: string
  /** Whether requests that arrive together run together, which saves processor time. Default: `true`. */
  batching?: boolean
}
