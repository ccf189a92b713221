import type { Awaitable } from '../../awaitable.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { CommandType } from '../../commands/command.js'
import type { ActionRequest } from './action-request.js'

/** What views and controllers need to know of an action's declaration. */
export interface ActionDeclaration {
  readonly name: string
  readonly view?: string
  readonly produces?: readonly string[]
  readonly command?: CommandType
  readonly allowedFields?: readonly string[]
  readonly requiredFields?: readonly string[]
  readonly bodyField?: string
}

/** The controller and the action that serve a request. */
export interface HandlerMethod {
  readonly controller: { createBinder(request: ActionRequest, command: object): Awaitable<DataBinder> }
  readonly action: ActionDeclaration
  /** The pattern that matched. */
  readonly pattern: string
  /** The controller's first pattern, which identifies it in every process. */
  readonly firstPattern: string
  /** The view for a model that the action returns without naming one. */
  readonly defaultView: string
  /** What the action's `load` found. */
  record: unknown
  /** The parameters that steer a form, such as `_page`. They must not act as markers on a field named `page`. */
  reservedParameters: readonly string[] | undefined
  /** The `KeptForm` of a form controller. In a WeakMap it would keep the whole request alive until a full collection. */
  keptForm: object | undefined
  /** Runs `work` and renders its result, or that of the handler for its error. */
  respond(work: () => unknown): Promise<void>
}
