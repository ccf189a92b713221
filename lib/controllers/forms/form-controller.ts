import type { ActionResult } from '../../actions/action-result.js'
import { nameOf } from '../../actions/declarations.js'
import {
  DEFINITION,
  OPTION_NAMES,
  OPTIONS,
  SPRING_CLASS,
  type ControllerDefinition,
  type FormWorkflow,
} from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { Draft } from '../../commands/command.js'
import { Invocation } from '../../dispatch/invocation.js'
import { REVISION_FIELD } from '../../dispatch/once/form-revisions.js'
import { KeptForm } from '../../dispatch/once/kept-form.js'
import { restoreErrors } from '../../dispatch/once/stored-errors.js'
import { rejectUnkeptFiles } from '../../dispatch/steps/binding.js'
import { ConfigurationError, RejectedValueError, StaleRecordError } from '../../errors.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { controlsOf } from '../../http/request/form-controls.js'
import { ModelAndView, modelOf } from '../../views/model-and-view.js'
import {
  bindAndSettle,
  bindAndValidate,
  binderOf,
  BindingController,
  checkedCommand,
  hasOwnWorkflow,
  newCommand,
  QUESTION,
  type CommandControllerOptions,
} from '../binding-controller.js'
import { takeAddressedForm } from './form-address.js'
import { RemovedRows } from './removed-rows.js'
import { storedCommand } from './submit-kept-form.js'

/** The key of the method that tells the steps of a request about a form controller. */
export const WORKFLOW: unique symbol = Symbol('workflow')

/** The key of the method that shows a form as typed which was sent without a login. */
export const RESUME: unique symbol = Symbol('resume')

/** The options that all form controllers have. Their `cacheSeconds` is 0 by default. */
export interface FormControllerOptions<T extends object = object> extends CommandControllerOptions<T> {
  /** Binds the request onto a new form too, as for values in a link. */
  bindOnNewForm?: boolean
  /** Keeps the command on the server from showing the form to its submit, which then runs once. */
  sessionForm?: boolean
}

/** The hooks that simple, wizard and two-phase forms share. An async hook has a second signature, which lets an override be synchronous. */
export abstract class FormController<T extends object> extends BindingController<T> {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'AbstractFormController'
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...BindingController[OPTION_NAMES],
    'bindOnNewForm',
    'sessionForm',
  ]
  /** @internal */
  declare readonly [OPTIONS]: FormControllerOptions<T>

  constructor(options: FormControllerOptions<T>) {
    super({ ...options, cacheSeconds: options.cacheSeconds ?? 0 })
    if (options.once)
      throw new ConfigurationError(`${nameOf(this)}: a form controller submits once with sessionForm: true.`)
  }

  /** Shows the form with the command and errors of `result`. `controlModel` is laid over the rest of the model. */
  abstract showForm(
    request: ActionRequest,
    response: ActionResponse,
    result: BindingResult<T>,
    controlModel?: object,
  ): Awaitable<ActionResult>

  /** Default: whether it is a POST. */
  isFormSubmission(request: ActionRequest): Awaitable<boolean> {
    return request.method === 'POST'
  }

  /** The command for a new form. Default: a new instance of `commandClass`. */
  formBackingObject(_request: ActionRequest): Awaitable<T> {
    return newCommand(this, 'formBackingObject')
  }

  /** Called under `bindOnNewForm`, after binding. */
  onBindOnNewForm(_request: ActionRequest, _command: Draft<T>, _result: BindingResult<T>): Awaitable<void> {}

  /** More for the form's model, such as the choices of a select. A wizard also passes the page. */
  referenceData(
    _request: ActionRequest,
    _command: Draft<T>,
    _result: BindingResult<T>,
    _page?: number,
  ): Awaitable<object | null | undefined | void> {}

  /** Shows the form with another view than its own, as Spring's `showForm(request, errors, viewName)` does. */
  protected showView(
    request: ActionRequest,
    result: BindingResult<T>,
    view: string,
    controlModel?: object,
  ): Promise<ModelAndView> {
    const invocation = Invocation.of(request)
    const isKept = this[OPTIONS].sessionForm === true || invocation.reservedParameters?.includes('_form') === true
    return formPage(this, invocation, result, { view, isKept, controlModel })
  }

  /** Shows a new form, as for a request that is no submit. At the URL of a kept form that is open, it shows that one. */
  showNewForm(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
  async showNewForm(request: ActionRequest, response: ActionResponse): Promise<ActionResult> {
    const invocation = Invocation.of(request)
    const form = takeAddressedForm(invocation)
    const stored = form && (await storedCommand(this, request, form))
    // A stored command that no longer fits its class is replaced by a new form.
    invocation.form = stored || form?.contents.command === undefined ? form : undefined
    const binder = await binderOf(
      this,
      invocation,
      stored ? invocation.takeCommand(stored) : await backingObject(this, request),
    )
    const { result } = binder
    if (stored) {
      const { contents } = form!
      // A wizard's URL is that of its first page, and each page recalls its own errors.
      if (contents.page === undefined) restoreErrors(result, contents.errors ?? [])
      contents.page = undefined
    } else if (this[OPTIONS].bindOnNewForm) {
      await bindAndSettle(binder, request)
      await this.onBindOnNewForm(request, result.target, result)
    }
    return this.showForm(request, response, result)
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    // Stops the start, and not the first request, if there is no commandClass.
    if (this.formBackingObject === FormController.prototype.formBackingObject) newCommand(this, 'formBackingObject')
    const definition = super[DEFINITION]()
    const workflow = this[WORKFLOW]()
    return { ...definition, actions: definition.actions.map((action) => ({ ...action, workflow })) }
  }

  /** @internal */
  [RESUME](invocation: Invocation): Promise<ActionResult> {
    const { request, action } = invocation
    if (action.workflow?.mayBeKept(request)) invocation.reservedParameters = ['_form', REVISION_FIELD]
    invocation.keptForm().replaces = { code: 'loginEnded' }
    return showAsTyped(this, invocation)
  }

  /** A kept form is only read. @internal */
  override async [QUESTION](invocation: Invocation): Promise<DataBinder<T>> {
    const { request, action } = invocation
    const id = action.workflow?.mayBeKept(request) ? controlsOf(request).get('_form') : null
    const form = await KeptForm.named(request, invocation, id)
    const stored = form && (await form.read()) && (await storedCommand(this, request, form))
    return binderOf(this, invocation, stored ?? (await backingObject(this, request)))
  }

  /** @internal */
  [WORKFLOW](): FormWorkflow {
    return {
      mayBeKept: () => this[OPTIONS].sessionForm === true,
      resume: hasOwnWorkflow(this) ? undefined : (request) => this[RESUME](Invocation.of(request)),
      showAgain: (request, result) => this.showForm(request, request.ctx.response, result as BindingResult<T>),
    }
  }
}

/** How a form is shown. */
export interface FormPageOptions {
  /** Without one, the mapping's default view. */
  readonly view: string | undefined
  readonly isKept: boolean
  readonly page?: number
  readonly status?: number
  readonly controlModel?: object
}

/** What `formBackingObject` gives, checked. */
export async function backingObject<T extends object>(
  controller: FormController<T>,
  request: ActionRequest,
): Promise<T> {
  return checkedCommand(controller, 'formBackingObject', await controller.formBackingObject(request))
}

/** The command to bind a submit onto. If its hook has rejected the request, one is needed all the same to show what was typed. */
export async function commandToBind<T extends object>(
  controller: FormController<T> & { currentFormObject?(request: ActionRequest, command: T): Awaitable<T> },
  { request, earlyRejection }: Invocation,
  stored?: T,
): Promise<T> {
  try {
    if (!stored) return await backingObject(controller, request)
    return checkedCommand(controller, 'currentFormObject', await controller.currentFormObject!(request, stored))
  } catch (thrown) {
    const { commandClass } = controller[OPTIONS]
    const isRejection = thrown instanceof RejectedValueError || thrown instanceof StaleRecordError
    const command = earlyRejection && isRejection && (stored ?? (commandClass && new commandClass()))
    if (!command) throw thrown
    return command
  }
}

/** A form's view and model: the command and its errors, the form's id, the reference data, then the control model. */
export async function formPage<T extends object>(
  controller: FormController<T>,
  invocation: Invocation,
  result: BindingResult<T>,
  { view, isKept, page, status, controlModel }: FormPageOptions,
): Promise<ModelAndView> {
  let form = isKept ? invocation.keptForm() : undefined
  // Shown without an error after its submit, a form has succeeded. It gets a new id, or a reload would submit it again.
  if (form?.ending === 'done' && !result.hasErrors) form = invocation.form = form.successor()
  await form?.keepUploads(result)
  result.state = form?.hiddenFields
  const referenceData = await controller.referenceData(invocation.request, result.target, result, page)
  form?.revise(result)
  result.state = form?.hiddenFields
  await form?.show(result.target as object)
  const model = {
    ...result.model,
    ...(form && { formId: form.id }),
    ...modelOf(referenceData ?? {}),
    ...modelOf(controlModel ?? {}),
  }
  return new ModelAndView(view ?? invocation.defaultView, model, { status })
}

/** `successView`, with the command and its errors. */
export function successPage<T extends object>(
  controller: FormController<T>,
  view: string | undefined,
  result: BindingResult<T>,
): ModelAndView {
  if (view === undefined) {
    throw new ConfigurationError(`${nameOf(controller)} has no successView to show after the submit.`)
  }
  // Errors that the submit added do not undo it, so this page is no 422.
  const status = result.hasErrors && !/^(?:redirect|forward):/.test(view) ? 200 : undefined
  return new ModelAndView(view, result.model, { status })
}

/** Tells the person at the form why their submit was not accepted. `sentence` is the code of a more exact message. */
export function rejectInvalidSubmit(invocation: Invocation, result: BindingResult, sentence?: string): void {
  const { config, binderConfig } = invocation.request
  const message = sentence && config.messages.resolve(sentence, undefined, binderConfig.context)
  rejectUnkeptFiles(invocation, result)
  result.reject(invocation.keptForm().replaces?.code ?? 'formExpired', { message })
}

/** `bindAndSettle` for the command that a kept form has stored. `takeBack` undoes earlier answers first. */
export async function bindStored(
  binder: DataBinder,
  invocation: Invocation,
  takeBack?: () => Promise<void>,
): Promise<void> {
  const { request } = invocation
  const removed = await RemovedRows.recall(binder, invocation.keptForm())
  await takeBack?.()
  removed?.offer()
  await bindAndSettle(binder, request)
  await removed?.remember(request.config.limits.formSize)
}

/** What a form that can be cancelled or changed adds to the workflow. */
export interface Cancelling<T extends object> {
  /** The parameter of the button, if there is one. */
  readonly buttons: readonly string[]
  isCancelRequest(): Awaitable<boolean>
  isFormChangeRequest(command: Draft<T>): Awaitable<boolean>
  onCancel(command: Draft<T>): Awaitable<ActionResult>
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
