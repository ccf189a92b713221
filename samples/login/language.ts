import type { Interceptor } from 'koa-multiaction'
import { LoginController } from './login-controller.js'

export const LANGUAGES = ['en', 'zh']

/** An interceptor: `?lang=zh` overrules `Accept-Language`, and a cookie remembers it. Only login is translated. */
export const chooseLanguage: Interceptor = (ctx, next) => {
  const { controller, request } = ctx.state.action
  if (controller instanceof LoginController) {
    const asked = LANGUAGES.find((one) => one === request.parameters.get('lang'))
    if (asked) ctx.cookies.set('lang', asked, { sameSite: 'lax' })
    request.locale = asked ?? LANGUAGES.find((one) => one === ctx.cookies.get('lang')) ?? request.locale
    ctx.vary('Cookie')
  } else {
    request.locale = 'en'
  }
  return next()
}
