import type { DataBinder } from '../../binding/data-binder.js'
import type { Lookups } from '../../binding/lookups.js'
import type { ActionRequest } from './action-request.js'
import type { CurrentUser } from './call.js'
import type { HandlerMethod } from './handler-method.js'

export type { CheckContext, FieldContext } from '../../commands/context.js'

/** The binders of one request. A view prints a command with the same editors that would bind it. */
export class RequestBinders {
  /** The binder of the command that was bound last. */
  bound: DataBinder | undefined
  /** The binders for the model's commands that have no binding result beside them, by their names in the model. */
  printers: Map<string, DataBinder> | undefined
  /** The records that references have looked up. */
  lookups: Lookups | undefined
}

/** A new binder with the controller's editors, to print a command. There is none before an action is known. */
export async function createPrinter(
  request: ActionRequest & { readonly handler: HandlerMethod | undefined },
  command: object,
  objectName: string,
): Promise<DataBinder | undefined> {
  const binder = await request.handler?.controller.createBinder(request, command)
  if (binder) binder.objectName = objectName
  return binder
}

// The layer of commands knows nothing of HTTP, so a field's context gets its request here.
declare module '../../commands/context.js' {
  interface FieldContext {
    /** The request that is being bound or answered, if there is one. */
    readonly request?: ActionRequest
    /** The request's user, if it has one. */
    readonly user?: CurrentUser | undefined
  }
}
