import type { Middleware } from 'koa'
import type { Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { DataBinder } from '../binding/data-binder.js'
import type { CommandType } from '../commands/command.js'
import type { CacheOptions } from '../http/caching.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { ActionDeclaration, HandlerMethod } from '../http/request/handler-method.js'
import type { DispatcherRequest } from '../http/request/request.js'
import type { MethodNameResolver } from '../resolvers/method-name-resolver.js'
import type { ActionOptions, StepOptions, VersionOptions } from './action-options.js'
import type { ErrorHandlerTable } from './error-handlers.js'

/** The options that every controller has. */
export interface ControllerOptions extends CacheOptions, StepOptions {
  /** Koa middleware that runs after the dispatcher's, for each of this controller's actions. */
  interceptors?: readonly Middleware[]
  /** `null` allows all. Default: GET, HEAD and POST. */
  supportedMethods?: readonly string[] | null
  /** Refuses a request without a session, with `SessionRequiredError`. */
  requireSession?: boolean
}

/** One thing that a controller can be asked to do, ready to be called. */
export interface Action extends ActionDeclaration, Readonly<StepOptions & VersionOptions> {
  readonly summary?: string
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
  /** The name of the method behind `load`. */
  readonly loadName?: string
  readonly referenceData?: (request: ActionRequest, ...record: unknown[]) => unknown
  readonly lastModified?: (request: ActionRequest, ...record: unknown[]) => unknown
  /** Whether the action is called on bad input too. */
  readonly errors?: boolean
  /** Makes the command and binds it. A workflow does that within `invoke`, between its hooks. */
  readonly binding?: CommandBinding
  readonly invoke: (request: DispatcherRequest, handler: HandlerMethod) => unknown
  /** The binder that a submit would have, with nothing bound, for a question of the browser script. None refuses it. */
  readonly binderForQuestion?: (request: DispatcherRequest, record: unknown) => Promise<DataBinder | undefined>
  /** What a form controller adds to the steps. */
  readonly workflow?: FormWorkflow
  /** The application's method, for `check` to look at. */
  readonly method?: unknown
}

/** The two halves of the step that gives an action its command. */
export interface CommandBinding {
  /** A new command, with the values of the record. */
  newCommand(request: DispatcherRequest, record: unknown): Promise<object>
  /** Binds the request onto it, and validates it. */
  bind(request: DispatcherRequest, command: object): Promise<BindingResult>
}

/** What the steps of a request need to know of a form controller. */
export interface FormWorkflow {
  /** Whether the request may submit a form that is kept on the server, whose lock is then taken. */
  mayBeKept(request: DispatcherRequest): boolean
  /** Gives the result that shows a form as typed which was sent without a login. A controller with its own `handleRequest` has none. */
  readonly resume: ((request: DispatcherRequest) => unknown) | undefined
  /** Gives the result that shows the form again, for an error that was found after the workflow had ended. */
  showAgain(request: DispatcherRequest, result: BindingResult): unknown
}

/** A controller, as its dispatcher sees it. */
export interface Mappable {
  readonly [OPTIONS]: ControllerOptions & { readonly commandName?: string }
  [DEFINITION](): ControllerDefinition
  createBinder(request: ActionRequest, command: object): Awaitable<DataBinder>
}

/** All that a dispatcher needs to know of a controller. It is made once, when the controller is mapped. */
export interface ControllerDefinition {
  /** The name of its class, or of its delegate's. */
  readonly name: string
  readonly options: ControllerOptions & VersionOptions
  /** Of those that share a name and an HTTP method, the last counts. */
  readonly actions: readonly Action[]
  /** There is none if the controller has a single action. */
  readonly resolver?: MethodNameResolver
  /** An overridden `handleNoSuchAction`. It leaves a request to the next middleware by not answering. */
  readonly fallback?: Action
  readonly handlers: ErrorHandlerTable
  /** The views that its options name. */
  readonly views: readonly string[]
  /** Whether it may give its binders editors that the dispatcher does not know. */
  readonly setsUpBinders: boolean
  /** Says which of its methods have the name of a Spring hook that is never called. */
  readonly warnings: readonly string[]
}

/* Symbols, so that nothing of ours can clash with a name in the classes that users write. */

/** The key of the method that makes a controller's `ControllerDefinition`. */
export const DEFINITION: unique symbol = Symbol('definition')

/** The key of the list of options that a controller class takes. */
export const OPTION_NAMES: unique symbol = Symbol('option names')

/** The key of the name of the Spring class that a controller class stands for. */
export const SPRING_CLASS: unique symbol = Symbol('Spring class')

/** The key of a controller's options. */
export const OPTIONS: unique symbol = Symbol('options')
