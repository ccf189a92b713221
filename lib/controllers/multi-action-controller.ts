import { after, isPending, type Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import { DataBinder } from '../binding/data-binder.js'
import { checkValidators, type Validator } from '../binding/validator.js'
import type { CommandType } from '../commands/command.js'
import { ConfigurationError, NoSuchActionError, SessionRequiredError } from '../errors.js'
import type { ActionRequest, ActionResponse } from '../http/action-request.js'
import { Exchange } from '../http/exchange.js'
import type { Session } from '../http/session/session.js'
import { InternalPathMethodNameResolver } from '../resolvers/internal-path.js'
import type { MethodNameResolver } from '../resolvers/method-name-resolver.js'
import { declaredActions, type ActionOptions } from './action.js'
import { BLUEPRINT, OPTION_NAMES, OPTIONS, Refusal } from './blueprint.js'
import type { Action, ActionResult, Blueprint, ControllerOptions } from './blueprint.js'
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
type Call = (request: Exchange, session?: Session) => unknown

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
  bind<T extends object>(request: ActionRequest, command: T): Promise<BindingResult<T>>
  /** The signature for an override, which need not be generic. */
  bind(request: ActionRequest, command: object): Promise<BindingResult>
  async bind(request: ActionRequest, command: object): Promise<BindingResult> {
    return bindCommand(this, Exchange.of(request), command)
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

// oxlint-disable-next-line typescript/unbound-method -- it is only compared
const OWN_BIND = MultiActionController.prototype.bind

/** What `bind` does, without a promise unless a hook or a validator gives one. */
function bindCommand(controller: MultiActionController, exchange: Exchange, command: object): Awaitable<BindingResult> {
  const binder = controller.createBinder(exchange, command)
  if (isPending(binder)) return after(binder, (settled) => bindWith(settled, controller, exchange, command))
  return bindWith(binder, controller, exchange, command)
}

function bindWith(
  binder: DataBinder,
  controller: MultiActionController,
  exchange: Exchange,
  command: object,
): Awaitable<BindingResult> {
  const lists = exchange.address.target?.action
  if (lists?.command && command instanceof lists.command) {
    if (lists.allowedFields) binder.allowedFields = lists.allowedFields
    if (lists.requiredFields) binder.requiredFields = [...new Set([...binder.requiredFields, ...lists.requiredFields])]
  }
  exchange.binder = binder
  binder.bind(exchange)
  const own = controller[OPTIONS].validators
  const validators = own ? [...exchange.site.validators, ...own] : exchange.site.validators
  if (validators.length > 0 || binder.constructor !== DataBinder) return binder.validate(validators)
  binder.validateFields()
  return binder.result
}

function actionOf(controller: MultiActionController, owner: Methods, key: string, options: ActionOptions): Action {
  const { name = key, session: needsSession, command: type, errors: takesErrors, lastModified, produces } = options
  const call: Call = type
    ? callWithCommand(controller, type, takesErrors, (...args) => owner[key]!(...args))
    : (request, session) =>
        session ? owner[key]!(request, request.ctx.response, session) : owner[key]!(request, request.ctx.response)
  // After a spread, V8 would give every action a shape of its own.
  return Object.assign({}, options, {
    name,
    needsSession,
    produces: produces === undefined ? undefined : [produces].flat(),
    lastModified: lastModified === undefined ? undefined : (request: ActionRequest) => owner[lastModified]!(request),
    run: needsSession ? (request: Exchange) => callWithSession(request, call) : call,
  })
}

async function callWithSession(request: Exchange, call: Call): Promise<unknown> {
  const session = await request.session({ create: false })
  if (!session) throw new SessionRequiredError()
  return call(request, session)
}

function callWithCommand(
  controller: MultiActionController,
  type: CommandType,
  takesErrors: boolean | undefined,
  method: Methods[string],
): Call {
  function bind(request: Exchange, command: object): Awaitable<BindingResult> {
    if (!(command instanceof type))
      throw new TypeError(`${nameOf(controller)}.newCommandObject must return a ${type.name}.`)
    return controller.bind === OWN_BIND ? bindCommand(controller, request, command) : controller.bind(request, command)
  }

  function callBound(request: Exchange, session: Session | undefined, result: BindingResult): unknown {
    if (result.hasErrors && !takesErrors) return new Refusal(result)
    const args: unknown[] = takesErrors ? [result.target, result] : [result.target]
    if (session) args.unshift(session)
    return method(request, request.ctx.response, ...args)
  }

  return (request, session) => {
    const command = controller.newCommandObject(request, type)
    const result = isPending(command) ? after(command, (settled) => bind(request, settled)) : bind(request, command)
    if (isPending(result)) return after(result, (settled) => callBound(request, session, settled))
    return callBound(request, session, result)
  }
}
