import { OPTIONS } from '../../actions/definition.js'
import { BindingError } from '../../binding/binding-result.js'
import { NotFoundError } from '../../errors.js'
import { element, escapeHtml } from '../../views/html.js'
import { typedValuesOf } from '../forms/typed-values.js'
import type { Invocation } from '../invocation.js'

/**
 * Adds what a person typed to the page that they get in place of their form: the 404 of a record that is gone, or the
 * refusal of a form that has no `formView`. It is added to any page, since an error view knows nothing of forms.
 */
export function addTypedValues(invocation: Invocation): void {
  const { request, action, refusals } = invocation
  const { ctx, config } = request
  const page: unknown = ctx.body
  const error = request.errors.failure ?? request.errors.handled
  const isLost =
    error instanceof NotFoundError ? action.versionOf : refusals && request.errors.failure instanceof BindingError
  if (!isLost || typeof page !== 'string' || !ctx.response.is('html') || ctx.status < 400 || !invocation.isFromPage)
    return
  const typed = action.command
    ? typedValuesOf(request, action.command, invocation.controller[OPTIONS].commandName ?? 'command')
    : []
  const entries = typed.map(
    ({ label, value }) =>
      element('dt', {}, escapeHtml(label)) + element('dd', {}, escapeHtml(value).replace(/\r?\n/g, '<br>')),
  )
  if (entries.length === 0) return
  const heading = element('p', {}, escapeHtml(config.messages.resolve('typedHeading', [], request)))
  const section = element('section', { class: 'typed-values' }, heading + element('dl', {}, entries.join('')))
  const end = ['</main>', '</body>'].map((tag) => page.lastIndexOf(tag)).find((at) => at >= 0) ?? page.length
  ctx.body = page.slice(0, end) + section + page.slice(end)
}
