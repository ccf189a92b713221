import type { IncomingMessage } from 'node:http'
import { scheduler } from 'node:timers/promises'

/** After this many turns in a row with a single request, the server counts as quiet. */
const QUIET_AFTER = 4
/** A quiet server lets one request in this many wait, to see whether others arrive beside it again. */
const PROBE_EVERY = 16
/** A larger body warms the code by itself, and many at once would only keep each other's garbage alive. */
const LARGEST_BODY = 4096

const NOW = Promise.resolve()
let ending: Promise<void> | undefined
let alone = 0

/**
 * Lets the requests that arrive in one turn of the event loop go on together, once all ready sockets have been read.
 *
 * A system call pushes our code out of the processor's caches, and cold code is several times slower. Requests that
 * wait here run one after another with no such call between them, and are then all written. A request that arrives alone
 * gains nothing by that, so on a quiet server most wait only for the parser to finish what it has read.
 */
export function joinBatch(req: IncomingMessage): Promise<void> {
  if (req.readableFlowing && !req.readableEnded) return holdBody(req)
  if (Number(req.headers['content-length'] ?? 0) > LARGEST_BODY) return NOW
  if (ending) {
    alone = 0
    return ending
  }
  if (++alone > QUIET_AFTER && alone % PROBE_EVERY !== 0) return NOW
  // This is `setImmediate` by a name that no test framework fakes.
  return (ending = scheduler.yield().then(() => (ending = undefined)))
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
