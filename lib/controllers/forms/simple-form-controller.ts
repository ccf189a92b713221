import type { ActionResult } from '../../actions/action-result.js'
import { nameOf } from '../../actions/declarations.js'
import { DEFINITION, OPTION_NAMES, OPTIONS, SPRING_CLASS, type ControllerDefinition } from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { Draft } from '../../commands/command.js'
import { Invocation } from '../../dispatch/invocation.js'
import { ConfigurationError } from '../../errors.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { isButtonPressed } from '../../http/request/form-controls.js'
import { isAnswered } from '../../http/response.js'
import { formPage, showAsTyped, successPage, type Cancelling } from './form-controller.js'
import { handleForm } from './form-workflow.js'
import { isToBeSubmitted, SinglePageFormController, type SinglePageFormOptions } from './single-page-form-controller.js'

/** Options of `SimpleFormController`. */
export interface SimpleFormControllerOptions<T extends object = object> extends SinglePageFormOptions<T> {
  /** Shown when the form is cancelled. Without it, or your own `onCancel`, a form cannot be cancelled. */
  cancelView?: string
  /** The name of the button that cancels. Default: `_cancel`. */
  cancelParamKey?: string
}

/** One form: shown on GET, and on POST bound, validated, and then submitted or shown again. */
export class SimpleFormController<T extends object = object> extends SinglePageFormController<T> {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'CancellableFormController'
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...SinglePageFormController[OPTION_NAMES],
    'cancelView',
    'cancelParamKey',
  ]
  /** @internal */
  declare readonly [OPTIONS]: SimpleFormControllerOptions<T>

  constructor(options: SimpleFormControllerOptions<T> = {}) {
    // Under `no-store` a browser cannot go back to a kept form: it would ask for a new one, or to post again.
    super({ ...options, useCacheControlNoStore: options.useCacheControlNoStore ?? !options.sessionForm })
  }

  override handleRequest(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
  override async handleRequest(request: ActionRequest, response: ActionResponse): Promise<ActionResult> {
    return handleForm(this, Invocation.of(request), response, cancellingOf(this, request, response))
  }

  /** The option `cancelView`. */
  protected getCancelView(): string | undefined {
    return this[OPTIONS].cancelView
  }

  /** Given the stored command at the submit of a `sessionForm`; may bring it up to date. */
  currentFormObject(_request: ActionRequest, command: T): Awaitable<T> {
    return command
  }

  /** Decides what follows binding: cancel, the form again, a form change, or the submit. */
  processFormSubmission(
    request: ActionRequest,
    response: ActionResponse,
    command: Draft<T>,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>
  async processFormSubmission(
    request: ActionRequest,
    response: ActionResponse,
    command: Draft<T>,
    result: BindingResult<T>,
  ): Promise<ActionResult> {
    const { form } = Invocation.of(request)
    if (await this.isCancelRequest(request)) {
      if (form) form.ending = 'cancelled'
      return this.onCancel(request, response, command)
    }
    if (!(await isToBeSubmitted(this, request, response, command, result)))
      return this.showForm(request, response, result)
    if (form) form.ending = 'done'
    const answer = await this.onSubmit(request, response, result.valid(), result)
    const { successView } = this[OPTIONS]
    if (answer != null || successView === undefined || isAnswered(request.ctx)) return answer
    return successPage(this, successView, result)
  }

  showForm(
    request: ActionRequest,
    _response: ActionResponse,
    result: BindingResult<T>,
    controlModel?: object,
  ): Awaitable<ActionResult> {
    const { formView: view, sessionForm: isKept = false } = this[OPTIONS]
    return formPage(this, Invocation.of(request), result, { view, isKept, controlModel })
  }

  /** Default: a POST, or any request that cancels. */
  override isFormSubmission(request: ActionRequest): Awaitable<boolean> {
    return request.method === 'POST' || this.isCancelRequest(request)
  }

  /** Default: `doSubmitAction`, then `successView`. To bring the form back, add an error and return `showForm`. */
  onSubmit(
    request: ActionRequest,
    response: ActionResponse,
    command: T,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>
  async onSubmit(
    _request: ActionRequest,
    _response: ActionResponse,
    command: T,
    result: BindingResult<T>,
  ): Promise<ActionResult> {
    await this.doSubmitAction(command)
    return successPage(this, this[OPTIONS].successView, result)
  }

  /** Default: whether the form can be cancelled and the button `cancelParamKey` was pressed. */
  isCancelRequest(request: ActionRequest): Awaitable<boolean> {
    return canCancel(this) && isButtonPressed(request, this[OPTIONS].cancelParamKey ?? '_cancel')
  }

  /** Default: `cancelView`, with an empty model. */
  onCancel(_request: ActionRequest, _response: ActionResponse, _command: Draft<T>): Awaitable<ActionResult> {
    const { cancelView } = this[OPTIONS]
    if (cancelView === undefined) throw new ConfigurationError(`${nameOf(this)} has no cancelView to show.`)
    return cancelView
  }

  /** Answers the submit of a `sessionForm` that has expired or ended. Default: a new form, as typed, with a message. */
  handleInvalidSubmit(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult> {
    return showAsTyped(this, Invocation.of(request), cancellingOf(this, request, response))
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const { cancelView, cancelParamKey } = this[OPTIONS]
    if (cancelParamKey !== undefined && !canCancel(this)) {
      throw new ConfigurationError(`${nameOf(this)}: cancelParamKey needs a cancelView, or your own onCancel().`)
    }
    const definition = super[DEFINITION]()
    return cancelView === undefined ? definition : { ...definition, views: [...definition.views, cancelView] }
  }
}

function canCancel<T extends object>(controller: SimpleFormController<T>): boolean {
  return controller[OPTIONS].cancelView !== undefined || controller.onCancel !== SimpleFormController.prototype.onCancel
}

function cancellingOf<T extends object>(
  controller: SimpleFormController<T>,
  request: ActionRequest,
  response: ActionResponse,
): Cancelling<T> {
  return {
    buttons: canCancel(controller) ? [controller[OPTIONS].cancelParamKey ?? '_cancel'] : [],
    isCancelRequest: () => controller.isCancelRequest(request),
    isFormChangeRequest: (command) => controller.isFormChangeRequest(request, command),
    onCancel: (command) => controller.onCancel(request, response, command),
  }
}
