import type { ActionResult } from '../../actions/action-result.js'
import { OPTIONS } from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { Draft } from '../../commands/command.js'
import type { Invocation } from '../../dispatch/invocation.js'
import { storedErrors } from '../../dispatch/once/stored-errors.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { bindAndValidate } from '../binding-controller.js'
import { hideAddress, showAtAddress } from './form-address.js'
import { bindStored, commandToBind, type Cancelling, type FormController } from './form-controller.js'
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
  if (sessionForm) hideAddress(invocation)
  const showNewForm = (): Awaitable<ActionResult> => form.showNewForm(request, response)
  if (!(await form.isFormSubmission(request)))
    return sessionForm ? showAtAddress(invocation, showNewForm) : showNewForm()

  const submit = async (stored?: T): Promise<ActionResult> => {
    const command = await commandToBind(form, invocation, stored)
    const isCancel = await cancelling?.isCancelRequest()
    const bind = stored && ((binder: DataBinder<T>) => bindStored(binder, invocation))
    const { result } = await bindAndValidate(form, invocation, command, { bind, skipsValidation: isCancel })
    const kept = stored && invocation.keptForm()
    if (!isCancel && kept?.holdsUnseen(result) && !(await cancelling?.isFormChangeRequest(result.target)))
      result.reject('formChanged')
    const answer = await form.processFormSubmission(request, response, result.target, result)
    if (kept?.isShown) kept.contents.errors = storedErrors(result, true)
    return answer
  }
  if (!sessionForm) return submit()
  return submitKeptForm<T>(form, invocation, {
    submit,
    handleInvalidSubmit: () => form.handleInvalidSubmit(request, response),
  })
}
