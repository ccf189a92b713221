import { createHash } from 'node:crypto'
import type { Awaitable } from '../../../awaitable.js'
import type { CommandType } from '../../../commands/command.js'
import { StoreError } from '../../../errors.js'
import type { ActionRequest } from '../../../http/request/action-request.js'
import type { HandlerMethod } from '../../../http/request/handler-method.js'
import { DispatcherRequest } from '../../../http/request/request.js'
import { isOfUnknownClass } from '../../../http/store/stored-value.js'
import type { ActionResult } from '../../action-result.js'
import { OPTIONS } from '../../definition.js'
import { controlsOf } from '../form-controls.js'
import { KeptForm, type FormContents, type FormRecord, type InvalidSubmitCode } from './kept-form.js'
import { takesUploads } from './kept-uploads.js'
import { recordAnswer, replay, storedFailure, type StoredAnswer } from './stored-answer.js'

/** What a kept form needs of its controller. */
interface FormOwner<T extends object> {
  readonly [OPTIONS]: { readonly commandClass?: CommandType<T> }
  formBackingObject(request: ActionRequest): Awaitable<T>
}

/** For a request that has to wait before it reaches `submitOnce`: how many submits its form had had when it arrived. */
const arrivals = new WeakMap<HandlerMethod, number>()

/** Under `synchronizeOnSession`, copies of a submit wait for the session's lock. This is called before they do. */
export async function noteArrival(request: DispatcherRequest): Promise<void> {
  const record = await (await KeptForm.named(request, controlsOf(request).get('_form')))?.read()
  KeptForm.leave(request)
  if (record) arrivals.set(request.handler!, serialOf(record))
}

/**
 * Runs `submit` under its form's lock, and stores the response before the lock is freed. The form ends, unless `submit`
 * shows it again or throws.
 *
 * A repeat of a submit gets the stored response if it was waiting for the lock, or if the form has ended. A form that is
 * still open may be sent again. Any other request goes to `handleInvalidSubmit`, with a new form that knows the reason.
 */
export async function submitOnce<T extends object>(
  controller: FormOwner<T>,
  actionRequest: ActionRequest,
  steps: { submit(stored: T): Promise<ActionResult>; handleInvalidSubmit(): Awaitable<ActionResult> },
): Promise<ActionResult> {
  const request = DispatcherRequest.of(actionRequest)
  const invalid = (code: InvalidSubmitCode, contents?: FormContents): Awaitable<ActionResult> => {
    KeptForm.leave(request)
    KeptForm.of(request).replaces = { code, contents }
    return steps.handleInvalidSubmit()
  }
  const form = await KeptForm.named(request, controlsOf(request).get('_form'))
  const onArrival = await form?.read()
  if (!form || !onArrival) return invalid('formExpired')
  const digest = await digestOf(request, form.id)

  return request.store.takeTurn(form.key, async () => {
    const record = await form.read()
    if (!record) return invalid('formExpired')
    const { state, last, contents } = record
    const hasWaited = serialOf(record) !== (arrivals.get(request.handler!) ?? serialOf(onArrival))
    if (state === 'running') return invalid('formInterrupted', contents)
    if (last?.answer && last.digest === digest && (state !== 'open' || hasWaited)) return repeat(request, last.answer)
    if (state === 'done') return invalid('formSubmitted', contents)
    const stored = state === 'open' && (await storedCommand(controller, request, form))
    if (!stored) return invalid('formExpired')
    return runAndRecord(request, form, record, digest, () => steps.submit(stored), takesUploads(stored.constructor))
  })
}

/** A copy of the command that a form holds, if it holds one that the controller can use. */
export async function storedCommand<T extends object>(
  controller: FormOwner<T>,
  request: ActionRequest,
  form: KeptForm,
): Promise<T | undefined> {
  // Another process made this command. A class that only the hook names is not known here until it has run.
  if (isOfUnknownClass(form.contents.command)) await controller.formBackingObject(request)
  return form.restore(form.contents.command, controller[OPTIONS].commandClass)
}

/** Marks the form as running, runs the submit and renders its result, and stores how it ended. */
async function runAndRecord(
  request: DispatcherRequest,
  form: KeptForm,
  record: FormRecord,
  digest: string,
  submit: () => Promise<ActionResult>,
  hasUploads: boolean,
): Promise<void> {
  await Promise.all([form.markUsed(), form.write({ ...record, state: 'running' })])
  if (hasUploads) await form.uploads.renew()
  const recorded = recordAnswer(request.ctx)
  let hasReturned = false
  let answer: StoredAnswer | undefined
  let failure: { error: unknown } | undefined
  try {
    await request.handler!.respond(async () => {
      const result = await submit()
      hasReturned = true
      return result
    })
    // A repeat that gets this response follows its redirect at once, and must find the session as the submit left it.
    await request.sessions!.publish()
    answer = await recorded()
  } catch (error) {
    answer = storedFailure(error)
    failure = { error }
  }

  const last = { serial: serialOf(record) + 1, digest, answer }
  // Once the submit has returned it is not to run again, even if its view then fails.
  const hasEnded = hasReturned && !form.isShown
  try {
    if (hasEnded) await form.write({ state: form.ending ?? 'done', contents: form.remains, last })
    else await form.write({ state: 'open', contents: form.isShown ? form.contents : record.contents, last })
  } catch (error) {
    // The work is done, and a 503 would have the person do it again. The form stays marked as running.
    if (!(error instanceof StoreError) || (!hasEnded && !failure)) throw error
    request.ctx.app.emit('error', error, request.ctx)
  }
  if (hasUploads && hasEnded) form.uploads.removeAfterResponse()
  else if (hasUploads && form.isShown) await form.uploads.retain(form.shownFiles)
  if (failure) throw failure.error
}

function serialOf({ last }: FormRecord): number {
  return last?.serial ?? 0
}

/** The first request has been through the error handlers already, so a repeated failure goes past them. */
function repeat(request: DispatcherRequest, answer: StoredAnswer): void {
  try {
    replay(request.ctx, answer)
  } catch (error) {
    throw request.errors.markUnhandled(error as Error)
  }
}

/** The order of names does not count, and the two clicks of a double click may hit an image button a pixel apart. */
async function digestOf({ path, parameters, files, body, input }: DispatcherRequest, salt: string): Promise<string> {
  const values = [...parameters].map(([name, value]) => [name, /^_.*\.[xy]$/.test(name) ? '' : value] as const)
  values.sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
  const uploads = [...files].map(([field, { name, size }]) => [field, name, size])
  const hash = createHash('sha256').update(JSON.stringify([salt, path, values, uploads]))
  for (const file of files.values()) for await (const chunk of file.stream()) hash.update(chunk as Buffer)
  if (body !== undefined) hash.update(input.body?.bytes ?? JSON.stringify(body))
  return hash.digest('base64url')
}
