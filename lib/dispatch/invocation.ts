import type { Mappable } from '../actions/definition.js'
import type { BindingResult } from '../binding/binding-result.js'
import { essenceOf } from '../http/accept.js'
import { isReading } from '../http/caching.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { HandlerMethod } from '../http/request/handler-method.js'
import { RequestBinders } from '../http/request/request-binders.js'
import { DispatcherRequest } from '../http/request/request.js'
import type { WaitingForm } from '../http/session/return-url.js'
import type { Request } from './config.js'
import type { FormState } from './forms/form-state.js'
import type { FormUploads } from './once/form-uploads.js'
import { KeptForm } from './once/kept-form.js'
import type { InvalidSubmitCode, Submit } from './once/submit.js'
import type { MappedAction } from './routing/mapped-controller.js'
import type { Mapping } from './routing/mapping.js'

/** Why a form comes back without having run; also the code of the message that says so. */
export type Refusal = InvalidSubmitCode | 'formIncomplete' | 'recordChanged' | 'loginEnded'

/** One action being served for a request, with what its steps have found. A forward makes another for the same request. */
export class Invocation implements HandlerMethod {
  readonly defaultView: string
  record: unknown
  /** The record as `load` finds it after the action has written, if the response is to name its version. */
  latestRecord: unknown
  command: object | undefined
  result: BindingResult | undefined
  reservedParameters: readonly string[] | undefined
  /** The values of the command as they were bound. A form that comes back shows these, whatever the action made of them. */
  asBound: object | undefined
  /** Set by a workflow that responds to bad input without showing it, so that the transaction still rolls back. */
  isInputBad = false
  /** What has become of the action's work. It is `uncertain` after a commit whose end is not known. */
  work: 'undone' | 'done' | 'uncertain' = 'undone'
  /** The kept form that the request shows or submits. */
  form: KeptForm | undefined
  /** The request as a submit that is to run only once. */
  submit: Submit | undefined
  /** The `_form-state` that the request sent. */
  sentState: FormState | undefined
  /** The version and the baseline that the form holds if it is shown again. */
  basis: FormState | undefined
  /** The uploads that outlive the errors of an action with `once`. */
  uploads: FormUploads | undefined
  /** Set if the action may not run, and its form is to come back. */
  refusals: Set<Refusal> | undefined
  /** What refused a form controller's request before binding. Its workflow then runs again, only as far as binding. */
  earlyRejection: Error | undefined
  #releases: (() => Promise<void>)[] | undefined

  constructor(
    readonly request: Request,
    readonly action: MappedAction,
    readonly mapping: Mapping,
    /** The form that was sent without a login, if this GET is to show it again. */
    readonly resumed?: WaitingForm,
  ) {
    if (resumed) this.refuse('loginEnded')
    this.defaultView = action.view ?? mapping.defaultView(action.name)
  }

  /** The invocation behind a request that the application hands to a controller's method. */
  static of(request: ActionRequest): Invocation {
    const { handler } = DispatcherRequest.of(request)
    if (handler instanceof Invocation) return handler
    throw new TypeError('This request has reached no action.')
  }

  get controller(): Mappable {
    return this.mapping.mapped.controller
  }

  get actions(): HandlerMethod['actions'] {
    return this.mapping.mapped.definition.actions
  }

  get pattern(): string {
    return this.mapping.pattern
  }

  get firstPattern(): string {
    return this.mapping.mapped.patterns[0]!
  }

  /** What the browser script asks about a field. Such a request never reaches the action. */
  get question(): string | undefined {
    return this.request.ctx.req.headers['form-question'] as string | undefined
  }

  /** Whether the request stands for a write, as does the GET that shows a form which has waited for a login. */
  get isWrite(): boolean {
    return !isReading(this.request.method) || this.resumed !== undefined
  }

  /** Whether a person sent the request from a page, and so can be shown the form again. */
  get isFromPage(): boolean {
    const { request } = this
    if (this.resumed) return true
    const type = essenceOf(request.ctx.get('Content-Type'))
    const isForm = type === 'application/x-www-form-urlencoded' || type === 'multipart/form-data'
    // A program such as curl sends forms too, and accepts anything. A browser asks for HTML, or names its page's origin.
    const { accept = '', origin, 'sec-fetch-site': site } = request.ctx.req.headers
    const isBrowser = accept.includes('html') || (origin ?? site) !== undefined
    return (this.sentState !== undefined || (isForm && isBrowser)) && request.config.views.prefersPage(request)
  }

  /** Makes this the call's command, which is still to be bound. */
  takeCommand<T extends object>(command: T): T {
    this.result = undefined
    return (this.command = command)
  }

  /** Keeps the action from running. */
  refuse(reason: Refusal): void {
    ;(this.refusals ??= new Set()).add(reason)
  }

  /** Forgets what an earlier try at the action's work has found. */
  startOver(): void {
    this.record = this.latestRecord = this.command = this.result = this.asBound = this.form = undefined
    this.basis = this.sentState
    this.work = 'undone'
    this.isInputBad = false
    this.refusals?.delete('recordChanged')
    if (this.refusals?.size === 0) this.refusals = undefined
    Object.assign(this.request.binders, new RequestBinders())
  }

  /** The kept form; a new one if the request has none yet. */
  keptForm(): KeptForm {
    return (this.form ??= new KeptForm(this.request, this))
  }

  /** Waits for a lock, and holds it until `release`. `beforeRelease` runs while it is still held. */
  async hold(key: string, beforeRelease?: () => Promise<void>): Promise<void> {
    const free = await this.request.store.hold(key)
    ;(this.#releases ??= []).push(beforeRelease ? () => beforeRelease().finally(free) : free)
  }

  get holdsLocks(): boolean {
    return this.#releases !== undefined
  }

  /** Frees the locks, the latest first. */
  async release(): Promise<void> {
    const latest = this.#releases?.pop()
    await latest?.().finally(() => this.release())
  }
}
