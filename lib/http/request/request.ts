import type { Context } from 'koa'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import { SUBMISSION, type BinderConfig, type Source, type Submission } from '../../binding/submission.js'
import type { Validator } from '../../binding/validator.js'
import type { EditorTable } from '../../commands/editor-table.js'
import type { Upload } from '../../commands/upload.js'
import { LoginRequiredError, RequestError } from '../../errors.js'
import type { MessageSource } from '../../messages/message-source.js'
import { canonicalLocale, isTimeZone } from '../../text/locale.js'
import { quote } from '../../text/wording.js'
import { preferredLocale } from '../accept.js'
import type { BodySettings } from '../body/body.js'
import { HostSession } from '../session/host-session.js'
import { takeReturnUrl } from '../session/return-url.js'
import type { OwnedSession, SessionAccess, SessionContext, SessionSettings } from '../session/session.js'
import { StoredSessions } from '../session/stored-session.js'
import { Records } from '../store/records.js'
import type { Store } from '../store/store.js'
import type { ActionRequest, ActionResponse, UrlParameters } from './action-request.js'
import type { Call, CurrentUser } from './call.js'
import type { HandlerMethod } from './handler-method.js'
import { NOTHING, type PathVariables, type RequestLocation } from './location.js'
import type { RequestParameters } from './parameters.js'
import { RequestBinders } from './request-binders.js'
import { RequestErrors } from './request-errors.js'
import { RequestInput } from './request-input.js'
import { RequestUser, type UserSettings } from './request-user.js'
import { readValue } from './request-value.js'

/** The part of a dispatcher's configuration that a request needs. */
export interface RequestConfig extends BodySettings, UserSettings {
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
  readonly pages: PageServices
  readonly views: {
    /** @internal */
    readonly negotiator: { extensionOf(path: string): string | undefined }
    formatOf(request: DispatcherRequest): string
  }
}

/** An action as a template names it, with the values for its URL. */
export type ActionLink = [action: string | undefined, values: UrlParameters, controller: object | string | undefined]

/** What the helpers of a page ask of the dispatcher. */
export interface PageServices {
  /** Where a form must be sent to reach an action. */
  formTarget(request: DispatcherRequest, link: ActionLink): FormTarget
  /** The hidden fields of a command's form, for `version` and `once`. */
  formState(request: DispatcherRequest, result: BindingResult, record: unknown): Record<string, string>
  /** Whether the user may call an action on a record. */
  isAllowed(
    request: DispatcherRequest,
    action: string,
    record: unknown,
    controller: object | string | undefined,
  ): boolean
  /** The hidden fields of a form that is only a button. */
  buttonState(request: DispatcherRequest, link: ActionLink, record: unknown): Record<string, string>
}

interface OpenSession {
  (options?: { create?: true }): Promise<OwnedSession>
  (options: { create: boolean }): Promise<OwnedSession | undefined>
}

/** The attributes of a `<form>` that reaches an action. */
export interface FormTarget {
  readonly method: 'get' | 'post'
  readonly action: string
}

/**
 * The `Call` that a dispatcher makes. Its `location`, `input`, `binders`, `errors` and `store` each keep their own state.
 * It does not declare `implements Call`, which would fail in a program that has added its own `record` to `ActionRequest`.
 */
export class DispatcherRequest<Config extends RequestConfig = RequestConfig> implements Submission {
  flash: Readonly<Record<string, unknown>> = NOTHING
  /** The controller and the action, once they are known. */
  handler: HandlerMethod | undefined
  /** Whether the response holds a new key of `once`. */
  hasFreshKey = false
  readonly input: RequestInput
  readonly binders: RequestBinders = new RequestBinders()
  /** There is none unless the dispatcher has `authenticate`. */
  readonly authentication: RequestUser | undefined
  #errors: RequestErrors | undefined
  #locale: string | undefined
  #timeZone: string | undefined
  /** Whether `_method` has turned a POST into another method. */
  isMethodOverridden = false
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
    this.authentication = config.authenticate && new RequestUser(config, this)
  }

  /** A request that the application hands back to us, with the members that it does not see. */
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

  get parameters(): RequestParameters {
    return this.input.parameters(this.location)
  }

  get files(): RequestParameters<Upload> {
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
      throw RequestError.own(`${quote(String(locale))} is not a locale.`, { code: 'invalidParameter' })
    this.#locale = tag
  }

  get format(): string {
    return this.config.views.formatOf(this)
  }

  get timeZone(): string {
    return this.#timeZone ?? this.config.timeZone
  }

  set timeZone(timeZone: string) {
    if (typeof timeZone !== 'string' || !isTimeZone(timeZone))
      throw RequestError.own(`${quote(String(timeZone))} is not a time zone.`, { code: 'invalidParameter' })
    this.#timeZone = timeZone
  }

  get response(): ActionResponse {
    return this.ctx.response
  }

  get record(): unknown {
    return this.handler?.record
  }

  get command(): unknown {
    return this.handler?.result?.target ?? this.handler?.command
  }

  get result(): BindingResult | undefined {
    return this.handler?.result
  }

  /** Its type includes that of a `user` which the program has added to `ActionRequest`. */
  get user(): Call['user'] {
    const { authentication } = this
    if (authentication && !authentication.value) throw new LoginRequiredError()
    return authentication?.value as Call['user']
  }

  /** Without `authenticate` it is a plain property, which a program may fill by itself. */
  set user(user: Call['user']) {
    if (this.authentication) this.authentication.value = user || undefined
    else keepOwn(this, 'user', user)
  }

  get optionalUser(): CurrentUser | undefined {
    return this.authentication ? this.authentication.value : this.user || undefined
  }

  get error(): Error | undefined {
    return this.#errors?.handled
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

  // The methods of a call are bound when they are read, so that they can be destructured.

  get url(): (action?: string, parameters?: UrlParameters, controller?: object | string) => string {
    return this.#url.bind(this)
  }

  get value(): Call['value'] {
    return readValue.bind(undefined, this) as Call['value']
  }

  get session(): OpenSession {
    return this.#session.bind(this) as OpenSession
  }

  get message(): Call['message'] {
    return this.#message.bind(this)
  }

  get returnUrl(): Call['returnUrl'] {
    return takeReturnUrl.bind(undefined, this.sessionContext)
  }

  get bytes(): Call['bytes'] {
    return this.input.bytes.bind(this.input, this.location)
  }

  sources(): readonly Source[] {
    return this.input.sources(this.location, this.handler)
  }

  nameUnbound(names: readonly string[]): void {
    const shown = [...new Set(names)].slice(0, 10).map((name) => name.slice(0, 100).replace(/[^\w.[\]()-]/g, '?'))
    this.ctx.set('Unbound-Parameters', shown.join(', '))
  }

  /** Notes the session as it is now. The function puts it back, whether or not it has been loaded yet. */
  markSession(): () => void {
    return this.config.sessions.isHosted && !this.ctx['session'] ? () => undefined : this.#access().mark()
  }

  #url(action?: string, parameters?: UrlParameters, controller?: object | string): string {
    return this.config.url(this, action, parameters ?? NOTHING, controller)
  }

  #message(code: string, ...args: unknown[]): string {
    return this.config.messages.resolve(code, args, this)
  }

  #session(options?: { create?: boolean }): Promise<OwnedSession | undefined> {
    return this.#access().open(options?.create ?? true)
  }

  #access(): SessionAccess {
    const Access = this.config.sessions.isHosted ? HostSession : StoredSessions
    return (this.#sessions ??= new Access(this.sessionContext))
  }
}

// A program may keep values of its own on the request, under names that a call has too. What it assigns hides our member
// from it, and changes nothing for the dispatcher.
const ASSIGNABLE = 'command result record error response optionalUser returnUrl message bytes url value session'
for (const name of ASSIGNABLE.split(' ')) {
  Object.defineProperty(DispatcherRequest.prototype, name, {
    set(this: object, value: unknown) {
      keepOwn(this, name, value)
    },
  })
}

function keepOwn(request: object, name: string, value: unknown): void {
  Object.defineProperty(request, name, { value, writable: true, enumerable: true, configurable: true })
}
