import type { Awaitable } from '../../../awaitable.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { Draft } from '../../../commands/command.js'
import { ConfigurationError, RequestError } from '../../../errors.js'
import type { ActionRequest, ActionResponse } from '../../../http/action-request.js'
import { Exchange } from '../../../http/exchange.js'
import { checkOptions } from '../../../text/wording.js'
import { checkFields } from '../../action.js'
import { checkedCommand } from '../../binding-controller.js'
import { BLUEPRINT, OPTION_NAMES, OPTIONS, type ActionResult, type Blueprint } from '../../blueprint.js'
import { nameOf } from '../../declarations.js'
import { FormController, type FormControllerOptions } from '../form-controller.js'
import { controlsOf } from '../form-controls.js'
import { KeptForm } from '../kept/kept-form.js'
import { submitOnce } from '../kept/submit-once.js'
import { targetPage, type WizardPage } from './wizard-pages.js'
import { WizardStep } from './wizard-step.js'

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
    const exchange = Exchange.of(request)
    const targets = this[OPTIONS].pages.map((_, page) => `_target${page}`)
    exchange.address.controls = ['_form', '_page', '_finish', '_cancel', ...targets]
    if (!(await this.isFormSubmission(request))) return this.showNewForm(request, response)
    return submitOnce(this, exchange, {
      submit: async (stored) => {
        const command = checkedCommand(this, 'currentFormObject', await this.currentFormObject(request, stored))
        return stepOf(this, request).submit(command)
      },
      refuse: () => this.handleInvalidSubmit(request, response),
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
    return stepOf(this, request).show(result, undefined, controlModel)
  }

  /** Shows one page. */
  showPage(request: ActionRequest, result: BindingResult<T>, page: number): Awaitable<ActionResult> {
    return stepOf(this, request).show(result, page)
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
    return targetPage(controlsOf(Exchange.of(request)), command as T, this[OPTIONS].pages.length) ?? currentPage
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
    if (cancelView === undefined) throw new RequestError('This form cannot be cancelled.', { code: 'invalidParameter' })
    return cancelView
  }

  /** Answers a page of a wizard that has expired or ended. Default: that page in a new wizard, as typed, with a message. */
  handleInvalidSubmit(request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    return stepOf(this, request).showAsTyped()
  }

  /** @internal */
  override [BLUEPRINT](): Blueprint {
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
    return { ...super[BLUEPRINT](), views: cancelView === undefined ? views : [...views, cancelView] }
  }
}

function stepOf<T extends object>(controller: WizardFormController<T>, request: ActionRequest): WizardStep<T> {
  const exchange = Exchange.of(request)
  return new WizardStep(controller, exchange, KeptForm.of(exchange))
}
