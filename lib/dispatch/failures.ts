import { inspect, types } from 'node:util'
import type { Context } from 'koa'
import { StatusError } from '../errors.js'
import { keepCookies } from '../http/session/cookies.js'
import type { Exchange } from '../http/exchange.js'
import { discardAnswer, markAsData } from '../http/response.js'
import { problemOf, sendProblem, type Problem } from '../views/data/problem.js'
import type { SiteViews } from '../views/site-views.js'

/** What was thrown, as an Error. Koa would leave a request hanging on a thrown `null`. */
export function errorOf(thrown: unknown): Error {
  if (thrown instanceof Error || types.isNativeError(thrown)) return thrown
  return new Error(`A value that is not an Error was thrown: ${inspect(thrown, { breakLength: Infinity })}`, {
    cause: thrown,
  })
}

/** The status for a handled error: its own if it is ours or marked `expose`, as from `ctx.throw`, else 500. */
export function statusOf(error: Error): number {
  const { status, expose } = error as Partial<StatusError>
  const isMeant = error instanceof StatusError || expose === true
  return isMeant && Number.isInteger(status) && status! >= 400 && status! <= 599 ? status! : 500
}

/** Tells the application's `error` listeners, as Koa does for what it answers itself. */
export function report(ctx: Context, thrown: unknown): void {
  ctx.app.emit('error', errorOf(thrown), ctx)
}

/** Ends a request whose error no handler took: ours become a problem, and any other is thrown on to Koa. */
export function fail(exchange: Exchange, views: SiteViews, error: Error): void {
  const { ctx } = exchange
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
  answerProblem(exchange, views, problemOf(error))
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
export function answerProblem(exchange: Exchange, views: SiteViews, problem: Problem): void {
  const { ctx } = exchange
  const format = views.problemFormat(exchange)
  discardAnswer(ctx, problem.status)
  if (format !== 'html') markAsData(ctx, exchange.path, format)
  sendProblem(ctx.response, problem, format)
}
