import type { BindingResult } from '../../binding/binding-result.js'
import { humanize } from '../../binding/message-codes.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isListType, pagingOf, sortName, type ListQuery } from '../../commands/list-command.js'
import type { UrlParameters } from '../../http/request/action-request.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { quote, suggestion } from '../../text/wording.js'
import type { Form } from '../form-helpers/form.js'
import { contentOf, element, escapeHtml, hiddenInput, html, type Html } from '../html.js'
import { attributesIn, splitArguments, unboxed, type WithAttributes } from '../templates/template-arguments.js'
import { ListUrl } from './list-url.js'

/** What `mvc.list()` gives a template: the filters, headings and pager for the action's `ListCommand`. */
export class ListHelpers {
  readonly #request: DispatcherRequest
  readonly #result: BindingResult
  readonly #url: ListUrl
  readonly #form: (objectName: string) => Form

  /** @internal */
  constructor(request: DispatcherRequest, form: (objectName: string) => Form) {
    const result = request.handler?.result
    if (!result || !isListType(request.handler!.action.command))
      throw new TypeError('mvc.list() needs an action whose command extends ListCommand({ … }).')
    this.#request = request
    this.#result = result
    this.#url = new ListUrl(request, result)
    this.#form = form
  }

  /** A search form with a control for each filter, and the errors of the request. The attributes go on the form. */
  filters(...rest: WithAttributes): Html {
    const result = this.#result
    // A bad `sort`, `page` or `size` gets a control too, in which it can be put right.
    const shown = result.root.properties.filter((path) =>
      path.field.listLabel ? result.errorsAt(path).length > 0 : !Object.hasOwn(this.#request.pathVariables, path.name),
    )
    if (shown.length === 0 && !result.hasErrors) return ''
    const names = shown.map(({ name }) => name)
    const form = this.#form(result.objectName)
    const cleared = this.#url.with(Object.fromEntries(names.map((name) => [name, []])))
    const isFiltered = this.#url.without(names).length < this.#url.without([]).length
    const parts = [
      form.summary(),
      ...this.#url.without([...names, 'page']).map(([name, value]) => hiddenInput(name, value)),
      ...shown.map((path) => form.group(path.name, isThreeWay(path) ? { type: 'select' } : null)),
      element('button', {}, escapeHtml(this.#message('applyFilters'))),
      isFiltered ? ` ${element('a', { href: cleared }, escapeHtml(this.#message('clearFilters')))}` : '',
    ]
    const own = { class: 'filters', role: 'search', 'aria-label': this.#message('filtersLabel') }
    return html(
      element('form', { method: 'get', action: this.#url.path, ...own, ...attributesIn(rest) }, parts.join('')),
    )
  }

  /** A `<th>` whose link sorts by `name`, or turns the order round. Its text is the message for `name`, or else `label`. */
  heading(name: string, ...rest: WithAttributes): Html {
    const by = String(name)
    const { objectName, root, target } = this.#result
    const orders = root.at('sort').field.choices as string[]
    const { sort, order } = target as ListQuery
    const next = orders.find((one) => sortName(one) === by && one !== sort)
    if (next === undefined)
      throw new TypeError(`heading(): the list is not sorted by ${quote(by)}. ${suggestion(by, orders.map(sortName))}`)
    const named = { codes: [`${objectName}.${by}`, by], message: humanize(by) }
    const { label = this.#request.config.messages.resolve(named, undefined, this.#request), ...given } =
      attributesIn(rest)
    const direction = order.by !== by ? undefined : order.descending ? 'descending' : 'ascending'
    const arrow = direction ? `<span aria-hidden="true">&nbsp;${order.descending ? '↓' : '↑'}</span>` : ''
    const link = element('a', { href: this.#url.with({ sort: [next] }) }, contentOf(label) + arrow)
    return html(element('th', { scope: 'col', 'aria-sort': direction, ...given }, link))
  }

  /** Links to the first page, the last, and those beside this one. Nothing if there is only one page. */
  pager(...rest: WithAttributes): Html {
    const { page = 1, pageCount = 1 } = pagingOf(this.#result.target) ?? {}
    if (pageCount === 1) return ''
    const link = (to: number, text: string, attributes: object): string =>
      element('a', { href: this.#url.ofPage(to), ...attributes }, escapeHtml(text))
    const numbers = [...new Set([1, page - 1, page, page + 1, pageCount])].filter((one) => one >= 1 && one <= pageCount)
    const parts = numbers.flatMap((number, index) => [
      ...(number - (numbers[index - 1] ?? 0) > 1 ? ['<span aria-hidden="true">…</span>'] : []),
      link(number, this.#message('pageNumber', number), {
        'aria-label': this.#message('pageLabel', number),
        'aria-current': number === page ? 'page' : undefined,
      }),
    ])
    if (page > 1) parts.unshift(link(Math.min(page - 1, pageCount), this.#message('previousPage'), { rel: 'prev' }))
    if (page < pageCount) parts.push(link(page + 1, this.#message('nextPage'), { rel: 'next' }))
    const own = { class: 'pager', 'aria-label': this.#message('pagerLabel') }
    return html(element('nav', { ...own, ...attributesIn(rest) }, parts.join(' ')))
  }

  /** The list's URL with some parameters changed; `none` removes one. A new filter, order or size starts at page 1. */
  url(...args: [changes?: UrlParameters | null]): string {
    const [[given], keywords] = splitArguments(args)
    const changes = Object.entries({ ...(given as object), ...keywords })
    return this.#url.with(Object.fromEntries(changes.map(([name, value]) => [name, this.#textsOf(name, value)])))
  }

  /** A value such as a date or a record is written as its filter reads it. */
  #textsOf(name: string, given: unknown): string[] {
    const { root, owner } = this.#result
    const path = root.find(name, owner.conversion.config.limits.depth)
    const single = path?.field.item ? path.first : path
    return (Array.isArray(given) || given instanceof Set ? [...(given as Iterable<unknown>)] : [given])
      .map(unboxed)
      .filter((value) => value != null)
      .map((value) =>
        typeof value !== 'string' && single?.field.scalar?.fits(value) && !isKey(single, value)
          ? owner.conversion.print(single, value)
          : String(value as string),
      )
  }

  #message(code: string, ...args: unknown[]): string {
    return this.#request.config.messages.resolve(code, args, this.#request)
  }
}

/** A box could not tell "no" from "either". */
function isThreeWay({ field }: FieldPath): boolean {
  return field.scalar?.isCheckbox === true && field.isOptional && !field.createDefault
}

function isKey({ field }: FieldPath, value: unknown): boolean {
  return field.scalar?.reference !== undefined && typeof value !== 'object'
}
