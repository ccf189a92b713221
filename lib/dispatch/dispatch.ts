import type { Context, Next } from 'koa'
import { after, isPending, type Awaitable } from '../awaitable.js'
import { NoSuchActionError, RequestError } from '../errors.js'
import { handOver } from '../http/body/body.js'
import { debug } from '../http/debug.js'
import { Exchange, NOTHING, type Address } from '../http/exchange.js'
import { takeFlash } from '../http/session/flash.js'
import { limitExceeded } from '../http/limits.js'
import {
  encodePath,
  encodeUrl,
  flawOfTarget,
  malformedPath,
  otherReadings,
  spellingOf,
  type MountedPath,
  type PathSpelling,
} from '../http/paths.js'
import { withOthers } from '../http/turn.js'
import { WatchedExchange } from '../http/watched-exchange.js'
import type { Resolution } from '../resolvers/method-name-resolver.js'
import type { PatternMatch } from '../text/ant/pattern-index.js'
import { quote } from '../text/wording.js'
import type { Model } from '../views/view.js'
import { Call, recover, type Journey } from './call.js'
import { errorOf, fail, report } from './failures.js'
import type { Mapping } from './routing/mappings.js'
import { answerNotFound, reasonFor, type Miss } from './not-found.js'
import { allowedAt, needsBody, select } from './routing/selection.js'
import type { DispatcherSite } from './site.js'

type Variables = Readonly<Record<string, string>>

const MOST_FORWARDS = 10

/** One request, top to bottom. `outer` holds the parameters of the host's router. */
export async function dispatch(
  site: DispatcherSite,
  ctx: Context,
  next: Next,
  mount: MountedPath,
  outer: Variables = NOTHING,
): Promise<void> {
  const { inner, isPlain } = mount
  const spelling: PathSpelling = isPlain ? { clean: inner, decoded: inner } : spellingOf(inner)
  const address = addressAt(site, spelling.decoded, isPlain ? '' : ctx.request.querystring, outer)
  const exchange = new (debug ? WatchedExchange : Exchange)(ctx, site, mount.prefix, address)
  const match = site.mappings.find(address.path, address.extension)
  let miss: Miss | undefined = match ? undefined : NOTHING
  try {
    try {
      if (!match && spelling.flaw && isMappedAnyhow(site, spelling)) throw malformedPath(spelling.flaw)
      if (match && isSpelledRight(exchange, mount, spelling)) {
        // A body that is flowing to a listener in front of us would be gone by then.
        if (!ctx.req.readableFlowing || ctx.req.readableEnded) await withOthers(ctx.req)
        const served = new Leg(site, exchange, outer).serve(match)
        miss = served instanceof Promise ? await served : served
      }
    } finally {
      if (exchange.sessions) await exchange.sessions.commit()
    }
  } catch (thrown) {
    miss = undefined
    fail(exchange, site.views, errorOf(thrown))
  } finally {
    if (debug && !miss) (exchange as WatchedExchange).report()
    exchange.content?.uploads?.removeAfter(ctx, (error) => report(ctx, error))
  }
  if (!miss) return
  // The name that the resolver gave may be the value of a parameter.
  debug?.(`${ctx.method} ${reasonFor(address.path, { mapping: miss.mapping })}`)
  if (exchange.content) await handOver(ctx, exchange.content)
  await next()
  answerNotFound(site, exchange, miss)
}

/** The way to one address: the request's own, or one that it was forwarded to. */
class Leg implements Journey {
  constructor(
    readonly site: DispatcherSite,
    readonly exchange: Exchange,
    private readonly outer: Variables,
    readonly inherited?: Model,
    private readonly forwards: readonly string[] = [],
  ) {}

  /** Resolves the action, guards it and calls it. Gives the reason if no action takes the request. */
  serve({ value: mapping, variables }: PatternMatch<Mapping>): Awaitable<Miss | undefined> {
    const { address } = this.exchange
    if (variables) address.variables = merged(address.variables, variables)
    let admitted: Awaitable<Call | Miss | undefined>
    try {
      const resolution = this.#resolve(mapping)
      admitted = isPending(resolution)
        ? after(resolution, (settled) => this.#admit(mapping, settled))
        : this.#admit(mapping, resolution)
    } catch (thrown) {
      return this.#recoverOutsideAction(mapping, thrown)
    }
    if (!(admitted instanceof Promise)) return this.#call(mapping, admitted)
    return admitted.then(
      (call) => this.#call(mapping, call),
      (thrown) => this.#recoverOutsideAction(mapping, thrown),
    )
  }

  /** Serves another address of this dispatcher, with all its interceptors, as part of the same request. */
  async forward(url: string, model: Model): Promise<void> {
    const { site, exchange, outer } = this
    const { address: from, ctx } = exchange
    const forwards = [...this.forwards, url]
    if (forwards.length > MOST_FORWARDS)
      throw new Error(`A forward loop: ${forwards.slice(0, 4).map(quote).join(' to ')} and on.`)
    const [target = '', ...query] = url.split('#', 1)[0]!.split('?')
    const folder = target.startsWith('/') ? '' : encodePath(from.path.slice(0, from.path.lastIndexOf('/') + 1))
    const { decoded, flaw } = spellingOf(folder + encodeUrl(target))
    if (flaw) throw malformedPath(flaw)
    const address = addressAt(site, decoded, [encodeUrl(query.join('?')), from.query].filter(Boolean).join('&'), outer)
    const match = site.mappings.find(address.path, address.extension)
    const action: unknown = ctx.state['action']
    address.from = from
    exchange.address = address
    try {
      const miss = match ? await new Leg(site, exchange, outer, model, forwards).serve(match) : NOTHING
      const explains = ctx.app.env !== 'production'
      if (miss) throw new NoSuchActionError(explains ? `A forward failed. ${reasonFor(decoded, miss)}` : undefined)
    } finally {
      exchange.address = from
      ctx.state['action'] = action
    }
  }

  #resolve(mapping: Mapping): Awaitable<Resolution> {
    const { exchange } = this
    const { resolver } = mapping.mapped.blueprint
    if (!resolver) return undefined
    if (!this.#owesBody(mapping) || !needsBody(resolver, exchange.ctx)) return resolver.resolve(exchange)
    return after(exchange.readBody(), () => resolver.resolve(exchange))
  }

  /** Gives the call to make, the reason why there is none, or nothing if the request has been answered. */
  #admit(mapping: Mapping, resolution: Resolution): Awaitable<Call | Miss | undefined> {
    const { site, exchange } = this
    const { ctx, address, method } = exchange
    if (typeof resolution === 'object' && resolution?.variables)
      address.variables = merged(address.variables, resolution.variables)
    const { name, action, allow } = select(mapping.mapped, resolution, method)
    site.rehearse?.(exchange, { name, action })
    if (allow) return answerOtherMethod(ctx, allowedAt(mapping.mapped, exchange, allow))
    if (!action) return { mapping, name }
    debug?.(`${method} ${quote(address.path)} -> ${mapping.mapped.blueprint.name}.${action.name}`)
    site.guardOrigin(ctx)
    if (site.rehearse) return undefined
    const call = new Call(this, mapping, action)
    return this.#owesBody(mapping) ? after(exchange.readBody(), () => call) : call
  }

  /** Whether the resolver wants the body read before the interceptors, and that has yet to be done. */
  #owesBody({ mapped }: Mapping): boolean {
    const { resolver } = mapped.blueprint
    return resolver !== undefined && resolver.readsBody !== false && this.exchange.hasUnreadBody
  }

  #call(mapping: Mapping, call: Call | Miss | undefined): Awaitable<Miss | undefined> {
    if (!(call instanceof Call)) return call
    const { site, exchange } = this
    const hasFlash = exchange.method === 'GET' && !this.inherited && site.sessions.flashCookie.read(exchange.ctx)
    const done = hasFlash ? receiveFlash(exchange).then(() => call.run()) : call.run()
    if (call.name !== 'handleNoSuchAction') return done as Awaitable<undefined>
    return after(done, () => (call.hasDeclined ? { mapping } : undefined))
  }

  /** What goes wrong before there is an action is for the advice alone. */
  async #recoverOutsideAction(mapping: Mapping, thrown: unknown): Promise<undefined> {
    const { site, exchange, inherited } = this
    const forward = (url: string, model: Model): Promise<void> => this.forward(url, model)
    const stage = { exchange, views: site.views, defaultView: mapping.defaultView('error'), inherited, forward }
    await recover(stage, thrown, site.advice)
  }
}

function addressAt({ views }: DispatcherSite, path: string, query: string, variables: Variables): Address {
  return { path, query, extension: views.negotiator.extensionOf(path), variables }
}

/** `/contacts/./list` and `/contacts/a%2Fb` are meant for `/contacts/*`, though they have a segment too many for it. */
function isMappedAnyhow({ mappings, views, limits }: DispatcherSite, spelling: PathSpelling): boolean {
  if (spelling.clean.length > limits.pathLength) return false
  return otherReadings(spelling).some((path) => mappings.find(path, views.negotiator.extensionOf(path)))
}

/** A path has one spelling, so that a guard in front of us sees what we see. Another gets a 308, or a 400. */
function isSpelledRight(
  { ctx, site }: Exchange,
  { prefix, inner, declaredPrefix = prefix, isPlain }: MountedPath,
  spelling: PathSpelling,
): boolean {
  const sent = prefix + inner
  if (sent.length > site.limits.pathLength) throw limitExceeded('The path', 'pathLength', site.limits)
  if (isPlain) return true
  const { clean, flaw = flawOfTarget(ctx) } = prefix === '' ? spelling : spellingOf(declaredPrefix + inner)
  if (flaw) throw malformedPath(flaw)
  if (clean === sent) return true
  ctx.status = 308
  ctx.set('Location', clean + encodeUrl(ctx.search))
  return false
}

/** OPTIONS is told what the address takes. Any other method that it does not take is a 405. */
function answerOtherMethod(ctx: Context, allow: readonly string[]): undefined {
  const isOptions = ctx.method === 'OPTIONS'
  ctx.set('Allow', (isOptions ? [...allow, 'OPTIONS'] : allow).join(', '))
  if (!isOptions) {
    const message = `This address takes ${allow.join(', ')}, and not ${ctx.method}.`
    throw new RequestError(message, { status: 405, code: 'methodNotAllowed' })
  }
  ctx.status = 204
}

/** A page is worth more than its message, so a failing store costs only that. */
async function receiveFlash(exchange: Exchange): Promise<void> {
  try {
    exchange.flash = (await takeFlash(exchange.sessionSurroundings, spellingOf(exchange.sentPath).decoded)) ?? NOTHING
  } catch (error) {
    report(exchange.ctx, error)
  }
}

function merged(earlier: Variables, later: Variables): Variables {
  return earlier === NOTHING ? later : { ...earlier, ...later }
}
