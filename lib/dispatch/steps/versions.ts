import { RequestError, StaleRecordError, StatusError } from '../../errors.js'
import { isReading, preconditionFailed } from '../../http/caching.js'
import { ModelAndView } from '../../views/model-and-view.js'
import { Redirect } from '../../views/redirect.js'
import { shortDigest } from '../forms/form-state.js'
import type { Invocation } from '../invocation.js'
import { report } from '../responding/failures.js'
import { entityTag, namesVersion, versionIfAny } from '../versions/version.js'

/** Compares the record's version with the one that the request names. A stale form is refused, and any other request fails. */
export function checkVersion(invocation: Invocation): void {
  const { request, action, record, sentState } = invocation
  const version = action.versionOf!(record)
  // The conditions of a request are about the URL that the client asked for.
  if (request.location.forward) return
  const { 'if-match': wanted, 'if-none-match': unwanted } = request.ctx.req.headers
  if (wanted !== undefined && !namesVersion(wanted, version)) {
    throw new RequestError('If-Match does not name the current version of the record. Read it again for its ETag.', {
      status: 412,
      code: 'preconditionFailed',
    })
  }
  if (!invocation.isWrite) return
  if (unwanted !== undefined && namesVersion(unwanted, version)) throw preconditionFailed('If-None-Match')
  if (sentState?.version) {
    if (sentState.version !== shortDigest(version)) refuseStale(invocation, new StaleRecordError())
  } else if (wanted === undefined && action.requireVersion && !invocation.isFromPage) {
    throw new RequestError('This write needs If-Match, with the ETag of the record as you read it.', {
      status: 428,
      code: 'versionRequired',
    })
  }
}

/** Has a person's form come back for a record that has changed. A program gets the error. */
export function refuseStale(invocation: Invocation, error: StaleRecordError): void {
  const { request } = invocation
  if (!invocation.isFromPage || request.ctx.req.headers['if-match'] !== undefined) throw error
  invocation.refuse('recordChanged')
}

/**
 * Loads the record again after a write, for the version that the response is to name. Outside a transaction someone else
 * may have written since, so the version then counts only if the action's result has it too.
 */
export async function reloadRecord(invocation: Invocation, returned: unknown, isLocked: boolean): Promise<void> {
  const { request, action } = invocation
  if (returned == null || request.method === 'DELETE') return
  const model =
    returned instanceof Redirect ? returned.options.data : returned instanceof ModelAndView ? returned.model : returned
  if (returned instanceof Redirect && (model == null || request.config.views.prefersPage(request))) return
  let record: unknown
  try {
    record = await action.load!(request)
  } catch (error) {
    // After a failed statement PostgreSQL would turn the commit into a rollback.
    if (isLocked && !(error instanceof StatusError)) throw error
    if (!(error instanceof StatusError)) report(request.ctx, error)
  }
  if (record == null || record === false) return
  const version = action.versionOf!(record)
  const isKnown =
    isLocked ||
    record === invocation.record ||
    [model, ...Object.values(Object(model))].some((one) => versionIfAny(action, one) === version)
  if (!isKnown) return
  invocation.latestRecord = record
  if (invocation.basis?.version !== shortDigest(version)) invocation.basis = undefined
}

/** Gives a successful response in a data format its `ETag`. */
export function tagResponse({ request, action, record, latestRecord }: Invocation): void {
  const { ctx, method } = request
  const { res, status, body } = ctx
  const shown = isReading(method) ? record : latestRecord
  if (shown === undefined || body == null || status < 200 || status > 299 || res.headersSent || res.hasHeader('etag'))
    return
  if (!ctx.response.is('html', 'application/xhtml+xml'))
    res.setHeader('ETag', entityTag(action.versionOf!(shown), body))
}
