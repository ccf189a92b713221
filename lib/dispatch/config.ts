import type { Context, Middleware } from 'koa'
import { checkValidators, type Validator } from '../binding/validator.js'
import { EditorTable } from '../commands/editor-table.js'
import { DEFAULT_CONTEXT, overriding } from '../commands/editor.js'
import { nameOf } from '../controllers/declarations.js'
import type { DispatcherOptions } from '../controllers/dispatcher-options.js'
import { ErrorHandlerTable } from '../controllers/error-handlers.js'
import { ConfigurationError } from '../errors.js'
import type { UrlParameters } from '../http/request/action-request.js'
import { crossOriginGuard } from '../http/cross-origin.js'
import type { DispatcherRequest, RequestConfig } from '../http/request/request.js'
import { limitsFrom, type Limits } from '../http/limits.js'
import { MemoryStore } from '../http/store/memory-store.js'
import { sessionSettings, type SessionSettings } from '../http/session/session.js'
import { Records, type Store } from '../http/store/store.js'
import { BUILT_IN_MESSAGES, MessageSource } from '../messages/message-source.js'
import { charsetOf } from '../text/charset.js'
import { checkLists, checkOptions, quote } from '../text/wording.js'
import { ViewResolverChain } from '../views/view-resolver-chain.js'
import { checkInterceptors } from './interceptors.js'
import { linkTo } from './routing/links.js'
import { Mappings } from './routing/mappings.js'
import type { Selection } from './routing/selection.js'

const OPTIONS: readonly (keyof DispatcherOptions)[] = [
  'views',
  'messages',
  'locales',
  'interceptors',
  'advice',
  'initBinder',
  'editors',
  'validators',
  'store',
  'sessions',
  'crossOrigin',
  'limits',
  'charset',
  'timeZone',
]

/** The dispatchers of one application share a cookie, so by default they share a store too. */
const defaultRecords = new WeakMap<object, Records>()

/** A request within the dispatcher, which knows the whole configuration. */
export type Request = DispatcherRequest<DispatcherConfig>

/** A dispatcher's options, checked and with their defaults, and its mappings. */
export class DispatcherConfig implements RequestConfig {
  readonly editors: EditorTable = new EditorTable()
  readonly messages: MessageSource
  readonly locales: readonly string[]
  readonly timeZone: string
  readonly charset: string
  readonly limits: Limits
  readonly sessions: SessionSettings
  readonly validators: readonly Validator[]
  readonly initBinder: DispatcherOptions['initBinder']
  readonly advice: readonly ErrorHandlerTable[]
  readonly interceptors: readonly Middleware[]
  readonly guardOrigin: (ctx: Context) => void
  readonly views: ViewResolverChain
  readonly mappings: Mappings
  /** Set by `explain`, which is told the action that each request would reach. No action is then called. */
  readonly dryRun?: (request: DispatcherRequest, selection: Selection) => void
  readonly #records: Records | undefined

  constructor(options: DispatcherOptions) {
    checkOptions('Dispatcher', options, OPTIONS)
    checkLists('Dispatcher', options, ['advice', 'editors', 'validators'])
    const { messages = BUILT_IN_MESSAGES, locales = ['en'], timeZone = 'UTC', charset = 'utf-8', store } = options
    for (const [type, editor] of options.editors ?? []) this.editors.register(type, undefined, editor)
    this.messages = messages instanceof MessageSource ? messages : new MessageSource({ basename: messages })
    if (!Array.isArray(locales) || locales.length === 0)
      throw new ConfigurationError("locales is a list such as ['en', 'de'].")
    this.locales = locales.map((locale: string) => overriding({ locale })(DEFAULT_CONTEXT).locale)
    this.timeZone = overriding({ timeZone })(DEFAULT_CONTEXT).timeZone
    this.charset = formCharset(charset)
    this.limits = limitsFrom(options.limits)
    this.sessions = sessionSettings(options.sessions)
    checkValidators('Dispatcher', (this.validators = options.validators ?? []))
    if (options.initBinder !== undefined && typeof options.initBinder !== 'function')
      throw new ConfigurationError('Dispatcher: initBinder is a function, (request, binder) => { … }.')
    this.initBinder = options.initBinder
    this.advice = (options.advice ?? []).map(adviceTable)
    this.interceptors = checkInterceptors('Dispatcher', options.interceptors)
    this.guardOrigin = crossOriginGuard(options.crossOrigin)
    this.views = new ViewResolverChain(options.views)
    this.mappings = new Mappings(this)
    this.#records = store && new Records(checkStore(store))
  }

  recordsFor({ app }: Context): Records {
    if (this.#records) return this.#records
    if (!defaultRecords.has(app)) defaultRecords.set(app, new Records(new MemoryStore()))
    return defaultRecords.get(app)!
  }

  url(request: DispatcherRequest, action: string | undefined, values: UrlParameters, owner?: object | string): string {
    return linkTo(this.mappings, request, action, values, owner)
  }
}

function formCharset(label: string): string {
  const charset = charsetOf(label)
  if (charset !== undefined && !charset.startsWith('utf-16')) return charset
  throw new ConfigurationError(`${quote(label)} is not a charset that forms can have. Write it like "utf-8" or "gbk".`)
}

function adviceTable(advice: object): ErrorHandlerTable {
  if (typeof advice === 'function') throw new ConfigurationError(`advice lists objects. Write new ${advice.name}().`)
  const table = new ErrorHandlerTable(advice)
  if (!table.isEmpty) return table
  throw new ConfigurationError(`advice: ${nameOf(advice)} handles no errors. Declare a method with @handles().`)
}

function checkStore(store: Store): Store {
  if ((['get', 'set', 'delete', 'lock'] as const).every((name) => typeof store[name] === 'function')) return store
  throw new ConfigurationError(
    'A store needs get(), set(), delete() and lock(). For Redis write new RedisStore(client).',
  )
}
