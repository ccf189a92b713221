import type { BindingResult } from '../../../binding/binding-result.js'
import type { DataBinder } from '../../../binding/data-binder.js'
import type { Draft } from '../../../commands/command.js'
import type { Exchange } from '../../../http/exchange.js'
import { isPressed } from '../../../http/parameters.js'
import { modelOf, type ModelAndView } from '../../../views/model-and-view.js'
import { bindAndValidate, validate } from '../../binding-controller.js'
import { OPTIONS, type ActionResult } from '../../blueprint.js'
import { nameOf } from '../../declarations.js'
import { addRefusal, backingObject, formPage } from '../form-controller.js'
import { controlsOf } from '../form-controls.js'
import type { KeptForm } from '../kept/kept-form.js'
import { WizardAnswers } from './wizard-answers.js'
import type { WizardFormController } from './wizard-form-controller.js'
import { pageNumber, targetPage } from './wizard-pages.js'

/** What one request does to a wizard. */
export class WizardStep<T extends object> {
  #keepHooksWork: (() => void) | undefined

  constructor(
    private readonly wizard: WizardFormController<T>,
    private readonly request: Exchange,
    private readonly form: KeptForm,
  ) {}

  /** A page was posted: bind it, then cancel, finish or move. */
  async submit(command: T): Promise<ActionResult> {
    const { wizard, request, form } = this
    const { allowDirtyBack = true, allowDirtyForward = false } = wizard[OPTIONS]
    const draft = command as Draft<T>
    const page = await this.#postedPage(draft, await this.#pageCount(draft))
    const isCancel = this.#isPressed('_cancel')
    const binder = await this.#bindPage(command, page, { skipsValidation: isCancel })
    const { result } = binder

    if (isCancel) {
      form.ending = 'cancelled'
      return wizard.processCancel(request, request.ctx.response, draft, result)
    }
    if (this.#isPressed('_finish')) {
      const faulty = result.hasErrors ? page : await this.#validateAllPages(binder, page)
      if (faulty !== undefined) return wizard.showPage(request, result, faulty)
      form.ending = 'done'
      form.remains = this.#answers(command).remains()
      return wizard.processFinish(request, request.ctx.response, result.valid(), result)
    }

    if (!(await wizard.suppressValidation(request, draft, result))) await this.#validatePage(binder, page, false)
    await wizard.postProcessPage(request, draft, result, page)
    this.#keepHooksWork?.()
    const target = await this.#targetPage(result, page)
    const mayLeave = !result.hasErrors || (target < page ? allowDirtyBack : allowDirtyForward)
    if (target === page || !mayLeave) return wizard.showPage(request, result, page)
    result.isOnPage = (path) => path.isWithin(this.#fieldsOf(target))
    return wizard.showPage(request, result, target)
  }

  /** A page of a wizard that has expired or ended was posted. What the old one still held goes into the new. */
  async showAsTyped(): Promise<ActionResult> {
    const { wizard, request, form } = this
    const { commandClass, pages } = wizard[OPTIONS]
    const fresh = await backingObject(wizard, request)
    form.contents = { initial: form.stored(fresh), ...form.replaces?.contents }
    const command = form.restore(form.contents.command, commandClass) ?? fresh
    const page = await this.#postedPage(command as Draft<T>, pages.length)
    const { result } = await this.#bindPage(command, page, { skipsValidation: true })
    if (this.#isPressed('_cancel')) return wizard.processCancel(request, request.ctx.response, result.target, result)
    addRefusal(request, result)
    // The answers that led to this page may be gone, and the page with them.
    const exists = page < (await this.#pageCount(result.target))
    return wizard.showPage(request, result, exists ? page : await wizard.getInitialPage(request, result.target))
  }

  /** Shows a page, with any text that was rejected there before. */
  async show(result: BindingResult<T>, wanted: number | undefined, controlModel?: object): Promise<ModelAndView> {
    const { wizard, request, form } = this
    const { pageAttribute } = wizard[OPTIONS]
    const draft = result.target
    const count = await this.#pageCount(draft)
    const page = wanted ?? this.#firstPageWithError(result, count) ?? (await this.#currentPage(draft))
    if (!Number.isInteger(page) || page < 0 || page >= count) {
      throw new RangeError(`${nameOf(wizard)} has no page ${page}. Its pages are numbered 0 to ${count - 1}.`)
    }
    this.#answers(draft as T).recallRejectedText(result, this.#fieldsOf(page))
    form.contents.initial ??= form.stored(draft as T)
    form.contents.page = page
    return formPage(wizard, request, result, {
      view: await wizard.getViewName(request, draft, page),
      isKept: true,
      page,
      // A move has succeeded, whatever errors it left behind.
      status: result.isOnPage ? 200 : undefined,
      controlModel: { ...(pageAttribute !== undefined && { [pageAttribute]: page }), ...modelOf(controlModel ?? {}) },
    })
  }

  async #bindPage(command: T, page: number, { skipsValidation }: { skipsValidation: boolean }): Promise<DataBinder<T>> {
    const { wizard, request, form } = this
    const answers = this.#answers(command)
    const fields = this.#fieldsOf(page)
    form.contents.page = page
    return bindAndValidate(wizard, request, command, {
      page,
      skipsValidation,
      bind: (binder) => {
        answers.takeBack(fields)
        binder.scope = fields
        answers.keepRejectedText(binder.bind(request), fields)
        this.#keepHooksWork = answers.watchHooks(fields)
      },
      // The validators see a command whose later pages are empty, so only what they find on this one counts.
      validate: async (binder) => {
        const earlier = new Set(binder.result.rejections)
        await validate(wizard, request, binder)
        binder.result.retain((error) => earlier.has(error) || error.path?.isWithin(fields) === true)
      },
    })
  }

  /** Validates each page in turn, then the command as a whole. Gives the page to show if there is an error. */
  async #validateAllPages(binder: DataBinder<T>, posted: number): Promise<number | undefined> {
    const { wizard, request } = this
    const { result } = binder
    if (await wizard.suppressValidation(request, result.target, result)) return undefined
    // Only this request knows which of the posted blanks stand for "nothing". That is settled now, in case an earlier
    // page stops us; the errors are found again in their turn.
    binder.scope = this.#fieldsOf(posted)
    binder.validateFields()
    result.retain(() => false)

    const count = await this.#pageCount(result.target)
    for (let page = 0; page < count; page++) {
      this.#answers(binder.target).recallRejectedText(result, this.#fieldsOf(page))
      await this.#validatePage(binder, page, true)
      if (result.hasErrors) return page
    }
    binder.scope = undefined
    await validate(wizard, request, binder)
    return result.hasErrors ? (this.#firstPageWithError(result, count) ?? posted) : undefined
  }

  async #validatePage(binder: DataBinder<T>, page: number, isFinish: boolean): Promise<void> {
    binder.scope = this.#fieldsOf(page)
    binder.validateFields()
    await this.wizard.validatePage(binder.result.target, binder.result, page, isFinish)
  }

  async #postedPage(draft: Draft<T>, count: number): Promise<number> {
    const sent = controlsOf(this.request).get('_page')
    return sent === null ? this.#currentPage(draft) : pageNumber(sent, '_page', count)
  }

  async #currentPage(draft: Draft<T>): Promise<number> {
    return this.form.contents.page ?? this.wizard.getInitialPage(this.request, draft)
  }

  async #targetPage(result: BindingResult<T>, page: number): Promise<number> {
    const target = await this.wizard.getTargetPage(this.request, result.target, result, page)
    const count = await this.#pageCount(result.target)
    // Throws a 400 if it is the client who asks for a page that these answers do not have.
    if (target >= count) targetPage(controlsOf(this.request), result.target as T, count)
    return target
  }

  async #pageCount(draft: Draft<T>): Promise<number> {
    const { wizard } = this
    const count = await wizard.getPageCount(this.request, draft)
    const most = wizard[OPTIONS].pages.length
    if (count >= 1 && count <= most) return count
    throw new RangeError(`${nameOf(wizard)}.getPageCount gave ${count}, and must give 1 to ${most}. List every page.`)
  }

  #firstPageWithError({ rejections }: BindingResult<T>, count: number): number | undefined {
    for (let page = 0; page < count; page++) {
      if (rejections.some(({ path }) => path?.isWithin(this.#fieldsOf(page)))) return page
    }
    return undefined
  }

  #isPressed(button: string): boolean {
    return isPressed(controlsOf(this.request), button)
  }

  #answers(command: T): WizardAnswers {
    return new WizardAnswers(this.request, this.form, command)
  }

  #fieldsOf(page: number): readonly string[] {
    return this.wizard[OPTIONS].pages[page]?.fields ?? []
  }
}
