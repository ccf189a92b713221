import type { Middleware } from 'koa'
import { checkStepOptions, httpMethods, STEP_OPTIONS } from '../actions/action-options.js'
import type { ActionResult } from '../actions/action-result.js'
import { nameOf } from '../actions/declarations.js'
import {
  DEFINITION,
  OPTION_NAMES,
  OPTIONS,
  SPRING_CLASS,
  type Action,
  type ControllerDefinition,
  type ControllerOptions,
} from '../actions/definition.js'
import { ErrorHandlerTable } from '../actions/error-handlers.js'
import type { Awaitable } from '../awaitable.js'
import { DataBinder } from '../binding/data-binder.js'
import { DispatcherConfig } from '../dispatch/config.js'
import { middlewareOf } from '../dispatch/dispatch.js'
import type { DispatcherOptions } from '../dispatch/dispatcher-options.js'
import { PAGE_SERVICES } from '../dispatch/page-services.js'
import { callerOf } from '../dispatch/routing/caller.js'
import { ConfigurationError } from '../errors.js'
import { setCacheHeaders } from '../http/caching.js'
import type { ActionRequest, ActionResponse } from '../http/request/action-request.js'
import { DispatcherRequest } from '../http/request/request.js'
import { checkOptions } from '../text/wording.js'
import { unusedHookWarnings } from './spring/unused-hooks.js'

/** A controller with a single action, `handleRequest`. All the others extend it. */
export class Controller {
  /** @internal */
  static readonly [OPTION_NAMES]: readonly string[] = [
    'interceptors',
    'supportedMethods',
    'requireSession',
    ...STEP_OPTIONS,
    'cacheSeconds',
    'useExpiresHeader',
    'useCacheControlHeader',
    'useCacheControlNoStore',
    'alwaysMustRevalidate',
  ]
  /** @internal */
  static readonly [SPRING_CLASS]: string = 'AbstractController'
  /** @internal */
  readonly [OPTIONS]: ControllerOptions & { commandName?: string }

  constructor(options: ControllerOptions = {}) {
    checkOptions(nameOf(this), options, new.target[OPTION_NAMES])
    checkStepOptions(nameOf(this), options)
    const { supportedMethods, cacheSeconds = -1 } = options
    if (!Number.isInteger(cacheSeconds))
      throw new ConfigurationError(`${nameOf(this)}: cacheSeconds must be a whole number.`)
    this[OPTIONS] = { ...options, supportedMethods: supportedMethods && httpMethods(nameOf(this), supportedMethods) }
  }

  /** Answers a request. What it returns is read as an action's result is. */
  handleRequest(_request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    throw new ConfigurationError(`${nameOf(this)} does not define handleRequest(request, response).`)
  }

  /** Sets up each binder, after the dispatcher's `initBinder`: editors, allowed fields and the like. */
  initBinder(_request: ActionRequest, _binder: DataBinder): Awaitable<void> {}

  /** Makes the binder that binds or prints a command, and passes it to `initBinder`. */
  createBinder(request: ActionRequest, command: object): Awaitable<DataBinder> {
    return prepareBinder(this, request, new DataBinder(command, { objectName: this[OPTIONS].commandName }))
  }

  /** The name of the command in the model and in message codes. */
  protected getCommandName(): string {
    return this[OPTIONS].commandName ?? 'command'
  }

  /** Lets this response be cached for so long, whatever the option `cacheSeconds` says. */
  protected cacheForSeconds(response: ActionResponse, seconds: number, mustRevalidate = false): void {
    if (!Number.isInteger(seconds) || seconds < 0) throw new RangeError(`${seconds} is not a number of seconds.`)
    const options = this[OPTIONS]
    const alwaysMustRevalidate = mustRevalidate || options.alwaysMustRevalidate
    for (const header of ['Pragma', 'Expires', 'Cache-Control']) response.remove(header)
    setCacheHeaders(response.ctx, { ...options, cacheSeconds: seconds, alwaysMustRevalidate })
  }

  /** Forbids caching this response. */
  protected preventCaching(response: ActionResponse): void {
    Controller.prototype.cacheForSeconds.call(this, response, 0)
  }

  /** Does for this response what the option `cacheSeconds` does: 0 forbids caching, and less changes nothing. */
  protected applyCacheSeconds(response: ActionResponse, seconds: number, mustRevalidate = false): void {
    if (seconds >= 0) Controller.prototype.cacheForSeconds.call(this, response, seconds, mustRevalidate)
  }

  /** A dispatcher with this one controller at `/**`. */
  middleware(options?: DispatcherOptions): Middleware {
    const config = new DispatcherConfig(options ?? {}, PAGE_SERVICES)
    // oxlint-disable-next-line typescript/unbound-method -- it only marks a place on the stack
    config.mappings.add(['/**'], this, callerOf(this.middleware))
    return middlewareOf(config)
  }

  /** @internal */
  [DEFINITION](): ControllerDefinition {
    const name = nameOf(this)
    if (this.handleRequest === Controller.prototype.handleRequest) {
      throw new ConfigurationError(`${name} does not define handleRequest(request, response).`)
    }
    const invoke = (request: DispatcherRequest): unknown => this.handleRequest(request, request.ctx.response)
    return definitionOf(this, this, [{ name: 'handleRequest', invoke }])
  }
}

/** The definition of a controller whose actions and error handlers are methods of `owner`. */
export function definitionOf(controller: Controller, owner: object, actions: readonly Action[]): ControllerDefinition {
  const options = controller[OPTIONS]
  const handlers = new ErrorHandlerTable(owner)
  return {
    name: nameOf(owner),
    options,
    actions,
    handlers,
    views: actions.flatMap(({ view, formView }) => [view, formView].filter((one) => one !== undefined)),
    setsUpBinders: controller.initBinder !== Controller.prototype.initBinder || 'propertyEditorRegistrars' in options,
    warnings: unusedHookWarnings(controller, owner, handlers),
  }
}

/** Gives a new binder the dispatcher's editors and limits, then runs the dispatcher's `initBinder` and the controller's. */
export function prepareBinder(
  controller: Controller,
  request: ActionRequest,
  binder: DataBinder,
): Awaitable<DataBinder> {
  const { config, binderConfig, handler } = DispatcherRequest.of(request)
  binder.configure(binderConfig)
  if (handler?.command === binder.target) handler.result ??= binder.result
  const shared = config.initBinder?.(request, binder)
  return after(
    after(shared, () => controller.initBinder(request, binder)),
    () => binder,
  )
}

/** An override of `createBinder` may use what `super` returns without awaiting it, if no `initBinder` is async. */
function after<T>(value: unknown, next: () => Awaitable<T>): Awaitable<T> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
    ? Promise.resolve(value).then(next)
    : next()
}
