import type { BindingResult } from '../binding/binding-result.js'
import { checkValidators, type Validator } from '../binding/validator.js'
import type { CommandType } from '../commands/command.js'
import { ConfigurationError, NoSuchActionError, SessionRequiredError } from '../errors.js'
import type { ActionRequest, ActionResponse } from '../http/action-request.js'
import { Exchange } from '../http/exchange.js'
import { InternalPathMethodNameResolver } from '../resolvers/internal-path.js'
import type { MethodNameResolver } from '../resolvers/method-name-resolver.js'
import { declaredActions, type ActionOptions } from './action.js'
import { BLUEPRINT, OPTION_NAMES, OPTIONS } from './blueprint.js'
import type { Action, ActionResult, Awaitable, Blueprint, ControllerOptions } from './blueprint.js'
import { Controller } from './controller.js'
import { nameOf } from './declarations.js'
import { ErrorHandlerTable } from './error-handlers.js'

/** Options of `MultiActionController`. */
export interface MultiActionControllerOptions extends ControllerOptions {
  /** Picks the action. Default: the path's last segment. */
  methodNameResolver?: MethodNameResolver | MethodNameResolver['resolve']
  /** Has the actions and error handlers in the controller's place. The hooks stay on the controller. */
  delegate?: object
  /** Run for each command that they support, after its fields' own constraints. */
  validators?: readonly Validator[]
  /** The name of a command in the model and in message codes. Default: `command`. */
  commandName?: string
}

type Methods = Record<string, (...args: unknown[]) => unknown>

const HOOKS = [
  'initBinder',
  'newCommandObject',
  'createBinder',
  'bind',
  'handleNoSuchAction',
  'handleRequest',
  'middleware',
  'constructor',
]

/** Groups related actions in one class. Declare each with `@action()` or in `static actions`. */
export class MultiActionController extends Controller {
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...Controller[OPTION_NAMES],
    'methodNameResolver',
    'delegate',
    'validators',
    'commandName',
  ]
  /** @internal */
  declare readonly [OPTIONS]: MultiActionControllerOptions

  constructor(options: MultiActionControllerOptions = {}) {
    super(options)
    checkValidators(nameOf(this), options.validators ?? [])
    const { delegate } = options
    if (delegate !== undefined && (typeof delegate !== 'object' || delegate === null)) {
      throw new ConfigurationError(`${nameOf(this)}: delegate is an object. For a class, pass an instance of it.`)
    }
  }

  /** Makes the command to bind onto. Return a stored one to edit it. */
  newCommandObject(_request: ActionRequest, type: CommandType): Awaitable<object> {
    return new type()
  }

  /** Binds the request onto a command and validates it. */
  async bind(request: ActionRequest, command: object): Promise<BindingResult> {
    const exchange = Exchange.of(request)
    const binder = await this.createBinder(request, command)
    const lists = exchange.address.target?.action
    if (lists?.command && command instanceof lists.command) {
      if (lists.allowedFields) binder.allowedFields = lists.allowedFields
      if (lists.requiredFields)
        binder.requiredFields = [...new Set([...binder.requiredFields, ...lists.requiredFields])]
    }
    exchange.binder = binder
    binder.bind(request)
    const own = this[OPTIONS].validators
    return binder.validate(own ? [...exchange.site.validators, ...own] : exchange.site.validators)
  }

  /** Called when the resolver names no declared action. If it does not answer, the next middleware may. */
  handleNoSuchAction(
    _request: ActionRequest,
    _response: ActionResponse,
    _error: NoSuchActionError,
  ): Awaitable<ActionResult> {}

  /** @internal */
  override [BLUEPRINT](): Blueprint {
    const options = this[OPTIONS]
    const { delegate: owner = this, methodNameResolver: resolver = new InternalPathMethodNameResolver() } = options
    const name = nameOf(owner)
    const actions = declaredActions(owner, HOOKS).map(({ key, value }) => actionOf(this, owner as Methods, key, value))
    const hasFallback = this.handleNoSuchAction !== MultiActionController.prototype.handleNoSuchAction
    if (actions.length === 0 && (owner !== this || !hasFallback)) {
      throw new ConfigurationError(`${name} has no actions. Declare them with @action(), or in static actions.`)
    }
    if (this.handleRequest !== Controller.prototype.handleRequest) {
      throw new ConfigurationError(
        `${nameOf(this)} defines handleRequest, which is not called on a MultiActionController. Use an interceptor.`,
      )
    }
    if (typeof resolver !== 'function' && typeof resolver?.resolve !== 'function') {
      throw new ConfigurationError(`${name}: methodNameResolver is a function, or an object with resolve(request).`)
    }
    if (typeof resolver === 'function' && typeof resolver.prototype?.resolve === 'function') {
      throw new ConfigurationError(`${name}: methodNameResolver is a class. Write new ${resolver.name}(…).`)
    }
    const run = (request: Exchange): unknown =>
      this.handleNoSuchAction(request, request.ctx.response, new NoSuchActionError())
    return {
      name,
      options: { ...options, alwaysMustRevalidate: true },
      actions,
      resolver: typeof resolver === 'function' ? { resolve: resolver } : resolver,
      fallback: hasFallback ? { name: 'handleNoSuchAction', run } : undefined,
      handlers: new ErrorHandlerTable(owner),
      views: actions.flatMap(({ view }) => view ?? []),
    }
  }
}

function actionOf(controller: MultiActionController, owner: Methods, key: string, options: ActionOptions): Action {
  const { name = key, session: needsSession, command: type, errors: takesErrors, lastModified, produces } = options

  async function callWithArguments(request: Exchange): Promise<unknown> {
    const args: unknown[] = []
    if (needsSession) {
      const session = await request.session({ create: false })
      if (!session) throw new SessionRequiredError()
      args.push(session)
    }
    if (type) {
      const command = await controller.newCommandObject(request, type)
      if (!(command instanceof type))
        throw new TypeError(`${nameOf(controller)}.newCommandObject must return a ${type.name}.`)
      const result = await controller.bind(request, command)
      if (takesErrors) args.push(result.target, result)
      else args.push(result.valid())
    }
    return owner[key]!(request, request.ctx.response, ...args)
  }

  return {
    ...options,
    name,
    needsSession,
    produces: produces === undefined ? undefined : [produces].flat(),
    lastModified: lastModified === undefined ? undefined : (request) => owner[lastModified]!(request),
    run: needsSession || type ? callWithArguments : (request) => owner[key]!(request, request.ctx.response),
  }
}
