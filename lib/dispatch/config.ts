import type { Context, Middleware } from 'koa'
import { nameOf } from '../actions/declarations.js'
import { ErrorHandlerTable } from '../actions/error-handlers.js'
import { checkValidators, type Validator } from '../binding/validator.js'
import { EditorTable } from '../commands/editor-table.js'
import { DEFAULT_CONTEXT, overriding } from '../commands/editor.js'
import { ConfigurationError } from '../errors.js'
import { crossOriginGuard } from '../http/cross-origin.js'
import { limitsFrom, type Limits } from '../http/limits.js'
import type { UrlParameters } from '../http/request/action-request.js'
import type { DispatcherRequest, PageServices, RequestConfig } from '../http/request/request.js'
import { sessionSettings, type SessionSettings } from '../http/session/session.js'
import { MemoryStore } from '../http/store/memory-store.js'
import type { Store } from '../http/store/store.js'
import { uploadFolderFrom } from '../http/upload-folders.js'
import { messageSourceFor, type MessageSource } from '../messages/message-source.js'
import { charsetOf } from '../text/charset.js'
import { checkLists, checkOptions, quote } from '../text/wording.js'
import { ViewResolverChain } from '../views/view-resolver-chain.js'
import type { DispatcherOptions, Transaction } from './dispatcher-options.js'
import { ErrorViews } from './responding/error-views.js'
import { urlsOf } from './routing/links.js'
import { Mappings } from './routing/mappings.js'
import type { Selection } from './routing/selection.js'
import { checkInterceptors } from './steps/interceptors.js'

const OPTIONS: readonly (keyof DispatcherOptions)[] = [
  'views',
  'messages',
  'locales',
  'authenticate',
  'loginUrl',
  'authScheme',
  'userKey',
  'interceptors',
  'transaction',
  'onceSeconds',
  'advice',
  'errorViews',
  'methodOverride',
  'initBinder',
  'editors',
  'validators',
  'store',
  'sessions',
  'uploads',
  'crossOrigin',
  'limits',
  'charset',
  'timeZone',
  'batching',
]

/** The dispatchers of one application share a cookie, so by default they share a store too. */
const defaultStores = new WeakMap<object, Store>()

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
  readonly uploadFolder: string | undefined
  readonly sessions: SessionSettings
  readonly validators: readonly Validator[]
  readonly initBinder: DispatcherOptions['initBinder']
  readonly authenticate: DispatcherOptions['authenticate']
  readonly userKey: DispatcherOptions['userKey']
  readonly loginUrl: string | undefined
  readonly authScheme: string
  readonly transaction: Transaction | undefined
  readonly onceSeconds: number
  readonly advice: readonly ErrorHandlerTable[]
  readonly errorViews: ErrorViews
  readonly methodOverride: boolean
  readonly batching: boolean
  readonly interceptors: readonly Middleware[]
  readonly guardOrigin: (ctx: Context) => void
  readonly views: ViewResolverChain
  readonly mappings: Mappings
  /** Set by `explain`, which is told the action that each request would reach. No action is then called. */
  readonly dryRun?: (request: DispatcherRequest, selection: Selection) => void
  readonly #store: Store | undefined

  constructor(
    options: DispatcherOptions,
    readonly pages: PageServices,
  ) {
    checkOptions('Dispatcher', options, OPTIONS)
    checkLists('Dispatcher', options, ['advice', 'errorViews', 'editors', 'validators'])
    const { locales = ['en'], timeZone = 'UTC', charset = 'utf-8', store } = options
    for (const [type, editor] of options.editors ?? []) this.editors.register(type, undefined, editor)
    if (!Array.isArray(locales) || locales.length === 0)
      throw new ConfigurationError("locales is a list such as ['en', 'de'].")
    this.locales = locales.map((locale: string) => overriding({ locale })(DEFAULT_CONTEXT).locale)
    this.messages = messageSourceFor(options.messages, this.locales)
    this.timeZone = overriding({ timeZone })(DEFAULT_CONTEXT).timeZone
    this.charset = formCharset(charset)
    this.limits = limitsFrom(options.limits)
    this.uploadFolder = uploadFolderFrom(options.uploads)
    this.sessions = sessionSettings(options.sessions)
    checkValidators('Dispatcher', (this.validators = options.validators ?? []))
    this.initBinder = checkHook(options, 'initBinder', '(request, binder)')
    checkLoginOptions(options)
    this.authenticate = checkHook(options, 'authenticate', '(call)')
    this.userKey = checkHook(options, 'userKey', '(user)')
    this.loginUrl = options.loginUrl
    this.authScheme = options.authScheme ?? 'Bearer'
    this.transaction = checkHook(options, 'transaction', '(work, call)')
    this.onceSeconds = options.onceSeconds ?? 24 * 3600
    if (!(Number.isFinite(this.onceSeconds) && this.onceSeconds > 0))
      throw new ConfigurationError('Dispatcher: onceSeconds must be a number above 0.')
    this.advice = (options.advice ?? []).map(adviceTable)
    this.errorViews = new ErrorViews(options.errorViews)
    this.methodOverride = options.methodOverride ?? false
    this.batching = options.batching ?? true
    this.interceptors = checkInterceptors('Dispatcher', options.interceptors)
    this.guardOrigin = crossOriginGuard(options.crossOrigin)
    this.views = new ViewResolverChain(options.views)
    this.mappings = new Mappings(this)
    this.#store = store && checkStore(store)
  }

  storeFor({ app }: Context): Store {
    if (this.#store) return this.#store
    if (!defaultStores.has(app)) defaultStores.set(app, new MemoryStore())
    return defaultStores.get(app)!
  }

  url(request: DispatcherRequest, action: string | undefined, values: UrlParameters, owner?: object | string): string {
    return request.prefix + urlsOf(this.mappings, request, action, values, owner, 'link').groups[0]![0]!
  }
}

function checkHook<Name extends keyof DispatcherOptions>(
  options: DispatcherOptions,
  name: Name,
  parameters: string,
): DispatcherOptions[Name] {
  if (options[name] === undefined || typeof options[name] === 'function') return options[name]
  throw new ConfigurationError(`Dispatcher: ${name} is a function, ${parameters} => { … }.`)
}

function checkLoginOptions(options: DispatcherOptions): void {
  const { authenticate, loginUrl, authScheme } = options
  // An import that is misspelt in plain JavaScript gives undefined, which must not open every action.
  const lone = ['authenticate', 'loginUrl', 'authScheme', 'userKey'].find((name) => name in options)
  if (lone && !authenticate) throw new ConfigurationError(`Dispatcher: ${lone} needs a function as authenticate.`)
  if (loginUrl !== undefined && !/^(?:\/(?![/\\])|https?:\/\/)/.test(loginUrl))
    throw new ConfigurationError("Dispatcher: loginUrl is a path such as '/login', or a whole URL.")
  if (authScheme !== undefined && !/^[\w-]+(?: [ -~]+)?$/.test(authScheme))
    throw new ConfigurationError("Dispatcher: authScheme is a scheme such as 'Bearer', which parameters may follow.")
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
