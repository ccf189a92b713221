import type { Awaitable } from '../awaitable.js'
import { BindingError, BindingResult } from '../binding/binding-result.js'
import { Conversion } from '../binding/conversion.js'
import type { CommandType } from '../commands/command.js'
import { fillFromRecord } from '../commands/record-values.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { DispatcherRequest } from '../http/request/request.js'
import { isAnswered } from '../http/response.js'
import { ModelAndView, modelOf, valuesOf } from '../views/model-and-view.js'
import { Redirect } from '../views/redirect.js'
import type { ActionOptions } from './action-options.js'
import { nameOf } from './declarations.js'
import { OPTIONS, type Action } from './definition.js'

/** The hooks of a multi-action controller that make and bind a command. */
interface CommandHooks {
  readonly [OPTIONS]: { readonly commandName?: string }
  newCommandObject(request: ActionRequest, type: CommandType): Awaitable<object>
  bind(request: ActionRequest, command: object): Promise<BindingResult>
}

type Method = (...args: unknown[]) => unknown

/** Prepares the method `key` of `owner`, which is the controller or its delegate, to be called for a request. */
export function actionOf(controller: CommandHooks, owner: object, key: string, options: ActionOptions): Action {
  const { name = key, session: needsSession, produces } = options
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
    referenceData: methodNamed(options.referenceData),
    lastModified: methodNamed(options.lastModified),
    run: (request: DispatcherRequest) => invokeAction(controller, method, options, request),
  })
}

/**
 * Calls an action with what it declares: the session, the bound and validated command, its errors, and the record.
 * For bad input it returns the `BindingError`.
 */
async function invokeAction(
  controller: CommandHooks,
  method: Method,
  options: ActionOptions,
  request: DispatcherRequest,
): Promise<unknown> {
  const args: unknown[] = [request, request.ctx.response]
  if (options.session) args.push(await request.session())
  if (options.command) {
    const result = await controller.bind(request, await newCommand(controller, request, options.command))
    if (!(result instanceof BindingResult))
      throw new TypeError(
        `${nameOf(controller)}.bind must return the BindingResult, as in: return super.bind(request, command)`,
      )
    if (result.hasErrors && !options.errors) return new BindingError(result)
    args.push(result.target)
    if (options.errors) args.push(result)
  }
  if (options.load) args.push(request.handler!.record)
  const result = await method(...args)
  return options.form ? withForm(controller, request, options.form, result) : result
}

/** What `newCommandObject` gives, with copies of the values of the record that `load` found. */
async function newCommand(controller: CommandHooks, request: DispatcherRequest, type: CommandType): Promise<object> {
  const command = await controller.newCommandObject(request, type)
  if (!(command instanceof type))
    throw new TypeError(`${nameOf(controller)}.newCommandObject must return a ${type.name}.`)
  const { record } = request.handler!
  if (typeof record !== 'object' || record === null) return command
  const conversion = new Conversion()
  conversion.configure(request.binderConfig)
  await fillFromRecord(command, record, conversion)
  return command
}

/** Adds a new command to the model of what an action with the option `form` returned. */
async function withForm(
  controller: CommandHooks,
  request: DispatcherRequest,
  type: CommandType,
  result: unknown,
): Promise<unknown> {
  if (result == null ? isAnswered(request.ctx) : result instanceof Redirect) return result
  const form = { [controller[OPTIONS].commandName ?? 'command']: await newCommand(controller, request, type) }
  if (typeof result === 'string') return new ModelAndView(result, form)
  if (!(result instanceof ModelAndView)) return { ...form, ...valuesOf(modelOf(result ?? {})) }
  return new ModelAndView(result.view, { ...form, ...valuesOf(result.model) }, { status: result.status })
}
