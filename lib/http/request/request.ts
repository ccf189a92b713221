import type { Context } from 'koa'
import type { DataBinder } from '../../binding/data-binder.js'
import { SUBMISSION, type BinderConfig, type Source, type Submission } from '../../binding/submission.js'
import type { Validator } from '../../binding/validator.js'
import type { Field } from '../../commands/command.js'
import type { EditorTable } from '../../commands/editor-table.js'
import type { Upload } from '../../commands/upload.js'
import { RequestError } from '../../errors.js'
import type { MessageSource } from '../../messages/message-source.js'
import { canonicalLocale } from '../../text/locale.js'
import { quote } from '../../text/wording.js'
import { preferredLocale } from '../accept.js'
import type { ActionRequest, UrlParameters } from './action-request.js'
import type { BodySettings } from '../body/body.js'
import type { HandlerMethod } from './handler-method.js'
import { NOTHING, type PathVariables, type RequestLocation } from './location.js'
import type { Parameters } from './parameters.js'
import { RequestBinders } from './request-binders.js'
import { RequestErrors } from './request-errors.js'
import { RequestInput } from './request-input.js'
import { HostSession } from '../session/host-session.js'
import type { OwnedSession, Session, SessionAccess, SessionContext, SessionSettings } from '../session/session.js'
import { StoredSessions } from '../session/stored-session.js'
import { Records } from '../store/records.js'
import type { Store } from '../store/store.js'
import { readValue } from './request-value.js'

/** The part of a dispatcher's configuration that a request needs. */
export interface RequestConfig extends BodySettings {
  readonly editors: EditorTable
  readonly messages: MessageSource
  readonly locales: readonly string[]
  readonly timeZone: string
  readonly uploadFolder: string | undefined
  readonly sessions: SessionSettings
  readonly validators: readonly Validator[]
  readonly initBinder: ((request: ActionRequest, binder: DataBinder) => unknown) | undefined
  storeFor(ctx: Context): Store
  url(request: DispatcherRequest, action: string | undefined, values: UrlParameters, owner?: object | string): string
  formTarget(
    request: DispatcherRequest,
    action: string | undefined,
    values: UrlParameters,
    owner?: object | string,
  ): FormTarget
  readonly views: {
    readonly negotiator: { extensionOf(path: string): string | undefined }
    formatOf(request: DispatcherRequest): string
  }
}

/** The attributes of a `<form>` that reaches an action. */
export interface FormTarget {
  readonly method: 'get' | 'post'
  readonly action: string
}

/** The `ActionRequest` that a dispatcher makes. Its `location`, `input`, `binders`, `errors` and `store` each keep their own state. */
export class DispatcherRequest<Config extends RequestConfig = RequestConfig> implements ActionRequest, Submission {
  flash: Readonly<Record<string, unknown>> = NOTHING
  /** The controller and the action, once they are known. */
  handler: HandlerMethod | undefined
  readonly input: RequestInput
  readonly binders: RequestBinders = new RequestBinders()
  #errors: RequestErrors | undefined
  #locale: string | undefined
  #binderConfig: BinderConfig | undefined
  #sessions: SessionAccess | undefined
  #store: Records | undefined

  constructor(
    readonly ctx: Context,
    readonly config: Config,
    /** The mount's prefix, percent-encoded. */
    readonly prefix: string,
    public location: RequestLocation,
  ) {
    this.input = new RequestInput(ctx, config)
  }

  /** The request that a hook was given, with the members that the application does not see. */
  static of(request: ActionRequest): DispatcherRequest {
    if (request instanceof DispatcherRequest) return request
    throw new TypeError('This is not a request from a dispatcher. In tests, use koa-multiaction/testing.')
  }

  get [SUBMISSION](): true {
    return true
  }

  get method(): string {
    return this.ctx.req.method!
  }

  get path(): string {
    return this.location.path
  }

  get pathVariables(): PathVariables {
    return this.location.variables
  }

  get parameters(): Parameters {
    return this.input.parameters(this.location)
  }

  get files(): Parameters<Upload> {
    return this.input.files
  }

  get body(): unknown {
    return this.input.data
  }

  get locale(): string {
    if (this.#locale !== undefined) return this.#locale
    const { locales } = this.config
    if (locales.length === 1) return locales[0]!
    this.ctx.vary('Accept-Language')
    return (this.#locale = preferredLocale(this.ctx.get('Accept-Language'), locales) ?? locales[0]!)
  }

  set locale(locale: string) {
    const tag = canonicalLocale(String(locale))
    if (tag === undefined)
      throw new RequestError(`${quote(String(locale))} is not a locale.`, { code: 'invalidParameter' })
    this.#locale = tag
  }

  get format(): string {
    return this.config.views.formatOf(this)
  }

  get timeZone(): string {
    return this.config.timeZone
  }

  get binderConfig(): BinderConfig {
    const { editors, messages, limits } = this.config
    return (this.#binderConfig ??= { editors, messages, limits, context: this })
  }

  get errors(): RequestErrors {
    return (this.#errors ??= new RequestErrors())
  }

  get store(): Records {
    const { ctx, config } = this
    return (this.#store ??= new Records(config.storeFor(ctx), ctx, config.limits.lockSeconds))
  }

  get sessionContext(): SessionContext {
    const { ctx, config } = this
    return { ctx, records: this.store, settings: config.sessions, editors: config.editors }
  }

  /** What loads and stores the session. There is none until the request has asked for its session. */
  get sessions(): SessionAccess | undefined {
    return this.#sessions
  }

  url(action?: string, parameters: UrlParameters = NOTHING, controller?: object | string): string {
    return this.config.url(this, action, parameters ?? NOTHING, controller)
  }

  /** For the template helper `url.form`. */
  formTarget(action?: string, parameters: UrlParameters = NOTHING, controller?: object | string): FormTarget {
    return this.config.formTarget(this, action, parameters, controller)
  }

  value<T, Optional extends boolean>(name: string, field: Field<T, Optional>): never {
    return readValue(this, name, field) as never
  }

  session(options?: { create?: true }): Promise<Session & OwnedSession>
  session(options: { create: boolean }): Promise<OwnedSession | undefined>
  session(options?: { create?: boolean }): Promise<Session | undefined> {
    this.#sessions ??= this.config.sessions.isHosted
      ? new HostSession(this.sessionContext)
      : new StoredSessions(this.sessionContext)
    return this.#sessions.open(options?.create ?? true)
  }

  sources(): readonly Source[] {
    return this.input.sources(this.location, this.handler)
  }
}
