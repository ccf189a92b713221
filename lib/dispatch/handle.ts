// The steps of a request once its mapping is known. They share a file because a forward starts them over.
import { BindingError } from '../binding/binding-result.js'
import { findHandler, type ErrorHandlerLookup } from '../controllers/error-handlers.js'
import { NoSuchActionError, SessionRequiredError } from '../errors.js'
import { applyPreconditions, setCacheHeaders } from '../http/caching.js'
import { addVariables } from '../http/request/location.js'
import { checkVariables } from '../http/request/request-value.js'
import { isAnswered } from '../http/response.js'
import type { PatternMatch } from '../text/ant/pattern-index.js'
import type { Request } from './config.js'
import { errorOf, fail, reportHandled, reportHidden, startErrorResponse } from './failures.js'
import { intercept } from './interceptors.js'
import { reasonFor, type NoMatch } from './not-found.js'
import { isCacheable, isNotModified, lacksRequiredSession, loadRecord, receiveFlash } from './preconditions.js'
import { render, type ForwardResult, type ResultRules } from './rendering.js'
import { causeOf, ReferenceDataFailure, rulesForAction, rulesForHandler } from './result-rules.js'
import type { MappedAction } from './routing/mapped-controller.js'
import type { Mapping } from './routing/mapping.js'
import { forwardLocation } from './routing/request-path.js'
import { refuseLateOverride, resolveAction } from './routing/resolve-action.js'
import type { Selection } from './routing/selection.js'

/** Resolves the action and runs it inside its interceptors. If no action takes the request, it gives the reason. */
export async function handle(request: Request, match: PatternMatch<Mapping>): Promise<NoMatch | undefined> {
  const { config, ctx } = request
  const mapping = match.value
  request.location.pattern = mapping.pattern
  addVariables(request.location, match.variables)
  let selection: Selection
  try {
    selection = await resolveAction(request, mapping.mapped)
  } catch (thrown) {
    await handleError(request, thrown, config.advice, { defaultView: mapping.defaultView('error') })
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
      await runAction(request, action, mapping)
      hasDeclined = action.name === 'handleNoSuchAction' && !isAnswered(ctx)
    })
  } catch (thrown) {
    await handleActionError(request, action, thrown)
  }
  return hasDeclined ? { mapping } : undefined
}

/** What the interceptors wrap: the checks of session and URL, the cache headers, the body, the lock and the action. */
async function runAction(request: Request, action: MappedAction, { resource }: Mapping): Promise<void> {
  const { config, ctx, input } = request
  const { options, produces } = action
  if (options.requireSession && (await lacksRequiredSession(request, action))) return refuseWithoutSession(request)
  if (action.name !== 'handleNoSuchAction') setCacheHeaders(ctx, options)
  try {
    if (resource?.variables) await checkVariables(request, resource.variables)
    if (produces) config.views.negotiator.checkAcceptable(request, produces)
    // The body is read before any lock is taken, so that a slow client holds up no one else.
    if (input.hasUnreadBody) await input.readBody(request.location)
    if (config.methodOverride) refuseLateOverride(request)
  } catch (thrown) {
    return handleActionError(request, action, thrown)
  }
  if (options.synchronizeOnSession) await respondUnderSessionLock(request, action)
  else await respond(request, action, callAction)
  if (isCacheable(request)) applyPreconditions(ctx)
}

/** Runs the requests of one session one at a time. Each sees the session as the one before it left it. */
async function respondUnderSessionLock(request: Request, action: MappedAction): Promise<void> {
  const session = await request.session({ create: false })
  if (!session) return respond(request, action, callAction)
  await action.beforeSessionLock?.(request)
  await request.store.takeTurn(session.turnKey, async () => {
    await request.sessions!.refresh()
    // The request before this one may have ended the session.
    if (await lacksRequiredSession(request, action)) return refuseWithoutSession(request)
    try {
      await respond(request, action, callAction)
    } finally {
      await request.sessions!.commit()
    }
  })
}

/** Loads the record, and calls the action unless the client's copy is still current. */
async function callAction(request: Request, action: MappedAction): Promise<unknown> {
  if (action.needsSession && !(await request.session({ create: false }))) throw new SessionRequiredError()
  if (action.load) await loadRecord(request, action)
  if (action.lastModified && (await isNotModified(request, action))) return undefined
  return await action.run(request)
}

/** Calls `work` and renders its result. An error of `work` goes to the error handlers; one of the view does not. */
async function respond(
  request: Request,
  action: MappedAction,
  work: (request: Request, action: MappedAction) => unknown,
): Promise<void> {
  let result: unknown
  try {
    result = await work(request, action)
  } catch (thrown) {
    return handleActionError(request, action, thrown)
  }
  if (result instanceof BindingError) return handleBadInput(request, action, result)
  try {
    const rules = rulesForAction(request, action)
    const forwarding = await render(request, result, rules)
    if (forwarding) await forward(request, forwarding, rules)
  } catch (thrown) {
    if (thrown instanceof ReferenceDataFailure) return handleActionError(request, action, causeOf(thrown))
    throw request.errors.markUnhandled(errorOf(thrown))
  }
}

/** Responds with the first of `tables` that has a handler for the error, or throws it on. */
async function handleError(
  request: Request,
  thrown: unknown,
  tables: readonly ErrorHandlerLookup[],
  rules: ResultRules,
): Promise<void> {
  const { ctx } = request
  const error = errorOf(thrown)
  const handler = findHandler(request, error, tables)
  if (!handler) throw request.errors.markUnhandled(error)
  request.errors.handled = error
  try {
    startErrorResponse(ctx, error)
    const forwarding = await render(request, await handler(request, ctx.response, error), rules)
    if (forwarding) await forward(request, forwarding, rules)
  } catch (thrownByHandler) {
    const failure = errorOf(causeOf(thrownByHandler))
    reportHidden(ctx, error, failure)
    throw request.errors.markUnhandled(failure)
  }
  reportHandled(ctx, error)
}

function handleActionError(request: Request, action: MappedAction, thrown: unknown): Promise<void> {
  return handleError(request, thrown, action.errorHandlers, rulesForHandler(request, action))
}

/** Bad input is common, and a throw through every step costs as much as the binding. So it is thrown only if it is seen. */
function handleBadInput(request: Request, action: MappedAction, error: BindingError): Promise<void> {
  const isSeen =
    action.interceptors.length > 0 || request.location.forward || findHandler(request, error, action.errorHandlers)
  return isSeen ? handleActionError(request, action, error) : fail(request, error)
}

/** As in Spring, the controller's own error handlers are not asked about a missing session. */
function refuseWithoutSession(request: Request): Promise<void> {
  const { config, handler } = request
  return handleError(request, new SessionRequiredError(), config.advice, { defaultView: handler!.defaultView })
}

/** Serves another URL of this dispatcher, with all its interceptors, as part of the same request. */
async function forward(request: Request, { url, model }: ForwardResult, { returns }: ResultRules): Promise<void> {
  const { config, ctx, location: from, handler } = request
  const action: unknown = ctx.state['action']
  const to = forwardLocation(request, url, { model, returns })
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
