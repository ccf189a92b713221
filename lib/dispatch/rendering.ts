import { Stream } from 'node:stream'
import { after, isPending, type Awaitable } from '../awaitable.js'
import { holdsErrors } from '../binding/binding-result.js'
import { isPlainJson } from '../commands/plain-data.js'
import type { Exchange } from '../http/exchange.js'
import { hasStatus, isAnswered, markAsData } from '../http/response.js'
import { boundedCache } from '../text/bounded-cache.js'
import { JsonView, XmlView } from '../views/data/data-views.js'
import { ModelAndView, modelOf, valuesOf } from '../views/model-and-view.js'
import { redirect, Redirect, sendRedirect } from '../views/redirect.js'
import type { SiteViews } from '../views/site-views.js'
import { bareCommandsIn, prepareForms } from '../views/templates/template-helpers.js'
import type { Model, View } from '../views/view.js'

/** What rendering needs of the action whose result it is. */
export interface Stage {
  readonly exchange: Exchange
  readonly views: SiteViews
  readonly defaultView: string
  /** The model of the action that forwarded to this one. */
  readonly inherited?: Model
  forward(url: string, model: Model): Promise<void>
}

const ANSWERED_ALREADY = 'The answer was sent before the view could render. Does every interceptor await next()?'

const JSON_TYPE = 'application/json; charset=utf-8'

const headers = boundedCache(100, (type) => {
  const isText = /^text\/|[/+](?:json|xml)$/.test(type) && !type.includes('charset')
  return { contentType: isText ? `${type}; charset=utf-8` : type, isPage: /^text\/html|^application\/xhtml/.test(type) }
})

/** Turns what an action or a handler returned into the response. */
export function render(stage: Stage, result: unknown): Awaitable<void> {
  const { exchange } = stage
  if (result == null) {
    if (!isAnswered(exchange.ctx)) exchange.ctx.status = 204
    return undefined
  }
  if (isApiAnswer(stage, result)) return sendJson(stage, result)
  if (typeof result === 'string') return show(stage, result, {})
  if (result instanceof ModelAndView) return show(stage, result.view, result.model, result.status)
  if (result instanceof Redirect) return sendRedirect(exchange, result)
  if (result instanceof Uint8Array || result instanceof Stream) {
    throw new TypeError('An action returned a buffer or a stream. Set it as response.body, and return nothing.')
  }
  if (typeof result === 'object') return show(stage, stage.defaultView, modelOf(result))
  throw new TypeError(
    `An action returned a ${typeof result}. Return a model, a view's name, a ModelAndView, a redirect or nothing.`,
  )
}

/** Whether a result is plain data where JSON is the only view, so that there is no view to find and no form to prepare. */
function isApiAnswer({ exchange, views, inherited }: Stage, result: unknown): result is Model {
  const { target } = exchange.address
  const isJsonOnly = views.resolvers.length === 0 && target && !target.produces && !target.action.view && !inherited
  return Boolean(isJsonOnly) && typeof result === 'object' && !exchange.ctx.res.writableEnded && isPlainJson(result)
}

function sendJson({ exchange, defaultView }: Stage, model: Model): void {
  const { ctx } = exchange
  exchange.shown = { view: defaultView, model }
  ctx.res.setHeader('Content-Type', JSON_TYPE)
  markAsData(ctx, exchange.path, JSON_TYPE)
  ctx.response.body = JSON.stringify(model)
}

function show(stage: Stage, wanted: string | View, own: Model, status?: number): Awaitable<void> {
  const { exchange, inherited } = stage
  const { ctx } = exchange
  const name = typeof wanted === 'string' ? wanted : undefined
  if (name?.startsWith('redirect:')) return sendRedirect(exchange, redirectNamed(name, own, exchange, status))
  const model = inherited ? merged(inherited, own) : own
  if (status !== undefined) ctx.status = status
  if (name?.startsWith('forward:')) return stage.forward(name.slice('forward:'.length), model)

  const isInvalid = holdsErrors(model)
  const found = name === undefined ? (wanted as View) : stage.views.viewFor(name, exchange, isInvalid)
  if (found instanceof Promise) return found.then((view) => showView(view, name, model, isInvalid, exchange))
  return showView(found, name, model, isInvalid, exchange)
}

function showView(
  view: View,
  name: string | undefined,
  model: Model,
  isInvalid: boolean,
  exchange: Exchange,
): Awaitable<void> {
  const { ctx } = exchange
  // An interceptor that did not wait for next() has let Koa answer, and nothing would catch an error from here on.
  if (ctx.res.writableEnded) return void ctx.app.emit('error', new Error(ANSWERED_ALREADY), ctx)
  exchange.shown = { view: name, model }
  if (!hasStatus(ctx)) ctx.response.status = isInvalid ? 422 : 200
  const { contentType, isPage } = headers(view.contentType)
  ctx.res.setHeader('Content-Type', contentType)
  if (!isPage) markAsData(ctx, exchange.address.from ? exchange.sentPath : exchange.path, contentType)
  const commands = view instanceof JsonView || view instanceof XmlView ? undefined : bareCommandsIn(model)
  const returned: unknown = commands?.length
    ? prepareForms(commands, exchange).then(() => view.render(model, exchange, ctx.response))
    : view.render(model, exchange, ctx.response)
  return isPending(returned)
    ? after(returned, (settled) => checkReturned(settled, exchange))
    : checkReturned(returned, exchange)
}

function checkReturned(returned: unknown, { ctx }: Exchange): void {
  if (typeof returned === 'string' && ctx.body == null && ctx.respond !== false && !ctx.res.headersSent) {
    throw new TypeError("A view's render() returned its text. Set it as response.body.")
  }
}

/** A forward's model lies under the action's own. An instance of a class stays one, unless there is something to add. */
function merged(inherited: Model, own: Model): Model {
  const earlier = valuesOf(inherited)
  return Array.isArray(own) || Object.keys(earlier).length === 0 ? own : { ...earlier, ...valuesOf(own) }
}

/** As in Spring, `redirect:/path` is relative to the mount, and the simple values of its model join the query. */
function redirectNamed(name: string, model: Model, { prefix }: Exchange, status: number | undefined): Redirect {
  const [address = '', ...fragment] = name.slice('redirect:'.length).split('#')
  const query = new URLSearchParams()
  for (const [key, value] of Object.entries(model)) {
    for (const one of [value].flat())
      if (['string', 'number', 'boolean', 'bigint'].includes(typeof one)) query.append(key, String(one))
  }
  const url =
    (/^\/(?![/\\])/.test(address) ? prefix : '') +
    address +
    (query.size === 0 ? '' : `${address.includes('?') ? '&' : '?'}${query.toString()}`)
  return redirect([url, ...fragment].join('#'), { status })
}
