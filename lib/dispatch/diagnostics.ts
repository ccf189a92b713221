import { channel, type Channel } from 'node:diagnostics_channel'
import type { Context } from 'koa'
import type { Request } from './config.js'
import { linesOf } from './routing/route-table.js'

/** What the diagnostics channel `koa-multiaction:request` is told when the dispatcher is done with a request. */
export interface RequestDiagnostics {
  readonly ctx: Context
  /** The name of the controller's class. */
  readonly controller: string
  /** There is none if the request was refused, or passed on, before an action was known. */
  readonly action: string | undefined
  /** The pattern that matched, within the mount. For a properties file it is the pattern of the line. */
  readonly pattern: string
  /** The path at which the dispatcher is mounted, as this request spelled it. */
  readonly prefix: string
  /** `handled` means that an error handler or `formView` responded, and `failed` that nothing handled the error. */
  readonly outcome: 'completed' | 'handled' | 'failed' | 'passedOn'
  readonly status: number
  readonly error: Error | undefined
}

/** Check `hasSubscribers` before calling `publishRequest`, so that a request costs nothing more without one. @internal */
export const requestChannel: Channel = channel('koa-multiaction:request')

/** Publishes how a request ended, if it matched a pattern. @internal */
export function publishRequest(request: Request, isPassedOn: boolean): void {
  const { config, ctx, location, handler, prefix } = request
  const mapping = config.mappings.at(location.path)
  if (!mapping) return
  const { definition, routes = [] } = mapping.mapped
  const { failure, handled } = request.errors
  const error = failure ?? handled
  const ended = isPassedOn ? 'passedOn' : 'completed'
  const message: RequestDiagnostics = {
    ctx,
    controller: definition.name,
    action: handler?.action.name,
    pattern: linesOf(routes).find(location.path, location.extension)?.pattern ?? mapping.pattern,
    prefix,
    outcome: failure ? 'failed' : error ? 'handled' : ended,
    status: ctx.status,
    error,
  }
  requestChannel.publish(message)
}
