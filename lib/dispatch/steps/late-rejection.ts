import { BindingError, type BindingResult } from '../../binding/binding-result.js'
import { DataBinder } from '../../binding/data-binder.js'
import { Command } from '../../commands/command.js'
import { field } from '../../commands/field.js'
import { RejectedValueError } from '../../errors.js'
import { discardAnswer } from '../../http/response.js'
import { boundedCache } from '../../text/bounded-cache.js'
import type { Request } from '../config.js'
import type { Invocation } from '../invocation.js'

/** A command with one optional field, for the error of an action whose own command has no such field. */
const commandWith = boundedCache(100, (name) => Command({ [name]: field.string().optional() }))
const NoFields = Command({})

/** Makes a binding error of a value that was refused after binding. A form controller gives its form again in its place. */
export async function rejectLate(
  invocation: Invocation,
  { path, code, options }: RejectedValueError,
): Promise<unknown> {
  const { request, action, asBound } = invocation
  const bound = invocation.result ?? request.binders.bound?.result
  if (bound && asBound) Object.assign(bound.target, asBound)
  const result = bound ?? resultWithout(request, path)
  result.rejectValue(path && result.root.find(path) ? path : '', code, options)
  invocation.work = 'undone'
  invocation.form?.reopen()
  if (invocation.form && code === 'recordChanged') invocation.form.contents.isStale = true
  if (!bound || !action.workflow) return new BindingError(result)
  discardAnswer(request.ctx, 422)
  return action.workflow.showAgain(request, result)
}

/** A `StaleRecordError` for a form controller, whose form cannot be merged. */
export function staleRejection(request: Request): RejectedValueError {
  return new RejectedValueError(null, 'recordChanged', {
    message: request.config.messages.resolve('recordChangedSincePage', [], request),
  })
}

/** An empty result, for the errors of an action that has no command. */
export function resultWithout(request: Request, path: string | null): BindingResult {
  const isName = path !== null && /^[a-z]\w*$/i.test(path) && !(path in NoFields.prototype)
  const binder = new DataBinder(new (isName ? commandWith(path) : NoFields)())
  binder.configure(request.binderConfig)
  return binder.result
}
