import { RequestError } from '../../errors.js'
import { controlsOf } from '../../http/request/form-controls.js'
import { isId } from '../../http/store/ids.js'
import type { Invocation } from '../invocation.js'
import { FormUploads } from '../once/form-uploads.js'
import { takesUploads } from '../once/kept-uploads.js'
import { KeySubmit } from '../once/key-submit.js'
import { parseState, STATE_FIELD } from './form-state.js'

const LONGEST_KEY = 255
const warned = new WeakSet<object>()

/** Whether an action's requests may hold `_form-state`. */
export function takesState({ request, action }: Invocation): boolean {
  if (action.once || action.versionOf || request.authentication) return true
  return action.binding !== undefined && request.config.mappings.needingState(action.command!).length > 0
}

/** Reads the form's state, and the key under which the request is to run once. A browser's form that lacks either is refused. */
export function receiveState(invocation: Invocation): void {
  const { request, action } = invocation
  const { headers } = request.ctx.req
  request.input.ignore(STATE_FIELD)
  if (!invocation.isWrite) return
  const state = (invocation.basis = invocation.sentState = parseState(controlsOf(request).get(STATE_FIELD)))
  if (action.once && action.binding && takesUploads(action.command!))
    invocation.uploads = new FormUploads(request, invocation, state)
  if (invocation.refusals) return
  const ourKey = isId(state?.key) ? state.key : undefined
  const key = action.once ? (idempotencyKey(headers['idempotency-key']) ?? ourKey) : undefined
  const lacksVersion = action.demandsVersion && !state?.version && headers['if-match'] === undefined
  if (((action.once && key === undefined) || lacksVersion) && invocation.isFromPage) refuseWithoutState(invocation)
  else if (key !== undefined) invocation.submit = new KeySubmit(invocation, key, key === ourKey)
}

function idempotencyKey(header: string | string[] | undefined): string | undefined {
  if (header === undefined) return undefined
  const text = String(header).trim()
  const key = /^".*"$/.test(text) ? text.slice(1, -1).replace(/\\(["\\])/g, '$1') : text
  if (key.length > 0 && key.length <= LONGEST_KEY) return key
  throw new RequestError(`Idempotency-Key must have 1 to ${LONGEST_KEY} characters.`, { code: 'invalidParameter' })
}

function refuseWithoutState(invocation: Invocation): void {
  const { action, mapping } = invocation
  invocation.refuse('formIncomplete')
  if (warned.has(action)) return
  warned.add(action)
  const helper = action.command
    ? '{{ f.state() }} in the form'
    : 'the form with url.button(), which holds what f.state() does'
  const record = action.demandsVersion ? ', on a page that has loaded the record' : ''
  process.emitWarning(
    `${mapping.mapped.definition.name}.${action.name} did not run, because a form came without a usable ${STATE_FIELD}. Print ${helper}${record}.`,
    'ConfigurationWarning',
  )
}
