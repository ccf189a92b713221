import type { Interceptor } from 'koa-multiaction'
import { LoginController } from './login-controller.js'

export const LANGUAGES = ['en', 'zh']

/** An interceptor: `?lang=zh` overrules `Accept-Language`, and a cookie remembers it. Only login is translated. */
export const chooseLanguage: Interceptor = (ctx, next) => {
  const { controller, call } = ctx.state.action
  if (controller instanceof LoginController) {
    const asked = LANGUAGES.find((one) => one === call.parameters.get('lang'))
    if (asked) ctx.cookies.set('lang', asked, { sameSite: 'lax' })
    call.locale = asked ?? LANGUAGES.find((one) => one === ctx.cookies.get('lang')) ?? call.locale
    ctx.vary('Cookie')
  } else {
    call.locale = 'en'
  }
  return next()
}
