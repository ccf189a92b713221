import type { ActionResult } from '../actions/action-result.js'
import { DEFINITION, SPRING_CLASS, type ControllerDefinition } from '../actions/definition.js'
import type { Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { DataBinder } from '../binding/data-binder.js'
import type { Draft } from '../commands/command.js'
import { Invocation } from '../dispatch/invocation.js'
import { ConfigurationError } from '../errors.js'
import type { ActionRequest, ActionResponse } from '../http/request/action-request.js'
import { BaseCommandController } from './base-command-controller.js'
import { bindAndValidate, binderOf, checkedCommand, newCommand, QUESTION } from './binding-controller.js'

/** Binds every request onto a command and passes it to `handle`, with or without errors. */
export abstract class CommandController<T extends object = object> extends BaseCommandController<T> {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'AbstractCommandController'

  /** Answers the request. `result.valid()` gives the command its full type, or throws a `BindingError`. */
  abstract handle(
    request: ActionRequest,
    response: ActionResponse,
    command: Draft<T>,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>

  override handleRequest(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
  override async handleRequest(request: ActionRequest, response: ActionResponse): Promise<ActionResult> {
    const command = checkedCommand(this, 'getCommand', await this.getCommand(request))
    const { result } = await bindAndValidate(this, Invocation.of(request), command)
    return this.handle(request, response, result.target, result)
  }

  /** @internal */
  override async [QUESTION](invocation: Invocation): Promise<DataBinder<T>> {
    return binderOf(this, invocation, checkedCommand(this, 'getCommand', await this.getCommand(invocation.request)))
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const definition = super[DEFINITION]()
    if (typeof this.handle !== 'function') {
      throw new ConfigurationError(`${definition.name} does not define handle(request, response, command, result).`)
    }
    // Stops the start, and not the first request, if there is no commandClass.
    if (this.getCommand === CommandController.prototype.getCommand) newCommand(this, 'getCommand')
    return definition
  }
}
