import { NotFoundError } from '../../errors.js'
import { answersNotModified, isConditional } from '../../http/caching.js'
import { originalPath, spellingOf } from '../../http/paths.js'
import { NOTHING } from '../../http/request/location.js'
import { takeFlash } from '../../http/session/flash.js'
import type { Request } from '../config.js'
import { printsKey } from '../forms/printed-state.js'
import type { Invocation } from '../invocation.js'
import { report } from '../responding/failures.js'

/** Gives a GET the flash attributes of the redirect that led to it. If the store fails, the page renders without them. */
export async function receiveFlash(request: Request): Promise<void> {
  const { ctx, method, location } = request
  if (method !== 'GET' || location.forward) return
  try {
    request.flash = (await takeFlash(request.sessionContext, spellingOf(originalPath(ctx)).decoded)) ?? NOTHING
  } catch (error) {
    report(ctx, error)
  }
}

/** Whether the controller has `requireSession` and the request has no session. */
export async function lacksRequiredSession({ request, action }: Invocation): Promise<boolean> {
  return Boolean(action.options.requireSession) && !(await request.session({ create: false }))
}

/** Calls the action's `load`, and keeps the record for the action and its page. No record is a 404. */
export async function loadRecord(invocation: Invocation): Promise<void> {
  const record = await invocation.action.load!(invocation.request)
  if (record == null || record === false) throw new NotFoundError()
  invocation.record = record
}

/** Responds with 304 if `lastModified` shows that the client's copy is current. A condition that fails throws a 412. */
export async function isNotModified(invocation: Invocation): Promise<boolean> {
  const { request, action, record } = invocation
  const { config, ctx, method } = request
  const isRead = method === 'GET' || method === 'HEAD'
  if (isRead ? !isCacheable(request) || printsKey(invocation) : request.location.forward || !isConditional(ctx))
    return false
  // A 304 must vary as its 200 does, so both get every header that the page may depend on.
  if (isRead && config.views.negotiates) config.views.negotiator.wishOf(request)
  if (isRead && config.locales.length > 1) ctx.vary('Accept-Language')
  let modified: unknown
  try {
    modified = await action.lastModified!(request, ...(action.load ? [record] : []))
  } catch (error) {
    // The time is then not known. If the cause lasts, the action meets it too, and a handler gets it.
    report(ctx, error)
  }
  const date = typeof modified === 'number' && modified >= 0 ? new Date(modified) : modified
  return date instanceof Date && !Number.isNaN(date.getTime()) && answersNotModified(ctx, date)
}

/** A page that shows a flash message, another action's model or a new key of `once` is not the one that the client has. */
export function isCacheable({ flash, location, hasFreshKey }: Request): boolean {
  return flash === NOTHING && !location.forward && !hasFreshKey
}
