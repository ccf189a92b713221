import type { LoginRequiredError } from '../../errors.js'
import { isReading } from '../../http/caching.js'
import { encodePath, encodeUrl } from '../../http/paths.js'
import { discardAnswer } from '../../http/response.js'
import { rememberUrl } from '../../http/session/return-url.js'
import { redirect, sendRedirect } from '../../views/redirect.js'
import type { DispatcherConfig, Request } from '../config.js'
import { Invocation } from '../invocation.js'
import { fail, report } from '../responding/failures.js'
import { actionAt } from '../routing/form-target.js'
import { keepForLogin } from './waiting-form.js'

/** Responds to a request that lacks its user. A browser is sent to `loginUrl`, and anyone else gets a 401. */
export async function askForLogin(request: Request, error: LoginRequiredError): Promise<void> {
  const { config, ctx, handler, location } = request
  const isPerson = isFromPerson(request)
  if (isPerson && handler instanceof Invocation) await rememberRequest(handler).catch((thrown) => report(ctx, thrown))
  if (ctx.res.headersSent) return fail(request, error)
  discardAnswer(ctx, 401)
  ctx.set('Cache-Control', 'no-store')
  // A login page that itself needs a user would be asked for without end.
  const loginUrl = isPerson && !isLoginPath(config, location.path) ? loginUrlOf(config, request.prefix) : undefined
  // htmx would put the page that a redirect leads to into one element.
  if (loginUrl && ctx.get('HX-Request')) ctx.set('HX-Redirect', encodeUrl(loginUrl))
  else if (loginUrl) {
    request.errors.failure = error
    return sendRedirect(request, redirect(loginUrl, { external: true }))
  }
  ctx.set('WWW-Authenticate', config.authScheme)
  await fail(request, error)
}

/** A path that the dispatcher serves gets the mount's prefix. Any other is that of a login elsewhere. */
export function loginUrlOf({ loginUrl, mappings }: DispatcherConfig, prefix: string): string | undefined {
  return loginUrl?.startsWith('/') && mappings.at(loginUrl.split(/[?#]/, 1)[0]!) ? prefix + loginUrl : loginUrl
}

function isLoginPath({ loginUrl }: DispatcherConfig, path: string): boolean {
  return loginUrl?.split(/[?#]/, 1)[0] === path
}

/** Whether a person has followed a link or sent a form, by the browser itself or through Turbo or htmx. */
function isFromPerson(request: Request): boolean {
  const { headers } = request.ctx.req
  const target = headers['sec-fetch-dest']
  if (headers['form-question'] !== undefined) return false
  if (headers['hx-request']) return true
  if (target && target !== 'empty') return target === 'document' || target === 'iframe'
  const namesPage = headers.accept?.includes('text/html') === true
  if (headers['x-requested-with'] === 'XMLHttpRequest' || (!namesPage && (target || headers.authorization)))
    return false
  return request.config.views.problemFormat(request) === 'html' || request.config.views.prefersPage(request)
}

async function rememberRequest(invocation: Invocation): Promise<void> {
  const { request } = invocation
  const { ctx, method, sessionContext } = request
  if (method === 'GET' && asksForPage(invocation))
    rememberUrl(sessionContext, request.prefix + encodePath(request.path) + encodeUrl(ctx.search))
  if (isReading(method)) return
  // A button has nothing to bring back, so the way leads to the page that it was on. That may itself be a form's response.
  const from = URL.canParse(ctx.get('Referer')) ? new URL(ctx.get('Referer')) : undefined
  const isKept = invocation.work === 'undone' && (await keepForLogin(invocation))
  if (!isKept && from?.host === ctx.host && isPage(request, from.pathname))
    rememberUrl(sessionContext, from.pathname + from.search)
}

/** A frame, a part of a page, a prefetch or a download is no place to return to. */
function asksForPage({ request, action }: Invocation): boolean {
  const { headers } = request.ctx.req
  const isPart = headers['turbo-frame'] ?? (headers['hx-boosted'] ? undefined : headers['hx-request'])
  const isPrefetch = /prefetch/.test(String(headers['sec-purpose'] ?? headers['x-sec-purpose'] ?? headers['purpose']))
  if (
    isPart ||
    isPrefetch ||
    headers['sec-fetch-dest'] === 'iframe' ||
    action.produces?.includes('text/html') === false
  )
    return false
  // A script may poll for a piece of HTML. Turbo asks for a page as a browser does, with XHTML as well.
  const pageType = headers['sec-fetch-dest'] === 'empty' ? 'application/xhtml+xml' : 'text/html'
  return headers['hx-boosted'] !== undefined || (headers.accept?.includes(pageType) ?? true)
}

/** Whether a GET of a path reaches an action of this dispatcher that is not declared for writing, and is not the login. */
function isPage(request: Request, path: string): boolean {
  const { config, prefix } = request
  const inner = path.slice(prefix.length) || '/'
  if (!path.startsWith(prefix) || isLoginPath(config, inner)) return false
  const action = actionAt(config, request, 'GET', inner)?.action
  return action !== undefined && (action.methods !== undefined || !action.binding)
}
