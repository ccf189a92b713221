import type { ActionResult } from '../../actions/action-result.js'
import { OPTION_NAMES, OPTIONS, SPRING_CLASS, type FormWorkflow } from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { Draft } from '../../commands/command.js'
import { Invocation } from '../../dispatch/invocation.js'
import { KeptForm } from '../../dispatch/once/kept-form.js'
import { carryUploads } from '../../dispatch/once/kept-uploads.js'
import { restoreErrors, storedErrors } from '../../dispatch/once/stored-errors.js'
import { SessionRequiredError } from '../../errors.js'
import { encodePath } from '../../http/paths.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { isAnswered } from '../../http/response.js'
import { redirect, type Redirect } from '../../views/redirect.js'
import { bindAndValidate, binderOf } from '../binding-controller.js'
import { hideAddress, showAtAddress } from './form-address.js'
import {
  backingObject,
  bindStored,
  commandToBind,
  formPage,
  rejectInvalidSubmit,
  successPage,
  WORKFLOW,
} from './form-controller.js'
import { isToBeSubmitted, SinglePageFormController, type SinglePageFormOptions } from './single-page-form-controller.js'
import { storedCommand, submitKeptForm } from './submit-kept-form.js'

/** Options of `TwoPhaseFormController`. */
export interface TwoPhaseFormControllerOptions<T extends object = object> extends SinglePageFormOptions<T> {
  /** The parameters that go on to the render phase when it shows the form again. */
  renderParameters?: readonly string[]
  /** Says that `onSubmitAction` redirects by itself. If it then does not, a new form follows. */
  redirectAction?: boolean
}

/** A form whose POST (the action phase) only acts and redirects, so that every page (the render phase) can be reloaded. */
export class TwoPhaseFormController<T extends object = object> extends SinglePageFormController<T> {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'portlet.SimpleFormController'
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...SinglePageFormController[OPTION_NAMES],
    'renderParameters',
    'redirectAction',
  ]
  /** @internal */
  declare readonly [OPTIONS]: TwoPhaseFormControllerOptions<T>

  constructor(options: TwoPhaseFormControllerOptions<T> = {}) {
    super(options)
  }

  override handleRequest(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
  override async handleRequest(request: ActionRequest, response: ActionResponse): Promise<ActionResult> {
    const invocation = Invocation.of(request)
    hideAddress(invocation)
    const { parameters } = request
    invocation.reservedParameters = ['_form']
    if (isRenderPhase(request)) {
      if (parameters.get('form-submit') !== 'true')
        return showAtAddress(invocation, () => this.showNewForm(request, response))
      if (parameters.get('invalid-submit') === 'true') return this.renderInvalidSubmit(request, response)
      return renderPhase(this, invocation)
    }
    if (!(await this.isFormSubmission(request))) return toRenderPhase(invocation, {}, this[OPTIONS].renderParameters)
    return submitKeptForm(this, invocation, {
      submit: (stored) => actionPhase(this, invocation, stored),
      handleInvalidSubmit: () => invalidActionPhase(this, invocation),
    })
  }

  showForm(
    request: ActionRequest,
    _response: ActionResponse,
    result: BindingResult<T>,
    controlModel?: object,
  ): Awaitable<ActionResult> {
    return formPage(this, Invocation.of(request), result, { view: this[OPTIONS].formView, isKept: true, controlModel })
  }

  /** Decides in the action phase between the errors, a form change and `onSubmitAction`. */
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
    if (!(await isToBeSubmitted(this, request, response, command, result))) return undefined
    Invocation.of(request).keptForm().ending = 'done'
    return this.onSubmitAction(request, response, result.valid(), result)
  }

  /** Decides in the render phase between the form and `onSubmitRender`. */
  renderFormSubmission(
    request: ActionRequest,
    response: ActionResponse,
    command: Draft<T>,
    result: BindingResult<T>,
  ): Awaitable<ActionResult> {
    // The URL decides nothing: only a form that was submitted has a receipt, whatever its parameters say.
    if (Invocation.of(request).form?.ending !== 'done') return this.showForm(request, response, result)
    return this.onSubmitRender(request, response, command as T, result)
  }

  /** Default: every request of the action phase. */
  override isFormSubmission(_request: ActionRequest): Awaitable<boolean> {
    return true
  }

  /** Runs once. Default: `doSubmitAction`. What it changes on the command is kept, and an error that it adds brings the form back. */
  onSubmitAction(
    request: ActionRequest,
    response: ActionResponse,
    command: T,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>
  async onSubmitAction(_request: ActionRequest, _response: ActionResponse, command: T): Promise<ActionResult> {
    await this.doSubmitAction(command)
  }

  /** Runs at every reload, so it must change nothing. Default: `successView`. */
  onSubmitRender(
    _request: ActionRequest,
    _response: ActionResponse,
    _command: T,
    result: BindingResult<T>,
  ): Awaitable<ActionResult> {
    return successPage(this, this[OPTIONS].successView, result)
  }

  /** The action phase of a form that has expired or ended. Default: keeps a new form, as typed, with a message. */
  handleInvalidSubmit(request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    return keepAsTyped(this, Invocation.of(request))
  }

  /** The render phase that follows `handleInvalidSubmit`. Default: as any other. */
  renderInvalidSubmit(request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    return renderPhase(this, Invocation.of(request))
  }

  /** @internal */
  override [WORKFLOW](): FormWorkflow {
    return {
      ...super[WORKFLOW](),
      mayBeKept: (request) => !isRenderPhase(request),
      showAgain: async (request, result) => {
        if (isRenderPhase(request)) return this.showForm(request, request.ctx.response, result as BindingResult<T>)
        const invocation = Invocation.of(request)
        await keepOpen(invocation, result)
        return toOutcome(invocation, this[OPTIONS].renderParameters)
      },
    }
  }
}

function isRenderPhase({ method }: ActionRequest): boolean {
  return method === 'GET' || method === 'HEAD'
}

/** The workflow of a POST: bind, validate, submit or change the form, store the outcome, and redirect to it. */
async function actionPhase<T extends object>(
  controller: TwoPhaseFormController<T>,
  invocation: Invocation,
  stored: T,
): Promise<ActionResult> {
  const { sessionForm, renderParameters, redirectAction } = controller[OPTIONS]
  const { request } = invocation
  const form = invocation.keptForm()
  const command = sessionForm ? stored : carryUploads(stored, await commandToBind(controller, invocation))
  const bind = sessionForm ? (binder: DataBinder<T>) => bindStored(binder, invocation) : undefined
  const { result } = await bindAndValidate(controller, invocation, command, { bind })
  if (form.holdsUnseen(result) && !(await controller.isFormChangeRequest(request, result.target)))
    result.reject('formChanged')
  const answer = await controller.processFormSubmission(request, request.ctx.response, result.target, result)
  const hasResponded = answer != null || isAnswered(request.ctx)
  // An override that has responded by itself, as to a cancel button, has ended the form without submitting it.
  if (!form.ending && !form.isShown && hasResponded) form.ending = 'cancelled'

  const staysOpen = form.ending === 'done' ? result.hasErrors : form.ending === undefined
  if (staysOpen) await keepOpen(invocation, result)
  else form.remains = { command: await form.stored(command) }
  if (hasResponded) return answer
  if (redirectAction && !form.isShown) return toRenderPhase(invocation, {})
  return toOutcome(invocation, form.isShown ? renderParameters : [])
}

async function invalidActionPhase<T extends object>(
  controller: TwoPhaseFormController<T>,
  invocation: Invocation,
): Promise<ActionResult> {
  const { request } = invocation
  const answer = await controller.handleInvalidSubmit(request, request.ctx.response)
  if (answer != null || isAnswered(request.ctx)) return answer
  return toOutcome(invocation, controller[OPTIONS].renderParameters, { 'invalid-submit': 'true' })
}

/** The workflow of the GET that follows: show the stored outcome, which is the form again or the success view. */
async function renderPhase<T extends object>(
  controller: TwoPhaseFormController<T>,
  invocation: Invocation,
): Promise<ActionResult> {
  const { request } = invocation
  const form = (invocation.form = await KeptForm.named(request, invocation, request.parameters.get('_form')))
  const record = await form?.read()
  const command = form && record && (await storedCommand(controller, request, form))
  if (!command || record.state === 'cancelled')
    throw new SessionRequiredError('This form has expired, or belongs to another session.')
  const { result } = await binderOf(controller, invocation, command)
  restoreErrors(result, record.contents.errors ?? [])
  if (record.state === 'done') form.ending = 'done'
  return controller.renderFormSubmission(request, request.ctx.response, result.target, result)
}

async function keepAsTyped<T extends object>(
  controller: TwoPhaseFormController<T>,
  invocation: Invocation,
): Promise<void> {
  const command = await backingObject(controller, invocation.request)
  const { result } = await bindAndValidate(controller, invocation, command, { skipsValidation: true })
  rejectInvalidSubmit(invocation, result)
  await keepOpen(invocation, result)
}

/** Keeps the command with its uploads and its errors, for the render phase to show as the form. */
async function keepOpen(invocation: Invocation, result: BindingResult): Promise<void> {
  const form = invocation.keptForm()
  await form.keepUploads(result)
  form.contents.errors = storedErrors(result)
  form.revise(result)
  await form.show(result.target)
  invocation.isInputBad = result.hasErrors
}

/** The redirect to the render phase of the request's form. */
function toOutcome(invocation: Invocation, passed: readonly string[] | undefined, marks = {}): Redirect {
  return toRenderPhase(invocation, { 'form-submit': 'true', ...marks, _form: invocation.keptForm().id }, passed)
}

function toRenderPhase(
  { request }: Invocation,
  marks: Record<string, string>,
  passed: readonly string[] = [],
): Redirect {
  const { config, prefix } = request
  const query = new URLSearchParams(marks)
  for (const name of passed) for (const value of request.parameters.getAll(name)) query.append(name, value)
  if (config.charset !== 'utf-8' && String(query).includes('%')) query.append('_charset_', 'utf-8')
  return redirect(prefix + encodePath(request.path) + (query.size > 0 ? `?${query.toString()}` : ''))
}
