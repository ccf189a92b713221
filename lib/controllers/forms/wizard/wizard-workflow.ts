import type { ActionResult } from '../../../actions/action-result.js'
import { nameOf } from '../../../actions/declarations.js'
import { OPTIONS } from '../../../actions/definition.js'
import type { Awaitable } from '../../../awaitable.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { Draft } from '../../../commands/command.js'
import type { Invocation } from '../../../dispatch/invocation.js'
import type { ActionRequest, ActionResponse } from '../../../http/request/action-request.js'
import { isButtonPressed } from '../../../http/request/form-controls.js'
import { modelOf, type ModelAndView } from '../../../views/model-and-view.js'
import { backingObject, commandToBind, formPage, rejectInvalidSubmit, type FormController } from '../form-controller.js'
import { followRows } from '../moved-rows.js'
import { WizardAnswers } from './wizard-answers.js'
import { bindPage, validateAllPages, validatePage, type Validating } from './wizard-binding.js'
import {
  currentPage,
  fieldsOf,
  firstPageWithError,
  pageCount,
  passPages,
  sentPage,
  targetPage,
} from './wizard-pages.js'

type PageHook<T extends object, R> = (
  request: ActionRequest,
  command: Draft<T>,
  result: BindingResult<T>,
  page: number,
) => Awaitable<R>
type EndHook<T extends object, C> = (
  request: ActionRequest,
  response: ActionResponse,
  command: C,
  result: BindingResult<T>,
) => Awaitable<ActionResult>

/** The options and hooks that steer a wizard. */
type Wizard<T extends object> = FormController<T> &
  Validating<T> & {
    readonly [OPTIONS]: { allowDirtyBack?: boolean; allowDirtyForward?: boolean; pageAttribute?: string }
    currentFormObject(request: ActionRequest, command: T): Awaitable<T>
    getViewName(request: ActionRequest, command: Draft<T>, page: number): Awaitable<string>
    showPage(request: ActionRequest, result: BindingResult<T>, page: number): Awaitable<ActionResult>
    postProcessPage: PageHook<T, void>
    getTargetPage: PageHook<T, number>
    processFinish: EndHook<T, T>
    processCancel: EndHook<T, Draft<T>>
  }

/** The workflow of a posted page: bind it, then cancel, finish, or validate it and move. */
export async function submitPage<T extends object>(
  wizard: Wizard<T>,
  invocation: Invocation,
  stored: T,
): Promise<ActionResult> {
  const { allowDirtyBack = true, allowDirtyForward = false } = wizard[OPTIONS]
  const { request } = invocation
  const form = invocation.keptForm()
  const command = await commandToBind<T>(wizard, invocation, stored)
  const draft = invocation.takeCommand(command) as Draft<T>
  const page =
    sentPage(request, await pageCount(wizard, request, draft)) ?? (await currentPage(wizard, invocation, draft))
  const isCancel = isButtonPressed(request, '_cancel')
  const answers = new WizardAnswers(invocation, command)
  const binder = await bindPage(wizard, invocation, answers, { page, skipsValidation: isCancel })
  const { result } = binder

  if (isCancel) {
    form.ending = 'cancelled'
    return wizard.processCancel(request, request.ctx.response, draft, result)
  }

  if (isButtonPressed(request, '_finish')) {
    if (form.holdsUnseen(result, fieldsOf(wizard, page))) result.reject('formChanged')
    const faulty = result.hasErrors ? page : await validateAllPages(wizard, invocation, binder, page)
    if (faulty !== undefined) return wizard.showPage(request, result, faulty)
    form.ending = 'done'
    form.remains = await answers.remains()
    return wizard.processFinish(request, request.ctx.response, result.valid(), result)
  }

  if (!(await wizard.suppressValidation(request, draft, result))) await validatePage(wizard, binder, page, false)
  const haveRowsMoved = await followRows(result, () => wizard.postProcessPage(request, draft, result, page))
  if (haveRowsMoved) answers.keepRejectedText(result, fieldsOf(wizard, page))
  await answers.keepChangesOfHooks()

  const target = await wizard.getTargetPage(request, draft, result, page)
  const count = await pageCount(wizard, request, draft)
  // This throws a 400 if it is the client that asks for a page which these answers do not have.
  if (target >= count) targetPage(request, command, count)
  const mayLeaveErrors = target !== page && (target < page ? allowDirtyBack : allowDirtyForward)
  if (target === page || (result.hasErrors && !mayLeaveErrors)) return wizard.showPage(request, result, page)
  // A rejected file is kept too, so that it stops the finish as rejected text does. One that does not fit stops the move.
  if (!(await form.keepUploads(result, true))) return wizard.showPage(request, result, page)
  if (target > page) passPages(invocation, command, page, target, count)
  const isOnTargetPage: typeof result.isOnPage = (path) => path.isWithin(fieldsOf(wizard, target))
  result.isOnPage = isOnTargetPage
  return wizard.showPage(request, result, target)
}

/** A page of a wizard that has expired or ended was posted. What the old one still held goes into the new. */
export async function showAsTyped<T extends object>(wizard: Wizard<T>, invocation: Invocation): Promise<ActionResult> {
  const { commandClass, pages } = wizard[OPTIONS]
  const { request } = invocation
  const form = invocation.keptForm()
  const fresh = await backingObject(wizard, request)
  form.contents = { initial: await form.stored(fresh), ...form.replaces?.contents }
  const restored = await form.restore(form.contents.command, commandClass)
  const command = restored ?? fresh
  const draft = invocation.takeCommand(command) as Draft<T>
  const page = sentPage(request, pages.length) ?? (await currentPage(wizard, invocation, draft))
  const answers = new WizardAnswers(invocation, command)
  const { result } = await bindPage(wizard, invocation, answers, { page, skipsValidation: true })
  if (isButtonPressed(request, '_cancel')) return wizard.processCancel(request, request.ctx.response, draft, result)
  const isLost = !restored && pages.length > 1
  if (isLost) {
    const first = await wizard.getInitialPage(request, draft)
    form.contents.unpassed = pages.map((_, number) => number).filter((number) => number >= first)
    await form.keepUploads(result, true)
    result.retain(({ path }) => page === first || !path)
  }
  rejectInvalidSubmit(invocation, result, isLost ? 'formRestarted' : undefined)
  // The answers that led to this page may have changed, and the page may be gone with them.
  const exists = !isLost && page < (await pageCount(wizard, request, draft))
  return wizard.showPage(request, result, exists ? page : await wizard.getInitialPage(request, draft))
}

/** A page's view and model, with any text that was rejected there before. */
export async function wizardPage<T extends object>(
  wizard: Wizard<T>,
  invocation: Invocation,
  result: BindingResult<T>,
  wanted: number | undefined,
  controlModel?: object,
): Promise<ModelAndView> {
  const { pageAttribute } = wizard[OPTIONS]
  const { request } = invocation
  const form = invocation.keptForm()
  const draft = result.target
  const count = await pageCount(wizard, request, draft)
  const page = wanted ?? firstPageWithError(wizard, result, count) ?? (await currentPage(wizard, invocation, draft))
  if (!Number.isInteger(page) || page < 0 || page >= count) {
    throw new RangeError(`${nameOf(wizard)} has no page ${page}. Its pages are numbered 0 to ${count - 1}.`)
  }
  new WizardAnswers(invocation, draft as T).recallRejectedText(result, fieldsOf(wizard, page))
  form.contents.initial ??= await form.stored(draft as T)
  form.contents.page = page
  result.pageFields = fieldsOf(wizard, page)
  return formPage(wizard, invocation, result, {
    view: await wizard.getViewName(request, draft, page),
    isKept: true,
    page,
    // A move has succeeded, whatever errors it left behind.
    status: result.isOnPage ? 200 : undefined,
    controlModel: { ...(pageAttribute !== undefined && { [pageAttribute]: page }), ...modelOf(controlModel ?? {}) },
  })
}
