import type { Context } from 'koa'
import { RequestError } from '../../errors.js'
import { essenceOf } from '../../http/accept.js'
import { debug } from '../../http/debug.js'
import { addVariables } from '../../http/request/location.js'
import { quote } from '../../text/wording.js'
import type { Request } from '../config.js'
import type { MappedController } from './mapped-controller.js'
import { allowedAt, needsBody, OVERRIDING_METHODS, select, type Selection } from './selection.js'

/**
 * Asks the controller's resolver for the action, and checks that the request may call it. If the URL does not take the
 * request's method, this throws a 405, or responds to OPTIONS and gives a selection that has `allow`.
 */
export async function resolveAction(request: Request, mapped: MappedController): Promise<Selection> {
  const { config, ctx, input, location } = request
  if (config.methodOverride && request.method === 'POST') await overrideMethod(request)
  const { method } = request
  const { resolver, name } = mapped.definition
  const readsBody = resolver !== undefined && resolver.readsBody !== false
  if (readsBody && input.hasUnreadBody && needsBody(resolver, ctx)) await input.readBody(location)
  const resolution = await resolver?.resolve(request)
  if (typeof resolution === 'object') addVariables(location, resolution?.variables)

  const selection = select(mapped, resolution, method)
  config.dryRun?.(request, selection)
  if (selection.allow) answerOtherMethod(ctx, allowedAt(mapped, request, selection.allow))
  if (!selection.action) return selection
  debug?.(`${method} ${quote(location.path)} -> ${name}.${selection.action.name}`)
  config.guardOrigin(ctx)
  // Under a resolver that reads the body, interceptors can count on every kind of body having been read.
  if (readsBody && input.hasUnreadBody) await input.readBody(location)
  return selection
}

/** Turns a POST into the method that `_method` names, in its query or its urlencoded form. Koa sees the new method too. */
async function overrideMethod(request: Request): Promise<void> {
  const { config, ctx, input } = request
  const isForm = essenceOf(ctx.get('Content-Type')) === 'application/x-www-form-urlencoded'
  if (isForm && input.hasUnreadBody) await input.readBody(request.location)
  const method = request.parameters.get('_method')?.toUpperCase()
  if (method === undefined || !OVERRIDING_METHODS.includes(method)) return
  config.guardOrigin(ctx)
  ctx.method = method
  request.isMethodOverridden = true
  input.ignore('_method')
}

/** A multipart body is read after the action is chosen. Ignoring its `_method` would let a Delete button save the form. */
export function refuseLateOverride(request: Request, action: string): void {
  if (request.method !== 'POST' || !request.input.body?.pairs) return
  const method = request.parameters.get('_method')?.toUpperCase()
  if (method === undefined || !OVERRIDING_METHODS.includes(method)) return
  // `update` takes a POST as it takes a PUT or a PATCH, so nothing is misread.
  if (method !== 'DELETE' && action === 'update') return
  const message = `_method is not read from a multipart form. Add ?_method=${method} to the form's URL, as url.form() does.`
  throw RequestError.own(message, { code: 'invalidParameter' })
}

/** OPTIONS is told which methods the URL takes. Any other method that it does not take is a 405. */
function answerOtherMethod(ctx: Context, allow: readonly string[]): void {
  const isOptions = ctx.method === 'OPTIONS'
  ctx.set('Allow', (isOptions ? [...allow, 'OPTIONS'] : allow).join(', '))
  if (!isOptions) {
    const message = `This address takes ${allow.join(', ')}, and not ${ctx.method}.`
    throw RequestError.own(message, { status: 405, code: 'methodNotAllowed' })
  }
  ctx.status = 204
}
