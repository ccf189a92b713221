import type { Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { ActionRequest } from '../http/request/action-request.js'
import { bindAndValidate, BindingController, newCommand, type CommandControllerOptions } from './binding-controller.js'

/** The base for a workflow of your own on one command. Write it in `handleRequest`, with the two methods here. */
export abstract class BaseCommandController<T extends object = object> extends BindingController<T> {
  constructor(options: CommandControllerOptions<T> = {}) {
    super(options)
  }

  /** The command to bind onto. Default: a new instance of `commandClass`. */
  getCommand(_request: ActionRequest): Awaitable<T> {
    return newCommand(this, 'getCommand')
  }

  /** Binds the request onto a command and validates it, with the binding hooks in between. */
  async bindAndValidate(request: ActionRequest, command: T): Promise<BindingResult<T>> {
    return (await bindAndValidate(this, request, command)).result
  }
}
