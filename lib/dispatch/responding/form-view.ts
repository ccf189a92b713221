import type { Action } from '../../actions/definition.js'
import type { ErrorHandler, ErrorHandlerLookup } from '../../actions/error-handlers.js'
import { BindingError } from '../../binding/binding-result.js'
import { DispatcherRequest } from '../../http/request/request.js'
import { problemOf } from '../../views/data/problem.js'
import { ModelAndView } from '../../views/model-and-view.js'
import type { ViewResolverChain } from '../../views/view-resolver-chain.js'

/** The option `formView` as an error handler. It takes only the errors of the action's own command. */
export function formViewHandler(action: Action, views: ViewResolverChain): ErrorHandlerLookup {
  const showForm: ErrorHandler = (request, _response, error) => {
    const { result } = error as BindingError
    if (views.prefersPage(request)) return new ModelAndView(action.formView!, result.model)
    return views.sendProblem(request, problemOf(error as BindingError))
  }
  return onBadInput(action, showForm)
}

/** Shows a browser that sent a bad filter the list's own page, without records, so that it can correct the filter there. */
export function badFilterHandler(action: Action, views: ViewResolverChain): ErrorHandlerLookup {
  return onBadInput(action, async (call, _response, error) => {
    const request = DispatcherRequest.of(call)
    const { defaultView } = request.handler!
    const model = { items: [], page: 1, pageCount: 1, total: 0, ...(error as BindingError).result.model }
    for (const resolver of views.prefersPage(request) ? views.byName : [])
      if (await resolver.resolve(defaultView, request)) return new ModelAndView(defaultView, model)
    throw error
  })
}

function onBadInput({ command }: Action, handler: ErrorHandler): ErrorHandlerLookup {
  return {
    find: (error) => (error instanceof BindingError && error.result.target instanceof command! ? handler : undefined),
  }
}
