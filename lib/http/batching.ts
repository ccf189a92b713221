// A system call pushes our code out of the processor's caches, and cold code is several times slower. So a busy server reads
// all the sockets that are ready, then runs those requests one after another, and then writes all the responses. A request
// that arrives alone gains nothing by that, so on a quiet server most do not wait.
import type { IncomingMessage } from 'node:http'
// `scheduler.yield` is `setImmediate` by a name that no test framework fakes.
import { scheduler } from 'node:timers/promises'
import type { Context } from 'koa'

/** After this many turns in a row with a single request, the server counts as quiet. */
const QUIET_AFTER = 4
/** A quiet server lets one request in this many wait, to see whether others arrive beside it again. */
const PROBE_EVERY = 16
/** A larger body warms the code by itself, and many at once would only keep each other's garbage alive. */
const LARGEST_BODY = 4096

const NOW = Promise.resolve()
let waiting = 0
let alone = 0
let writing: Promise<void> | undefined

/**
 * Waits until all ready sockets have been read. Each request then goes on in a task of its own, so that the steps of two
 * never alternate unless one of them really waits.
 */
export function joinBatch(req: IncomingMessage): Promise<void> {
  if (req.readableFlowing && !req.readableEnded) return holdBody(req)
  if (Number(req.headers['content-length'] ?? 0) > LARGEST_BODY) return NOW
  if (waiting > 0) alone = 0
  else if (++alone > QUIET_AFTER && alone % PROBE_EVERY !== 0) return NOW
  waiting++
  return scheduler.yield().then(() => {
    waiting--
  })
}

/**
 * Holds a finished response until the others of this turn are finished too. Only text waits: an object could be changed
 * by another request before Koa writes it.
 */
export function leaveBatch(ctx: Context): Promise<void> {
  if (alone > QUIET_AFTER || typeof ctx.response.body !== 'string') return NOW
  // A client with a single request may have closed its side. Node would see that during the wait, and hang up.
  if (ctx.req.socket?.bytesWritten === 0) return NOW
  return (writing ??= scheduler.yield().then(() => (writing = undefined)))
}

/**
 * A body that is flowing to a listener in front of us would be gone after any wait. Paused for this moment, it flows on
 * only when the steps that wait for nothing have run, and one of those starts to read it.
 */
async function holdBody(req: IncomingMessage): Promise<void> {
  req.pause()
  await NOW
  req.resume()
}
