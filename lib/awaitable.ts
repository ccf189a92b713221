// Every hook may be async, and most are not. An `await` costs a promise and a turn of the queue even then, and a request
// passes through many layers, so it stays synchronous until something does wait. The steps that every request takes
// call the next one directly, since even the closure that `after` needs shows in the benchmark.

/** A value, or a promise of it. */
export type Awaitable<T> = T | Promise<T>

/** Whether `await` would wait for a value: a promise, or another thenable such as a query builder. */
export function isPending<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof (value as Partial<Promise<T>> | undefined)?.then === 'function'
}

/** `next(await value)`, but at once if there is nothing to wait for. */
export function after<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? Promise.resolve(value).then(next) : next(value)
}
