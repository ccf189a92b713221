import type { Middleware } from 'koa'
import { ConfigurationError } from '../errors.js'
import { preferredLocale } from '../http/accept.js'
import { DispatcherRequest } from '../http/request/request.js'
import { Cookie } from '../http/session/cookies.js'
import { canonicalLocale } from '../text/locale.js'
import { checkOptions } from '../text/wording.js'

/** Options of `localeChange`. */
export interface LocaleChangeOptions {
  /** Default: `locale`. */
  paramName?: string
  /** Where the choice is kept. Default: `cookie`, which lasts a year and needs no session. */
  keep?: 'cookie' | 'session'
}

/** Keeps a visitor's choice. Writing `''` forgets it. */
interface LocaleStorage {
  read(request: DispatcherRequest): Promise<unknown>
  write(request: DispatcherRequest, locale: string): Promise<void>
}

const KEY = 'multiaction.locale'
const YEAR_IN_SECONDS = 365 * 24 * 3600
const cookie = new Cookie({ name: KEY })

/** The storage of each interceptor that `localeChange` made. */
const storages = new WeakMap<Middleware, LocaleStorage>()

const STORAGES: Record<string, LocaleStorage> = {
  cookie: {
    read: async ({ ctx }) => cookie.read(ctx),
    write: async ({ ctx }, locale) => cookie.write(ctx, locale, YEAR_IN_SECONDS),
  },
  session: {
    read: async (request) => (await request.session({ create: false }))?.get(KEY),
    async write(request, locale) {
      if (locale === '') (await request.session({ create: false }))?.delete(KEY)
      else (await request.session()).set(KEY, locale)
    },
  },
}

/**
 * An interceptor that lets a visitor choose one of the dispatcher's `locales` with `?locale=de`, and remembers the
 * choice. A locale that is not offered is ignored, and an empty value goes back to `Accept-Language`.
 */
export function localeChange(options: LocaleChangeOptions = {}): Middleware {
  if ('req' in options) throw new ConfigurationError('Call it to make the interceptor: interceptors: [localeChange()].')
  checkOptions('localeChange()', options, ['paramName', 'keep'])
  const { paramName = 'locale', keep = 'cookie' } = options
  if (!Object.hasOwn(STORAGES, keep)) throw new ConfigurationError("localeChange(): keep is 'cookie' or 'session'.")
  if (typeof paramName !== 'string' || paramName === '') {
    throw new ConfigurationError("localeChange(): paramName is the name of a parameter, such as 'lang'.")
  }
  const storage = STORAGES[keep]!

  const interceptor: Middleware = async (ctx, next) => {
    const request: unknown = ctx.state['action']?.request
    if (!(request instanceof DispatcherRequest)) {
      throw new ConfigurationError("localeChange() is an interceptor. List it in the dispatcher's interceptors.")
    }
    // Interceptors run before the body is read, but the choice may come from a posted form.
    if (request.input.hasUnreadBody && ctx.is('urlencoded')) await request.input.readBody(request.location)
    const sent = request.parameters.get(paramName)
    const chosen = sent === '' ? '' : offeredLocale(request, sent)
    if (chosen !== undefined) await storage.write(request, chosen)
    useLocale(request, chosen ?? (await storage.read(request)))
    await next()
  }
  storages.set(interceptor, storage)
  return interceptor
}

/** Applies a visitor's earlier choice to a request that reaches no action, and so no interceptor, such as a 404. */
export async function restoreLocale(request: DispatcherRequest, interceptors: readonly Middleware[]): Promise<void> {
  const storage = interceptors.map((one) => storages.get(one)).find(Boolean)
  if (storage) useLocale(request, await storage.read(request))
}

function useLocale(request: DispatcherRequest, choice: unknown): void {
  const locale = offeredLocale(request, choice)
  if (locale) request.locale = locale
  request.ctx.vary('Cookie')
}

/** The offered locale that is closest to a tag such as `de_CH`. Java's endings, as in `zh_TW_#Hant`, are dropped. */
function offeredLocale({ config }: DispatcherRequest, text: unknown): string | undefined {
  const tag =
    typeof text === 'string' ? (canonicalLocale(text) ?? canonicalLocale(text.split('_', 2).join('-'))) : undefined
  return tag && preferredLocale(tag, config.locales)
}
