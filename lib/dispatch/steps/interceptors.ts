import { nextTick } from 'node:process'
import type { Context, Middleware } from 'koa'
import { ConfigurationError } from '../../errors.js'
import { ModelAndView } from '../../views/model-and-view.js'
import { Redirect } from '../../views/redirect.js'

/** Stops the start if something other than middleware was listed as an interceptor. */
export function checkInterceptors(owner: string, interceptors: readonly Middleware[] = []): readonly Middleware[] {
  if (Array.isArray(interceptors) && interceptors.every((one) => typeof one === 'function')) return interceptors
  throw new ConfigurationError(`${owner}: interceptors is a list of Koa middleware, each (ctx, next) => { … }.`)
}

/** Runs `work` inside the interceptors, as Koa runs middleware. */
export function intercept(ctx: Context, interceptors: readonly Middleware[], work: () => Promise<void>): Promise<void> {
  const [first] = interceptors
  return first ? runInterceptor(ctx, first, () => intercept(ctx, interceptors.slice(1), work)) : work()
}

async function runInterceptor(ctx: Context, interceptor: Middleware, rest: () => Promise<void>): Promise<void> {
  let state = 'waiting' as 'waiting' | 'running' | 'done'
  const returned: unknown = await interceptor(ctx, async () => {
    if (state !== 'waiting') throw new Error('An interceptor called next() twice.')
    state = 'running'
    await rest()
    state = 'done'
  })
  if (state === 'waiting') refuseResult(returned)
  // The interceptor forgot to await next(). An action that waits for nothing still gets to finish before Koa responds.
  if (state === 'running') await new Promise((resolve) => nextTick(resolve))
}

/** Koa drops what middleware returns, so a guard that answered as an action does would give a bare 404. */
function refuseResult(returned: unknown): void {
  if (returned instanceof Redirect || returned instanceof ModelAndView) {
    throw new TypeError('An interceptor returned a result. It is Koa middleware: call ctx.redirect() or ctx.throw().')
  }
}
