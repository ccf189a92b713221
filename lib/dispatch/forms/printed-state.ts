import type { BindingResult } from '../../binding/binding-result.js'
import { FieldFilter } from '../../binding/field-filter.js'
import { newId } from '../../http/store/ids.js'
import type { Request } from '../config.js'
import { Invocation } from '../invocation.js'
import type { MappedAction } from '../routing/mapped-controller.js'
import type { StatefulAction } from '../routing/mappings.js'
import { Fingerprints } from '../versions/fingerprints.js'
import { versionIfAny } from '../versions/version.js'
import { printState, shortDigest, STATE_FIELD, type FormState } from './form-state.js'

/** The actions whose page has been seen to print a key of `once`. */
const printingKeys = new WeakSet<object>()

/** The hidden fields that `version`, `once` and a login need in the form of a command. `record` is its record, if not the page's own. */
export function stateOfForm(request: Request, result: BindingResult, record: unknown): Record<string, string> {
  const takers = request.config.mappings.needingState(result.target.constructor)
  if (takers.length === 0 && !request.authentication) return {}
  const invocation = request.handler instanceof Invocation ? request.handler : undefined
  const isBound = result === invocation?.result
  const versioned = takers.filter(
    ({ controller, action }) => action.versionOf && (record !== undefined || controller === invocation?.controller),
  )
  const own = invocation?.latestRecord ?? invocation?.record
  // The form for a new record may be on a page that has loaded its parent, which need not have a version.
  const shown = record ?? (versioned.some(({ action }) => versionIfAny(action, own) !== undefined) ? own : undefined)
  const basis = isBound && invocation.basis?.version ? invocation.basis : basisFor(versioned, result, shown)
  // A form that has waited for a login can be fetched again after it was saved, and must not run twice then.
  const waitingKey = isBound && invocation.resumed ? invocation.sentState?.key : undefined
  const key = waitingKey ?? (takers.some(({ action }) => action.once) ? newKey(request) : undefined)
  const uploads = isBound ? invocation.uploads?.state : undefined
  return {
    [STATE_FIELD]: printState({
      key,
      version: basis.version,
      baseline: basis.baseline,
      user: request.authentication && (request.authentication.digest ?? ''),
      ...uploads,
    }),
  }
}

/** The hidden fields for a form that is only a button. */
export function stateOfButton(
  request: Request,
  { once, versionOf }: MappedAction,
  record: unknown,
): Record<string, string> {
  const key = once ? newKey(request) : undefined
  const version = versionOf && record != null ? shortDigest(versionOf(record)) : undefined
  return key || version ? { [STATE_FIELD]: printState({ key, version }) } : {}
}

/** Whether an action's page is known to hold a key of `once`, so that the client's copy of it is never current. */
export function printsKey({ request, action }: Invocation): boolean {
  const takers = action.form ? request.config.mappings.needingState(action.form) : []
  return (
    (printingKeys.has(action) || takers.some(({ action }) => action.once)) && request.config.views.prefersPage(request)
  )
}

function newKey(request: Request): string {
  request.hasFreshKey = true
  if (request.handler) printingKeys.add(request.handler.action)
  return newId()
}

/** The page cannot know which action will get its form. So a field counts only if `update`, or else every action, may bind it. */
function basisFor(takers: readonly StatefulAction[], result: BindingResult, record: unknown): FormState {
  const updates = takers.filter(({ action }) => action.name === 'update')
  const actions = (updates.length > 0 ? updates : takers).map(({ action }) => action)
  if (record == null || !actions[0]) return {}
  const { owner, root, target } = result
  const filters = actions.flatMap(
    ({ allowedFields = owner.allowedFields }) =>
      FieldFilter.of(root, { allowedFields, disallowedFields: owner.disallowedFields, locks: owner.locks }) ?? [],
  )
  const baseline = new Fingerprints(owner.conversion, filters, record).baselineOf(target)
  return { version: shortDigest(actions[0].versionOf!(record)), baseline }
}
