import { holdsErrors, resultsIn } from '../../binding/errors/model-results.js'
import { modelOf, valuesOf } from '../../views/model-and-view.js'
import type { Model } from '../../views/view.js'
import type { Invocation } from '../invocation.js'
import type { ResultRules } from './rendering.js'

/** What `referenceData` threw. It runs while the result is rendered, but its errors go to the handlers as an action's do. */
export class ReferenceDataFailure {
  constructor(readonly thrown: unknown) {}
}

/** The rules for an action's own result. After a forward, the `returns` of the action that the client asked for holds. */
export function rulesForAction(invocation: Invocation): ResultRules {
  const { request, action, defaultView } = invocation
  return {
    defaultView,
    returns: (request.location.forward?.returns as ResultRules['returns']) ?? action.declaredResult,
    status: action.status,
    pageModel: addsToPages(invocation) ? (model) => pageModel(invocation, model, true) : undefined,
  }
}

/** The rules for an error handler's result. Its page gets the reference data only if it shows the form again. */
export function rulesForHandler(invocation: Invocation): ResultRules {
  return {
    defaultView: invocation.defaultView,
    pageModel: addsToPages(invocation) ? (model) => pageModel(invocation, model, holdsErrors(model)) : undefined,
  }
}

function addsToPages({ action, uploads }: Invocation): boolean {
  return action.isList || (action.load ?? action.referenceData ?? uploads) !== undefined
}

/** The reference data, the record, a list's command, then the model. Later entries win. A form that comes back keeps its uploads. */
async function pageModel(invocation: Invocation, model: Model, needsData: boolean): Promise<Model> {
  const { request, action, record, result, uploads } = invocation
  let data: unknown
  try {
    if (uploads && result?.hasErrors && resultsIn(model).includes(result)) await uploads.keep(result)
    if (needsData) data = await action.referenceData?.(request, ...(action.load ? [record] : []))
  } catch (thrown) {
    throw new ReferenceDataFailure(thrown)
  }
  const list = action.isList ? result?.model : undefined
  return { ...valuesOf(modelOf(data ?? {})), ...(record !== undefined && { record }), ...list, ...valuesOf(model) }
}

/** What was really thrown while a result was rendered. */
export function causeOf(thrown: unknown): unknown {
  return thrown instanceof ReferenceDataFailure ? thrown.thrown : thrown
}
