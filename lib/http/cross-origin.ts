import type { Context } from 'koa'
import { ConfigurationError, RequestError } from '../errors.js'
import { checkLists, checkOptions, quote } from '../text/wording.js'

/** Origins such as `https://shop.example.com` whose pages may post here, or `false` to let every site post. */
export type CrossOriginOptions = false | { trustedOrigins?: readonly string[] }

const OTHER_ORIGIN = 'This request comes from a page of another origin, which is not in crossOrigin.trustedOrigins.'
/** Over plain HTTP a browser sends no `Sec-Fetch-Site`, so nothing tells the site's own page from a sandboxed one. */
const HIDDEN_ORIGIN =
  'The browser hid the origin of this request (Origin: null). It does so for a page with "Referrer-Policy: no-referrer", ' +
  'which is the default of helmet. Send "Referrer-Policy: same-origin" instead, or use HTTPS.'

/** Builds the guard that refuses a browser's post from another origin. Other clients send neither header, and pass. */
export function crossOriginGuard(options: CrossOriginOptions = {}): (ctx: Context) => void {
  if (options === false) return () => undefined
  checkOptions('crossOrigin', options, ['trustedOrigins'])
  checkLists('crossOrigin', options, ['trustedOrigins'])
  const trusted = new Set(options.trustedOrigins?.map(checkOrigin))
  return (ctx) => {
    const { method, headers } = ctx.req
    if (method === 'GET' || method === 'HEAD' || method === 'OPTIONS') return
    const { origin, 'sec-fetch-site': site } = headers
    const isFromHere = site ? site === 'same-origin' || site === 'none' : !origin || isOwn(origin, ctx)
    if (isFromHere || (origin !== undefined && trusted.has(origin))) return
    throw RequestError.own(origin === 'null' && !site ? HIDDEN_ORIGIN : OTHER_ORIGIN, {
      status: 403,
      code: 'crossOrigin',
    })
  }
}

/** Behind a proxy that ends TLS our own scheme may read as http, so only a downgrade is held against the origin. */
function isOwn(origin: string, ctx: Context): boolean {
  if (!URL.canParse(origin)) return false
  const { protocol, host } = new URL(origin)
  const own = `${protocol}//${ctx.host}`
  const schemeFits = protocol === 'https:' || (protocol === 'http:' && !ctx.secure)
  return schemeFits && URL.canParse(own) && new URL(own).host === host
}

function checkOrigin(origin: string): string {
  const url = URL.canParse(origin) && !origin.includes('*') ? new URL(origin) : undefined
  if (url?.host && (url.pathname === '/' || url.pathname === '') && !url.search) return `${url.protocol}//${url.host}`
  throw new ConfigurationError(
    `trustedOrigins: ${quote(origin)} is not an origin. Write it like "https://example.com".`,
  )
}
