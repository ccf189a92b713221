import { VERSION_OPTIONS, type VersionOptions } from '../actions/action-options.js'
import type { ActionResult } from '../actions/action-result.js'
import { declaredActions } from '../actions/action.js'
import { nameOf } from '../actions/declarations.js'
import {
  DEFINITION,
  OPTION_NAMES,
  OPTIONS,
  SPRING_CLASS,
  type ControllerDefinition,
  type ControllerOptions,
} from '../actions/definition.js'
import type { Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { DataBinder } from '../binding/data-binder.js'
import { FieldFilter } from '../binding/field-filter.js'
import { checkValidators, type Validator } from '../binding/validator.js'
import type { CommandType } from '../commands/command.js'
import { ConfigurationError, NoSuchActionError } from '../errors.js'
import type { ActionRequest, ActionResponse } from '../http/request/action-request.js'
import type { ActionDeclaration } from '../http/request/handler-method.js'
import { DispatcherRequest } from '../http/request/request.js'
import { InternalPathMethodNameResolver } from '../resolvers/internal-path.js'
import type { MethodNameResolver } from '../resolvers/method-name-resolver.js'
import { quote } from '../text/wording.js'
import { Controller, definitionOf } from './controller.js'
import { actionOf } from './method-action.js'

/** Options of `MultiActionController`. */
export interface MultiActionControllerOptions extends ControllerOptions, VersionOptions {
  /** Picks the action. Default: the path's last segment. */
  methodNameResolver?: MethodNameResolver | MethodNameResolver['resolve']
  /** Has the actions and error handlers in the controller's place. The hooks stay on the controller. */
  delegate?: object
  /** Run for each command that they support, after its fields' own constraints. */
  validators?: readonly Validator[]
  /** The name of a command in the model and in message codes. Default: `command`. */
  commandName?: string
  /** With `'replace'`, a real PUT gives the fields that it leaves out their defaults, and not the record's values. */
  put?: 'replace' | 'merge'
}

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
  static override readonly [SPRING_CLASS]: string = 'MultiActionController'
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...Controller[OPTION_NAMES],
    ...VERSION_OPTIONS,
    'methodNameResolver',
    'delegate',
    'validators',
    'commandName',
    'put',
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

  /** Makes the command to bind onto, or to show for the option `form`. It must be a new one for each request. */
  newCommandObject(_request: ActionRequest, type: CommandType): Awaitable<object> {
    return new type()
  }

  /** Binds the request onto a command and validates it. */
  bind<T extends object>(request: ActionRequest, command: T): Promise<BindingResult<T>>
  /** The signature for an override, which need not be generic. */
  bind(request: ActionRequest, command: object): Promise<BindingResult>
  async bind(request: ActionRequest, command: object): Promise<BindingResult> {
    const { binders, config, handler, method, isMethodOverridden } = DispatcherRequest.of(request)
    const binder = await this.createBinder(request, command)
    if (handler) applyFieldLists(this, binder, handler.action)
    binder.record = handler?.record
    const { put, command: type } = handler?.action ?? {}
    const isOwn = type !== undefined && command instanceof type && binder.record !== undefined
    if (put === 'replace' && isOwn && method === 'PUT' && !isMethodOverridden)
      binder.defaults = await this.newCommandObject(request, type)
    binders.bound = binder
    binder.bind(request)
    const { validators } = this[OPTIONS]
    return binder.validate(validators ? [...config.validators, ...validators] : config.validators)
  }

  /** Called when the resolver names no declared action. If it does not answer, the next middleware may. */
  handleNoSuchAction(
    _request: ActionRequest,
    _response: ActionResponse,
    _error: NoSuchActionError,
  ): Awaitable<ActionResult> {}

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const options = this[OPTIONS]
    const { delegate: owner = this, methodNameResolver: resolver = new InternalPathMethodNameResolver() } = options
    const name = nameOf(owner)
    const actions = declaredActions(owner, HOOKS).map(({ key, value }) => actionOf(this, owner, key, value))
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
    const invoke = (request: DispatcherRequest): unknown =>
      this.handleNoSuchAction(request, request.ctx.response, new NoSuchActionError())
    return {
      ...definitionOf(this, owner, actions),
      options: { ...options, alwaysMustRevalidate: true },
      resolver: typeof resolver === 'function' ? { resolve: resolver } : resolver,
      fallback: hasFallback ? { name: 'handleNoSuchAction', invoke } : undefined,
    }
  }
}

/** An action's `allowedFields` and `requiredFields` hold for its own command, and not for others that it binds. */
function applyFieldLists(controller: object, binder: DataBinder, action: ActionDeclaration): void {
  const { command, allowedFields, requiredFields } = action
  if (!command || !(binder.target instanceof command)) return
  if (allowedFields && binder.allowedFields.length > 0) warnOfWidening(controller, binder, action)
  if (allowedFields) binder.allowedFields = allowedFields
  if (requiredFields) binder.requiredFields = [...new Set([...binder.requiredFields, ...requiredFields])]
}

const widening = new WeakSet<ActionDeclaration>()

/** An action's list replaces that of `initBinder`, which may have been meant as a guard for all actions. */
function warnOfWidening(controller: object, { result, allowedFields }: DataBinder, action: ActionDeclaration): void {
  if (widening.has(action)) return
  const earlier = FieldFilter.of(result.root, { allowedFields })!
  const added = action.allowedFields!.filter((name) => !earlier.permitsName(result.root.spell(name)))
  if (added.length === 0) return
  widening.add(action)
  process.emitWarning(
    `${nameOf(controller)}.${action.name} allows ${added.map(quote).join(', ')}, which the allowedFields of initBinder do not. ` +
      "The action's list counts. To bar a field everywhere, use disallowedFields.",
    'ConfigurationWarning',
  )
}
