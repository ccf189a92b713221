import { STATUS_CODES } from 'node:http'
import { inspect, types } from 'node:util'
import type { Context } from 'koa'
import { LoginRequiredError, StatusError } from '../../errors.js'
import { keepCookies } from '../../http/session/cookies.js'
import { discardAnswer } from '../../http/response.js'
import { problemForView, problemOf, type Problem } from '../../views/data/problem.js'
import type { Request } from '../config.js'
import { restoreLocale } from '../locale-change.js'
import { renderErrorPage } from './rendering.js'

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
  if (expose === true && headers) setErrorHeaders(ctx, headers)
}

/** The error of an HTTP client may hold another response's headers. Those that describe its body would break ours. */
function setErrorHeaders(ctx: Context, headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) {
    if (!/^(?:content-(?:type|length|encoding)|transfer-encoding)$/i.test(name)) ctx.set(name, value)
  }
}

/** An error that a handler answered with a 5xx still belongs in the log. */
export function reportHandled(ctx: Context, error: Error): void {
  if (ctx.status >= 500) report(ctx, error)
}

/** Logs the server error that a handler was called for, if the handler's own `failure` would hide it. */
export function reportHidden(ctx: Context, error: Error, failure: Error): void {
  if (failure !== error && statusOf(error) >= 500 && statusOf(failure) >= 500) report(ctx, error)
}

/** Ends a request whose error no handler took. It gets its error view or a problem, or else is thrown on to Koa. */
export async function fail(request: Request, error: Error): Promise<void> {
  const { config, ctx } = request
  request.errors.failure = error
  if (ctx.res.headersSent) {
    // Koa would leave the connection open. Cutting it tells the client that the response is not whole.
    if (!ctx.res.writableEnded) ctx.res.destroy()
    throw fitForKoa(error)
  }
  const isOurs = error instanceof StatusError
  const status = isOurs ? error.status : koaStatusOf(error)
  const view = config.errorViews.find(error, status)
  if (!isOurs && view === undefined) {
    discardAnswer(ctx, status)
    keepCookies(ctx)
    throw fitForKoa(error)
  }
  const { expose, headers } = error as { expose?: boolean; headers?: Record<string, string> }
  await sendFailure(request, isOurs ? problemOf(error) : foreignProblem(error, status), view)
  if (!isOurs && headers && (expose !== undefined || status !== 500)) setErrorHeaders(ctx, headers)
  if (status >= 500 || (!expose && status !== 404)) report(ctx, error)
}

/** Sends a problem: to a browser as the page `view`, if there is one, and otherwise as a document. */
export async function sendFailure(request: Request, problem: Problem, view: string | undefined): Promise<void> {
  const { config, ctx } = request
  const format = config.views.problemFormat(request)
  if (format !== 'html') return config.views.sendProblem(request, problem, format)
  try {
    // No interceptor has run without an action, or without the user that it needs.
    if (!request.handler || request.errors.failure instanceof LoginRequiredError)
      await restoreLocale(request, config.interceptors)
    if (view === undefined) return config.views.sendProblem(request, problem)
    discardAnswer(ctx, problem.status)
    await renderErrorPage(request, view, { problem: problemForView(problem, request) })
  } catch (thrown) {
    // The error view is broken, perhaps for the very reason that it was needed.
    report(ctx, thrown)
    config.views.sendProblem(request, problem)
  }
}

/** The status with which Koa would respond to an error. */
function koaStatusOf(error: Error): number {
  const { status, statusCode } = error as { status?: unknown; statusCode?: unknown }
  const own = status ?? statusCode
  return typeof own === 'number' && own >= 400 && own in STATUS_CODES ? own : 500
}

/** The problem for an error that is not ours. Its code is the status in words, such as `forbidden`. */
function foreignProblem(error: Error, status: number): Problem {
  const title = STATUS_CODES[status]!
  const code = title
    .toLowerCase()
    .replace(/[^a-z ]/g, '')
    .replace(/ (.)/g, (_, letter: string) => letter.toUpperCase())
  const message = (error as { expose?: boolean }).expose === true ? error.message : title
  return problemOf({ status, code, message, expose: status < 500 })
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
