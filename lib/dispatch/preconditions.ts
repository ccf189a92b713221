import { answersNotModified } from '../http/caching.js'
import { NOTHING } from '../http/request/location.js'
import { originalPath, spellingOf } from '../http/paths.js'
import { takeFlash } from '../http/session/flash.js'
import type { Request } from './config.js'
import { report } from './failures.js'
import type { MappedAction } from './routing/mapped-controller.js'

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
export async function lacksRequiredSession(request: Request, { options }: MappedAction): Promise<boolean> {
  return Boolean(options.requireSession) && !(await request.session({ create: false }))
}

/** Responds with 304 if the action's `lastModified` shows that the client's copy is current. */
export async function isNotModified(request: Request, action: MappedAction): Promise<boolean> {
  const { ctx, method } = request
  // A page that shows a flash message, or another action's model, is not the one that the client has.
  if ((method !== 'GET' && method !== 'HEAD') || request.flash !== NOTHING || request.location.forward) return false
  if (action.needsSession && !(await request.session({ create: false }))) return false
  try {
    const modified = await action.lastModified!(request)
    const date = typeof modified === 'number' && modified >= 0 ? new Date(modified) : modified
    return date instanceof Date && !Number.isNaN(date.getTime()) && answersNotModified(ctx, date)
  } catch (error) {
    // The time is then not known. If the cause lasts, the action meets it too, and a handler gets it.
    report(ctx, error)
    return false
  }
}
