import type { Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { Draft } from '../commands/command.js'
import { ConfigurationError } from '../errors.js'
import type { ActionRequest, ActionResponse } from '../http/request/action-request.js'
import type { ActionResult } from './action-result.js'
import { bindAndValidate, BindingController, checkedCommand, newCommand } from './binding-controller.js'
import type { CommandControllerOptions } from './binding-controller.js'
import { DEFINITION, type ControllerDefinition } from './definition.js'

/** Binds every request onto a command and passes it to `handle`, with or without errors. */
export abstract class CommandController<T extends object = object> extends BindingController<T> {
  constructor(options: CommandControllerOptions<T> = {}) {
    super(options)
  }

  /** Answers the request. `result.valid()` gives the command its full type, or throws a `BindingError`. */
  abstract handle(
    request: ActionRequest,
    response: ActionResponse,
    command: Draft<T>,
    result: BindingResult<T>,
  ): Awaitable<ActionResult>

  /** The command to bind onto. Default: a new instance of `commandClass`. */
  getCommand(_request: ActionRequest): Awaitable<T> {
    return newCommand(this, 'getCommand')
  }

  override handleRequest(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
  override async handleRequest(request: ActionRequest, response: ActionResponse): Promise<ActionResult> {
    const command = checkedCommand(this, 'getCommand', await this.getCommand(request))
    const { result } = await bindAndValidate(this, request, command)
    return this.handle(request, response, result.target, result)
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
