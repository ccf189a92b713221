import { createHash } from 'node:crypto'
import type { Awaitable } from '../../../awaitable.js'
import type { Address, Exchange } from '../../../http/exchange.js'
import { isOfUnknownClass } from '../../../http/store/stored-value.js'
import { OPTIONS, type ActionResult } from '../../blueprint.js'
import type { FormController } from '../form-controller.js'
import { controlsOf } from '../form-controls.js'
import { KeptForm, type FormContents, type FormRecord, type RefusalCode } from './kept-form.js'
import { recordAnswer, replay, storedFailure, type StoredAnswer } from './stored-answer.js'

/** For a request that has to wait before it reaches `submitOnce`: how many submits its form had had when it arrived. */
const arrivals = new WeakMap<Address, number>()

/** Under `synchronizeOnSession`, copies of a submit wait for their session's turn. This is called before they do. */
export async function noteArrival(exchange: Exchange): Promise<void> {
  const record = await (await KeptForm.named(exchange, controlsOf(exchange).get('_form')))?.read()
  KeptForm.leave(exchange)
  if (record) arrivals.set(exchange.address, serialOf(record))
}

/**
 * Runs `submit` under its form's lock, and stores the answer before the lock is freed. The form ends unless `submit`
 * shows it or throws. A copy that was waiting gets the stored answer whatever it was; a later one only if the form has
 * ended, since an open form may be tried again. Anything else goes to `refuse`, with a new form that knows the reason.
 */
export async function submitOnce<T extends object>(
  controller: FormController<T>,
  exchange: Exchange,
  steps: { submit(stored: T, form: KeptForm): Promise<ActionResult>; refuse(): Awaitable<ActionResult> },
): Promise<ActionResult> {
  const refuse = (refusal: RefusalCode, contents?: FormContents): Awaitable<ActionResult> => {
    KeptForm.leave(exchange)
    KeptForm.of(exchange).replaces = { refusal, contents }
    return steps.refuse()
  }
  const form = await KeptForm.named(exchange, controlsOf(exchange).get('_form'))
  const onArrival = await form?.read()
  if (!form || !onArrival) return refuse('formExpired')
  const digest = await digestOf(exchange, form.id)

  return exchange.lock(form.key, async () => {
    const record = await form.read()
    if (!record) return refuse('formExpired')
    const { state, last, contents } = record
    const hasWaited = serialOf(record) !== (arrivals.get(exchange.address) ?? serialOf(onArrival))
    if (state === 'running') return refuse('formInterrupted', contents)
    if (last?.answer && last.digest === digest && (state !== 'open' || hasWaited)) return repeat(exchange, last.answer)
    if (state === 'done') return refuse('formSubmitted', contents)
    const stored = state === 'open' && (await storedCommand(controller, exchange, form))
    return stored ? run(exchange, form, record, digest, () => steps.submit(stored, form)) : refuse('formExpired')
  })
}

/** A copy of the command that a form holds, if it holds one that the controller can use. */
export async function storedCommand<T extends object>(
  controller: FormController<T>,
  request: Exchange,
  form: KeptForm,
): Promise<T | undefined> {
  // Another process made this command. A class that only the hook names is not known here until it has run.
  if (isOfUnknownClass(form.contents.command)) await controller.formBackingObject(request)
  return form.restore(form.contents.command, controller[OPTIONS].commandClass)
}

async function run(
  exchange: Exchange,
  form: KeptForm,
  record: FormRecord,
  digest: string,
  submit: () => Promise<ActionResult>,
): Promise<void> {
  await form.markUsed()
  await form.write({ ...record, state: 'running' })
  const recorded = recordAnswer(exchange.ctx)
  let hasReturned = false
  let answer: StoredAnswer | undefined
  try {
    await exchange.address.target!.respond(async () => {
      const result = await submit()
      hasReturned = true
      return result
    })
    // A copy that gets this answer follows its redirect at once, and must find the session as the submit left it.
    await exchange.sessions!.publish()
    answer = await recorded()
  } catch (error) {
    answer = storedFailure(error)
    throw error
  } finally {
    const last = { serial: serialOf(record) + 1, digest, answer }
    if (form.isShown) await form.write({ state: 'open', contents: form.contents, last })
    // Once the submit has returned it is not to run again, even if its view then fails.
    else if (hasReturned) await form.write({ state: form.ending ?? 'done', contents: form.remains, last })
    else await form.write({ state: 'open', contents: record.contents, last })
  }
}

function serialOf({ last }: FormRecord): number {
  return last?.serial ?? 0
}

/** The first request has been through the error handlers already, so a repeated failure goes past them. */
function repeat(exchange: Exchange, answer: StoredAnswer): void {
  try {
    replay(exchange.ctx, answer)
  } catch (error) {
    throw (exchange.unhandled = error as Error)
  }
}

/** The order of names does not count, and the two clicks of a double click may hit an image button a pixel apart. */
async function digestOf({ path, parameters, files, body, content }: Exchange, salt: string): Promise<string> {
  const values = [...parameters].map(([name, value]) => [name, /^_.*\.[xy]$/.test(name) ? '' : value] as const)
  values.sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
  const uploads = [...files].map(([field, { name, size }]) => [field, name, size])
  const hash = createHash('sha256').update(JSON.stringify([salt, path, values, uploads]))
  for (const file of files.values()) for await (const chunk of file.stream()) hash.update(chunk as Buffer)
  if (body !== undefined) hash.update(content?.bytes ?? JSON.stringify(body))
  return hash.digest('base64url')
}
