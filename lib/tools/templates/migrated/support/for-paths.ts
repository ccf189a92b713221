import type { Middleware } from 'koa'
import { AntPattern } from 'koa-multiaction'

/** Runs an interceptor only for the paths that match one of some patterns, and none of the excluded ones. */
export function forPaths(interceptor: Middleware, included: string[], excluded: string[] = []): Middleware {
  const [wanted, unwanted] = [included, excluded].map((patterns) => patterns.map((one) => new AntPattern(one)))
  return (ctx, next) => {
    const matches = (pattern: AntPattern) => pattern.match(ctx.state.action.request.path) !== undefined
    return wanted!.some(matches) && !unwanted!.some(matches) ? interceptor(ctx, next) : next()
  }
}
