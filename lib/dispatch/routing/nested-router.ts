import Router, { type Layer, type RouterMiddleware } from '@koa/router'
import type { Context } from 'koa'
import { REST, routedPath, type RoutedPath } from '../../http/paths.js'
import { dispatch } from '../dispatch.js'
import type { DispatcherConfig } from '../config.js'

const exactSpellings = new WeakMap<RegExp, RegExp>()

/** A router with one catch-all route, which the host's router copies under its own prefix. */
export function nestedRouter(config: DispatcherConfig): Router {
  const serve: RouterMiddleware = (ctx, next) => {
    const mount = routedPath(ctx as Context)
    const { [REST]: _, ...parameters } = ctx.params
    ctx.params = ctx.request.params = parameters
    const route = ctx.matched?.findLast((layer) => layer.path === ctx.routerPath && layer.stack.includes(serve))
    if (!route) return dispatch(config, ctx as Context, next, mount, parameters)

    // allowedMethods() would take our route to mean that every address has every method.
    const passOn = (): Promise<unknown> => {
      ctx.matched = ctx.matched!.filter((layer) => layer !== route)
      return next()
    }
    if (!isSpelledAsDeclared(route, mount)) return passOn()
    return dispatch(config, ctx as Context, passOn, mount, ownParameters(route, parameters))
  }
  return new Router().all(`{/*${REST}}`, serve)
}

/** Our route ignores letter case even if the host's router does not, whose guards would then miss `/V1` for `/v:n`. */
function isSpelledAsDeclared({ regexp }: Layer, { routed }: RoutedPath): boolean {
  let exact = exactSpellings.get(regexp)
  if (!exact) exactSpellings.set(regexp, (exact = new RegExp(regexp.source)))
  return exact.test(routed)
}

/** `ctx.params` also holds those of every route that passed the request on, and they must not be bound. */
function ownParameters({ paramNames }: Layer, parameters: Record<string, string>): Record<string, string> {
  const own: Record<string, string> = {}
  for (const { name } of paramNames) if (name in parameters) own[name] = parameters[name]!
  return own
}
