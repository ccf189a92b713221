import { DEFINITION, OPTION_NAMES, OPTIONS, type ControllerDefinition } from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { Draft } from '../../commands/command.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { FormController, type FormControllerOptions } from './form-controller.js'
import { followRows } from './moved-rows.js'

/** The options that simple and two-phase forms share. */
export interface SinglePageFormOptions<T extends object = object> extends FormControllerOptions<T> {
  /** Default: the fixed text of the mapping, so `/orders/new` shows `orders/new`. */
  formView?: string
  /** Shown after a submit. */
  successView?: string
  /** Calls `onFormChange` even if some text could not be converted. Errors stay with their rows. Default: `false`. */
  allowDirtyChange?: boolean
}

/** The hooks that simple and two-phase forms share. Both have one view for the form, and one for its success. */
export abstract class SinglePageFormController<T extends object> extends FormController<T> {
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...FormController[OPTION_NAMES],
    'formView',
    'successView',
    'allowDirtyChange',
  ]
  /** @internal */
  declare readonly [OPTIONS]: SinglePageFormOptions<T>

  /** The option `formView`. */
  protected getFormView(): string | undefined {
    return this[OPTIONS].formView
  }

  /** The option `successView`. */
  protected getSuccessView(): string | undefined {
    return this[OPTIONS].successView
  }

  /** Whether the request only changes the form, as a button that adds a row does. It is bound, but not validated. */
  isFormChangeRequest(_request: ActionRequest, _command: Draft<T>): Awaitable<boolean> {
    return false
  }

  /** Default: whether it is a form change request. */
  override suppressValidation(
    request: ActionRequest,
    command: Draft<T>,
    _result: BindingResult<T>,
  ): Awaitable<boolean> {
    return this.isFormChangeRequest(request, command)
  }

  /** Changes the command before the form is shown again. */
  onFormChange(
    _request: ActionRequest,
    _response: ActionResponse,
    _command: Draft<T>,
    _result: BindingResult<T>,
  ): Awaitable<void> {}

  /** The work of a submit that needs only the command. */
  doSubmitAction(_command: T): Awaitable<unknown> {
    return undefined
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const { formView, successView } = this[OPTIONS]
    return { ...super[DEFINITION](), views: [formView, successView].filter((view) => view !== undefined) }
  }
}

/** Whether a post that was bound is to be submitted. If it is a form change, this makes the change. */
export async function isToBeSubmitted<T extends object>(
  controller: SinglePageFormController<T>,
  request: ActionRequest,
  response: ActionResponse,
  command: Draft<T>,
  result: BindingResult<T>,
): Promise<boolean> {
  if (result.hasErrors && !controller[OPTIONS].allowDirtyChange) return false
  if (await controller.isFormChangeRequest(request, command)) {
    await followRows(result, () => controller.onFormChange(request, response, command, result))
    return false
  }
  return !result.hasErrors
}
