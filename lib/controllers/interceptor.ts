import type { DefaultState, Middleware } from 'koa'
import type { ActionRequest } from '../http/request/action-request.js'
import type { Call } from '../http/request/call.js'
import type { Controller } from './controller.js'

/** `ctx.state` once the action is known. */
export interface ActionState extends DefaultState {
  action: {
    readonly controller: Controller
    readonly name: string
    /** The object that the action will get as its first argument. */
    readonly call: Call
    /** The same object, by the type that a program may have added members to. */
    readonly request: ActionRequest
  }
}

/** Koa middleware for the option `interceptors`, in which `ctx.state.action` has its type. */
export type Interceptor = Middleware<ActionState>
