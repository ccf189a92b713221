import type { Awaitable } from '../awaitable.js'
import type { ActionRequest } from '../http/request/action-request.js'
import { BindingController, newCommand, type CommandControllerOptions } from './binding-controller.js'

/** The base for a workflow of your own on one command. Write it in `handleRequest`, with `getCommand` and `bindAndValidate`. */
export abstract class BaseCommandController<T extends object = object> extends BindingController<T> {
  constructor(options: CommandControllerOptions<T> = {}) {
    super(options)
  }

  /** The command to bind onto. Default: a new instance of `commandClass`. */
  getCommand(_request: ActionRequest): Awaitable<T> {
    return newCommand(this, 'getCommand')
  }
}
