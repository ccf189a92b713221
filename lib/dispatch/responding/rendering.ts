import { Stream } from 'node:stream'
import { holdsErrors, resultsIn } from '../../binding/errors/model-results.js'
import { prepareChoices } from '../../binding/choices.js'
import { isPlainJson } from '../../commands/values/plain-data.js'
import { encodeUrl, originalPath } from '../../http/paths.js'
import type { Forward } from '../../http/request/location.js'
import { hasStatus, isAnswered, markAsData } from '../../http/response.js'
import { isAsyncIterable, listOf } from '../../http/row-stream.js'
import { boundedCache } from '../../text/bounded-cache.js'
import { CsvView } from '../../views/data/csv-view.js'
import { JsonView, XmlView } from '../../views/data/data-views.js'
import type { DeclaredResult } from '../../views/data/declared-result.js'
import { ModelAndView, modelOf, valuesOf } from '../../views/model-and-view.js'
import { followViewName } from '../../views/named-views.js'
import { checkRedirect, Redirect, redirectForViewName, sendRedirect } from '../../views/redirect.js'
import { bareCommandsIn, prepareForms } from '../../views/templates/model-commands.js'
import { noteView } from '../../views/view-trace.js'
import type { Model, View } from '../../views/view.js'
import type { Request } from '../config.js'

/** What an action declares about its result. For that of an error handler there is only the default view. */
export interface ResultRules {
  /** The view for a model that is returned without one. */
  readonly defaultView: string
  readonly returns?: DeclaredResult | undefined
  readonly status?: number | undefined
  /** Gives what joins the model if the view is a page. */
  readonly pageModel?: ((model: Model) => Promise<Model>) | undefined
}

/** What the view name `forward:<url>` asks for. */
export interface ForwardResult {
  readonly url: string
  readonly model: Model
}

const ANSWERED_ALREADY = 'The answer was sent before the view could render. Does every interceptor await next()?'

const headers = boundedCache(100, (type) => {
  const isText = /^text\/|[/+](?:json|xml)$/.test(type) && !type.includes('charset')
  return { contentType: isText ? `${type}; charset=utf-8` : type, isPage: /^text\/html|^application\/xhtml/.test(type) }
})

/** Turns what an action or an error handler returned into the response. A forward is left to the caller. */
export async function render(request: Request, result: unknown, rules: ResultRules): Promise<ForwardResult | void> {
  const { config, ctx, location } = request
  if (result == null) return sendNoContent(request, rules)
  if (result instanceof Redirect) return redirectOrSendData(request, result, rules)
  if (isPlainApiResult(request, result, rules)) return sendJson(request, result, rules)

  const { view: given, model: own, status } = modelAndViewOf(result, rules)
  const isAlias = typeof given === 'string' && config.views.hasNamedViews
  const inUrl = (): Model => rules.returns?.valuesForUrl(own) ?? own
  const view = isAlias ? await followViewName(config.views.resolvers, given, own, request, inUrl) : given
  if (view instanceof Redirect) return sendRedirect(request, view)
  const name = typeof view === 'string' ? view : undefined
  if (name?.startsWith('redirect:')) return sendRedirect(request, redirectForViewName(name, inUrl(), request, status))
  const model = location.forward ? withForwardedModel(location.forward, own, rules) : own
  if (status !== undefined) ctx.status = status
  if (name?.startsWith('forward:')) return { url: name.slice('forward:'.length), model }

  const isInvalid = holdsErrors(model)
  const wanted = { isInvalid, isDeclared: rules.returns !== undefined, isDefault: isDefaultView(request, result, name) }
  const found = name === undefined ? (view as View) : await config.views.viewFor(name, request, wanted)
  // An interceptor that did not wait for next() has let Koa respond, and nothing would catch an error from here on.
  if (ctx.res.writableEnded) return void ctx.app.emit('error', new Error(ANSWERED_ALREADY), ctx)
  if (!hasStatus(ctx)) ctx.response.status = isInvalid ? 422 : (rules.status ?? 200)
  await renderView(request, found, name, model, rules)
}

/** Renders one of `errorViews`, which is a page whatever the action `produces`. */
export async function renderErrorPage(request: Request, given: string, model: Model): Promise<void> {
  const { views } = request.config
  await request.authentication?.lookUpForErrorPage()
  const name = await followViewName(views.resolvers, given, model, request)
  if (name instanceof Redirect) return sendRedirect(request, name)
  if (name.startsWith('redirect:')) return sendRedirect(request, redirectForViewName(name, {}, request, undefined))
  await renderView(request, await views.pageFor(name, request), name, model, { defaultView: name })
}

/** A page gets the whole model and more. Any other format gets only what `returns` declares. */
async function renderView(
  request: Request,
  view: View,
  name: string | undefined,
  whole: Model,
  { returns, pageModel }: ResultRules,
): Promise<void> {
  const { ctx } = request
  const { contentType, isPage } = headers(view.contentType)
  const isStreamed = view instanceof CsvView && returns?.isList
  let model = returns?.isList && !isStreamed && isAsyncIterable(whole) ? modelOf(await listOf(ctx, whole)) : whole
  if (isPage && pageModel) model = await pageModel(model)
  noteView(ctx, name, model)
  ctx.res.setHeader('Content-Type', contentType)
  if (!isPage) markAsData(ctx, request.location.forward ? originalPath(ctx) : request.path, contentType)
  if (!isPage && returns) {
    if (holdsErrors(model)) model = Object.assign({}, ...resultsIn(model).map((result) => result.model)) as Model
    else if (isStreamed) model = await returns.rows(model, request)
    else if (view.render === JsonView.prototype.render) return void (ctx.body = await returns.json(model, request))
    else model = await returns.filter(model, request, view instanceof XmlView)
  }
  if (!(view instanceof JsonView || view instanceof XmlView)) await prepareCommands(model, request)
  const returned: unknown = await view.render(model, request, ctx.response)
  if (typeof returned === 'string' && ctx.body == null && ctx.respond !== false && !ctx.res.headersSent) {
    throw new TypeError("A view's render() returned its text. Set it as response.body.")
  }
}

/** A template cannot wait, so the binders that print its commands, and their references' choices, are made first. */
async function prepareCommands(model: Model, request: Request): Promise<void> {
  await prepareForms(bareCommandsIn(model), request)
  for (const result of resultsIn(model)) await prepareChoices(result)
  for (const { result } of request.binders.printers!.values()) await prepareChoices(result)
}

/** A redirect that has `data` is for browsers. A client that prefers data gets that in its place. */
async function redirectOrSendData(request: Request, redirect: Redirect, rules: ResultRules): Promise<void> {
  const { config, ctx } = request
  const { data } = redirect.options
  if (data === undefined || config.views.prefersPage(request)) return sendRedirect(request, redirect)
  if (data === null) return void (ctx.status = 204)
  if (rules.status === 201) checkRedirect(request, redirect)
  const view = await config.views.dataViewFor(rules.defaultView, request)
  ctx.status = rules.status ?? 200
  if (rules.status === 201) ctx.set('Location', encodeUrl(redirect.url))
  await renderView(request, view, rules.defaultView, modelOf(data), rules)
}

function modelAndViewOf(
  result: unknown,
  { defaultView, returns }: ResultRules,
): Pick<ModelAndView, 'view' | 'model' | 'status'> {
  if (typeof result === 'string') return { view: result, model: {}, status: undefined }
  if (result instanceof ModelAndView) return result
  if (result instanceof Uint8Array || (result instanceof Stream && !returns?.isList)) {
    throw new TypeError('An action returned a buffer or a stream. Set it as response.body, and return nothing.')
  }
  if (typeof result === 'object') return { view: defaultView, model: modelOf(result!), status: undefined }
  throw new TypeError(
    `An action returned a ${typeof result}. Return a model, a view's name, a ModelAndView, a redirect or nothing.`,
  )
}

/** Whether the application named no view. A form controller without `formView` names the default one on its behalf. */
function isDefaultView({ handler }: Request, result: unknown, name: string | undefined): boolean {
  if (typeof result !== 'string' && !(result instanceof ModelAndView)) return handler?.action.view === undefined
  return handler?.action.name === 'handleRequest' && name === handler.defaultView
}

/** An action that returns nothing and has not responded gets a 204, but `handleNoSuchAction` declines that way. */
function sendNoContent({ ctx, handler }: Request, { status }: ResultRules): void {
  if (isAnswered(ctx) || handler?.action.name === 'handleNoSuchAction') return
  if (status !== undefined) ctx.body = null
  ctx.status = status ?? 204
}

/** Whether a result is plain data where JSON is the only view, so that there is no view to find and no form to prepare. */
function isPlainApiResult(request: Request, result: unknown, { returns, status }: ResultRules): result is Model {
  const { config, ctx, handler, location } = request
  const action = handler?.action
  const isJsonOnly = config.views.resolvers.length === 0 && action && !action.produces && !action.view
  if (!isJsonOnly || returns || status || location.forward || ctx.res.writableEnded) return false
  return typeof result === 'object' && isPlainJson(result)
}

function sendJson({ ctx, path }: Request, model: Model, { defaultView }: ResultRules): void {
  const contentType = 'application/json; charset=utf-8'
  noteView(ctx, defaultView, model)
  ctx.res.setHeader('Content-Type', contentType)
  markAsData(ctx, path, contentType)
  ctx.response.body = JSON.stringify(model)
}

/** A forward's model lies under the action's own. An instance of a class stays one, unless there is something to add. */
function withForwardedModel(forward: Forward, own: Model, rules: ResultRules): Model {
  // An error handler's result is not filtered, so it must not inherit a model that counts on `returns`.
  if (forward.returns && !rules.returns) return own
  const earlier = valuesOf(forward.model)
  return Array.isArray(own) || isAsyncIterable(own) || Object.keys(earlier).length === 0
    ? own
    : { ...earlier, ...valuesOf(own) }
}
