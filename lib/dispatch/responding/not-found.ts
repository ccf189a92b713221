import { NoSuchActionError } from '../../errors.js'
import { isAnswered } from '../../http/response.js'
import { addressOf } from '../../resolvers/method-name-resolver.js'
import { nearMisses, quote, suggestion } from '../../text/wording.js'
import { problemOf } from '../../views/data/problem.js'
import type { DispatcherConfig, Request } from '../config.js'
import type { Mapping } from '../routing/mapping.js'
import { sendFailure } from './failures.js'
import { protectVisitor } from './privacy.js'

/** Why no action took a request: no pattern matched, or the resolver named nothing that is declared. */
export interface NoMatch {
  readonly mapping?: Mapping
  readonly name?: string
}

/** The 404 pages of dispatchers that had no pattern for the request. A dispatcher in front may replace such a page. */
const unmappedPages = new WeakMap<object, unknown>()

/** Answers a request that nothing behind the dispatcher took either. Only outside production does the page say why. */
export async function answerNotFound(request: Request, noMatch: NoMatch): Promise<void> {
  const { config, ctx, path, prefix } = request
  const isReplaceable = unmappedPages.has(ctx) && unmappedPages.get(ctx) === ctx.body
  if ((isAnswered(ctx) && !isReplaceable) || ctx.status !== 404) return
  const explains = ctx.app.env !== 'production' && path.length <= config.limits.pathLength
  const error = new NoSuchActionError(explains ? reasonFor(path, noMatch) : undefined)
  const view = config.errorViews.find(error, 404)
  const nearMisses = explains ? nearAddresses(config, path, noMatch).map((address) => prefix + address) : undefined
  const hasNews = noMatch.mapping || view !== undefined || (explains && (!isReplaceable || nearMisses!.length > 0))
  if (!hasNews) return
  await sendFailure(request, { ...problemOf(error), ...(nearMisses && { nearMisses }) }, view)
  protectVisitor(request)
  if (noMatch.mapping || view !== undefined) unmappedPages.delete(ctx)
  else unmappedPages.set(ctx, ctx.body)
}

/** Says why a path reaches no action. */
export function reasonFor(path: string, { mapping, name }: NoMatch): string {
  if (!mapping) return `No pattern of the dispatcher matches ${quote(path)}.`
  const { definition, endpoints } = mapping.mapped
  const start = `${quote(path)} matches ${mapping.pattern} of ${definition.name}, but its resolver names`
  if (!name) return `${start} no action for it.`
  const remedy = `${suggestion(name, endpoints.keys())} Declare an action with @action().`
  return `${start} ${quote(name)}, which is not one of its actions. ${remedy}`
}

/** The addresses that are a slip away from `path`, or else those of the controller that it reached. */
export function nearAddresses({ mappings }: DispatcherConfig, path: string, { mapping }: NoMatch): string[] {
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
