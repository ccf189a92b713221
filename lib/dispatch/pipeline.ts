// The steps of a request once its mapping is known, in their order. Every kind of controller takes them, and a step that
// an action does not declare is passed over.
//
//   resolve → guard → authenticate → interceptors → read the body → locks, once
//           → transaction[ load → allow → version, lastModified → bind, validate → invoke ] → error handlers → render
//
// A question of the browser script takes no key and no kept form, and is answered after `allow`.
import { findHandler, type ErrorHandlerLookup } from '../actions/error-handlers.js'
import { BindingError } from '../binding/binding-result.js'
import {
  LoginRequiredError,
  NoSuchActionError,
  RejectedValueError,
  SessionRequiredError,
  StaleRecordError,
} from '../errors.js'
import { applyPreconditions, isReading, setCacheHeaders } from '../http/caching.js'
import { addVariables } from '../http/request/location.js'
import { checkVariables } from '../http/request/request-value.js'
import { isAnswered } from '../http/response.js'
import { closeWithResponse, isAsyncIterable } from '../http/row-stream.js'
import type { PatternMatch } from '../text/ant/pattern-index.js'
import type { Request } from './config.js'
import { receiveState, takesState } from './forms/sent-state.js'
import { Invocation } from './invocation.js'
import { finishResuming, isResuming, resumeForm } from './logins/waiting-form.js'
import { FormSubmit } from './once/form-submit.js'
import { errorOf, fail, reportHandled, reportHidden, startErrorResponse } from './responding/failures.js'
import { reasonFor, type NoMatch } from './responding/not-found.js'
import { render, type ForwardResult, type ResultRules } from './responding/rendering.js'
import { causeOf, ReferenceDataFailure, rulesForAction, rulesForHandler } from './responding/result-rules.js'
import type { Mapping } from './routing/mapping.js'
import { forwardLocation } from './routing/request-path.js'
import { refuseLateOverride, resolveAction } from './routing/resolve-action.js'
import type { Selection } from './routing/selection.js'
import { bindCommand, comeBack, refuseOversized } from './steps/binding.js'
import { intercept } from './steps/interceptors.js'
import { rejectLate, staleRejection } from './steps/late-rejection.js'
import { turnPages } from './steps/paging.js'
import { isCacheable, isNotModified, lacksRequiredSession, loadRecord, receiveFlash } from './steps/preconditions.js'
import { answerQuestion, sendAnswer } from './steps/questions.js'
import { authenticate, authorize } from './steps/rights.js'
import { lockSession } from './steps/session-lock.js'
import { hasTransaction, inTransaction } from './steps/transaction.js'
import { checkVersion, refuseStale, reloadRecord, tagResponse } from './steps/versions.js'

/** Resolves the action and serves it inside its interceptors. If no action takes the request, it gives the reason. */
export async function handle(request: Request, match: PatternMatch<Mapping>): Promise<NoMatch | undefined> {
  const { config, ctx } = request
  const mapping = match.value
  request.location.pattern = mapping.pattern
  addVariables(request.location, match.variables)
  let selection: Selection
  try {
    selection = await (isResuming(request) ? resumeForm : resolveAction)(request, mapping.mapped)
  } catch (thrown) {
    await handleError(request, thrown, config.advice, { defaultView: mapping.defaultView('error') })
    return undefined
  }
  const { action, name, allow, resumed, isRedirected } = selection
  if (!action) return allow || isRedirected ? undefined : { mapping, name }
  if (config.dryRun) return undefined

  const invocation = (request.handler = new Invocation(request, action, mapping, resumed))
  ctx.state['action'] = { controller: mapping.mapped.controller, name: action.name, request, call: request }
  let hasDeclined = false
  try {
    if (request.authentication) await authenticate(invocation, request.authentication)
    if (config.sessions.flashCookie.read(ctx) && invocation.question === undefined) await receiveFlash(request)
    await intercept(ctx, action.interceptors, () => {
      const served = serve(invocation)
      return action.name === 'handleNoSuchAction' ? served.then(() => void (hasDeclined = !isAnswered(ctx))) : served
    })
  } catch (thrown) {
    await handleActionError(invocation, thrown)
  }
  return hasDeclined ? { mapping } : undefined
}

/** What the interceptors wrap. The body is read before any lock or transaction, so that a slow client holds up no one. */
async function serve(invocation: Invocation): Promise<void> {
  const { request, action, mapping } = invocation
  const { config, ctx, input } = request
  const isQuestion = invocation.question !== undefined
  if (isQuestion && action.name === 'handleNoSuchAction') return
  if (action.options.requireSession && (await lacksRequiredSession(invocation))) return refuseWithoutSession(invocation)
  if (action.name !== 'handleNoSuchAction') setCacheHeaders(ctx, action.options)
  try {
    if (mapping.resource?.variables) await checkVariables(request, mapping.resource.variables)
    if (action.produces) config.views.negotiator.checkAcceptable(request, action.produces)
    if (input.hasUnreadBody) await input.readBody(request.location)
    if (action.bodyField) await input.readCsvBody(action)
    if (input.body?.uploads) refuseOversized(invocation)
    if (config.methodOverride) refuseLateOverride(request, action.name)
    if (!isQuestion && takesState(invocation)) receiveState(invocation)
    if (!isQuestion && !invocation.refusals && action.workflow?.mayBeKept(request))
      invocation.submit = await FormSubmit.arrive(invocation)
  } catch (thrown) {
    return handleActionError(invocation, thrown)
  }

  try {
    // The request that had the lock before this one may have ended the session.
    const hasWaited = action.synchronizeOnSession && (await lockSession(invocation))
    if (hasWaited && (await lacksRequiredSession(invocation))) return await refuseWithoutSession(invocation)
    await respond(invocation)
    if (invocation.submit) await invocation.submit.storeResponse()
  } catch (error) {
    await invocation.submit?.storeFailure(error)
    throw error
  } finally {
    if (invocation.holdsLocks) await invocation.release()
  }
  if (isQuestion) return
  if (invocation.resumed) finishResuming(request)
  else if (isCacheable(request)) applyPreconditions(ctx, action.versionOf !== undefined)
}

/** Does the action's work and renders its result. An error of the work goes to the error handlers; one of the view does not. */
async function respond(invocation: Invocation): Promise<void> {
  const { request, action, submit } = invocation
  let result: unknown
  try {
    if (submit && !(await submit.takeTurn())) return
    try {
      result = await (hasTransaction(invocation) ? inTransaction(invocation, perform) : perform(invocation))
    } catch (thrown) {
      result = await recover(invocation, thrown)
    }
  } catch (thrown) {
    return handleActionError(invocation, thrown)
  }
  if (invocation.question !== undefined) return sendAnswer(request, result)
  if (invocation.work === 'done' && !invocation.result?.hasErrors) invocation.uploads?.release()
  if (result instanceof BindingError) return handleBadInput(invocation, result)
  try {
    const rules = rulesForAction(invocation)
    const forwarding = await render(request, result, rules)
    if (forwarding) await forward(request, forwarding, rules)
    else if (action.versionOf) tagResponse(invocation)
  } catch (thrown) {
    if (thrown instanceof ReferenceDataFailure) return handleActionError(invocation, causeOf(thrown))
    throw request.errors.markUnhandled(errorOf(thrown))
  }
}

/** The action's work, which a transaction wraps. It gives the action's result, or the `BindingError` for bad input. */
async function perform(invocation: Invocation): Promise<unknown> {
  const { request, action } = invocation
  if (action.needsSession && !(await request.session({ create: false }))) throw new SessionRequiredError()
  if (action.load) await loadRecord(invocation)
  if (action.rights.length > 0) authorize(invocation)
  if (invocation.question !== undefined) return answerQuestion(invocation)
  if (action.versionOf) checkVersion(invocation)
  if (invocation.refusals) return comeBack(invocation, invocation.refusals)
  if (action.lastModified && (await isNotModified(invocation))) return undefined
  const bound = action.binding && (await bindCommand(invocation, action.binding))
  if (bound?.hasErrors && !action.errors) return new BindingError(bound)
  const result = await action.invoke(request, invocation)
  invocation.work = 'done'
  if (action.declaredResult?.isList && isAsyncIterable(result)) closeWithResponse(request.ctx, result)
  if (action.versionOf && !isReading(request.method)) await reloadRecord(invocation, result, hasTransaction(invocation))
  return action.isList ? turnPages(invocation, result) : result
}

/** Brings the form back for what only the write could find: a value that was refused, or a record that has changed. */
async function recover(invocation: Invocation, thrown: unknown): Promise<unknown> {
  if (invocation.question !== undefined) throw thrown
  const { request, action } = invocation
  if (thrown instanceof RejectedValueError) return reject(invocation, thrown)
  if (!(thrown instanceof StaleRecordError) || invocation.work === 'uncertain') throw thrown
  if (action.workflow && invocation.isFromPage) return reject(invocation, staleRejection(request))
  invocation.startOver()
  // The record may be gone by now, or no longer the user's, and a program is told that too.
  if (action.load && !invocation.isFromPage) {
    await loadRecord(invocation)
    authorize(invocation)
  }
  refuseStale(invocation, thrown)
  return perform(invocation)
}

/** Brings the form back with an error. A request that was rejected before binding takes the steps up to there first. */
async function reject(invocation: Invocation, rejection: RejectedValueError): Promise<unknown> {
  const { binding, workflow } = invocation.action
  // A form controller with its own `handleRequest`, which has no `resume`, might not stop after binding.
  if (!invocation.result && (binding ?? (invocation.isWrite && workflow?.resume))) {
    if (binding) invocation.refusals ??= new Set()
    else invocation.earlyRejection = rejection
    try {
      const result = await perform(invocation)
      // Only a request that is no new submit gets here, such as the repeat of one that has succeeded.
      if (!binding) return result
    } catch (thrown) {
      if (!(thrown instanceof RejectedValueError || thrown instanceof StaleRecordError)) throw thrown
    }
  }
  return rejectLate(invocation, rejection)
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
  const handler = error instanceof LoginRequiredError ? undefined : findHandler(request, error, tables)
  if (!handler) throw request.errors.markUnhandled(error)
  request.errors.handled = error
  await request.authentication?.lookUpForErrorPage()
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

function handleActionError(invocation: Invocation, thrown: unknown): Promise<void> {
  return handleError(invocation.request, thrown, invocation.action.errorHandlers, rulesForHandler(invocation))
}

/** Throwing is slow, and bad input is common. It is thrown only if an interceptor, a forward or a handler could catch it. */
function handleBadInput(invocation: Invocation, error: BindingError): Promise<void> {
  const { request, action } = invocation
  const canBeCaught =
    action.interceptors.length > 0 || request.location.forward || findHandler(request, error, action.errorHandlers)
  return canBeCaught ? handleActionError(invocation, error) : fail(request, error)
}

/** As in Spring, the controller's own error handlers are not asked about a missing session. */
function refuseWithoutSession({ request, defaultView }: Invocation): Promise<void> {
  return handleError(request, new SessionRequiredError(), request.config.advice, { defaultView })
}

/** Serves another URL of this dispatcher as part of the same request. It takes all the steps anew. */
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
