// A system call pushes our code out of the processor's caches, and cold code is several times slower. So a busy server reads
// all the sockets that are ready, then runs those requests one after another, and then writes all the responses. A request
// that arrives alone gains nothing by that, so on a quiet server most do not wait.
import type { IncomingMessage } from 'node:http'
import { Socket } from 'node:net'
import { performance } from 'node:perf_hooks'
// `scheduler.yield` is `setImmediate` by a name that no test framework fakes.
import { scheduler } from 'node:timers/promises'
import type { Context } from 'koa'

/** After this many turns in a row with a single request, the server counts as quiet. */
const QUIET_AFTER = 4
/** A quiet server lets one request in this many wait, to see whether others arrive beside it again. */
const PROBE_EVERY = 16
/** A larger body warms the code by itself, and many at once would only keep each other's garbage alive. */
const LARGEST_BODY = 4096
/** In milliseconds: responses that have waited this long are written before another request runs. */
const LONGEST_WAIT = 2
/** Running code cannot be interrupted. A wait that took this long shows that some code is too slow to wait for. */
const TOO_LONG = 6
/** Responses wait only after this many waits in a row would have been short. */
const TRUSTED_AFTER = 32
/** The turns by which batching can delay a response: one before the request runs, and two to the next turn's end. */
const TURNS_OWED = 3

const NOW = Promise.resolve()
const delayedSockets = new WeakSet<Socket>()
let waiting = 0
let alone = 0
let shortWaits = 0
/** The finished responses that wait to be written. */
let held: { readonly since: number; readonly released: Promise<void>; release(): void } | undefined

/**
 * Waits until all ready sockets have been read. Requests then go on in the order of their arrival, each in a task of its
 * own, so that the steps of two never alternate unless one of them really waits. A request that is pipelined behind
 * another waits also without batching, or it would overtake one that has a body to read.
 */
export function joinBatch({ req, res }: Context, isBatching: boolean): Promise<void> {
  const waits = (isBatching && gainsByWaiting(req)) || res.socket === null
  if (waits) delayHangUp(req)
  const turn = waits ? nextTurn() : makeWay()
  return req.readableFlowing && !req.readableEnded ? holdBody(req, turn) : turn
}

/**
 * Holds a finished response until the others of this turn are finished too. Only text waits: an object could be changed
 * by another request before Koa writes it.
 */
export function leaveBatch(ctx: Context): Promise<void> {
  if (alone > QUIET_AFTER || typeof ctx.response.body !== 'string') return NOW
  if (isOverdue()) held!.release()
  const { released } = (held ??= startHolding())
  if (shortWaits < TRUSTED_AFTER) return NOW
  delayHangUp(ctx.req)
  return released
}

function gainsByWaiting(req: IncomingMessage): boolean {
  if (waiting > 0) {
    alone = 0
    return true
  }
  if (Number(req.headers['content-length'] ?? 0) > LARGEST_BODY) return false
  return ++alone <= QUIET_AFTER || alone % PROBE_EVERY === 0
}

function nextTurn(): Promise<void> {
  waiting++
  return scheduler.yield().then(() => {
    waiting--
    return isOverdue() ? makeWay() : undefined
  })
}

/** Lets overdue responses be written first. */
function makeWay(): Promise<void> {
  if (!isOverdue()) return NOW
  held!.release()
  return scheduler.yield()
}

function isOverdue(): boolean {
  return held !== undefined && performance.now() - held.since > LONGEST_WAIT
}

function startHolding(): NonNullable<typeof held> {
  const since = performance.now()
  let resolve!: () => void
  const released = new Promise<void>((done) => (resolve = done))
  const release = (): void => {
    if (held?.released !== released) return
    shortWaits = performance.now() - since < TOO_LONG ? shortWaits + 1 : 0
    held = undefined
    resolve()
  }
  void scheduler.yield().then(release)
  return { since, released, release }
}

/**
 * A body that is flowing to a listener in front of us would be gone after any wait. Paused until its turn, it flows on
 * only when the steps that wait for nothing have run, and one of those starts to read it.
 */
async function holdBody(req: IncomingMessage, turn: Promise<void>): Promise<void> {
  req.pause()
  await turn
  req.resume()
}

/**
 * A client may close its side of the connection once it has sent its request. Node then ends the socket at once, and a
 * response that has waited would be lost. So on a socket whose requests wait, that call of `end` waits as long.
 */
function delayHangUp({ socket, httpVersionMajor }: IncomingMessage): void {
  if (delayedSockets.has(socket) || httpVersionMajor !== 1 || !(socket instanceof Socket)) return
  delayedSockets.add(socket)
  socket.prependOnceListener('end', delayEnd)
}

/** Runs just before Node's own listener for the end of what a client sends, and stands in for the `end` that it calls. */
function delayEnd(this: Socket): void {
  if (Object.hasOwn(this, 'end')) return
  const restore = (): boolean => Reflect.deleteProperty(this, 'end')
  const endLater = async (args: Parameters<Socket['end']>): Promise<void> => {
    for (let turns = 0; turns < TURNS_OWED; turns++) await scheduler.yield()
    this.end(...args)
  }
  this.end = (...args: unknown[]) => (restore(), void endLater(args as never), this)
  void NOW.then(restore)
}
