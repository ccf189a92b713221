import type { Awaitable } from '../../awaitable.js'
import type { ActionRequest, UrlParameters } from '../../http/request/action-request.js'
import type { CurrentUser } from '../../http/request/call.js'
import { DispatcherRequest, type ActionLink } from '../../http/request/request.js'
import type { TextContext } from '../../text/locale.js'
import { scriptElement } from '../browser-script.js'
import { filtersOf } from '../form-helpers/barred-fields.js'
import { buttonForm, type ButtonOptions } from '../form-helpers/button.js'
import { FieldIds, type Claims } from '../form-helpers/field-ids.js'
import { Labels } from '../form-helpers/field-names.js'
import { Form } from '../form-helpers/form.js'
import { Gaps } from '../form-helpers/gaps.js'
import { withLinksIntoControls, type SummaryLink } from '../form-helpers/summary-links.js'
import { contentOf, escapeHtml, html, type Attributes, type Html } from '../html.js'
import { ListHelpers } from '../lists/list-helpers.js'
import type { Model } from '../view.js'
import { nameIn, resultNamed } from './model-commands.js'
import { ShownValues } from './shown-values.js'
import { attributesIn, splitArguments, unboxed } from './template-arguments.js'
import {
  formatDate,
  formatNumber,
  isEmpty,
  type FormatDateOptions,
  type FormatNumberOptions,
} from './template-filters.js'
import { urlPath } from './url-path.js'
import { urlValues } from './url-values.js'

/** The basic helpers of a template. `PageHelpers` has all of them. */
export interface TemplateHelpers {
  /** The helpers for the command, or the binding result, that the model holds under `objectName`. */
  form(this: void, objectName?: string): Form
  /** A message in the request's locale. */
  message(this: void, code: string, ...args: unknown[]): string
  /** `request.url`. A template names another controller by the name of its class. */
  url(this: void, action?: string, parameters?: UrlParameters, controller?: object | string): string
  readonly flash: Readonly<Record<string, unknown>>
  readonly locale: string
}

/** What every template has beside its model: the basic helpers with `message.html`, `url.path`, `url.form` and `mvc`. */
export interface PageHelpers extends TemplateHelpers {
  message: MessageHelper
  url: UrlHelper
  readonly mvc: MvcHelpers
}

/** The template helper `message`. */
export interface MessageHelper {
  /** A message in the request's locale. */
  (this: void, code: string, ...args: unknown[]): string
  /** A message whose text is markup. Only the arguments are escaped. */
  html(this: void, code: string, ...args: unknown[]): Html
}

/** The template helper `url`. */
export interface UrlHelper {
  /** `request.url`. A template names another controller by the name of its class. */
  (this: void, action?: string, parameters?: UrlParameters, controller?: object | string): string
  /** The URL of a path within the mount. Parameters fill its `{name}` placeholders, and the rest join the query. */
  path(this: void, path: string, parameters?: UrlParameters): string
  /** The `method` and `action` attributes of a `<form>` that reaches an action. Throws if no form can. */
  form(this: void, action?: string, parameters?: UrlParameters, controller?: object | string): Html
  /** A whole form of one button that reaches an action, with the state that `version` and `once` need. */
  button(this: void, action: string, parameters: UrlParameters | null | undefined, options: ButtonOptions): Html
}

/** The template helper `mvc`: the request's parameters and state, and the filters as functions for other engines. */
export interface MvcHelpers {
  /** The first value of a parameter in the query or the form, as plain text. */
  param(this: void, name: string): string | undefined
  /** The request's user, if there is one. */
  readonly user: CurrentUser | undefined
  /** Whether the user may call an action. `record` is what its `load` would find; by default the page's own. */
  allowed(this: void, action?: string, record?: object | null, controller?: object | string): boolean
  /** The filters, headings and pager of the action's `ListCommand`. */
  list(this: void): ListHelpers
  /** A value of a field as text for reading. `command` is a command class, an instance, or the name of either. */
  show(this: void, command: object | string, path: string, value: unknown): string
  /** Loads the script that adds rows, searches references and asks `confirm`. An attribute may be a CSP's `nonce`. */
  script(this: void, attributes?: Attributes): Html
  /** `ctx.state`. */
  readonly state: Record<string, unknown>
  /** Prints a date in a Java pattern or style, in the request's locale and time zone. */
  formatDate(this: void, value: unknown, patternOrStyle?: string, options?: FormatDateOptions): string
  /** Prints a number in a Java pattern or style, in the request's locale. */
  formatNumber(this: void, value: unknown, patternOrStyle?: string, options?: FormatNumberOptions): string
  /** Whether a value is missing, `''`, or a collection without entries. */
  empty(this: void, value: unknown): boolean
}

/** The names under which templates find the helpers. */
export const HELPER_NAMES: readonly (keyof PageHelpers)[] = ['form', 'message', 'url', 'flash', 'locale', 'mvc']

/** The helpers of the nunjucks templates, for a `View` that renders with another engine. Call it once for each page. */
export function templateHelpers(model: Model, request: ActionRequest): PageHelpers
/** Makes `ReturnType<typeof templateHelpers>` the basic helpers, which are all that a stand-in has to implement. */
export function templateHelpers(model: Model, request: ActionRequest): TemplateHelpers
export function templateHelpers(model: Model, request: ActionRequest): PageHelpers {
  const lazy = new LazyHelpers(model, DispatcherRequest.of(request))
  const { form, message, url, flash, mvc } = lazy
  return Object.defineProperties(
    { form, message, url, flash, mvc },
    { [LAZY]: { value: lazy }, locale: LOCALE },
  ) as PageHelpers
}

const LAZY = Symbol('helpers')
const LOCALE: PropertyDescriptor = {
  enumerable: true,
  get(this: { [LAZY]: LazyHelpers }) {
    return this[LAZY].locale
  },
}

/**
 * The helpers of one page, each made when the page first asks for it.
 *
 * V8 puts a getter in a literal, and a function that is assigned to a property, into its old space. There they would keep
 * each request alive until a full collection. So the helpers are made without either.
 */
export class LazyHelpers implements PageHelpers {
  readonly #model: Model
  readonly #request: DispatcherRequest
  readonly #view: string | undefined
  #form: PageHelpers['form'] | undefined
  #message: MessageHelper | undefined
  #url: UrlHelper | undefined
  #mvc: MvcHelpers | undefined
  #links: SummaryLink[] | undefined
  #shown: ShownValues | undefined

  constructor(model: Model, request: DispatcherRequest, view?: string) {
    this.#view = view
    this.#model = model
    this.#request = request
  }

  get form(): PageHelpers['form'] {
    return (this.#form ??= formHelper(this.#model, this.#request, this.#view, (this.#links = [])))
  }

  get message(): MessageHelper {
    return (this.#message ??= messageHelper(this.#request))
  }

  get url(): UrlHelper {
    return (this.#url ??= urlHelper(this.#request))
  }

  get mvc(): MvcHelpers {
    return (this.#mvc ??= mvcHelpers(this.#request, this))
  }

  get flash(): PageHelpers['flash'] {
    return this.#request.flash
  }

  get locale(): string {
    return this.#request.locale
  }

  /** Only a view of ours has a name, and only such a view calls `finish`. */
  get shown(): ShownValues {
    return (this.#shown ??= new ShownValues(this.#model, this.#request, this.#view !== undefined))
  }

  /** Adds to a rendered page what its helpers could not know while it was written. */
  finish(rendered: string): Awaitable<string> {
    const page = this.#links?.length ? withLinksIntoControls(rendered, this.#links) : rendered
    return this.#shown ? this.#shown.complete(page) : page
  }
}

function formHelper(
  model: Model,
  request: DispatcherRequest,
  view: string | undefined,
  links: SummaryLink[],
): PageHelpers['form'] {
  const claims: Claims = new Map()
  const form: PageHelpers['form'] = (...args) => {
    const [[first], { objectName = first }] = splitArguments(args)
    const name = nameIn(model, unboxed(objectName) ?? 'command')
    const result = resultNamed(name, model, request)
    const context = {
      result,
      ids: new FieldIds(name, claims),
      labels: new Labels(result),
      gaps: new Gaps(result),
      links,
      filters: filtersOf(result, request, view),
      reserved: request.handler?.reservedParameters ?? [],
    }
    return new Form(context, request)
  }
  return unprinted(form)
}

/** A page may print `url`, meaning a key that its model lacks. That is to give nothing, and not the helper's source code. */
function unprinted<T extends object>(helper: T): T {
  helper.toString = nothing
  return helper
}

/** Whether a value is `form`, `message` or `url`. */
export function isHelper(value: unknown): boolean {
  return typeof value === 'function' && value.toString === nothing
}

function nothing(): string {
  return ''
}

function mvcHelpers(request: DispatcherRequest, page: LazyHelpers): MvcHelpers {
  const param = (name: string): string | undefined => request.parameters.get(String(name)) ?? undefined
  const allowed = (...args: unknown[]): boolean => {
    const [[action, record, owner], { controller = owner }] = splitArguments(args)
    return request.config.pages.isAllowed(
      request,
      optional(action) ?? 'handleRequest',
      optional(record),
      optional(controller),
    )
  }
  const list = (): ListHelpers => new ListHelpers(request, page.form)
  const show: MvcHelpers['show'] = (command, path, value) => page.shown.show(command, path, value)
  const script = (...args: unknown[]): Html => scriptElement(request, attributesIn(args))
  return {
    param,
    list,
    script,
    show,
    user: request.optionalUser,
    allowed,
    state: request.ctx.state,
    ...filtersFor(() => request),
  }
}

/** The filters, which take their options as an object or as keyword arguments. */
export function filtersFor(contextOf: () => TextContext): Pick<MvcHelpers, 'formatDate' | 'formatNumber' | 'empty'> {
  const filter =
    (print: (context: TextContext, value: unknown, format?: string, options?: object) => string) =>
    (...args: unknown[]): string => {
      const [[value, format, options], keywords] = splitArguments(args)
      const given = Object.entries({ ...optional<object>(options), ...keywords })
      const plain = Object.fromEntries(given.map(([name, option]) => [name, optional(option)]))
      return print(contextOf(), unboxed(value), optional<string>(format)?.toString(), plain)
    }
  return { formatDate: filter(formatDate), formatNumber: filter(formatNumber), empty: isEmpty }
}

function messageHelper(request: DispatcherRequest): MessageHelper {
  const { messages } = request.config
  const message = (code: string, ...args: unknown[]): string =>
    messages.resolve(unboxed(code) as string, args.map(unboxed), request)
  const asHtml = (code: string, ...args: unknown[]): Html =>
    html(messages.resolve(unboxed(code) as string, args, request, contentOf))
  return unprinted(Object.assign(message, { html: asHtml }))
}

function urlHelper(request: DispatcherRequest): UrlHelper {
  const linkOf = (args: unknown[]): ActionLink => {
    const [[action, parameters, owner], { controller = owner, ...keywords }] = splitArguments(args)
    return [optional(action), { ...urlValues(parameters ?? {}, request), ...keywords }, optional(controller)]
  }
  const url = (...args: unknown[]): string => request.url(...linkOf(args))
  const toPath = (...args: unknown[]): string => {
    const [[first, parameters], keywords] = splitArguments(args)
    const path = unboxed(first)
    if (typeof path !== 'string') throw new TypeError("url.path() needs a path, as in url.path('/css/site.css').")
    return urlPath(request, path, { ...urlValues(parameters ?? {}, request), ...keywords })
  }
  const form = (...args: unknown[]): Html => {
    const { method, action } = request.config.pages.formTarget(request, linkOf(args))
    return html(`method="${method}" action="${escapeHtml(action)}"`)
  }
  const button = (...args: unknown[]): Html => {
    const [[action, parameters, given], keywords] = splitArguments(args)
    const { controller, ...options } = { ...optional<ButtonOptions>(given), ...keywords }
    return buttonForm(request, linkOf([action, parameters, controller]), options)
  }
  return unprinted(Object.assign(url, { path: toPath, form, button }))
}

/** An argument that a template may leave out, or give as `none`. */
function optional<T>(argument: unknown): T | undefined {
  return (unboxed(argument) ?? undefined) as T | undefined
}
