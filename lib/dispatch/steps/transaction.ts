import type { Context } from 'koa'
import { BindingError } from '../../binding/binding-result.js'
import { holdsErrors } from '../../binding/errors/model-results.js'
import { ConfigurationError, RejectedValueError, StaleRecordError, StatusError } from '../../errors.js'
import { isReading } from '../../http/caching.js'
import { hasStatus, markAnswer } from '../../http/response.js'
import { ModelAndView, modelOf } from '../../views/model-and-view.js'
import { Redirect } from '../../views/redirect.js'
import type { Invocation } from '../invocation.js'

/**
 * The codes with which PostgreSQL and SQLite refuse a commit: for a broken constraint, a conflict with another writer, a
 * deferred trigger that raises (P0001), or an earlier error that the action swallowed (25P02).
 */
const REFUSED_COMMIT = /^(?:P0001|25P02|23\w{3}|40(?!003)\w{3})$|^SQLITE_(?:CONSTRAINT|BUSY)/

/** Whether the action's work runs in the dispatcher's `transaction`. */
export function hasTransaction({ request: { config, method }, action, refusals }: Invocation): boolean {
  return config.transaction !== undefined && !refusals && (action.transaction ?? !isReading(method))
}

/**
 * Runs `perform` inside the dispatcher's `transaction`, as often as that asks, and gives the result of the last try once
 * the hook has committed. Bad input rolls back, and its result is then given all the same.
 */
export async function inTransaction(
  invocation: Invocation,
  perform: (invocation: Invocation) => Promise<unknown>,
): Promise<unknown> {
  const { request } = invocation
  const resets = [markAnswer(request.ctx), request.markSession()]
  const takeBackAnswer = (): void => resets.forEach((reset) => reset())
  let latest: Promise<void> | undefined
  let state = 'ready' as 'ready' | 'running' | 'over'
  let result: unknown
  let badInput: BindingError | undefined

  const tryOnce = async (): Promise<void> => {
    try {
      result = await perform(invocation)
    } finally {
      if (state === 'running') state = 'ready'
    }
    badInput = badInputIn(invocation, result)
    if (badInput) throw badInput
  }
  const work = (): Promise<void> => {
    if (state !== 'ready') return Promise.reject(misuse(state === 'over' ? 'after it had ended' : 'twice at once'))
    if (latest) takeBackAnswer()
    if (latest) invocation.startOver()
    state = 'running'
    latest = tryOnce()
    // A hook that forgets to wait for it must not end the process.
    latest.catch(() => undefined)
    return latest
  }

  const [hook] = await Promise.allSettled([(async () => request.config.transaction!(work, request))()])
  const hasLeftEarly = state === 'running'
  state = 'over'
  const [tried] = await Promise.allSettled([latest])
  if (hook.status === 'fulfilled' && tried.status === 'fulfilled' && latest && !hasLeftEarly) return result

  const failure: unknown =
    hook.status === 'rejected'
      ? hook.reason
      : tried.status === 'rejected' && !hasLeftEarly
        ? tried.reason
        : misuse(latest ? 'without waiting for it' : 'not even once')
  invocation.work = 'undone'
  if (badInput && failure === badInput) return result
  invocation.form?.reopen()
  // A cookie or a session must not tell of a write that was refused, whether by its statement or at the commit.
  const hasCommitFailed = latest && tried.status === 'fulfilled'
  if (hasCommitFailed || failure instanceof RejectedValueError || failure instanceof StaleRecordError) takeBackAnswer()
  if (hasCommitFailed && !isRefusal(failure)) invocation.work = 'uncertain'
  throw failure
}

/** A form controller responds to bad input by itself, with its form. An action with `errors: true` that returns commits. */
function badInputIn(
  { request, action, result: bound, isInputBad }: Invocation,
  returned: unknown,
): BindingError | undefined {
  if (returned instanceof BindingError) return returned
  if (!action.workflow || !bound?.hasErrors) return undefined
  return isInputBad || statusOf(returned, request.ctx) >= 400 ? new BindingError(bound) : undefined
}

/** The status with which a workflow's result will be sent, as far as it tells a form with errors from a success. */
function statusOf(returned: unknown, ctx: Context): number {
  if (returned instanceof Redirect) return 303
  const page = returned instanceof ModelAndView ? returned : undefined
  if (typeof page?.view === 'string' && page.view.startsWith('redirect:')) return 303
  const model = page?.model ?? (typeof returned === 'object' && returned ? modelOf(returned) : {})
  const isForward = typeof page?.view === 'string' && page.view.startsWith('forward:')
  return page?.status ?? (hasStatus(ctx) ? ctx.status : holdsErrors(model) && !isForward ? 422 : 200)
}

/** Whether the failure of a commit shows that nothing was committed. A lost connection shows nothing. */
function isRefusal(failure: unknown): boolean {
  if (failure instanceof StatusError) return failure.status < 500
  // A library above the driver may wrap the driver's error.
  const { code, cause } = (failure ?? {}) as { code?: unknown; cause?: { code?: unknown } }
  return REFUSED_COMMIT.test(String(code)) || REFUSED_COMMIT.test(String(cause?.code))
}

function misuse(how: string): ConfigurationError {
  return new ConfigurationError(`The dispatcher's transaction called work() ${how}. Await it within the transaction.`)
}
