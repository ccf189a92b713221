import { checkFields } from '../../../actions/action-options.js'
import type { ActionResult } from '../../../actions/action-result.js'
import { nameOf } from '../../../actions/declarations.js'
import {
  DEFINITION,
  OPTION_NAMES,
  OPTIONS,
  SPRING_CLASS,
  type ControllerDefinition,
  type FormWorkflow,
} from '../../../actions/definition.js'
import type { Awaitable } from '../../../awaitable.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { DataBinder } from '../../../binding/data-binder.js'
import type { Draft } from '../../../commands/command.js'
import { Invocation } from '../../../dispatch/invocation.js'
import { REVISION_FIELD } from '../../../dispatch/once/form-revisions.js'
import { KeptForm } from '../../../dispatch/once/kept-form.js'
import { ConfigurationError, RequestError } from '../../../errors.js'
import type { ActionRequest, ActionResponse } from '../../../http/request/action-request.js'
import { checkOptions } from '../../../text/wording.js'
import { QUESTION } from '../../binding-controller.js'
import { hideAddress, showAtAddress } from '../form-address.js'
import { FormController, RESUME, WORKFLOW, type FormControllerOptions } from '../form-controller.js'
import { submitKeptForm } from '../submit-kept-form.js'
import { fieldsOf, pageCount, sentPage, targetPage, type WizardPage } from './wizard-pages.js'
import { showAsTyped, submitPage, wizardPage } from './wizard-workflow.js'

/** Options of `WizardFormController`. */
export interface WizardFormControllerOptions<T extends object = object> extends FormControllerOptions<T> {
  /** Numbered from 0. */
  pages: readonly WizardPage[]
  /** Whether a page with errors can be left for an earlier one. Default: `true`. */
  allowDirtyBack?: boolean
  /** Whether it can be left for a later one. Default: `false`. */
  allowDirtyForward?: boolean
  /** The name under which the model holds the page's number. */
  pageAttribute?: string
  /** Shown by `processCancel`. */
  cancelView?: string
  /** A wizard is always kept on the server. */
  sessionForm?: true
}

/** One command filled in over several pages, steered by the buttons `_target0`, `_target1`, … `_finish` and `_cancel`. */
export abstract class WizardFormController<T extends object = object> extends FormController<T> {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'AbstractWizardFormController'
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...FormController[OPTION_NAMES],
    'pages',
    'allowDirtyBack',
    'allowDirtyForward',
    'pageAttribute',
    'cancelView',
  ]
  /** @internal */
  declare readonly [OPTIONS]: WizardFormControllerOptions<T>

  constructor(options: WizardFormControllerOptions<T>) {
    // Under `no-store` a browser cannot go back to an earlier page.
    const { validateOnBinding = false, useCacheControlNoStore = false } = options ?? {}
    super({ ...options, validateOnBinding, useCacheControlNoStore })
  }

  /** Runs once, when every page and the whole command are valid. To go back, add an error and return `showPage`. */
  abstract processFinish(
    request: ActionRequest,
    response: ActionResponse,
    command: T,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>

  override handleRequest(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
  override async handleRequest(request: ActionRequest, response: ActionResponse): Promise<ActionResult> {
    const targets = this[OPTIONS].pages.map((_, page) => `_target${page}`)
    const invocation = Invocation.of(request)
    invocation.reservedParameters = ['_form', '_page', '_finish', '_cancel', ...targets]
    hideAddress(invocation)
    if (!(await this.isFormSubmission(request)))
      return showAtAddress(invocation, () => this.showNewForm(request, response))
    return submitKeptForm(this, invocation, {
      submit: (stored) => submitPage<T>(this, invocation, stored),
      handleInvalidSubmit: () => this.handleInvalidSubmit(request, response),
    })
  }

  /** Given the stored command whenever a page is posted; may bring it up to date. */
  currentFormObject(_request: ActionRequest, command: T): Awaitable<T> {
    return command
  }

  /** Shows the first page with an error, else the page that was posted, else `getInitialPage`. */
  showForm(
    request: ActionRequest,
    _response: ActionResponse,
    result: BindingResult<T>,
    controlModel?: object,
  ): Awaitable<ActionResult> {
    return wizardPage<T>(this, Invocation.of(request), result, undefined, controlModel)
  }

  /** Shows one page. */
  showPage(request: ActionRequest, result: BindingResult<T>, page: number): Awaitable<ActionResult> {
    return wizardPage<T>(this, Invocation.of(request), result, page)
  }

  /** The views of the option `pages`. */
  protected getPages(): string[] {
    return this[OPTIONS].pages.map(({ view }) => view)
  }

  /** Default: 0. */
  getInitialPage(_request: ActionRequest, _command: Draft<T>): Awaitable<number> {
    return 0
  }

  /** How many of `pages` this command has. Default: all. */
  getPageCount(_request: ActionRequest, _command: Draft<T>): Awaitable<number> {
    return this[OPTIONS].pages.length
  }

  /** Default: the page's `view`. */
  getViewName(_request: ActionRequest, _command: Draft<T>, page: number): Awaitable<string> {
    return this[OPTIONS].pages[page]!.view
  }

  /** The page to go to. Default: the one that a `_target` button names, else the current one. */
  getTargetPage(
    request: ActionRequest,
    command: Draft<T>,
    _result: BindingResult<T>,
    currentPage: number,
  ): Awaitable<number> {
    return targetPage(request, command as T, this[OPTIONS].pages.length) ?? currentPage
  }

  /** A page's rules beyond its fields' constraints. At the finish it is called for every page. */
  validatePage(_command: Draft<T>, _result: BindingResult<T>, _page: number, _finish: boolean): Awaitable<void> {}

  /** Called after a page was validated, with or without errors, but not at the finish. */
  postProcessPage(
    _request: ActionRequest,
    _command: Draft<T>,
    _result: BindingResult<T>,
    _page: number,
  ): Awaitable<void> {}

  /** Ends the wizard without finishing it. Default: `cancelView`; without one a 400, which loses nothing. */
  processCancel(
    _request: ActionRequest,
    _response: ActionResponse,
    _command: Draft<T>,
    _result: BindingResult<T>,
  ): Awaitable<ActionResult> {
    const { cancelView } = this[OPTIONS]
    if (cancelView === undefined) throw RequestError.own('This form cannot be cancelled.', { code: 'invalidParameter' })
    return cancelView
  }

  /** Answers a page of a wizard that has expired or ended. Default: a new wizard with what is left, and a message. */
  handleInvalidSubmit(request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    return showAsTyped<T>(this, Invocation.of(request))
  }

  /** A page may ask only about its own fields. @internal */
  override async [QUESTION](invocation: Invocation): Promise<DataBinder<T>> {
    const { request } = invocation
    const binder = await super[QUESTION](invocation)
    const { target } = binder.result
    const page =
      sentPage(request, await pageCount(this, request, target)) ?? (await this.getInitialPage(request, target))
    return Object.assign(binder, { scope: fieldsOf(this, page) })
  }

  /** The earlier pages come back too, if the session has outlived the login. @internal */
  override async [RESUME](invocation: Invocation): Promise<ActionResult> {
    const earlier = await KeptForm.named(invocation.request, invocation, invocation.request.parameters.get('_form'))
    const record = await earlier?.read()
    invocation.reservedParameters = ['_form', '_page', REVISION_FIELD]
    invocation.keptForm().replaces = { code: 'loginEnded', contents: record?.contents }
    return showAsTyped<T>(this, invocation)
  }

  /** @internal */
  override [WORKFLOW](): FormWorkflow {
    return { ...super[WORKFLOW](), mayBeKept: () => true }
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const name = nameOf(this)
    const { pages, commandClass, cancelView, sessionForm = true } = this[OPTIONS]
    if (!Array.isArray(pages) || pages.length === 0 || !pages.every((page) => typeof page?.view === 'string')) {
      throw new ConfigurationError(`${name} needs pages, each like { view: 'checkout/address', fields: ['address'] }.`)
    }
    if (!sessionForm)
      throw new ConfigurationError(`${name}: a wizard is always kept on the server. Remove sessionForm.`)
    if (typeof this.processFinish !== 'function') {
      throw new ConfigurationError(`${name} does not define processFinish(request, response, command, result).`)
    }
    for (const [number, page] of (pages as readonly WizardPage[]).entries()) {
      checkOptions(`${name}: page ${number}`, page, ['view', 'fields'])
      if (commandClass) checkFields(`${name}, page ${number}`, commandClass, page.fields ?? [])
    }
    const views = (pages as readonly WizardPage[]).map(({ view }) => view)
    return { ...super[DEFINITION](), views: cancelView === undefined ? views : [...views, cancelView] }
  }
}
