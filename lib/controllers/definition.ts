import type { Middleware } from 'koa'
import type { CommandType } from '../commands/command.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { CacheOptions } from '../http/caching.js'
import type { ActionDeclaration } from '../http/request/handler-method.js'
import type { DispatcherRequest } from '../http/request/request.js'
import type { MethodNameResolver } from '../resolvers/method-name-resolver.js'
import type { ActionOptions } from './action-options.js'
import type { ErrorHandlerTable } from './error-handlers.js'

/** The options that every controller has. */
export interface ControllerOptions extends CacheOptions {
  /** Koa middleware that runs after the dispatcher's, for each of this controller's actions. */
  interceptors?: readonly Middleware[]
  /** `null` allows all. Default: GET, HEAD and POST. */
  supportedMethods?: readonly string[] | null
  /** Refuses a request without a session, with `SessionRequiredError`. */
  requireSession?: boolean
  /** Runs the requests of one session one at a time, across all servers that share the store. */
  synchronizeOnSession?: boolean
}

/** One thing that a controller can be asked to do, ready to be called. */
export interface Action extends ActionDeclaration {
  /** Its own HTTP methods. Without them the controller's apply. */
  readonly methods?: readonly string[]
  readonly interceptors?: readonly Middleware[]
  readonly needsSession?: boolean
  readonly path?: string
  readonly form?: CommandType
  readonly formView?: string
  readonly returns?: ActionOptions['returns']
  readonly status?: number
  readonly load?: (request: ActionRequest) => unknown
  readonly referenceData?: (request: ActionRequest, ...record: unknown[]) => unknown
  readonly lastModified?: (request: ActionRequest, ...record: unknown[]) => unknown
  /** Called before the request waits for the lock of `synchronizeOnSession`. */
  readonly beforeSessionLock?: (request: DispatcherRequest) => Promise<void>
  readonly run: (request: DispatcherRequest) => unknown
  /** The application's method, for `check` to look at. */
  readonly method?: unknown
}

/** All that a dispatcher needs to know of a controller. It is made once, when the controller is mapped. */
export interface ControllerDefinition {
  /** The name of its class, or of its delegate's. */
  readonly name: string
  readonly options: ControllerOptions
  /** Of those that share a name and an HTTP method, the last counts. */
  readonly actions: readonly Action[]
  /** There is none if the controller has a single action. */
  readonly resolver?: MethodNameResolver
  /** An overridden `handleNoSuchAction`. It leaves a request to the next middleware by not answering. */
  readonly fallback?: Action
  readonly handlers: ErrorHandlerTable
  /** The views that its options name. */
  readonly views: readonly string[]
}

/* Symbols, so that nothing of ours can clash with a name in the classes that users write. */

/** The key of the method that makes a controller's `ControllerDefinition`. */
export const DEFINITION: unique symbol = Symbol('definition')

/** The key of the list of options that a controller class takes. */
export const OPTION_NAMES: unique symbol = Symbol('option names')

/** The key of a controller's options. */
export const OPTIONS: unique symbol = Symbol('options')
