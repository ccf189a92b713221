import type { BindingResult } from '../../binding/binding-result.js'
import { FieldFilter } from '../../binding/field-filter.js'
import type { DispatcherRequest } from '../../http/request/request.js'

/**
 * The filters of the actions to which a form may be sent; none if one of them binds every field. A form with errors goes
 * back to the binder that found them. Any other may go to each action of the controller that takes its command, or to
 * those among them whose `formView` is the `view` at hand.
 */
export function filtersOf(result: BindingResult, request: DispatcherRequest, view: string | undefined): FieldFilter[] {
  const { root, target, owner, pageFields: scope } = result
  const { action, actions = [] } = request.handler ?? {}
  const { locks } = owner
  if (!scope && !locks && owner.allowedFields.length + owner.disallowedFields.length === 0 && !actions.some(hasList))
    return []
  const takers = result.hasErrors ? [] : actions.filter(({ command }) => command && target instanceof command)
  const showing = takers.filter(({ formView }) => formView !== undefined && formView === view)
  // The list of the action at hand has replaced that of `initBinder`, and does not hold for other actions.
  const shared = owner.allowedFields === action?.allowedFields ? undefined : owner.allowedFields
  const lists = (showing.length > 0 ? showing : takers).map(({ allowedFields }) => allowedFields ?? shared)
  const filters = (lists.length > 0 ? lists : [owner.allowedFields]).map((allowedFields) =>
    FieldFilter.of(root, { allowedFields, disallowedFields: owner.disallowedFields, scope, locks }),
  )
  return filters.every((filter) => filter !== undefined) ? filters : []
}

function hasList({ allowedFields }: { allowedFields?: readonly string[] }): boolean {
  return allowedFields !== undefined
}
