import type { Action } from '../../actions/definition.js'
import type { ErrorHandler, ErrorHandlerLookup } from '../../actions/error-handlers.js'
import { BindingError } from '../../binding/binding-result.js'
import { problemOf } from '../../views/data/problem.js'
import { ModelAndView } from '../../views/model-and-view.js'
import type { ViewResolverChain } from '../../views/view-resolver-chain.js'

/** The option `formView` as an error handler. It takes only the errors of the action's own command. */
export function formViewHandler({ formView, command }: Action, views: ViewResolverChain): ErrorHandlerLookup {
  const showForm: ErrorHandler = (request, _response, error) => {
    const { result } = error as BindingError
    if (views.prefersPage(request)) return new ModelAndView(formView!, result.model)
    return views.sendProblem(request, problemOf(error as BindingError))
  }
  return {
    find: (error) => (error instanceof BindingError && error.result.target instanceof command! ? showForm : undefined),
  }
}
