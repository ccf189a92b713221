import type { Context, Middleware } from 'koa'
import type { Awaitable } from '../awaitable.js'
import { ConfigurationError } from '../errors.js'

/** Stops the start if something other than middleware was listed as an interceptor. */
export function checkInterceptors(owner: string, interceptors: readonly Middleware[] = []): readonly Middleware[] {
  if (Array.isArray(interceptors) && interceptors.every((one) => typeof one === 'function')) return interceptors
  throw new ConfigurationError(`${owner}: interceptors is a list of Koa middleware, each (ctx, next) => { … }.`)
}

/** Runs `work` inside the interceptors, as Koa runs middleware. */
export function intercept(
  ctx: Context,
  interceptors: readonly Middleware[],
  work: () => Awaitable<void>,
  index = 0,
): Awaitable<void> {
  if (index === interceptors.length) return work()
  let wasCalled = false
  return interceptors[index]!(ctx, async () => {
    if (wasCalled) throw new Error('An interceptor called next() twice.')
    wasCalled = true
    await intercept(ctx, interceptors, work, index + 1)
  })
}
