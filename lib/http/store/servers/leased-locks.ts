import { randomUUID } from 'node:crypto'
import { performance } from 'node:perf_hooks'
import { StoreError } from '../../../errors.js'
import { LockQueue } from '../lock-queue.js'
import { pause } from '../pause.js'
import type { StoreOptions } from '../store.js'

/** How long a waiter that has stopped asking keeps its place in a lock's queue, in milliseconds. */
export const PLACE_KEPT = 1000
const LONGEST_PAUSE = 25

/** One turn at a lock. The store gives it to the work as its fencing token. */
export class Lease {
  constructor(
    readonly issuer: LeasedLocks,
    readonly lock: string,
    readonly holder: string,
    readonly token: string,
  ) {}
}

/** What a database server does for `LeasedLocks`. `holder` is an id that is new for each turn. */
export interface LockServer {
  /** Gives a token if the lock is free and no one has waited for longer. Otherwise it keeps the holder's place. */
  take(lock: string, holder: string, waitedMilliseconds: number): Promise<string | undefined>
  /** Extends the lease, if it is still the holder's. */
  renew(lock: string, holder: string): Promise<unknown>
  /** Frees the lock, or leaves its queue. */
  release(lock: string, holder: string): Promise<unknown>
  /** `release` after a wait that failed, since a `take` that got no answer may yet succeed. It does not throw. */
  abandon(lock: string, holder: string, reason: unknown): void
}

/** Locks that several processes share. The holder keeps renewing its lease, so the lock of a dead process ends by itself. */
export class LeasedLocks {
  /** Of this process's waiters for a lock, only the first asks the server. */
  readonly #waiters = new LockQueue()
  /** Work in this process takes turns even if the server has lost the lock. */
  readonly #holders = new LockQueue()
  /** Ends the pause of the first waiter for a lock. */
  readonly #wakers = new Map<string, () => void>()

  constructor(
    private readonly server: LockServer,
    private readonly leaseMilliseconds: number,
  ) {}

  async run<T>(lock: string, work: (token?: unknown) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    const arrival = performance.now()
    const lease = await this.#waiters.run(lock, () => this.#take(lock, arrival, signal), signal)
    // If the server is away, the lease ends the lock by itself, and the fence refuses what the work writes after that.
    const renew = (): void => void this.server.renew(lock, lease.holder).catch(() => undefined)
    const renewal = setInterval(renew, this.leaseMilliseconds / 3).unref()
    try {
      return await this.#holders.run(lock, () => work(lease), signal)
    } finally {
      clearInterval(renewal)
      await this.server.release(lock, lease.holder).catch(() => undefined)
      this.#wakers.get(lock)?.()
    }
  }

  /** The leases among a call's fencing tokens that these locks gave out. */
  heldIn(options: StoreOptions | undefined): Lease[] {
    return options?.tokens?.filter((token): token is Lease => token instanceof Lease && token.issuer === this) ?? []
  }

  async #take(lock: string, arrival: number, signal: AbortSignal | undefined): Promise<Lease> {
    const holder = randomUUID()
    try {
      for (let wait = 1; ; wait = Math.min(wait * 1.5, LONGEST_PAUSE)) {
        const woken = new Promise<void>((resolve) => this.#wakers.set(lock, resolve))
        const token = await this.server.take(lock, holder, performance.now() - arrival)
        if (token !== undefined) return new Lease(this, lock, holder, token)
        await Promise.race([woken, pause(wait)])
        signal?.throwIfAborted()
      }
    } catch (error) {
      this.server.abandon(lock, holder, signal?.aborted ? undefined : error)
      throw error
    } finally {
      this.#wakers.delete(lock)
    }
  }
}

/** The error for a write that the fence refused. `otherCause` is what else, beside a stall, can lose a lock. */
export function lockLost(otherCause: string): StoreError {
  return new StoreError(
    'This request lost its lock, so its changes were not stored. The process stalled for longer than leaseSeconds, ' +
      `or ${otherCause}.`,
  )
}
