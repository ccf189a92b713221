import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { Draft } from '../../commands/command.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import type { ActionResult } from '../action-result.js'
import { bindAndValidate, bindStored, checkedCommand } from '../binding-controller.js'
import { OPTIONS } from '../definition.js'
import { backingObject, rejectInvalidSubmit, type FormController } from './form-controller.js'
import { reserveParameters } from './form-controls.js'
import { submitOnce } from './kept/submit-once.js'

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
  request: ActionRequest,
  response: ActionResponse,
  cancelling?: Cancelling<T>,
): Promise<ActionResult> {
  const { sessionForm } = form[OPTIONS]
  reserveParameters(request, [...(sessionForm ? ['_form'] : []), ...(cancelling?.buttons ?? [])])
  if (!(await form.isFormSubmission(request))) return form.showNewForm(request, response)

  const submit = async (stored?: T): Promise<ActionResult> => {
    const command = stored
      ? checkedCommand(form, 'currentFormObject', await form.currentFormObject(request, stored))
      : await backingObject(form, request)
    const skipsValidation = await cancelling?.isCancelRequest()
    const bind = stored && ((binder: DataBinder<T>) => bindStored(binder, request))
    const { result } = await bindAndValidate(form, request, command, { bind, skipsValidation })
    return form.processFormSubmission(request, response, result.target, result)
  }
  if (!sessionForm) return submit()
  return submitOnce<T>(form, request, {
    submit,
    handleInvalidSubmit: () => form.handleInvalidSubmit(request, response),
  })
}

/** The default of `handleInvalidSubmit`: a new form that holds what was typed, with a message. */
export async function showAsTyped<T extends object>(
  form: FormController<T>,
  request: ActionRequest,
  cancelling?: Cancelling<T>,
): Promise<ActionResult> {
  const command = await backingObject(form, request)
  const { result } = await bindAndValidate(form, request, command, { skipsValidation: true })
  if (await cancelling?.isCancelRequest()) return cancelling!.onCancel(result.target)
  rejectInvalidSubmit(request, result)
  return form.showForm(request, request.ctx.response, result)
}
