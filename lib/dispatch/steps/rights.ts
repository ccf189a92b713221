import { isThenable } from '../../commands/editor.js'
import { ForbiddenError, LoginRequiredError, StatusError } from '../../errors.js'
import type { RequestUser } from '../../http/request/request-user.js'
import type { Request } from '../config.js'
import { Invocation } from '../invocation.js'
import { report } from '../responding/failures.js'
import type { MappedAction } from '../routing/mapped-controller.js'
import type { Mapping } from '../routing/mapping.js'

/** Finds the request's user, and asks for a login if the action needs one and there is none. */
export async function authenticate({ request, action }: Invocation, user: RequestUser): Promise<void> {
  await user.lookUp()
  if (user.value) request.store.isReturningClient = true
  else if (!action.anonymous) throw new LoginRequiredError()
}

/** Throws a 403 unless every `allow` agrees. The record is then forgotten, so that no error page can show it. */
export function authorize(invocation: Invocation): void {
  const { record } = invocation
  let isAllowed = false
  try {
    isAllowed = rightsAgree(invocation)
  } finally {
    invocation.record = isAllowed ? record : undefined
  }
  if (!isAllowed) throw new ForbiddenError()
}

/** `mvc.allowed`: whether the user could call an action of `mapping` on a record. The call is that action's for a moment. */
export function wouldAllow(request: Request, action: MappedAction, mapping: Mapping, record: unknown): boolean {
  const { handler, authentication } = request
  if (authentication && !authentication.value && !action.anonymous) return false
  const invocation = (request.handler = new Invocation(request, action, mapping))
  invocation.record = record
  try {
    return rightsAgree(invocation)
  } catch {
    return false
  } finally {
    request.handler = handler
  }
}

/** An `allow` that fails refuses, and is logged. Only its reading of a user who is not there is thrown on. */
function rightsAgree({ request, action, mapping }: Invocation): boolean {
  try {
    return action.rights.every((allow) => {
      const answer = allow(request)
      if (!isThenable(answer)) return answer === true
      answer.then(undefined, () => undefined)
      throw new TypeError(
        `The allow of ${mapping.mapped.definition.name}.${action.name} returned a promise. Load what it needs with the user or the record.`,
      )
    })
  } catch (error) {
    if (error instanceof LoginRequiredError) throw error
    if (!(error instanceof StatusError && error.status < 500)) report(request.ctx, error)
    return false
  }
}
