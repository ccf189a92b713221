import { RequestError, StoreError } from '../errors.js'
import { encodePath, encodeUrl, originalPath, spellingOf } from '../http/paths.js'
import type { DispatcherRequest } from '../http/request/request.js'
import { saveFlash } from '../http/session/flash.js'
import { checkOptions, quote } from '../text/wording.js'
import type { Model } from './view.js'

/** Options of `redirect`. */
export interface RedirectOptions {
  /** Values for the next request to that address, as `request.flash` and as `flash` in templates. */
  flash?: object
  /** What a client that prefers data gets in place of the redirect. `null` is a 204. */
  data?: object | null
  /** Default: 302 after GET and HEAD, otherwise 303. */
  status?: number
  /** Lets the address be on another origin. */
  external?: boolean
}

/** What `redirect` gives, for an action to return. */
export class Redirect<Data = unknown> {
  /** Carries the type of `data`; there is no such value at run time. */
  declare readonly '~data'?: Data

  constructor(
    readonly url: string,
    readonly options: Readonly<RedirectOptions>,
  ) {}
}

/** Sends a browser to `url`, and gives `data` to a client that prefers data. */
export function redirect<Data extends object | null | undefined>(
  url: string | URL,
  options: RedirectOptions & { data: Data },
): Redirect<Data>
/** Sends the client to `url`, as it stands. Another origin is refused unless it is marked `external`. */
export function redirect(url: string | URL, options?: RedirectOptions): Redirect
export function redirect(url: string | URL, options: RedirectOptions = {}): Redirect {
  checkOptions('redirect()', options, ['flash', 'data', 'status', 'external'])
  if (typeof url !== 'string' && !(url instanceof URL)) throw new TypeError('redirect() needs an address.')
  if (options.status !== undefined && ![300, 301, 302, 303, 307, 308].includes(options.status)) {
    throw new TypeError(`redirect(): ${options.status} is not the status of a redirect.`)
  }
  if (options.data !== undefined && typeof options.data !== 'object') {
    throw new TypeError('redirect(): data is a model, or null for no content.')
  }
  return new Redirect(String(url), options)
}

/** As in Spring, `redirect:/path` is relative to the mount, and the simple values of its model join the query. */
export function redirectForViewName(
  name: string,
  model: Model,
  { prefix }: DispatcherRequest,
  status: number | undefined,
): Redirect {
  const [target = '', ...fragment] = name.slice('redirect:'.length).split('#')
  const query = new URLSearchParams()
  for (const [key, value] of Object.entries(model)) {
    for (const one of [value].flat()) if (isUrlValue(one)) query.append(key, String(one))
  }
  const url =
    (/^\/(?![/\\])/.test(target) ? prefix : '') +
    target +
    (query.size === 0 ? '' : `${target.includes('?') ? '&' : '?'}${query.toString()}`)
  return redirect([url, ...fragment].join('#'), { status })
}

/** Whether a value of a model joins the query of `redirect:`. */
export function isUrlValue(value: unknown): boolean {
  return ['string', 'number', 'boolean', 'bigint'].includes(typeof value)
}

/** Throws a 400 if a redirect would leave this origin and may not. Gives whether it stays. */
export function checkRedirect({ ctx }: DispatcherRequest, { url, options }: Redirect): boolean {
  const isOwn = staysOn(`${ctx.protocol}://${ctx.host}`, url)
  if (isOwn || (options.external && !/^(?:javascript|data|vbscript):/i.test(asBrowsersRead(url)))) return isOwn
  const message = `A redirect to ${quote(url)} would leave this origin, and is not allowed to.`
  throw RequestError.own(message, { code: 'externalRedirect' })
}

/** Writes a redirect to the response. */
export async function sendRedirect(request: DispatcherRequest, target: Redirect): Promise<void> {
  const { ctx, method } = request
  const { url, options } = target
  const isOwn = checkRedirect(request, target)
  const location = encodeUrl(url) || request.prefix + encodePath(request.path)
  if (options.flash && isOwn) await keepFlash(request, location, options.flash)
  ctx.status = options.status ?? (method === 'GET' || method === 'HEAD' ? 302 : 303)
  ctx.set('Location', location)
  ctx.type = 'text/plain'
  ctx.body = ''
}

async function keepFlash({ ctx, sessionContext }: DispatcherRequest, location: string, flash: object): Promise<void> {
  const { pathname } = new URL(location, `http://own${originalPath(ctx)}`)
  try {
    await saveFlash(sessionContext, spellingOf(pathname).decoded, flash)
  } catch (error) {
    // The action's work is done, and a 503 would have the client do it again.
    if (!(error instanceof StoreError)) throw error
    ctx.app.emit('error', error, ctx)
  }
}

/** An address with a scheme is read without a base, since `http:host` is relative only on an http page. */
function staysOn(origin: string, url: string): boolean {
  const text = asBrowsersRead(url)
  if (!/^[a-z][a-z\d+.-]*:/i.test(text)) return !/^[/\\]{2}/.test(text)
  const isOwn = (address: string): boolean =>
    URL.canParse(address) && new URL(address).origin === new URL(origin).origin
  return URL.canParse(origin) && /^https?:\/\//i.test(url) && isOwn(url) && isOwn(encodeUrl(url))
}

function asBrowsersRead(url: string): string {
  return url.replace(/^[\0- ]+|[\t\n\r]/g, '')
}
