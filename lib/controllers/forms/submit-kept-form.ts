import type { ActionResult } from '../../actions/action-result.js'
import { OPTIONS } from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { CommandType } from '../../commands/command.js'
import { copyCommand } from '../../commands/values/values.js'
import type { Invocation } from '../../dispatch/invocation.js'
import { FormSubmit } from '../../dispatch/once/form-submit.js'
import { REVISION_FIELD } from '../../dispatch/once/form-revisions.js'
import type { FormContents, KeptForm } from '../../dispatch/once/kept-form.js'
import type { InvalidSubmitCode } from '../../dispatch/once/submit.js'
import type { ActionRequest } from '../../http/request/action-request.js'
import { isOfUnknownClass } from '../../http/store/stored-value.js'

/** What a kept form needs of its controller. */
interface FormOwner<T extends object> {
  readonly [OPTIONS]: { readonly commandClass?: CommandType<T> }
  formBackingObject(request: ActionRequest): Awaitable<T>
}

/**
 * Gives `submit` the command of the kept form that the request names. A repeated submit gets the stored response instead,
 * and any other that may not run goes to `handleInvalidSubmit`, with a new form that knows the reason.
 */
export async function submitKeptForm<T extends object>(
  controller: FormOwner<T>,
  invocation: Invocation,
  steps: { submit(stored: T): Promise<ActionResult>; handleInvalidSubmit(): Awaitable<ActionResult> },
): Promise<ActionResult> {
  const refuse = (code: InvalidSubmitCode, contents?: FormContents): Awaitable<ActionResult> => {
    invocation.form = undefined
    // `handleInvalidSubmit` may be the application's own, and do the work that was refused.
    if (invocation.earlyRejection) throw invocation.earlyRejection
    invocation.keptForm().replaces = { code, contents }
    return steps.handleInvalidSubmit()
  }
  invocation.request.input.ignore(REVISION_FIELD)
  // An action may hand its request to a form controller, and the steps before it then knew of no form.
  if (!invocation.action.workflow && !(invocation.submit instanceof FormSubmit)) {
    invocation.submit = await FormSubmit.arrive(invocation)
  }
  const { submit } = invocation
  if (!(submit instanceof FormSubmit)) return refuse('formExpired')
  await submit.takeTurn()
  const form = (invocation.form = submit.form)
  const verdict = submit.verdict()
  if (verdict === 'repeated') return undefined
  if (verdict !== 'run') return refuse(verdict, verdict === 'formExpired' ? undefined : form.contents)
  const stored = await storedCommand(controller, invocation.request, form)
  if (!stored) return refuse('formExpired')

  form.before = copyCommand(stored)
  await submit.markRunning(stored)
  const result = await steps.submit(invocation.takeCommand(stored))
  invocation.work = 'done'
  return result
}

/** A copy of the command that a form holds, if it holds one that the controller can use. */
export async function storedCommand<T extends object>(
  controller: FormOwner<T>,
  request: ActionRequest,
  form: KeptForm,
): Promise<T | undefined> {
  // Another process made this command. A class that only the hook names is not known here until it has run.
  if (isOfUnknownClass(form.contents.command)) await controller.formBackingObject(request)
  return form.restore(form.contents.command, controller[OPTIONS].commandClass)
}
