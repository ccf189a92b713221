// What waits for a login: the URL of the page that was asked for, in a cookie, and a form that was sent, in the store.
import type { Pair } from '../body/urlencoded.js'
import { spellingOf } from '../paths.js'
import { isId, newId } from '../store/ids.js'
import type { SessionContext } from './session.js'

/** The parameter by which a URL asks for the form that waits. */
export const RESUME_PARAMETER = '_resume-form'

const SECONDS = 30 * 60
/** A browser drops a cookie of more than 4,096 bytes. */
const LONGEST_URL = 2900

/** Format 1 of `waiting:<id>`: a form that was sent after its login had ended. It has no secrets and no files. */
export interface WaitingForm {
  /** A digest of the key of the user to whom it was shown. */
  readonly user: string
  /** Where it was sent, with the mount's prefix and the query. */
  readonly url: string
  readonly method: string
  readonly action: string
  readonly variables: Readonly<Record<string, string>>
  readonly pairs: readonly Pair[]
  /** The fields for which it had files. */
  readonly files: readonly string[]
  /** Where anyone else who logs in is to go. */
  readonly otherwise?: string
}

/** Notes the page to return to. A query that makes the cookie too large is left out. */
export function rememberUrl({ ctx, settings }: SessionContext, url: string): void {
  const kept = url.length <= LONGEST_URL ? url : url.split('?', 1)[0]!
  if (isOwnPath(kept)) settings.loginCookies.return.write(ctx, Buffer.from(kept).toString('base64url'), SECONDS)
}

/** Keeps a form for the next login, in place of any that this browser had waiting. */
export async function keepWaitingForm(context: SessionContext, form: WaitingForm): Promise<void> {
  const { ctx, records, settings } = context
  const earlier = settings.loginCookies.form.read(ctx)
  const id = newId()
  await Promise.all([
    records.write(`waiting:${id}`, form, SECONDS),
    isId(earlier) && records.delete(`waiting:${earlier}`),
  ])
  settings.loginCookies.form.write(ctx, id, SECONDS)
}

/** The form that waits under an id, if there is one. */
export async function waitingForm(
  { records }: SessionContext,
  id: string | null | undefined,
): Promise<WaitingForm | undefined> {
  return isId(id) ? records.read<WaitingForm>(`waiting:${id}`) : undefined
}

/** `call.returnUrl`. Who has logged in is not known before their next request, so the URL of a form decides that. */
export async function takeReturnUrl(context: SessionContext, fallback: string): Promise<string> {
  const { ctx, records, settings } = context
  if (typeof fallback !== 'string')
    throw new TypeError("returnUrl() needs a URL for when no page was asked for, as in returnUrl('/').")
  const cookie = settings.loginCookies.return.read(ctx)
  if (cookie !== undefined) settings.loginCookies.return.write(ctx, '')
  const remembered = Buffer.from(cookie ?? '', 'base64url').toString()
  const page = isOwnPath(remembered) ? remembered : fallback

  const id = settings.loginCookies.form.read(ctx)
  const form = await waitingForm(context, id)
  if (!form || !isOwnPath(form.url)) return page
  await records.write(`waiting:${id}`, { ...form, otherwise: page }, SECONDS)
  return `${form.url}${form.url.includes('?') ? '&' : '?'}${RESUME_PARAMETER}=${id}`
}

/** Whether a URL is a path on this site in every browser's reading. A cookie can be planted, so it is asked again when read. */
function isOwnPath(url: string): boolean {
  const [path = ''] = url.split('?', 1)
  const { clean, flaw } = spellingOf(path)
  return /^\/(?!\/)[!-~]*$/.test(url) && !flaw && clean === path
}
