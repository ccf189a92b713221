import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { CommandType } from '../../commands/command.js'
import type { ActionRequest } from './action-request.js'

/** What views and controllers need to know of an action's declaration. */
export interface ActionDeclaration {
  readonly name: string
  readonly view?: string
  readonly formView?: string
  readonly produces?: readonly string[]
  readonly command?: CommandType
  readonly allowedFields?: readonly string[]
  readonly requiredFields?: readonly string[]
  readonly bodyField?: string
  readonly declaredResult?: { readonly isList: boolean } | undefined
  readonly put?: 'replace' | 'merge' | undefined
}

/** The controller and the action that serve a request. */
export interface HandlerMethod {
  readonly controller: { createBinder(request: ActionRequest, command: object): Awaitable<DataBinder> }
  readonly action: ActionDeclaration
  /** All the controller's actions. A form on this page may be sent to one of them. */
  readonly actions: readonly ActionDeclaration[]
  /** The pattern that matched. */
  readonly pattern: string
  /** The controller's first pattern, which identifies it in every process. */
  readonly firstPattern: string
  /** The view for a model that the action returns without naming one. */
  readonly defaultView: string
  /** What the action's `load` found. */
  readonly record: unknown
  /** The action's command, from the moment that it is made or restored. */
  readonly command: object | undefined
  /** The outcome of binding the command, from the moment that it has a binder. */
  result: BindingResult | undefined
  /** The parameters that steer a form, such as `_page`. They must not act as markers on a field named `page`. */
  readonly reservedParameters: readonly string[] | undefined
}
