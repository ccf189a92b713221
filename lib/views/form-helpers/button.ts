import type { ActionLink, DispatcherRequest } from '../../http/request/request.js'
import { contentOf, element, hiddenInput, html, type Html } from '../html.js'

/** Options of `url.button`. Any other becomes an attribute of the button. */
export interface ButtonOptions {
  readonly label: string | Html
  /** The record whose version the action is to check. Default: the page's own, if the button leads to that. */
  readonly record?: object
  /** A question to ask first. It becomes `data-confirm`, and the attributes that Turbo and htmx read. */
  readonly confirm?: string
  /** Another controller, as for `url()`. */
  readonly controller?: object | string
  readonly [attribute: string]: unknown
}

/** A form that is only a button. */
export function buttonForm(request: DispatcherRequest, link: ActionLink, options: Partial<ButtonOptions>): Html {
  const { label, record, confirm, ...attributes } = options
  if (label == null)
    throw new TypeError("url.button() needs a label, as in url.button('remove', { id: 1 }, { label: 'Delete' }).")
  const { pages } = request.config
  const target = pages.formTarget(request, link)
  const state = target.method === 'post' ? pages.buttonState(request, link, record) : {}
  const inputs = Object.entries(state).map(([name, value]) => hiddenInput(name, value))
  const button = element('button', { type: 'submit', ...attributes }, contentOf(label))
  const question = { 'data-confirm': confirm, 'data-turbo-confirm': confirm, 'hx-confirm': confirm }
  return html(element('form', { ...target, class: 'button-form', ...question }, inputs.join('') + button))
}
