import type { ActionOptions } from '../actions/action-options.js'
import { nameOf } from '../actions/declarations.js'
import { OPTIONS, type Action } from '../actions/definition.js'
import type { Awaitable } from '../awaitable.js'
import { BindingResult } from '../binding/binding-result.js'
import { Conversion } from '../binding/conversion.js'
import type { CommandType } from '../commands/command.js'
import { fillFromRecord } from '../commands/record-values.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { HandlerMethod } from '../http/request/handler-method.js'
import type { DispatcherRequest } from '../http/request/request.js'
import { isAnswered } from '../http/response.js'
import { ModelAndView, modelOf, valuesOf } from '../views/model-and-view.js'
import { Redirect } from '../views/redirect.js'
import type { Model } from '../views/view.js'

/** The hooks of a multi-action controller that make and bind a command. */
interface CommandHooks {
  readonly [OPTIONS]: { readonly commandName?: string }
  newCommandObject(request: ActionRequest, type: CommandType): Awaitable<object>
  bind(request: ActionRequest, command: object): Promise<BindingResult>
}

type Method = (...args: unknown[]) => unknown

/** Prepares the method `key` of `owner`, which is the controller or its delegate, to be called for a request. */
export function actionOf(controller: CommandHooks, owner: object, key: string, options: ActionOptions): Action {
  const { name = key, session: needsSession, produces, command } = options
  const methodNamed = (method: string | undefined): Method | undefined =>
    method === undefined ? undefined : (...args) => (owner as Record<string, Method>)[method]!(...args)
  const method = methodNamed(key)!
  // After a spread, V8 would give every action a shape of its own.
  return Object.assign({}, options, {
    name,
    method: Reflect.get(owner, key) as unknown,
    needsSession,
    produces: produces === undefined ? undefined : [produces].flat(),
    load: methodNamed(options.load),
    loadName: options.load,
    referenceData: methodNamed(options.referenceData),
    lastModified: methodNamed(options.lastModified),
    binding: command && {
      newCommand: (request: DispatcherRequest, record: unknown) => newCommand(controller, request, command, record),
      bind: (request: DispatcherRequest, target: object) => bind(controller, request, target),
    },
    invoke: (request: DispatcherRequest, handler: HandlerMethod) =>
      invoke(controller, method, options, request, handler),
  })
}

/** What the controller's hook `bind` gives, checked. */
async function bind(controller: CommandHooks, request: DispatcherRequest, command: object): Promise<BindingResult> {
  const result = await controller.bind(request, command)
  if (result instanceof BindingResult) return result
  throw new TypeError(
    `${nameOf(controller)}.bind must return the BindingResult, as in: return super.bind(request, command)`,
  )
}

/** Calls the method with the call, and then as Spring would: with the response, the session, the command, its errors and the record. */
async function invoke(
  controller: CommandHooks,
  method: Method,
  options: ActionOptions,
  request: DispatcherRequest,
  { result: bound, record }: HandlerMethod,
): Promise<unknown> {
  const args: unknown[] = [request, request.ctx.response]
  if (options.session) args.push(await request.session())
  if (bound) args.push(bound.target)
  if (options.errors) args.push(bound)
  if (options.load) args.push(record)
  const result = await method(...args)
  if (!options.form || (result == null ? isAnswered(request.ctx) : result instanceof Redirect)) return result
  const name = controller[OPTIONS].commandName ?? 'command'
  return withModel(result, { [name]: await newCommand(controller, request, options.form, record) })
}

/** What `newCommandObject` gives, with copies of the values of the record that `load` found. */
async function newCommand(
  controller: CommandHooks,
  request: DispatcherRequest,
  type: CommandType,
  record: unknown,
): Promise<object> {
  const command = await controller.newCommandObject(request, type)
  if (!(command instanceof type))
    throw new TypeError(`${nameOf(controller)}.newCommandObject must return a ${type.name}.`)
  if (typeof record !== 'object' || record === null) return command
  const conversion = new Conversion()
  conversion.configure(request.binderConfig)
  await fillFromRecord(command, record, conversion)
  return command
}

/** Lays the model of what an action returned over `form`. */
function withModel(result: unknown, form: Model): unknown {
  if (typeof result === 'string') return new ModelAndView(result, form)
  if (!(result instanceof ModelAndView)) return { ...form, ...valuesOf(modelOf(result ?? {})) }
  return new ModelAndView(result.view, { ...form, ...valuesOf(result.model) }, { status: result.status })
}
