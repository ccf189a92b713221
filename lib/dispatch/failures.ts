import { inspect, types } from 'node:util'
import type { Context } from 'koa'
import { StatusError } from '../errors.js'
import { keepCookies } from '../http/session/cookies.js'
import { discardAnswer, markAsData } from '../http/response.js'
import { problemOf, sendProblem, type Problem } from '../views/data/problem.js'
import type { Request } from './config.js'

/** What was thrown, as an Error. Koa would leave a request hanging on a thrown `null`. */
export function errorOf(thrown: unknown): Error {
  if (thrown instanceof Error || types.isNativeError(thrown)) return thrown
  return new Error(`A value that is not an Error was thrown: ${inspect(thrown, { breakLength: Infinity })}`, {
    cause: thrown,
  })
}

/** The status for a handled error: its own if it is ours or marked `expose`, as from `ctx.throw`, else 500. */
function statusOf(error: Error): number {
  const { status, expose } = error as Partial<StatusError>
  const isMeant = error instanceof StatusError || expose === true
  return isMeant && Number.isInteger(status) && status! >= 400 && status! <= 599 ? status! : 500
}

/** Tells the application's `error` listeners, as Koa does for what it answers itself. */
export function report(ctx: Context, thrown: unknown): void {
  ctx.app.emit('error', errorOf(thrown), ctx)
}

/** Clears the response for an error handler, and gives it the error's status. */
export function startErrorResponse(ctx: Context, error: Error): void {
  discardAnswer(ctx, statusOf(error))
  // As Koa does for `ctx.throw(401, { headers })`.
  const { expose, headers } = error as { expose?: boolean; headers?: Record<string, string> }
  if (expose === true && headers) ctx.set(headers)
}

/** An error that a handler answered with a 5xx still belongs in the log. */
export function reportHandled(ctx: Context, error: Error): void {
  if (ctx.status >= 500) report(ctx, error)
}

/** Logs the server error that a handler was called for, if the handler's own `failure` would hide it. */
export function reportHidden(ctx: Context, error: Error, failure: Error): void {
  if (failure !== error && statusOf(error) >= 500 && statusOf(failure) >= 500) report(ctx, error)
}

/** Ends a request whose error no handler took: ours become a problem, and any other is thrown on to Koa. */
export function fail(request: Request, error: Error): void {
  const { ctx } = request
  if (ctx.res.headersSent) {
    // Koa would leave the connection open. Cutting it tells the client that the answer is not whole.
    if (!ctx.res.writableEnded) ctx.res.destroy()
    throw fitForKoa(error)
  }
  if (!(error instanceof StatusError)) {
    discardAnswer(ctx, 500)
    keepCookies(ctx)
    throw fitForKoa(error)
  }
  answerProblem(request, problemOf(error))
  if (error.status >= 500) report(ctx, error)
}

/** Koa writes to the error that it answers. One that is frozen, or has a getter for `status`, would end the process. */
function fitForKoa(error: Error): Error {
  let owner: object | null = error
  while (owner && !Object.hasOwn(owner, 'status')) owner = Object.getPrototypeOf(owner)
  const status = owner && Object.getOwnPropertyDescriptor(owner, 'status')
  if (Object.isExtensible(error) && (!status || status.writable || status.set)) return error
  const { name, stack, status: code, statusCode, expose, headers } = error as Error & Record<string, unknown>
  const copy = new Error(error.message, { cause: error })
  return Object.assign(copy, { name, stack, status: code ?? statusCode, expose, headers })
}

/** Answers with a problem, in the format that suits the client. */
export function answerProblem(request: Request, problem: Problem): void {
  const { ctx } = request
  const format = request.config.views.problemFormat(request)
  discardAnswer(ctx, problem.status)
  if (format !== 'html') markAsData(ctx, request.path, format)
  sendProblem(ctx.response, problem, format)
}
