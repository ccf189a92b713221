import type { Middleware } from 'koa'
import type { Awaitable } from '../awaitable.js'
import { DataBinder } from '../binding/data-binder.js'
import { ConfigurationError } from '../errors.js'
import { setCacheHeaders } from '../http/caching.js'
import type { ActionRequest, ActionResponse } from '../http/request/action-request.js'
import { DispatcherRequest } from '../http/request/request.js'
import { checkOptions } from '../text/wording.js'
import type { ActionResult } from './action-result.js'
import { httpMethods } from './action-options.js'
import { DEFINITION, OPTION_NAMES, OPTIONS } from './definition.js'
import type { ControllerDefinition, ControllerOptions } from './definition.js'
import { nameOf } from './declarations.js'
import type { DispatcherOptions } from './dispatcher-options.js'
import { ErrorHandlerTable } from './error-handlers.js'

/** `controller.middleware()` needs a `Dispatcher`, which this layer may not import. dispatcher.ts fills this in. */
export const standalone: { middleware?: (controller: Controller, options?: DispatcherOptions) => Middleware } = {}

/** A controller with a single action, `handleRequest`. All the others extend it. */
export class Controller {
  /** @internal */
  static readonly [OPTION_NAMES]: readonly string[] = [
    'interceptors',
    'supportedMethods',
    'requireSession',
    'synchronizeOnSession',
    'cacheSeconds',
    'useExpiresHeader',
    'useCacheControlHeader',
    'useCacheControlNoStore',
    'alwaysMustRevalidate',
  ]
  /** @internal */
  readonly [OPTIONS]: ControllerOptions & { commandName?: string }

  constructor(options: ControllerOptions = {}) {
    checkOptions(nameOf(this), options, new.target[OPTION_NAMES])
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
    return standalone.middleware!(this, options)
  }

  /** @internal */
  [DEFINITION](): ControllerDefinition {
    const name = nameOf(this)
    if (this.handleRequest === Controller.prototype.handleRequest) {
      throw new ConfigurationError(`${name} does not define handleRequest(request, response).`)
    }
    const run = (request: DispatcherRequest): unknown => this.handleRequest(request, request.ctx.response)
    const handlers = new ErrorHandlerTable(this)
    return { name, options: this[OPTIONS], actions: [{ name: 'handleRequest', run }], handlers, views: [] }
  }
}

/** Whether a controller may give its binders editors that the dispatcher does not know. */
export function setsUpBinders(controller: Controller): boolean {
  return controller.initBinder !== Controller.prototype.initBinder || 'propertyEditorRegistrars' in controller[OPTIONS]
}

/** Gives a new binder the dispatcher's editors and limits, then runs the dispatcher's `initBinder` and the controller's. */
export function prepareBinder(
  controller: Controller,
  request: ActionRequest,
  binder: DataBinder,
): Awaitable<DataBinder> {
  const { config, binderConfig } = DispatcherRequest.of(request)
  binder.configure(binderConfig)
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
