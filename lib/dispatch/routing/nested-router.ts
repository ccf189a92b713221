import Router, { type Layer, type RouterMiddleware } from '@koa/router'
import type { Context } from 'koa'
import { ConfigurationError } from '../../errors.js'
import { REST, routedPath, type RoutedPath } from '../../http/paths.js'
import { quote } from '../../text/wording.js'
import { dispatch } from '../dispatch.js'
import type { DispatcherConfig } from '../config.js'

/** Marks our route. A host copies a route's own properties, while tracing may wrap every function in its stack. */
const SERVES = Symbol('serves')

const exactSpellings = new WeakMap<RegExp, RegExp>()

/** A router with one catch-all route, which the host's router copies under its own prefix. */
export function nestedRouter(config: DispatcherConfig): Router {
  const serve: RouterMiddleware = (ctx, next) => {
    const mount = routedPath(ctx as Context)
    const { [REST]: _, ...parameters } = ctx.params
    ctx.params = ctx.request.params = parameters
    const route = ctx.matched?.findLast(
      (layer) => layer.path === ctx.routerPath && Reflect.get(layer, SERVES) === serve,
    )
    if (!route) throw new ConfigurationError('dispatcher.router() is not in ctx.matched. Use dispatcher.middleware().')

    // allowedMethods() would take our route to mean that every address has every method.
    const passOn = (): Promise<unknown> => {
      ctx.matched = ctx.matched!.filter((layer) => layer !== route)
      return next()
    }
    if (!isSpelledAsDeclared(route, mount)) return passOn()
    return dispatch(config, ctx as Context, passOn, mount, ownParameters(route, parameters))
  }
  const router = new Router().all(`{/*${REST}}`, serve)
  const route = router.stack[0]!
  Object.assign(route, methodsOf(route), { [SERVES]: serve })
  return router
}

/**
 * A host of another version gives its copy of our route its own methods, which cannot read our path. As the route's own
 * properties, ours are copied with it.
 */
function methodsOf(route: Layer): Partial<Layer> {
  const prototype = Object.getPrototypeOf(route) as Layer
  const names = Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor')
  return {
    ...Object.fromEntries(names.map((name) => [name, Reflect.get(prototype, name)])),
    setPrefix(this: Layer, prefix) {
      try {
        return prototype.setPrefix.call(this, prefix)
      } catch (cause) {
        const remedy = 'Write it in the syntax of @koa/router 15, as in "/t/:tenant" or "{/:language}".'
        throw new ConfigurationError(`dispatcher.router() cannot be mounted at ${quote(prefix)}. ${remedy}`, { cause })
      }
    },
  }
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
