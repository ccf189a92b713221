import { Stream } from 'node:stream'
import { holdsErrors } from '../binding/binding-result.js'
import { isPlainJson } from '../commands/plain-data.js'
import { originalPath } from '../http/paths.js'
import { hasStatus, isAnswered, markAsData } from '../http/response.js'
import { boundedCache } from '../text/bounded-cache.js'
import { JsonView, XmlView } from '../views/data/data-views.js'
import { ModelAndView, modelOf, valuesOf } from '../views/model-and-view.js'
import { Redirect, redirectForViewName, sendRedirect } from '../views/redirect.js'
import { bareCommandsIn, prepareForms } from '../views/templates/template-helpers.js'
import { noteView } from '../views/view-trace.js'
import type { Model, View } from '../views/view.js'
import type { Request } from './config.js'

/** What the view name `forward:<url>` asks for. */
export interface ForwardResult {
  readonly url: string
  readonly model: Model
}

const ANSWERED_ALREADY = 'The answer was sent before the view could render. Does every interceptor await next()?'

const JSON_TYPE = 'application/json; charset=utf-8'

const headers = boundedCache(100, (type) => {
  const isText = /^text\/|[/+](?:json|xml)$/.test(type) && !type.includes('charset')
  return { contentType: isText ? `${type}; charset=utf-8` : type, isPage: /^text\/html|^application\/xhtml/.test(type) }
})

/** Turns what an action or an error handler returned into the response. A forward is left to the caller. */
export async function render(request: Request, result: unknown, defaultView: string): Promise<ForwardResult | void> {
  const { config, ctx, location } = request
  if (result == null) return sendNoContent(request)
  if (result instanceof Redirect) return sendRedirect(request, result)
  if (isPlainApiResult(request, result)) return sendJson(request, result, defaultView)

  const { view, model: own, status } = modelAndViewOf(result, defaultView)
  const name = typeof view === 'string' ? view : undefined
  if (name?.startsWith('redirect:')) return sendRedirect(request, redirectForViewName(name, own, request, status))
  const model = location.forward ? merged(location.forward.model, own) : own
  if (status !== undefined) ctx.status = status
  if (name?.startsWith('forward:')) return { url: name.slice('forward:'.length), model }

  const isInvalid = holdsErrors(model)
  const found = name === undefined ? (view as View) : await config.views.viewFor(name, request, isInvalid)
  // An interceptor that did not wait for next() has let Koa respond, and nothing would catch an error from here on.
  if (ctx.res.writableEnded) return void ctx.app.emit('error', new Error(ANSWERED_ALREADY), ctx)
  noteView(ctx, name, model)
  if (!hasStatus(ctx)) ctx.response.status = isInvalid ? 422 : 200
  await renderView(request, found, model)
}

async function renderView(request: Request, view: View, model: Model): Promise<void> {
  const { ctx } = request
  const { contentType, isPage } = headers(view.contentType)
  ctx.res.setHeader('Content-Type', contentType)
  if (!isPage) markAsData(ctx, request.location.forward ? originalPath(ctx) : request.path, contentType)
  const commands = view instanceof JsonView || view instanceof XmlView ? [] : bareCommandsIn(model)
  if (commands.length > 0) await prepareForms(commands, request)
  const returned: unknown = await view.render(model, request, ctx.response)
  if (typeof returned === 'string' && ctx.body == null && ctx.respond !== false && !ctx.res.headersSent) {
    throw new TypeError("A view's render() returned its text. Set it as response.body.")
  }
}

function modelAndViewOf(result: unknown, defaultView: string): Pick<ModelAndView, 'view' | 'model' | 'status'> {
  if (typeof result === 'string') return { view: result, model: {}, status: undefined }
  if (result instanceof ModelAndView) return result
  if (result instanceof Uint8Array || result instanceof Stream) {
    throw new TypeError('An action returned a buffer or a stream. Set it as response.body, and return nothing.')
  }
  if (typeof result === 'object') return { view: defaultView, model: modelOf(result!), status: undefined }
  throw new TypeError(
    `An action returned a ${typeof result}. Return a model, a view's name, a ModelAndView, a redirect or nothing.`,
  )
}

/** An action that returns nothing and has not responded gets a 204, but `handleNoSuchAction` declines that way. */
function sendNoContent({ ctx, handler }: Request): void {
  if (!isAnswered(ctx) && handler?.action.name !== 'handleNoSuchAction') ctx.status = 204
}

/** Whether a result is plain data where JSON is the only view, so that there is no view to find and no form to prepare. */
function isPlainApiResult({ config, ctx, handler, location }: Request, result: unknown): result is Model {
  const action = handler?.action
  const isJsonOnly = config.views.resolvers.length === 0 && action && !action.produces && !action.view
  if (!isJsonOnly || location.forward || ctx.res.writableEnded) return false
  return typeof result === 'object' && isPlainJson(result)
}

function sendJson({ ctx, path }: Request, model: Model, view: string): void {
  noteView(ctx, view, model)
  ctx.res.setHeader('Content-Type', JSON_TYPE)
  markAsData(ctx, path, JSON_TYPE)
  ctx.response.body = JSON.stringify(model)
}

/** A forward's model lies under the action's own. An instance of a class stays one, unless there is something to add. */
function merged(forwarded: Model, own: Model): Model {
  const earlier = valuesOf(forwarded)
  return Array.isArray(own) || Object.keys(earlier).length === 0 ? own : { ...earlier, ...valuesOf(own) }
}
