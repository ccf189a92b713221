import type { Context, Middleware } from 'koa'
import { after, type Awaitable } from '../awaitable.js'
import { ConfigurationError } from '../errors.js'
import { ModelAndView } from '../views/model-and-view.js'
import { Redirect } from '../views/redirect.js'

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
  const returned: unknown = interceptors[index]!(ctx, async () => {
    if (wasCalled) throw new Error('An interceptor called next() twice.')
    wasCalled = true
    await intercept(ctx, interceptors, work, index + 1)
  })
  return wasCalled ? (returned as Awaitable<void>) : after(returned, refuseResult)
}

/** Koa drops what middleware returns, so a guard that answered as an action does would give a bare 404. */
function refuseResult(returned: unknown): void {
  if (returned instanceof Redirect || returned instanceof ModelAndView) {
    throw new TypeError('An interceptor returned a result. It is Koa middleware: call ctx.redirect() or ctx.throw().')
  }
}
