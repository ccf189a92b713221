import { createHash } from 'node:crypto'
import type { Exchange } from '../http/exchange.js'
import { PairList, type Parameters } from '../http/parameters.js'
import type { ActionResult, Awaitable } from './blueprint.js'
import { KeptForm, type FormContents, type FormRecord, type Refusal } from './kept-form.js'
import { recordAnswer, replay, storedFailure, type StoredAnswer } from './stored-answer.js'

/** What a controller does with the submit of a form that is kept on the server. */
export interface Submit {
  /** Gives the work to do, or nothing if the stored command is of no use. The form ends unless the work shows it. */
  accept(form: KeptForm): (() => Promise<unknown>) | undefined
  /** Answers a submit that is not accepted. The request's form is then a new one, which knows the reason. */
  refuse(): Awaitable<ActionResult>
}

/**
 * Runs a submit under its form's lock, and stores the answer before the lock is freed. A copy that was waiting gets
 * that answer whatever it was; a later one only if the form has ended, since an open form may be tried again.
 */
export async function submitOnce(exchange: Exchange, submit: Submit): Promise<ActionResult> {
  const refuse = (refusal: Refusal, contents?: FormContents): Awaitable<ActionResult> => {
    KeptForm.create(exchange).replaces = { refusal, contents }
    return submit.refuse()
  }
  const form = await KeptForm.named(exchange, controlsOf(exchange).get('_form'))
  if (!form) return refuse('formExpired')
  const key = await form.key()
  const onArrival = await form.read(key)
  if (!onArrival) return refuse('formExpired')
  const digest = digestOf(exchange, form.id)

  return exchange.lock(key, async () => {
    const record = await form.read(key)
    if (!record) return refuse('formExpired')
    const { state, last, contents } = record
    const hasWaited = last?.serial !== onArrival.last?.serial
    if (state === 'running') return refuse('formInterrupted', contents)
    if (last?.answer && last.digest === digest && (state === 'done' || hasWaited)) return repeat(exchange, last.answer)
    if (state === 'done') return refuse('formSubmitted', contents)
    const work = submit.accept(form)
    return work ? run(exchange, form, { key, record, digest }, work) : refuse('formExpired')
  })
}

/** The parameters that steer a form, such as `_form` and `_page`. A JSON body may hold them too. */
export function controlsOf({ parameters, body }: Exchange): Parameters {
  if (typeof body !== 'object' || body === null) return parameters
  const own = Object.entries(body).filter(([name, value]) => name.startsWith('_') && typeof value !== 'object')
  return new PairList([...parameters, ...own.map(([name, value]) => [name, String(value)] as const)])
}

async function run(
  exchange: Exchange,
  form: KeptForm,
  { key, record, digest }: { key: string; record: FormRecord; digest: string },
  work: () => Promise<unknown>,
): Promise<void> {
  await form.write(key, { ...record, state: 'running' })
  const recorded = recordAnswer(exchange.ctx)
  let hasReturned = false
  let answer: StoredAnswer | undefined
  try {
    await exchange.address.target!.respond(async () => {
      const result = await work()
      hasReturned = true
      return result
    })
    answer = await recorded()
    // A copy that gets this answer follows its redirect at once, and must find the session as the submit left it.
    await exchange.sessions?.commit()
  } catch (error) {
    answer = storedFailure(error)
    throw error
  } finally {
    // Once the work has returned it is not to run again, even if its view then fails.
    const state = hasReturned && !form.isShown ? 'done' : 'open'
    const contents = hasReturned || form.isShown ? form.contents : record.contents
    await form.write(key, { state, contents, last: { serial: (record.last?.serial ?? 0) + 1, digest, answer } })
    if (state === 'open') await form.markUsed(key)
  }
}

/** The first request has been through the error handlers already, so a repeated failure goes past them. */
function repeat(exchange: Exchange, answer: StoredAnswer): void {
  try {
    replay(exchange.ctx, answer)
  } catch (error) {
    throw (exchange.unhandled = error as Error)
  }
}

/** The two clicks of a double click may hit an image button a pixel apart. */
function digestOf({ path, parameters, files, content }: Exchange, salt: string): string {
  const values = [...parameters].map(([name, value]) => [name, /^_.*\.[xy]$/.test(name) ? '' : value])
  const uploads = [...files].map(([field, { name, size }]) => [field, name, size])
  const hash = createHash('sha256').update(JSON.stringify([salt, path, values, uploads]))
  return hash.update((content?.data && content.bytes) ?? JSON.stringify(content?.data?.() ?? null)).digest('base64url')
}
