// A browser keeps one page for each URL, so tabs that share a URL get each other's form from the Back button. It is
// therefore sent on to a URL of its own, `…?_form-id=<id>.<time>`, before any hook of a new kept form runs.
import type { ActionResult } from '../../actions/action-result.js'
import type { Awaitable } from '../../awaitable.js'
import { shortDigest } from '../../dispatch/forms/form-state.js'
import type { Invocation } from '../../dispatch/invocation.js'
import { KeptForm, type FormRecord } from '../../dispatch/once/kept-form.js'
import { isFromBrowser } from '../../http/request/browser.js'
import { NOTHING } from '../../http/request/location.js'
import { redirect, type Redirect } from '../../views/redirect.js'

const PARAMETER = '_form-id'
/** An address this young is never redirected again, or a browser that keeps no session would go round in circles. */
const FRESH_SECONDS = 10

/** The form that each request's URL names, until `showNewForm` takes it. */
const addressed = new WeakMap<Invocation, KeptForm>()

/** Takes the form's address out of the request's parameters, so that no hook and no binder sees it. */
export function hideAddress({ request }: Invocation): void {
  const { location } = request
  if (location.query.includes(PARAMETER)) request.location = { ...location, query: withoutAddress(location.query) }
}

/** Calls `showNewForm`, unless a browser must first be sent to an address of its own. */
export async function showAtAddress(
  invocation: Invocation,
  showNewForm: () => Awaitable<ActionResult>,
): Promise<ActionResult> {
  const { request, action } = invocation
  // An action that forwards or hands its request to a form has done work, which a redirect would repeat.
  if (request.method !== 'GET' || request.location.forward || !action.workflow) return showNewForm()
  const query = /\?(.*)/.exec(request.ctx.originalUrl)?.[1] ?? ''
  const [id = null, time = ''] = new URLSearchParams(query).get(PARAMETER)?.split('.') ?? []
  const rest = withoutAddress(query)
  // Whoever changes `?id=1` to `?id=2` in the address bar wants another form.
  const address = shortDigest(`${request.path}?${rest}`)
  const form = await KeptForm.named(request, invocation, id)
  const record = await form?.read()
  if (record?.contents.address === address && isWanted(record, invocation)) {
    const isNew = record.contents.command === undefined
    addressed.set(
      invocation,
      isNew ? Object.assign(new KeptForm(request, invocation, id!), { contents: { address } }) : form!,
    )
    return showNewForm()
  }
  const isCircling = !record && Math.abs(Date.now() / 1000 - parseInt(time, 36)) < FRESH_SECONDS
  return isFromBrowser(request.ctx.req) && !isCircling ? toNewAddress(invocation, address, rest) : showNewForm()
}

/** The form that the request's URL names. It is given out once, and has no command yet if it is a new one. */
export function takeAddressedForm(invocation: Invocation): KeptForm | undefined {
  const form = addressed.get(invocation)
  addressed.delete(invocation)
  return form
}

/** A form that holds no answers, or can never be saved, makes way for one with the current values when it is reloaded. */
function isWanted({ state, last, contents }: FormRecord, { request }: Invocation): boolean {
  if (state !== 'open' || contents.isStale) return false
  const isReload = /max-age=0|no-cache/.test(request.ctx.get('Cache-Control'))
  return last !== undefined || contents.command === undefined || !isReload
}

async function toNewAddress(invocation: Invocation, address: string, query: string): Promise<Redirect> {
  const { ctx, flash } = invocation.request
  const form = new KeptForm(invocation.request, invocation)
  form.contents = { address }
  await form.create()
  ctx.set('Cache-Control', 'no-store')
  const time = Math.floor(Date.now() / 1000).toString(36)
  const url = `?${query && `${query}&`}${PARAMETER}=${form.id}.${time}`
  return redirect(url, { flash: flash === NOTHING ? undefined : flash })
}

function withoutAddress(query: string): string {
  return query
    .split('&')
    .filter((pair) => !pair.startsWith(`${PARAMETER}=`))
    .join('&')
}
