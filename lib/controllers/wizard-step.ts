import type { BindingResult } from '../binding/binding-result.js'
import type { DataBinder } from '../binding/data-binder.js'
import type { Draft } from '../commands/command.js'
import type { FieldPath } from '../commands/field-path.js'
import type { Exchange } from '../http/exchange.js'
import { isPressed } from '../http/parameters.js'
import { toStored } from '../http/stored-value.js'
import { ModelAndView } from '../views/model-and-view.js'
import { bindAndValidate, validate } from './binding-controller.js'
import { OPTIONS, type ActionResult } from './blueprint.js'
import { nameOf } from './declarations.js'
import { addRefusal, backingObject, formPage } from './form-controller.js'
import type { KeptForm } from './kept-form.js'
import { restoreErrors, storedErrors, type StoredError } from './stored-errors.js'
import { controlsOf } from './submit-once.js'
import type { WizardFormController } from './wizard-form-controller.js'
import { pageNumber, resetFields, targetPage } from './wizard-pages.js'

/** What one request does to a wizard. */
export class WizardStep<T extends object> {
  constructor(
    private readonly wizard: WizardFormController<T>,
    private readonly request: Exchange,
    private readonly form: KeptForm,
  ) {}

  /** A page was posted: bind it, then cancel, finish or move. */
  async submit(command: T): Promise<ActionResult> {
    const { wizard, request } = this
    const { allowDirtyBack = true, allowDirtyForward = false } = wizard[OPTIONS]
    const controls = controlsOf(request)
    const isCancel = isPressed(controls, '_cancel')
    const { binder, page } = await this.#bindPage(command, isCancel)
    const { result } = binder
    const draft = result.target

    if (isCancel) return wizard.processCancel(request, request.ctx.response, draft, result)
    if (isPressed(controls, '_finish')) return this.#finish(binder, page)
    if (!(await wizard.suppressValidation(request, draft, result))) await this.#validatePage(binder, page, false)
    await wizard.postProcessPage(request, draft, result, page)

    const count = await wizard.getPageCount(request, draft)
    const target = await wizard.getTargetPage(request, draft, result, page)
    if (target >= count) targetPage(controls, count)
    const mayLeave = !result.hasErrors || (target < page && allowDirtyBack) || (target > page && allowDirtyForward)
    return wizard.showPage(request, result, mayLeave ? target : page)
  }

  /** A page of a wizard that has expired or ended was posted. What the old one still held goes into the new. */
  async showAsTyped(): Promise<ActionResult> {
    const { wizard, request, form } = this
    form.contents = { ...form.replaces?.contents }
    const stored = form.restore(form.contents.command, wizard[OPTIONS].commandClass)
    const command = stored ?? (await backingObject(wizard, request))
    if (!stored) form.contents = { initial: toStored(command, request.site.editors) }
    const { binder, page } = await this.#bindPage(command, true)
    const { result } = binder
    if (isPressed(controlsOf(request), '_cancel'))
      return wizard.processCancel(request, request.ctx.response, result.target, result)
    addRefusal(request, result)
    return wizard.showPage(request, result, page)
  }

  /** Shows a page, with any text that was rejected there before. Errors on other pages do not make it a 422. */
  async show(result: BindingResult<T>, wanted: number | undefined, controlModel?: object): Promise<ModelAndView> {
    const { wizard, request, form } = this
    const { pageAttribute } = wizard[OPTIONS]
    const command = result.target
    const count = await wizard.getPageCount(request, command)
    const page =
      wanted ??
      this.#firstPageWithError(result, count) ??
      form.contents.page ??
      (await wizard.getInitialPage(request, command))
    if (!Number.isInteger(page) || page < 0 || page >= count)
      throw new RangeError(`${nameOf(wizard)} has no page ${page}.`)

    const posted = form.contents.page
    const hasMoved = posted !== undefined && posted !== page && this.#firstPageWithError(result, count) === posted
    this.#recallRejectedText(result, page)
    if (hasMoved) result.isOnPage = (path) => !this.#isOn(posted, path) || this.#isOn(page, path)
    form.contents.initial ??= toStored(command, request.site.editors)
    form.contents.page = page
    const view = await wizard.getViewName(request, command, page)
    const own = { ...(pageAttribute !== undefined && { [pageAttribute]: page }), ...controlModel }
    const { model } = await formPage(wizard, request, result, { view, isKept: true, page, controlModel: own })
    return new ModelAndView(view, model, hasMoved ? { status: 200 } : {})
  }

  async #bindPage(command: T, skipsValidation: boolean): Promise<{ binder: DataBinder<T>; page: number }> {
    const { wizard, request, form } = this
    const draft = command as Draft<T>
    const sent = controlsOf(request).get('_page')
    const count = form.replaces ? wizard[OPTIONS].pages.length : await wizard.getPageCount(request, draft)
    const page =
      sent === null
        ? (form.contents.page ?? (await wizard.getInitialPage(request, draft)))
        : pageNumber(sent, '_page', count)
    const fields = this.#fieldsOf(page)
    resetFields(command, form.restore(form.contents.initial, wizard[OPTIONS].commandClass), fields)
    const binder = await bindAndValidate(wizard, request, command, {
      page: { number: page, fields },
      skipsValidation,
      // The validators see a command whose later pages are empty, so only what they find on this one counts.
      validate: async (own) => {
        const earlier = new Set(own.result.rejections.map(({ code, path }) => path ?? code))
        await validate(wizard, request, own)
        own.result.retain(
          ({ code, path }) => earlier.has(path ?? code) || (path !== undefined && this.#isOn(page, path)),
        )
      },
    })
    const elsewhere = (form.contents.errors ?? []).filter((error) => !this.#isStoredOn(page, error, binder.result))
    form.contents.errors = [...elsewhere, ...storedErrors(binder.result).filter(({ isUnbound }) => isUnbound)]
    form.contents.page = page
    return { binder, page }
  }

  async #finish(binder: DataBinder<T>, current: number): Promise<ActionResult> {
    const { wizard, request, form } = this
    const { result } = binder
    if (result.hasErrors) return wizard.showPage(request, result, current)
    if (!(await wizard.suppressValidation(request, result.target, result))) {
      // Only this request knows which of this page's blanks stand for "nothing", so those are settled first.
      binder.validateFields()
      result.retain(() => false)
      const count = await wizard.getPageCount(request, result.target)
      for (let page = 0; page < count; page++) {
        this.#recallRejectedText(result, page)
        await this.#validatePage(binder, page, true)
        if (result.hasErrors) return wizard.showPage(request, result, (form.contents.page = page))
      }
      binder.scope = undefined
      await validate(wizard, request, binder)
      if (result.hasErrors)
        return wizard.showPage(
          request,
          result,
          (form.contents.page = this.#firstPageWithError(result, count) ?? current),
        )
    }
    form.hold(binder.target)
    return wizard.processFinish(request, request.ctx.response, result.valid(), result)
  }

  async #validatePage(binder: DataBinder<T>, page: number, isFinish: boolean): Promise<void> {
    binder.scope = this.#fieldsOf(page)
    binder.validateFields()
    await this.wizard.validatePage(binder.result.target, binder.result, page, isFinish)
  }

  #recallRejectedText(result: BindingResult<T>, page: number): void {
    const kept = this.form.contents.errors ?? []
    restoreErrors(
      result,
      kept.filter((error) => this.#isStoredOn(page, error, result) && !result.unbound.has(error.field!)),
    )
  }

  #firstPageWithError(result: BindingResult<T>, count: number): number | undefined {
    for (let page = 0; page < count; page++) {
      if (result.rejections.some(({ path }) => path && this.#isOn(page, path))) return page
    }
    return undefined
  }

  #isStoredOn(page: number, { field }: StoredError, result: BindingResult<T>): boolean {
    const path = field === undefined ? undefined : result.root.find(field)
    return path !== undefined && this.#isOn(page, path)
  }

  #isOn(page: number, path: FieldPath): boolean {
    return path.isWithin(this.#fieldsOf(page))
  }

  #fieldsOf(page: number): readonly string[] {
    return this.wizard[OPTIONS].pages[page]?.fields ?? []
  }
}
