import { NoSuchActionError } from '../errors.js'
import type { Exchange } from '../http/exchange.js'
import { isAnswered } from '../http/response.js'
import { addressOf } from '../resolvers/method-name-resolver.js'
import { nearMisses, quote, suggestion } from '../text/wording.js'
import { problemOf } from '../views/data/problem.js'
import { answerProblem } from './failures.js'
import type { Mapping } from './routing/mappings.js'
import type { DispatcherSite } from './site.js'

/** Why no action took a request: no pattern matched, or the resolver named nothing that is declared. */
export interface Miss {
  readonly mapping?: Mapping
  readonly name?: string
}

/** The 404 of a dispatcher that had no pattern for the request. One in front of it may know more. */
const vaguePages = new WeakMap<object, unknown>()

/** Answers a request that nothing behind the dispatcher took either. Only outside production does the page say why. */
export function answerNotFound(site: DispatcherSite, exchange: Exchange, miss: Miss): void {
  const { ctx, path, prefix } = exchange
  const isVague = vaguePages.has(ctx) && vaguePages.get(ctx) === ctx.body
  if ((isAnswered(ctx) && !isVague) || ctx.status !== 404) return
  if (ctx.app.env === 'production' || path.length > site.limits.pathLength) {
    if (miss.mapping) answerProblem(exchange, site.views, problemOf(new NoSuchActionError()))
    return
  }
  const near = nearAddresses(site, path, miss).map((address) => prefix + address)
  if (isVague && !miss.mapping && near.length === 0) return
  answerProblem(exchange, site.views, { ...problemOf(new NoSuchActionError(reasonFor(path, miss))), nearMisses: near })
  if (miss.mapping) vaguePages.delete(ctx)
  else vaguePages.set(ctx, ctx.body)
}

/** Says why a path reaches no action. */
export function reasonFor(path: string, { mapping, name }: Miss): string {
  if (!mapping) return `No pattern of the dispatcher matches ${quote(path)}.`
  const { blueprint, endpoints } = mapping.mapped
  const start = `${quote(path)} matches ${mapping.pattern} of ${blueprint.name}, but its resolver names`
  if (!name) return `${start} no action for it.`
  const remedy = `${suggestion(name, endpoints.keys())} Declare an action with @action().`
  return `${start} ${quote(name)}, which is not one of its actions. ${remedy}`
}

/** The addresses that are a slip away from `path`, or else those of the controller that it reached. */
export function nearAddresses({ mappings }: DispatcherSite, path: string, { mapping }: Miss): string[] {
  const routes = [...mappings.controllers.values()].flatMap((mapped) => mapped.routes ?? [])
  const patterns = new Set(routes.map(({ pattern }) => pattern))
  patterns.delete(path)
  const near = nearMisses(path, patterns)
  const chosen =
    near.length > 0
      ? near.flatMap((pattern) => routes.filter((route) => route.pattern === pattern))
      : mapping?.mapped.routes
  return [...new Set(chosen?.map(addressOf))].slice(0, 10)
}
