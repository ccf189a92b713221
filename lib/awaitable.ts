/** A value, or a promise of it: what a hook returns, since any hook may be async. */
export type Awaitable<T> = T | Promise<T>
