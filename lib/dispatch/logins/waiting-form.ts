import { LoginRequiredError } from '../../errors.js'
import type { Pair } from '../../http/body/urlencoded.js'
import { encodePath, encodeUrl } from '../../http/paths.js'
import { addVariables } from '../../http/request/location.js'
import { keepWaitingForm, RESUME_PARAMETER, waitingForm } from '../../http/session/return-url.js'
import { redirect, sendRedirect } from '../../views/redirect.js'
import type { Request } from '../config.js'
import { parseState, STATE_FIELD } from '../forms/form-state.js'
import { openFieldAt } from '../forms/typed-values.js'
import type { Invocation } from '../invocation.js'
import type { MappedController } from '../routing/mapped-controller.js'
import { select, type Selection } from '../routing/selection.js'

/** The parameters, beside the fields, that a form needs when it comes back. */
const CONTROLS = [STATE_FIELD, '_form', '_page']
const warned = new WeakSet<object>()

/** Keeps a browser's form that was sent after its login had ended, and gives whether there was one to keep. */
export async function keepForLogin(invocation: Invocation): Promise<boolean> {
  const { request, action } = invocation
  const { config, ctx, input, location } = request
  const { command } = action
  if (!command || !(action.binding ?? action.workflow?.resume) || !invocation.isFromPage) return false
  if (input.hasUnreadBody) await input.readBody(location)
  const user = parseState(request.parameters.get(STATE_FIELD))?.user ?? config.sessions.loginCookies.user.read(ctx)
  if (!user) return false

  const isOpenField = (name: string): boolean => openFieldAt(command, name) !== undefined
  const isKept = (name: string): boolean =>
    CONTROLS.includes(name) || isOpenField(name) || (/^[_!]/.test(name) && isOpenField(name.slice(1)))
  const pairs = (input.body?.pairs ?? []).filter((pair): pair is Pair => typeof pair[1] === 'string' && isKept(pair[0]))
  const query = location.query.split('&').filter((pair) => pair !== '' && !pair.startsWith(`${RESUME_PARAMETER}=`))
  await keepWaitingForm(request.sessionContext, {
    user,
    url: request.prefix + encodePath(location.path) + (query.length > 0 ? encodeUrl(`?${query.join('&')}`) : ''),
    method: request.method,
    action: action.name,
    variables: location.variables,
    pairs,
    files: [...new Set(request.files.keys())].filter(isOpenField),
  })
  return true
}

/** Whether a request asks for the form that has waited for its login. */
export function isResuming({ authentication, method, location }: Request): boolean {
  return (
    authentication !== undefined &&
    method === 'GET' &&
    !location.forward &&
    location.query.includes(`${RESUME_PARAMETER}=`)
  )
}

/**
 * Gives a GET the values of the form that has waited, and selects that form's action, which is to show it and not to run.
 * Anyone but its user is redirected.
 */
export async function resumeForm(request: Request, mapped: MappedController): Promise<Selection> {
  const { ctx, config, input, location, prefix, sessionContext } = request
  const user = request.authentication!
  await user.lookUp()
  if (!user.value) throw new LoginRequiredError()
  const id = request.parameters.get(RESUME_PARAMETER)
  const form = await waitingForm(sessionContext, id)
  const isTheirs =
    form !== undefined && form.user === user.digest && form.url.split('?', 1)[0] === prefix + encodePath(location.path)
  const action = isTheirs ? select(mapped, { name: form.action, allow: [form.method] }, form.method).action : undefined
  if (!form || !action || !(action.binding ?? action.workflow?.resume)) {
    await sendRedirect(request, redirect(form?.otherwise ?? `${prefix}/`))
    return { isRedirected: true }
  }
  if (config.sessions.loginCookies.form.read(ctx) === id) config.sessions.loginCookies.form.write(ctx, '')
  addVariables(location, form.variables)
  input.restoreForm(form.pairs)
  for (const name of [RESUME_PARAMETER, '_method']) input.ignore(name)
  return { action, resumed: form }
}

/** The form is the page that this GET asked for. Turbo would show a 422 at the login's URL, and a form might be sent there. */
export function finishResuming({ ctx, errors }: Request): void {
  if (ctx.res.headersSent) return
  if (ctx.status === 422 && !errors.failure) ctx.status = 200
  ctx.set('Cache-Control', 'no-store')
}

/** Notes in a cookie who was shown a page with a form. It tells whose a form is that holds no `f.state()`. */
export function noteFormsUser({ ctx, config, authentication }: Request): void {
  const page: unknown = ctx.body
  if (typeof page !== 'string' || ctx.res.headersSent || !ctx.response.is('html') || !/<form/i.test(page)) return
  const cookie = config.sessions.loginCookies.user
  const digest = authentication?.digest
  if (digest && cookie.read(ctx) !== digest) cookie.write(ctx, digest)
  if (digest || !authentication?.value || warned.has(config)) return
  warned.add(config)
  process.emitWarning(
    'A user has no id, so a form that they send after their login has ended is lost. Give the dispatcher a userKey.',
    'ConfigurationWarning',
  )
}
