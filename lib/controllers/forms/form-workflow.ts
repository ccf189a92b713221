import type { ActionResult } from '../../actions/action-result.js'
import { OPTIONS } from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { Draft } from '../../commands/command.js'
import type { Invocation } from '../../dispatch/invocation.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { bindAndValidate, checkedCommand } from '../binding-controller.js'
import { backingObject, bindStored, rejectInvalidSubmit, type FormController } from './form-controller.js'
import { submitKeptForm } from './submit-kept-form.js'

/** The hooks of a form that has one page and one phase. */
type Form<T extends object> = FormController<T> & {
  currentFormObject(request: ActionRequest, command: T): Awaitable<T>
  processFormSubmission(
    request: ActionRequest,
    response: ActionResponse,
    command: Draft<T>,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>
  handleInvalidSubmit(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
}

/** What a form that can be cancelled adds to the workflow. */
export interface Cancelling<T extends object> {
  /** The parameter of the button, if there is one. */
  readonly buttons: readonly string[]
  isCancelRequest(): Awaitable<boolean>
  onCancel(command: Draft<T>): Awaitable<ActionResult>
}

/** The workflow of a form: show a new one, or get the command, bind and validate it, and call `processFormSubmission`. */
export async function handleForm<T extends object>(
  form: Form<T>,
  invocation: Invocation,
  response: ActionResponse,
  cancelling?: Cancelling<T>,
): Promise<ActionResult> {
  const { sessionForm } = form[OPTIONS]
  const { request } = invocation
  invocation.reservedParameters = [...(sessionForm ? ['_form'] : []), ...(cancelling?.buttons ?? [])]
  if (!(await form.isFormSubmission(request))) return form.showNewForm(request, response)

  const submit = async (stored?: T): Promise<ActionResult> => {
    const command = stored
      ? checkedCommand(form, 'currentFormObject', await form.currentFormObject(request, stored))
      : await backingObject(form, request)
    const skipsValidation = await cancelling?.isCancelRequest()
    const bind = stored && ((binder: DataBinder<T>) => bindStored(binder, invocation))
    const { result } = await bindAndValidate(form, invocation, command, { bind, skipsValidation })
    return form.processFormSubmission(request, response, result.target, result)
  }
  if (!sessionForm) return submit()
  return submitKeptForm<T>(form, invocation, {
    submit,
    handleInvalidSubmit: () => form.handleInvalidSubmit(request, response),
  })
}

/** The default of `handleInvalidSubmit`: a new form that holds what was typed, with a message. */
export async function showAsTyped<T extends object>(
  form: FormController<T>,
  invocation: Invocation,
  cancelling?: Cancelling<T>,
): Promise<ActionResult> {
  const { request } = invocation
  const command = await backingObject(form, request)
  const { result } = await bindAndValidate(form, invocation, command, { skipsValidation: true })
  if (await cancelling?.isCancelRequest()) return cancelling!.onCancel(result.target)
  rejectInvalidSubmit(invocation, result)
  return form.showForm(request, request.ctx.response, result)
}
