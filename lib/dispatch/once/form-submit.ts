import { StoreError } from '../../errors.js'
import { controlsOf } from '../../http/request/form-controls.js'
import { KeptForm, type FormRecord } from './kept-form.js'
import { takesUploads } from './kept-uploads.js'
import type { StoredAnswer } from './stored-answer.js'
import { digestOf, Submit, type InvalidSubmitCode, type SubmitHost } from './submit.js'

/**
 * The submit of a kept form, which runs under the form's lock. The form ends, unless the submit shows it again or fails.
 * A form that is still open may be sent again.
 */
export class FormSubmit extends Submit {
  readonly form: KeptForm
  /** How many submits the form had had when this request arrived. */
  readonly #serialOnArrival: number
  #turn: Promise<boolean> | undefined
  #record: FormRecord | undefined
  #hasUploads = false

  private constructor(host: SubmitHost, form: KeptForm, onArrival: FormRecord) {
    super(host)
    this.form = form
    this.#serialOnArrival = serialOf(onArrival)
  }

  /** The submit of the form that the request names in `_form`, if its session has that. Call it before any wait for a lock. */
  static async arrive(host: SubmitHost): Promise<FormSubmit | undefined> {
    const form = await KeptForm.named(host.request, host, controlsOf(host.request).get('_form'))
    const record = await form?.read()
    return form && record && new FormSubmit(host, form, record)
  }

  /** A repeat is left to the workflow, so that a controller's `handleRequest` sees every request. */
  takeTurn(): Promise<boolean> {
    return (this.#turn ??= this.#lockAndRead())
  }

  /** Whether the request may run, or why not. The form is put back to what the store holds, for each try of a transaction. */
  verdict(): 'run' | 'repeated' | InvalidSubmitCode {
    const record = this.#record
    if (!record) return 'formExpired'
    this.form.reopen()
    this.form.contents = { ...record.contents }
    return this.verdictOn(record, serialOf(record) !== this.#serialOnArrival)
  }

  /** Marks the form as running, so that it is not run again if this process dies. */
  async markRunning(command: object): Promise<void> {
    if (this.isRunning) return
    const { form } = this
    await Promise.all([form.markUsed(), form.write({ ...this.#record!, state: 'running' })])
    this.#hasUploads = takesUploads(command.constructor)
    if (this.#hasUploads) await form.uploads.renew()
    this.start()
  }

  protected async end(answer: StoredAnswer | undefined, hasFailed: boolean): Promise<void> {
    const { form } = this
    const { request, work } = this.host
    if (work === 'uncertain') return
    const last = { serial: serialOf(this.#record!) + 1, digest: this.digest, answer }
    // Once the work is done it is not to run again, even if its view then fails.
    const hasEnded = work === 'done' && !form.isShown
    try {
      if (hasEnded) await form.write({ state: form.ending ?? 'done', contents: form.remains, last })
      else await form.write({ state: 'open', contents: form.isShown ? form.contents : this.#record!.contents, last })
    } catch (error) {
      // The work is done, and a 503 would have the person do it again. The form stays marked as running.
      if (!(error instanceof StoreError) || (!hasEnded && !hasFailed)) throw error
      request.ctx.app.emit('error', error, request.ctx)
    }
    if (this.#hasUploads && hasEnded) form.uploads.removeAfterResponse()
    else if (this.#hasUploads && form.isShown) await form.uploads.retain(form.shownFiles)
  }

  async #lockAndRead(): Promise<boolean> {
    this.digest = await digestOf(this.host.request, this.form.id)
    await this.host.hold(this.form.key)
    this.#record = await this.form.read()
    return true
  }
}

function serialOf({ last }: FormRecord): number {
  return last?.serial ?? 0
}
