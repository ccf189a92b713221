import type { ActionResult } from '../../actions/action-result.js'
import { DEFINITION, SPRING_CLASS, type ControllerDefinition } from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { Draft } from '../../commands/command.js'
import { Invocation } from '../../dispatch/invocation.js'
import { ConfigurationError } from '../../errors.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { FormController, showAsTyped, type FormControllerOptions } from './form-controller.js'
import { handleForm } from './form-workflow.js'

/** The base for a form whose views and decisions are your own. Write `showForm` and `processFormSubmission`. */
export abstract class AbstractFormController<T extends object = object> extends FormController<T> {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'AbstractFormController'

  constructor(options: FormControllerOptions<T> = {}) {
    // Under `no-store` a browser cannot go back to a kept form.
    super({ ...options, useCacheControlNoStore: options.useCacheControlNoStore ?? !options.sessionForm })
  }

  /** Called after binding, with or without errors. A kept form ends unless this shows it again or throws. */
  abstract processFormSubmission(
    request: ActionRequest,
    response: ActionResponse,
    command: Draft<T>,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>

  override handleRequest(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult> {
    return handleForm(this, Invocation.of(request), response)
  }

  /** Given the stored command at the submit of a `sessionForm`; may bring it up to date. */
  currentFormObject(_request: ActionRequest, command: T): Awaitable<T> {
    return command
  }

  /** Responds to the submit of a `sessionForm` that has expired or ended. Default: a new form, as typed, with a message. */
  handleInvalidSubmit(request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    return showAsTyped(this, Invocation.of(request))
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const definition = super[DEFINITION]()
    const missing = (['showForm', 'processFormSubmission'] as const).find((hook) => typeof this[hook] !== 'function')
    if (missing) throw new ConfigurationError(`${definition.name} does not define ${missing}().`)
    return definition
  }
}
