import type { Awaitable } from '../../../awaitable.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { DataBinder } from '../../../binding/data-binder.js'
import type { Draft } from '../../../commands/command.js'
import type { ActionRequest } from '../../../http/request/action-request.js'
import { bindAndValidate, bindStored, validate, type BindingController } from '../../binding-controller.js'
import { KeptForm } from '../kept/kept-form.js'
import { WizardAnswers } from './wizard-answers.js'
import { fieldsOf, firstPageWithError, pageCount, type Paged } from './wizard-pages.js'

/** The part of a wizard that binds and validates its pages. */
type Wizard<T extends object> = BindingController<T> &
  Paged<T> & {
    validatePage(command: Draft<T>, result: BindingResult<T>, page: number, finish: boolean): Awaitable<void>
  }

/** Binds the fields of one page, in place of that page's earlier answers. */
export function bindPage<T extends object>(
  wizard: Wizard<T>,
  request: ActionRequest,
  answers: WizardAnswers<T>,
  { page, skipsValidation }: { page: number; skipsValidation: boolean },
): Promise<DataBinder<T>> {
  const fields = fieldsOf(wizard, page)
  KeptForm.of(request).contents.page = page
  return bindAndValidate(wizard, request, answers.command, {
    page,
    skipsValidation,
    async bind(binder) {
      binder.scope = fields
      await bindStored(binder, request, () => answers.takeBack(fields))
      answers.keepRejectedText(binder.result, fields)
      answers.watchHooks(fields)
    },
    // The validators see a command whose later pages are empty, so only what they find on this one counts.
    async validate(binder) {
      const earlier = new Set(binder.result.rejections)
      await validate(wizard, request, binder)
      binder.result.retain((error) => earlier.has(error) || error.path?.isWithin(fields) === true)
    },
  })
}

/** Checks the constraints of a page's fields, then calls `validatePage`. */
export async function validatePage<T extends object>(
  wizard: Wizard<T>,
  binder: DataBinder<T>,
  page: number,
  isFinish: boolean,
): Promise<void> {
  binder.scope = fieldsOf(wizard, page)
  await binder.validateFields()
  await wizard.validatePage(binder.result.target, binder.result, page, isFinish)
}

/** Validates each page in turn, then the command as a whole. Gives the page to show if it has an error or is still to be passed. */
export async function validateAllPages<T extends object>(
  wizard: Wizard<T>,
  request: ActionRequest,
  binder: DataBinder<T>,
  posted: number,
): Promise<number | undefined> {
  const { result } = binder
  const isSuppressed = await wizard.suppressValidation(request, result.target, result)
  const count = await pageCount(wizard, request, result.target)
  const { contents } = KeptForm.of(request)
  contents.unpassed &&= contents.unpassed.filter((page) => page !== posted)
  const unpassed = contents.unpassed?.find((page) => page < count)
  if (isSuppressed) return unpassed
  // Only this request knows which of the posted blanks mean "no value", so they are turned into that now, in case an
  // earlier page has an error. The posted page's own errors are found again in the loop.
  binder.scope = fieldsOf(wizard, posted)
  await binder.validateFields()
  result.retain(() => false)

  const answers = new WizardAnswers(request, binder.target)
  for (let page = 0; page < count; page++) {
    if (page === unpassed) return page
    answers.recallRejectedText(result, fieldsOf(wizard, page))
    await validatePage(wizard, binder, page, true)
    if (result.hasErrors) return page
  }
  binder.scope = undefined
  await validate(wizard, request, binder)
  return result.hasErrors ? (firstPageWithError(wizard, result, count) ?? posted) : undefined
}
