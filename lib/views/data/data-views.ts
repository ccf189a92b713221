import { BindingError } from '../../binding/binding-result.js'
import { resultsIn } from '../../binding/errors/model-results.js'
import { isPlainJson } from '../../commands/values/plain-data.js'
import { ConfigurationError } from '../../errors.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { checkOptions, quote } from '../../text/wording.js'
import { withData } from './model-data.js'
import { problemOf, sendProblem, type ProblemFormat } from './problem.js'
import type { Model, View } from '../view.js'
import { isXmlName, xmlDocument, type XmlNaming } from './xml-text.js'

/** Sends the model as JSON, without secrets and binding results. A model with binding errors becomes a problem. */
export class JsonView implements View {
  readonly contentType: string = 'application/json'

  render(model: Model, request: ActionRequest, response: ActionResponse): void | Promise<void> {
    if (isPlainJson(model)) return void (response.body = JSON.stringify(model))
    if (sentErrors(model, response, 'json')) return undefined
    return withData(model, request, (data) => {
      response.body = JSON.stringify(data ?? null)
    })
  }
}

/** Sends the model as XML, by the rules of `JsonView`. The root element is `response` unless `root` names another. */
export class XmlView implements View {
  readonly contentType: string = 'application/xml'
  readonly #naming: XmlNaming

  constructor(options: { root?: string } = {}) {
    checkOptions('XmlView', options, ['root'])
    const { root = 'response' } = options
    if (!isXmlName(root)) throw new ConfigurationError(`XmlView: ${quote(root)} cannot be the name of an element.`)
    this.#naming = { root, item: 'item' }
  }

  render(model: Model, request: ActionRequest, response: ActionResponse): void | Promise<void> {
    if (sentErrors(model, response, 'xml')) return undefined
    return withData(model, request, (data) => void (response.body = xmlDocument(data, this.#naming)), true)
  }
}

/** Sends the binding errors that a model holds as a problem, and tells whether there were any. */
export function sentErrors(model: Model, response: ActionResponse, format: ProblemFormat): boolean {
  const failed = resultsIn(model).filter((result) => result.hasErrors)
  if (failed.length === 0) return false
  const error = new BindingError(failed[0]!)
  sendProblem(
    response,
    problemOf(error, failed, response.status >= 400 ? response.status : error.status),
    format,
    response.ctx?.state['action']?.request,
  )
  return true
}
