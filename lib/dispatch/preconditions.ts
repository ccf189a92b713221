import { NotFoundError } from '../errors.js'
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

/** Calls the action's `load`, and keeps the record for the action and its page. No record is a 404. */
export async function loadRecord(request: Request, action: MappedAction): Promise<void> {
  const record = await action.load!(request)
  if (record == null || record === false) throw new NotFoundError()
  request.handler!.record = record
}

/** The last argument of the methods that an action names: its record, if it has `load`. */
export function recordArgument({ handler }: Request, action: MappedAction): unknown[] {
  return action.load ? [handler!.record] : []
}

/** Responds with 304 if the action's `lastModified` shows that the client's copy is current. */
export async function isNotModified(request: Request, action: MappedAction): Promise<boolean> {
  const { ctx, method } = request
  // A page that shows a flash message, or another action's model, is not the one that the client has.
  if ((method !== 'GET' && method !== 'HEAD') || request.flash !== NOTHING || request.location.forward) return false
  try {
    const modified = await action.lastModified!(request, ...recordArgument(request, action))
    const date = typeof modified === 'number' && modified >= 0 ? new Date(modified) : modified
    return date instanceof Date && !Number.isNaN(date.getTime()) && answersNotModified(ctx, date)
  } catch (error) {
    // The time is then not known. If the cause lasts, the action meets it too, and a handler gets it.
    report(ctx, error)
    return false
  }
}
