import type { Context } from 'koa'
import { after, type Awaitable } from '../awaitable.js'
import type { DataBinder } from '../binding/data-binder.js'
import { SUBMISSION, type Source, type Submission, type Surroundings } from '../binding/submission.js'
import type { Validator } from '../binding/validator.js'
import type { CommandType } from '../commands/command.js'
import type { EditorTable } from '../commands/editor-table.js'
import type { Upload } from '../commands/upload.js'
import { RequestError } from '../errors.js'
import type { MessageSource } from '../messages/message-source.js'
import { canonicalLocale } from '../text/locale.js'
import { quote } from '../text/wording.js'
import { essenceOf, preferredLocale } from './accept.js'
import type { ActionRequest, UrlParameters } from './action-request.js'
import { unsupported } from './body/body-errors.js'
import { hasBody, readBody, type Body, type BodySettings } from './body/body.js'
import { HostSession } from './session/host-session.js'
import { limitExceeded } from './limits.js'
import { PairList, type Parameters } from './parameters.js'
import { originalPath } from './paths.js'
import type { OwnedSession, Session, SessionAccess, SessionSettings, SessionSurroundings } from './session/session.js'
import type { Records } from './store/store.js'
import { StoredSessions } from './session/stored-session.js'
import { parseUrlencoded, type Pair } from './body/urlencoded.js'

/** What all the requests of one dispatcher share. */
export interface Site extends BodySettings {
  readonly editors: EditorTable
  readonly messages: MessageSource
  readonly locales: readonly string[]
  readonly timeZone: string
  readonly sessions: SessionSettings
  readonly validators: readonly Validator[]
  readonly initBinder: ((request: ActionRequest, binder: DataBinder) => unknown) | undefined
  recordsFor(ctx: Context): Records
  link(
    exchange: Exchange,
    action: string | undefined,
    parameters: UrlParameters,
    controller: object | string | undefined,
  ): string
}

/** Where a request is going. A forward gives it another for a while. */
export interface Address {
  readonly path: string
  readonly query: string
  /** The extension, such as `.json`, if content negotiation knows it. */
  readonly extension: string | undefined
  /** The address that forwarded to this one. */
  from?: Address
  variables: Readonly<Record<string, string>>
  /** The mapping and the action that took the request, once they are known. */
  target?: Target
  queryPairs?: readonly Pair[]
  parameters?: Parameters
  /** Names that steer a form, such as `_page`, which must not act as markers on a field named `page`. */
  controls?: readonly string[]
}

/** What the inner layers may ask of the action that serves a request. */
export interface Target {
  readonly controller: object
  readonly name: string
  readonly pattern: string
  /** The controller's first pattern, which tells it from every other, in any process. */
  readonly home: string
  /** The view for a bare model. */
  readonly defaultView: string
  readonly produces: readonly string[] | undefined
  /** The view and the command that the action declares, and which fields a request may and must set. */
  readonly action: {
    readonly view?: string
    readonly command?: CommandType
    readonly allowedFields?: readonly string[]
    readonly requiredFields?: readonly string[]
  }
  /** A binder with the controller's editors, to print a command that was not bound. */
  binderFor(command: object, objectName: string): Promise<DataBinder>
  /** Runs `work` and writes its answer to the response, or that of the handler for its error. */
  respond(work: () => unknown): Awaitable<void>
}

/** The value of `pathVariables` and `flash` when there are none. */
export const NOTHING: Readonly<Record<string, never>> = Object.freeze({})

/** One request on its way through a dispatcher: the public `ActionRequest`, and the state behind it. */
export class Exchange implements ActionRequest, Submission {
  flash: Readonly<Record<string, unknown>> = NOTHING
  /** The body, once it has been read. */
  content: Body | undefined
  /** The binder of the command that this request bound last. */
  binder: DataBinder | undefined
  /** The binders that print the bare commands of the model at hand. */
  printers: Map<string, DataBinder> | undefined
  /** An error that is on its way out: no handler took it, or none may. */
  unhandled: Error | undefined
  /** The view's name and the model that were rendered last. */
  shown: { readonly view: string | undefined; readonly model: object } | undefined
  #locale: string | undefined
  #data: unknown
  #surroundings: Surroundings | undefined
  #sessions: SessionAccess | undefined
  #locks: Set<string> | undefined

  constructor(
    readonly ctx: Context,
    readonly site: Site,
    /** The mount's prefix, percent-encoded. */
    readonly prefix: string,
    public address: Address,
  ) {}

  /** The exchange behind a request that a dispatcher made. */
  static of(request: ActionRequest): Exchange {
    if (request instanceof Exchange) return request
    throw new TypeError('This is not a request from a dispatcher. In tests, use koa-multiaction/testing.')
  }

  get [SUBMISSION](): true {
    return true
  }

  get method(): string {
    return this.ctx.req.method!
  }

  get path(): string {
    return this.address.path
  }

  /** The whole path as the client sent it, whatever has rewritten or forwarded the request since. */
  get sentPath(): string {
    return originalPath(this.ctx)
  }

  get pathVariables(): Readonly<Record<string, string>> {
    return this.address.variables
  }

  get parameters(): Parameters {
    return (this.address.parameters ??= new PairList([
      ...this.#query(),
      ...(this.content?.pairs?.filter(isText) ?? []),
    ]))
  }

  get files(): Parameters<Upload> {
    return new PairList(this.content?.pairs?.filter((pair): pair is Pair<Upload> => !isText(pair)) ?? [])
  }

  get body(): unknown {
    return (this.#data ??= this.content?.data?.())
  }

  get locale(): string {
    if (this.#locale !== undefined) return this.#locale
    const { locales } = this.site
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

  get timeZone(): string {
    return this.site.timeZone
  }

  get surroundings(): Surroundings {
    const { editors, messages, limits } = this.site
    return (this.#surroundings ??= { editors, messages, limits, context: this })
  }

  get sessionSurroundings(): SessionSurroundings {
    const { ctx, site } = this
    return { ctx, records: site.recordsFor(ctx), settings: site.sessions, editors: site.editors }
  }

  /** The way to the session, if the request has asked for it. */
  get sessions(): SessionAccess | undefined {
    return this.#sessions
  }

  /** Whether there is a body that `readBody` has yet to read. */
  get hasUnreadBody(): boolean {
    return !this.content && hasBody(this.ctx)
  }

  url(action?: string, parameters: UrlParameters = NOTHING, controller?: object | string): string {
    return this.site.link(this, action, parameters ?? NOTHING, controller)
  }

  session(options?: { create?: true }): Promise<Session & OwnedSession>
  session(options: { create: boolean }): Promise<OwnedSession | undefined>
  session(options?: { create?: boolean }): Promise<Session | undefined> {
    this.#sessions ??= this.site.sessions.isHosted
      ? new HostSession(this.ctx)
      : new StoredSessions(this.sessionSurroundings)
    return this.#sessions.open(options?.create ?? true)
  }

  readBody(): Awaitable<void> {
    return after(readBody(this.ctx, this.site), (content) => {
      const { limits } = this.site
      this.content = content
      this.address.parameters = undefined
      if (content.values + (this.address.query === '' ? 0 : this.#query().length) > limits.parameters) {
        throw limitExceeded('The number of values', 'parameters', limits)
      }
    })
  }

  sources(): readonly Source[] {
    const { content, pathVariables } = this
    if (content && !content.source) {
      const type = essenceOf(this.ctx.get('Content-Type'))
      throw unsupported(
        `A body ${type ? `of type ${quote(type)}` : 'without a Content-Type'} cannot be read. Send a form, JSON or XML.`,
      )
    }
    const sources: Source[] = this.address.query === '' ? [] : [{ pairs: this.#query() }]
    if (content) sources.push(content.source!)
    if (pathVariables !== NOTHING) sources.push({ pairs: Object.entries(pathVariables), ambient: true })
    const { controls } = this.address
    return controls ? sources.map((source) => without(controls, source)) : sources
  }

  /** Runs `work` under a lock in the store. A forward may ask again for one that this request holds. */
  async lock<T>(key: string, work: () => Promise<T>): Promise<T> {
    const held = (this.#locks ??= new Set())
    if (held.has(key)) return work()
    held.add(key)
    try {
      return await this.site.recordsFor(this.ctx).lock(key, work)
    } finally {
      held.delete(key)
    }
  }

  #query(): readonly Pair[] {
    const { charset, limits } = this.site
    return (this.address.queryPairs ??= parseUrlencoded(this.address.query, { fallback: charset, limits }))
  }
}

function without(names: readonly string[], source: Source): Source {
  if ('pairs' in source) return { ...source, pairs: source.pairs.filter(([name]) => !names.includes(name)) }
  if (!('data' in source) || typeof source.data !== 'object' || !source.data || Array.isArray(source.data))
    return source
  return { ...source, data: Object.fromEntries(Object.entries(source.data).filter(([name]) => !names.includes(name))) }
}

function isText(pair: Pair<unknown>): pair is Pair {
  return typeof pair[1] === 'string'
}
