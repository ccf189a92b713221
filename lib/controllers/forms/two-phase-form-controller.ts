import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { Draft } from '../../commands/command.js'
import { SessionRequiredError } from '../../errors.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { DispatcherRequest } from '../../http/request/request.js'
import { encodePath } from '../../http/paths.js'
import { isAnswered } from '../../http/response.js'
import { redirect, type Redirect } from '../../views/redirect.js'
import type { ActionResult } from '../action-result.js'
import { bindAndValidate, binderOf, bindStored } from '../binding-controller.js'
import { DEFINITION, OPTION_NAMES, OPTIONS, type ControllerDefinition } from '../definition.js'
import { rejectInvalidSubmit, backingObject, FormController, formPage, successPage } from './form-controller.js'
import type { FormControllerOptions } from './form-controller.js'
import { reserveParameters } from './form-controls.js'
import { KeptForm } from './kept/kept-form.js'
import { carryUploads } from './kept/kept-uploads.js'
import { restoreErrors, storedErrors } from './kept/stored-errors.js'
import { storedCommand, submitOnce } from './kept/submit-once.js'

/** Options of `TwoPhaseFormController`. */
export interface TwoPhaseFormControllerOptions<T extends object = object> extends FormControllerOptions<T> {
  /** Default: the fixed text of the mapping. */
  formView?: string
  /** What the render phase shows after a submit. */
  successView?: string
  /** The parameters that go on to the render phase when it shows the form again. */
  renderParameters?: readonly string[]
  /** Says that `onSubmitAction` redirects by itself. If it then does not, a new form follows. */
  redirectAction?: boolean
}

/** A form whose POST (the action phase) only acts and redirects, so that every page (the render phase) can be reloaded. */
export class TwoPhaseFormController<T extends object = object> extends FormController<T> {
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...FormController[OPTION_NAMES],
    'formView',
    'successView',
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
    const { method, parameters } = request
    reserveParameters(request, ['_form'])
    if (method === 'GET' || method === 'HEAD') {
      if (parameters.get('form-submit') !== 'true') return this.showNewForm(request, response)
      if (parameters.get('invalid-submit') === 'true') return this.renderInvalidSubmit(request, response)
      return renderPhase(this, request)
    }
    if (!(await this.isFormSubmission(request))) return toRenderPhase(request, {}, this[OPTIONS].renderParameters)
    return submitOnce(this, request, {
      submit: (stored) => actionPhase(this, request, response, stored),
      handleInvalidSubmit: () => invalidActionPhase(this, request, response),
    })
  }

  showForm(
    request: ActionRequest,
    _response: ActionResponse,
    result: BindingResult<T>,
    controlModel?: object,
  ): Awaitable<ActionResult> {
    return formPage(this, request, result, { view: this[OPTIONS].formView, isKept: true, controlModel })
  }

  /** The option `formView`. */
  protected getFormView(): string | undefined {
    return this[OPTIONS].formView
  }

  /** The option `successView`. */
  protected getSuccessView(): string | undefined {
    return this[OPTIONS].successView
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
    if (result.hasErrors) return undefined
    if (await this.isFormChangeRequest(request, command)) {
      await this.onFormChange(request, response, command, result)
      return undefined
    }
    KeptForm.of(request).ending = 'done'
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
    if (KeptForm.at(request)?.ending !== 'done') return this.showForm(request, response, result)
    return this.onSubmitRender(request, response, command as T, result)
  }

  /** Default: every request of the action phase. */
  override isFormSubmission(_request: ActionRequest): Awaitable<boolean> {
    return true
  }

  /** Whether the request only changes the form. It is bound, but not validated. */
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

  /** Changes the command, in the action phase. */
  onFormChange(
    _request: ActionRequest,
    _response: ActionResponse,
    _command: Draft<T>,
    _result: BindingResult<T>,
  ): Awaitable<void> {}

  /** Runs once. Default: `doSubmitAction`. An error that it adds to `result` brings the form back. */
  onSubmitAction(
    request: ActionRequest,
    response: ActionResponse,
    command: T,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>
  async onSubmitAction(_request: ActionRequest, _response: ActionResponse, command: T): Promise<ActionResult> {
    await this.doSubmitAction(command)
  }

  /** The work of a submit that needs only the command. What it changes on the command is kept for the render phase. */
  doSubmitAction(_command: T): Awaitable<unknown> {
    return undefined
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
    return keepAsTyped(this, request)
  }

  /** The render phase that follows `handleInvalidSubmit`. Default: as any other. */
  renderInvalidSubmit(request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    return renderPhase(this, request)
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const { formView, successView } = this[OPTIONS]
    return { ...super[DEFINITION](), views: [formView, successView].filter((view) => view !== undefined) }
  }
}

/** The workflow of a POST: bind, validate, submit or change the form, store the outcome, and redirect to it. */
async function actionPhase<T extends object>(
  controller: TwoPhaseFormController<T>,
  request: ActionRequest,
  response: ActionResponse,
  stored: T,
): Promise<ActionResult> {
  const { sessionForm, renderParameters, redirectAction } = controller[OPTIONS]
  const form = KeptForm.of(request)
  const command = sessionForm ? stored : carryUploads(stored, await backingObject(controller, request))
  const bind = sessionForm ? (binder: DataBinder<T>) => bindStored(binder, request) : undefined
  const { result } = await bindAndValidate(controller, request, command, { bind })
  const answer = await controller.processFormSubmission(request, response, result.target, result)
  // An override that has responded by itself, as to a cancel button, has ended the form without submitting it.
  if (!form.ending && !form.isShown && (answer != null || isAnswered(request.ctx))) form.ending = 'cancelled'

  const staysOpen = form.ending === 'done' ? result.hasErrors : form.ending === undefined
  if (staysOpen) await form.keepUploads(result)
  form.contents.errors = storedErrors(result)
  if (staysOpen) await form.show(command)
  else form.remains = { command: await form.stored(command) }
  if (answer != null || isAnswered(request.ctx)) return answer
  if (redirectAction && !form.isShown) return toRenderPhase(request, {})
  return toRenderPhase(request, { 'form-submit': 'true', _form: form.id }, form.isShown ? renderParameters : [])
}

async function invalidActionPhase<T extends object>(
  controller: TwoPhaseFormController<T>,
  request: ActionRequest,
  response: ActionResponse,
): Promise<ActionResult> {
  const answer = await controller.handleInvalidSubmit(request, response)
  if (answer != null || isAnswered(request.ctx)) return answer
  const query = { 'form-submit': 'true', 'invalid-submit': 'true', _form: KeptForm.of(request).id }
  return toRenderPhase(request, query, controller[OPTIONS].renderParameters)
}

/** The workflow of the GET that follows: show the stored outcome, which is the form again or the success view. */
async function renderPhase<T extends object>(
  controller: TwoPhaseFormController<T>,
  request: ActionRequest,
): Promise<ActionResult> {
  const { response } = request.ctx
  const form = await KeptForm.named(request, request.parameters.get('_form'))
  const record = await form?.read()
  const command = form && record && (await storedCommand(controller, request, form))
  if (!command || record.state === 'cancelled')
    throw new SessionRequiredError('This form has expired, or belongs to another session.')
  const { result } = await binderOf(controller, request, command)
  restoreErrors(result, record.contents.errors ?? [])
  if (record.state === 'done') form.ending = 'done'
  return controller.renderFormSubmission(request, response, result.target, result)
}

async function keepAsTyped<T extends object>(
  controller: TwoPhaseFormController<T>,
  request: ActionRequest,
): Promise<void> {
  const command = await backingObject(controller, request)
  const { result } = await bindAndValidate(controller, request, command, { skipsValidation: true })
  rejectInvalidSubmit(request, result)
  const form = KeptForm.of(request)
  await form.keepUploads(result)
  form.contents.errors = storedErrors(result)
  await form.show(command)
}

function toRenderPhase(
  request: ActionRequest,
  marks: Record<string, string>,
  passed: readonly string[] = [],
): Redirect {
  const { config, prefix } = DispatcherRequest.of(request)
  const query = new URLSearchParams(marks)
  for (const name of passed) for (const value of request.parameters.getAll(name)) query.append(name, value)
  if (config.charset !== 'utf-8' && String(query).includes('%')) query.append('_charset_', 'utf-8')
  return redirect(prefix + encodePath(request.path) + (query.size > 0 ? `?${query.toString()}` : ''))
}
