import { nameOf } from '../../../actions/declarations.js'
import { OPTIONS } from '../../../actions/definition.js'
import type { Awaitable } from '../../../awaitable.js'
import type { BindingResult } from '../../../binding/binding-result.js'
import type { Draft } from '../../../commands/command.js'
import { planOf } from '../../../commands/plan.js'
import type { Invocation } from '../../../dispatch/invocation.js'
import { RequestError } from '../../../errors.js'
import type { ActionRequest } from '../../../http/request/action-request.js'
import { controlsOf } from '../../../http/request/form-controls.js'
import { quote } from '../../../text/wording.js'

/** One page of a wizard. */
export interface WizardPage {
  readonly view: string
  /** The only fields that the page binds and validates, with all below them. None for a page that only shows. */
  readonly fields?: readonly string[]
}

/** The part of a wizard that says which pages it has. */
export interface Paged<T> {
  readonly [OPTIONS]: { readonly pages: readonly WizardPage[] }
  getInitialPage(request: ActionRequest, command: Draft<T>): Awaitable<number>
  getPageCount(request: ActionRequest, command: Draft<T>): Awaitable<number>
}

/** The fields of a page. */
export function fieldsOf<T>(wizard: Paged<T>, page: number): readonly string[] {
  return wizard[OPTIONS].pages[page]?.fields ?? []
}

/** What `getPageCount` gives, checked. */
export async function pageCount<T>(wizard: Paged<T>, request: ActionRequest, command: Draft<T>): Promise<number> {
  const count = await wizard.getPageCount(request, command)
  const most = wizard[OPTIONS].pages.length
  if (count >= 1 && count <= most) return count
  throw new RangeError(`${nameOf(wizard)}.getPageCount gave ${count}, and must give 1 to ${most}. List every page.`)
}

/** The page that the wizard is on; for a new one, `getInitialPage`. */
export async function currentPage<T>(wizard: Paged<T>, invocation: Invocation, command: Draft<T>): Promise<number> {
  return invocation.keptForm().contents.page ?? wizard.getInitialPage(invocation.request, command)
}

/** The page that the parameter `_page` names, if it was sent. */
export function sentPage(request: ActionRequest, count: number): number | undefined {
  const sent = controlsOf(request).get('_page')
  return sent === null ? undefined : pageNumber(sent, '_page', count)
}

/** The page in the name of the first button such as `_target2` or `_target2.x`. The marker of a field `targets` is none. */
export function targetPage(request: ActionRequest, command: object, count: number): number | undefined {
  const { root } = planOf(command.constructor)
  const isButton = (name: string): boolean =>
    /^_target\d+$/.test(name) || (name.startsWith('_target') && !root.find(name.slice(1)))
  const name = [...controlsOf(request).keys()].find(isButton)
  return name === undefined ? undefined : pageNumber(name.slice('_target'.length).replace(/\.[xy]$/, ''), name, count)
}

/** Notes a move forward in a wizard that was restarted. A page that `getTargetPage` skips counts as passed, too. */
export function passPages(invocation: Invocation, command: object, from: number, to: number, count: number): void {
  const { contents } = invocation.keptForm()
  if (!contents.unpassed) return
  const asked = targetPage(invocation.request, command, Math.max(count, to)) ?? from
  contents.unpassed = contents.unpassed.filter((page) => page !== from && !(page >= Math.max(asked, from) && page < to))
}

/** The first page that has a field with an error. */
export function firstPageWithError<T>(wizard: Paged<T>, result: BindingResult, count: number): number | undefined {
  for (let page = 0; page < count; page++) {
    if (result.rejections.some(({ path }) => path?.isWithin(fieldsOf(wizard, page)))) return page
  }
  return undefined
}

/** The page that a client's text names. Anything but the number of one is a 400. */
function pageNumber(text: string, parameter: string, count: number): number {
  if (/^\d{1,9}$/.test(text) && Number(text) < count) return Number(text)
  const message = `The parameter ${quote(parameter)} names no page. The pages are numbered 0 to ${count - 1}.`
  throw RequestError.own(message, { code: 'invalidParameter' })
}
