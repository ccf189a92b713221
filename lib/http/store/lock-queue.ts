/** Runs work one at a time for each key, in the order of asking, within this process. */
export class LockQueue {
  /** The keys that are held, each with its waiters. */
  readonly #waiting = new Map<string, Set<() => void>>()

  async run<T>(key: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    await this.#enter(key, signal)
    try {
      return await work()
    } finally {
      this.#leave(key)
    }
  }

  async #enter(key: string, signal: AbortSignal | undefined): Promise<void> {
    signal?.throwIfAborted()
    const waiters = this.#waiting.get(key)
    if (!waiters) return void this.#waiting.set(key, new Set())
    await new Promise<void>((resolve, reject) => {
      waiters.add(resolve)
      signal?.addEventListener('abort', () => waiters.delete(resolve) && reject(signal.reason), { once: true })
    })
  }

  #leave(key: string): void {
    const waiters = this.#waiting.get(key)!
    const [next] = waiters
    if (!next) return void this.#waiting.delete(key)
    waiters.delete(next)
    next()
  }
}
