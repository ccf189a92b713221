import type { ActionOptions } from '../actions/action-options.js'
import { nameOf } from '../actions/declarations.js'
import { OPTIONS, type Action } from '../actions/definition.js'
import type { Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import { Conversion } from '../binding/conversion.js'
import type { DataBinder } from '../binding/data-binder.js'
import type { CommandType } from '../commands/command.js'
import { isListType } from '../commands/list-command.js'
import { fillFromRecord } from '../commands/values/record-values.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { HandlerMethod } from '../http/request/handler-method.js'
import type { DispatcherRequest } from '../http/request/request.js'
import { isAnswered } from '../http/response.js'
import { ModelAndView, modelOf, valuesOf } from '../views/model-and-view.js'
import { Redirect } from '../views/redirect.js'
import type { Model } from '../views/view.js'

/** The hooks of a multi-action controller that make and bind a command. */
interface CommandHooks {
  readonly [OPTIONS]: { readonly commandName?: string } & Pick<ActionOptions, 'put'>
  newCommandObject(request: ActionRequest, type: CommandType): Awaitable<object>
  createBinder(request: ActionRequest, command: object): Awaitable<DataBinder>
  bind(request: ActionRequest, command: object): Promise<BindingResult>
}

type Method = (...args: unknown[]) => unknown

/** Prepares the method `key` of `owner`, which is the controller or its delegate, to be called for a request. */
export function actionOf(controller: CommandHooks, owner: object, key: string, options: ActionOptions): Action {
  const { name = key, session: needsSession, produces, command, form } = options
  const methodNamed = (method: string | undefined): Method | undefined =>
    method === undefined ? undefined : (...args) => (owner as Record<string, Method>)[method]!(...args)
  const method = methodNamed(key)!
  // After a spread, V8 would give every action a shape of its own.
  return Object.assign({}, options, {
    name,
    method: Reflect.get(owner, key) as unknown,
    needsSession,
    put: options.put ?? controller[OPTIONS].put,
    produces: produces === undefined ? undefined : [produces].flat(),
    load: methodNamed(options.load),
    loadName: options.load,
    referenceData: methodNamed(options.referenceData),
    lastModified: methodNamed(options.lastModified),
    binding: command && {
      newCommand: (request: DispatcherRequest, record: unknown) => newCommand(controller, request, command, record),
      bind: (request: DispatcherRequest, target: object) => controller.bind(request, target),
    },
    async binderForQuestion(request: DispatcherRequest, record: unknown) {
      if (!command) return undefined
      const binder = await controller.createBinder(request, await newCommand(controller, request, command, record))
      binder.configure(request.binderConfig)
      return Object.assign(binder, { record, allowedFields: options.allowedFields ?? binder.allowedFields })
    },
    invoke: form
      ? async (request: DispatcherRequest, handler: HandlerMethod) => {
          const result = await invoke(method, options, request, handler)
          if (result == null ? isAnswered(request.ctx) : result instanceof Redirect) return result
          const { commandName = 'command' } = controller[OPTIONS]
          return withModel(result, { [commandName]: await newCommand(controller, request, form, handler.record) })
        }
      : (request: DispatcherRequest, handler: HandlerMethod) => invoke(method, options, request, handler),
  })
}

/** Calls the method with the call, and then as Spring would: with the response, the session, the command, its errors and the record. */
function invoke(
  method: Method,
  options: ActionOptions,
  request: DispatcherRequest,
  { result: bound, record }: HandlerMethod,
): unknown {
  const { response } = request.ctx
  const rest: unknown[] = bound ? [bound.target] : []
  if (options.errors) rest.push(bound)
  if (options.load) rest.push(record)
  if (!options.session) return method(request, response, ...rest)
  return request.session().then((session) => method(request, response, session, ...rest))
}

/** What `newCommandObject` gives, with copies of the values of the record that `load` found. A list's filters get none. */
async function newCommand(
  controller: CommandHooks,
  request: DispatcherRequest,
  type: CommandType,
  record: unknown,
): Promise<object> {
  const command = await controller.newCommandObject(request, type)
  if (!(command instanceof type))
    throw new TypeError(`${nameOf(controller)}.newCommandObject must return a ${type.name}.`)
  if (typeof record !== 'object' || record === null || isListType(type)) return command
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
