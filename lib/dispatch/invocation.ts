import type { Mappable } from '../actions/definition.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { HandlerMethod } from '../http/request/handler-method.js'
import { DispatcherRequest } from '../http/request/request.js'
import type { Request } from './config.js'
import { KeptForm } from './once/kept-form.js'
import type { Submit } from './once/submit.js'
import type { MappedAction } from './routing/mapped-controller.js'
import type { Mapping } from './routing/mapping.js'

/** One action being served for a request, with what its steps have found. A forward makes another for the same request. */
export class Invocation implements HandlerMethod {
  readonly defaultView: string
  record: unknown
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
  #releases: (() => Promise<void>)[] | undefined

  constructor(
    readonly request: Request,
    readonly action: MappedAction,
    readonly mapping: Mapping,
  ) {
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
