// The steps of a request once its mapping is known. They share a file because a forward starts them over.
import { findHandler, markUnhandled, type ErrorHandlerTable } from '../controllers/error-handlers.js'
import { NoSuchActionError, SessionRequiredError } from '../errors.js'
import { setCacheHeaders } from '../http/caching.js'
import { addVariables } from '../http/request/location.js'
import { isAnswered } from '../http/response.js'
import type { PatternMatch } from '../text/ant/pattern-index.js'
import type { Request } from './config.js'
import { errorOf, reportHandled, reportHidden, startErrorResponse } from './failures.js'
import { intercept } from './interceptors.js'
import { reasonFor, type NoMatch } from './not-found.js'
import { isNotModified, lacksRequiredSession, receiveFlash } from './preconditions.js'
import { render, type ForwardResult } from './rendering.js'
import type { MappedAction } from './routing/mapped-controller.js'
import type { Mapping } from './routing/mappings.js'
import { forwardLocation } from './routing/request-path.js'
import { resolveAction } from './routing/resolve-action.js'
import type { Selection } from './routing/selection.js'

/** Resolves the action and runs it inside its interceptors. If no action takes the request, it gives the reason. */
export async function handle(request: Request, match: PatternMatch<Mapping>): Promise<NoMatch | undefined> {
  const { config, ctx } = request
  const mapping = match.value
  addVariables(request.location, match.variables)
  let selection: Selection
  try {
    selection = await resolveAction(request, mapping.mapped)
  } catch (thrown) {
    await handleError(request, thrown, config.advice, mapping.defaultView('error'))
    return undefined
  }
  const { action, name, allow } = selection
  if (!action) return allow ? undefined : { mapping, name }
  if (config.dryRun) return undefined

  request.handler = mapping.handlerMethod(action, (work) => respond(request, action, work))
  ctx.state['action'] = { controller: mapping.mapped.controller, name: action.name, request }
  if (config.sessions.flashCookie.read(ctx)) await receiveFlash(request)
  let hasDeclined = false
  try {
    await intercept(ctx, action.interceptors, async () => {
      await runAction(request, action)
      hasDeclined = action.name === 'handleNoSuchAction' && !isAnswered(ctx)
    })
  } catch (thrown) {
    await handleError(request, thrown, action.errorHandlers)
  }
  return hasDeclined ? { mapping } : undefined
}

/** What the interceptors wrap: the session check, the 304, the cache headers, the body, the lock and the action. */
async function runAction(request: Request, action: MappedAction): Promise<void> {
  const { config, ctx, input } = request
  const { options, produces } = action
  if (options.requireSession && (await lacksRequiredSession(request, action))) return refuseWithoutSession(request)
  if (action.lastModified && (await isNotModified(request, action))) return
  if (action.name !== 'handleNoSuchAction') setCacheHeaders(ctx, options)
  try {
    if (produces) config.views.negotiator.choose(request, produces, produces)
    // The body is read before any lock is taken, so that a slow client holds up no one else.
    if (input.hasUnreadBody) await input.readBody(request.location)
  } catch (thrown) {
    return handleError(request, thrown, action.errorHandlers)
  }
  if (options.synchronizeOnSession) await respondUnderSessionLock(request, action)
  else await respond(request, action, action.run)
}

/** Runs the requests of one session one at a time. Each sees the session as the one before it left it. */
async function respondUnderSessionLock(request: Request, action: MappedAction): Promise<void> {
  const session = await request.session({ create: false })
  if (!session) return respond(request, action, action.run)
  await action.beforeSessionLock?.(request)
  await request.store.lock(`turn:${session.owner}`, async () => {
    await request.sessions!.refresh()
    // The request before this one may have ended the session.
    if (await lacksRequiredSession(request, action)) return refuseWithoutSession(request)
    try {
      await respond(request, action, action.run)
    } finally {
      await request.sessions!.commit()
    }
  })
}

/** Calls `work` and renders its result. An error of `work` goes to the error handlers; one of the view does not. */
async function respond(request: Request, action: MappedAction, work: MappedAction['run']): Promise<void> {
  let result: unknown
  try {
    result = await work(request)
  } catch (thrown) {
    return handleError(request, thrown, action.errorHandlers)
  }
  try {
    const forwarding = await render(request, result, request.handler!.defaultView)
    if (forwarding) await forward(request, forwarding)
  } catch (thrown) {
    throw markUnhandled(request, errorOf(thrown))
  }
}

/** Responds with the first of `tables` that has a handler for the error, or throws it on. */
async function handleError(
  request: Request,
  thrown: unknown,
  tables: readonly ErrorHandlerTable[],
  defaultView = request.handler!.defaultView,
): Promise<void> {
  const { ctx } = request
  const error = errorOf(thrown)
  const handler = findHandler(request, error, tables)
  if (!handler) throw markUnhandled(request, error)
  try {
    startErrorResponse(ctx, error)
    const forwarding = await render(request, await handler(request, ctx.response, error), defaultView)
    if (forwarding) await forward(request, forwarding)
  } catch (thrownByHandler) {
    const failure = errorOf(thrownByHandler)
    reportHidden(ctx, error, failure)
    throw markUnhandled(request, failure)
  }
  reportHandled(ctx, error)
}

/** As in Spring, the controller's own error handlers are not asked about a missing session. */
function refuseWithoutSession(request: Request): Promise<void> {
  return handleError(request, new SessionRequiredError(), request.config.advice)
}

/** Serves another URL of this dispatcher, with all its interceptors, as part of the same request. */
async function forward(request: Request, { url, model }: ForwardResult): Promise<void> {
  const { config, ctx, location: from, handler } = request
  const action: unknown = ctx.state['action']
  const to = forwardLocation(request, url, model)
  const match = config.mappings.find(to.path, to.extension)
  Object.assign(request, { location: to, handler: undefined })
  try {
    const noMatch = match ? await handle(request, match) : {}
    const explains = ctx.app.env !== 'production'
    if (noMatch) throw new NoSuchActionError(explains ? `A forward failed. ${reasonFor(to.path, noMatch)}` : undefined)
  } finally {
    Object.assign(request, { location: from, handler })
    ctx.state['action'] = action
  }
}
