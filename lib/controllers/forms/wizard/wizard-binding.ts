import type { Awaitable } from '../../../awaitable.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { DataBinder } from '../../../binding/data-binder.js'
import type { Draft } from '../../../commands/command.js'
import type { Invocation } from '../../../dispatch/invocation.js'
import { bindAndValidate, validate, type BindingController } from '../../binding-controller.js'
import { bindStored } from '../form-controller.js'
import { WizardAnswers } from './wizard-answers.js'
import { fieldsOf, firstPageWithError, pageCount, type Paged } from './wizard-pages.js'

/** The part of a wizard that binds and validates its pages. */
export type Validating<T extends object> = BindingController<T> &
  Paged<T> & {
    validatePage(command: Draft<T>, result: BindingResult<T>, page: number, finish: boolean): Awaitable<void>
  }

/** Binds the fields of one page, in place of that page's earlier answers. */
export function bindPage<T extends object>(
  wizard: Validating<T>,
  invocation: Invocation,
  answers: WizardAnswers<T>,
  { page, skipsValidation }: { page: number; skipsValidation: boolean },
): Promise<DataBinder<T>> {
  const fields = fieldsOf(wizard, page)
  invocation.keptForm().contents.page = page
  return bindAndValidate(wizard, invocation, answers.command, {
    page,
    skipsValidation,
    async bind(binder) {
      binder.scope = fields
      await bindStored(binder, invocation, () => answers.takeBack(fields))
      answers.keepRejectedText(binder.result, fields)
      answers.watchHooks(fields)
    },
    // The validators see a command whose later pages are empty, so only what they find on this one counts.
    async validate(binder) {
      const earlier = new Set(binder.result.rejections)
      await validate(wizard, invocation.request, binder)
      binder.result.retain((error) => earlier.has(error) || error.path?.isWithin(fields) === true)
    },
  })
}

/** Checks the constraints of a page's fields, then calls `validatePage`. */
export async function validatePage<T extends object>(
  wizard: Validating<T>,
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
  wizard: Validating<T>,
  invocation: Invocation,
  binder: DataBinder<T>,
  posted: number,
): Promise<number | undefined> {
  const { request } = invocation
  const { result } = binder
  const isSuppressed = await wizard.suppressValidation(request, result.target, result)
  const count = await pageCount(wizard, request, result.target)
  const { contents } = invocation.keptForm()
  contents.unpassed &&= contents.unpassed.filter((page) => page !== posted)
  const unpassed = contents.unpassed?.find((page) => page < count)
  if (isSuppressed) return unpassed
  // Only this request knows which of the posted blanks mean "no value", so they are turned into that now, in case an
  // earlier page has an error. The posted page's own errors are found again in the loop.
  binder.scope = fieldsOf(wizard, posted)
  await binder.validateFields()
  result.retain(() => false)

  const answers = new WizardAnswers(invocation, binder.target)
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
