import type { DefaultState, Middleware } from 'koa'
import type { ActionRequest } from '../http/request/action-request.js'
import type { Controller } from './controller.js'

/** `ctx.state` once the action is known. */
export interface ActionState extends DefaultState {
  action: { readonly controller: Controller; readonly name: string; readonly request: ActionRequest }
}

/** Koa middleware for the option `interceptors`, in which `ctx.state.action` has its type. */
export type Interceptor = Middleware<ActionState>
