import type { IncomingMessage } from 'node:http'
import { setImmediate } from 'node:timers'

/** After this many turns in a row with a single request, the server counts as quiet. */
const QUIET_AFTER = 4
/** A quiet server lets one request in this many wait, to see whether it has company again. */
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
 * wait here run one after another with no such call between them, and are then all written. A request without company
 * gains nothing by that, so on a quiet server most wait only for the parser to finish what it has read.
 */
export function withOthers({ headers }: IncomingMessage): Promise<void> {
  if (Number(headers['content-length'] ?? 0) > LARGEST_BODY) return NOW
  if (ending) {
    alone = 0
    return ending
  }
  if (++alone > QUIET_AFTER && alone % PROBE_EVERY !== 0) return NOW
  return (ending = new Promise((resolve) => {
    setImmediate(() => {
      ending = undefined
      resolve()
    })
  }))
}
