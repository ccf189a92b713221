import { ConfigurationError, RequestError } from '../errors.js'
import { acceptsAnything, essenceOf, preferredType } from '../http/accept.js'
import { isReading } from '../http/caching.js'
import type { ActionRequest } from '../http/request/action-request.js'
import type { RequestLocation } from '../http/request/location.js'
import { DispatcherRequest } from '../http/request/request.js'
import { varyBy } from '../http/response.js'
import { checkOptions, quote, suggestion } from '../text/wording.js'
import { CsvView } from './data/csv-view.js'
import { JsonView, XmlView } from './data/data-views.js'
import { NunjucksViewResolver } from './templates/nunjucks-views.js'
import { isView, type View, type ViewResolver, type Views } from './view.js'

/** Options of `ContentNegotiatingViewResolver`. */
export interface NegotiationOptions {
  /** Each is asked for the view's name, and what they find is offered first. */
  views?: Views
  /** Offered for every name. Default: JSON and XML. */
  defaultViews?: readonly View[]
  /** The media types that an extension or the parameter can name. Default: `html`, `json` and `xml`. */
  mediaTypes?: Readonly<Record<string, string>>
  /** Default: `true`. */
  favorPathExtension?: boolean
  /** Whether a parameter in the query can choose. Default: `false`. */
  favorParameter?: boolean
  /** Default: `format`. */
  parameterName?: string
  ignoreAcceptHeader?: boolean
  /** For a request that states no wish. Default: the first that is offered. */
  defaultContentType?: string | null
}

const OPTIONS = [
  'views',
  'defaultViews',
  'mediaTypes',
  'favorPathExtension',
  'favorParameter',
  'parameterName',
  'ignoreAcceptHeader',
  'defaultContentType',
]
const MEDIA_TYPES = { html: 'text/html', json: 'application/json', xml: 'application/xml' }

/** Chooses among views by the path's extension, a parameter, `Accept` and a default, in that order; else 406. */
export class ContentNegotiatingViewResolver implements ViewResolver {
  /** @internal */
  readonly resolvers: readonly ViewResolver[]
  /** @internal */
  readonly defaultViews: readonly View[]
  /** @internal */
  readonly defaultContentType: string | undefined
  /** The registered media types. @internal */
  readonly mediaTypes: readonly string[]
  readonly #mediaTypes: Map<string, string>
  readonly #options: NegotiationOptions

  constructor(options: NegotiationOptions = {}) {
    checkOptions('ContentNegotiatingViewResolver', options, OPTIONS)
    this.resolvers = resolversOf(options.views)
    this.defaultViews = options.defaultViews ?? [new JsonView(), new XmlView()]
    if (!this.defaultViews.every(isView)) {
      throw new ConfigurationError('Each of defaultViews needs a contentType, such as "text/csv", and render().')
    }
    const mediaTypes = Object.entries(options.mediaTypes ?? MEDIA_TYPES)
    this.#mediaTypes = new Map(mediaTypes.map(([name, type]) => [name.toLowerCase(), type]))
    this.mediaTypes = [...new Set(mediaTypes.map(([, type]) => essenceOf(type)))]
    const { defaultContentType } = options
    this.defaultContentType = defaultContentType ? this.mediaType(defaultContentType) : undefined
    this.#options = { ...options }
  }

  async resolve(name: string, request: ActionRequest): Promise<View> {
    const offers = await this.offersFor(name, request)
    return this.select(request, offers) ?? this.despiteWish(request, offers)
  }

  /**
   * The view for a client that accepts none of the offers. A read gets a 406. Any other request may have written by now,
   * and a 406 would deny that, so it gets the first offer. @internal
   */
  despiteWish({ method }: ActionRequest, offers: readonly View[]): View {
    if (offers[0] && !isReading(method)) return offers[0]
    throw this.notAcceptable(offers.map((offer) => offer.contentType))
  }

  /** The views that `name` can be shown with, as far as the action's `produces` allows. @internal */
  async offersFor(name: string, request: ActionRequest): Promise<View[]> {
    const named = await this.#viewsNamed(name, request)
    // As in Spring, the view `report.xls` stands for `report` in that format.
    const wish = this.resolvers.length === 0 ? undefined : this.wishOf(request)
    const type = wish ? this.mediaTypes[preferredType(wish, this.mediaTypes)] : undefined
    if (type !== undefined && !named.some((view) => essenceOf(view.contentType) === type)) {
      const inFormat = await this.#viewsNamed(`${name}.${this.formatOf(type)}`, request)
      named.push(...inFormat.filter((view) => essenceOf(view.contentType) === type))
    }
    const produces = producesOf(request)
    // Only a list can be written as CSV, and an action that produces it needs no view of the application's.
    const isList = returnsList(request)
    const defaults = this.defaultViews.filter((view) => isList || !(view instanceof CsvView))
    const views = [...named, ...defaults, ...(isList && produces ? [new CsvView()] : [])].flatMap((view) =>
      withConcreteType(view, wish ?? this.#wishFor(request)),
    )
    return produces?.flatMap((one) => views.filter((view) => essenceOf(view.contentType) === one)) ?? views
  }

  /** The offer that the client prefers, if it accepts any. @internal */
  select<T extends Pick<View, 'contentType'>>(request: ActionRequest, offers: readonly T[]): T | undefined {
    const wish = this.#wishFor(request)
    return wish === ''
      ? undefined
      : offers[
          preferredType(
            wish,
            offers.map((offer) => offer.contentType),
          )
        ]
  }

  /** Throws a 406 unless the client accepts one of these types. @internal */
  checkAcceptable(request: ActionRequest, types: readonly string[]): void {
    if (
      !this.select(
        request,
        types.map((contentType) => ({ contentType })),
      )
    )
      throw this.notAcceptable(types)
  }

  /** @internal */
  notAcceptable(offers: readonly string[]): RequestError {
    const message = `This address is not served in a format that was asked for. It has: ${offers.join(', ') || 'none'}.`
    return RequestError.own(message, { status: 406, code: 'notAcceptable' })
  }

  /** The key of a media type. One that is not registered has its subtype, such as `csv`. @internal */
  formatOf(type: string): string {
    for (const [key, registered] of this.#mediaTypes) if (essenceOf(registered) === type) return key
    return type.slice(type.indexOf('/') + 1)
  }

  /** What a request asks for, written as an `Accept` header; `''` for a format that is not registered. @internal */
  wishOf(request: ActionRequest): string | undefined {
    const { ctx, path } = request
    const format = this.#formatAt(
      request instanceof DispatcherRequest ? request.location : { path, query: ctx.querystring },
    )
    if (format) return this.#mediaTypes.get(format.toLowerCase()) ?? ''
    if (this.#options.ignoreAcceptHeader) return undefined
    varyBy(ctx, 'Accept')
    const header = ctx.request.get('accept')
    return acceptsAnything(header) ? undefined : header
  }

  /** The end of a path, such as `.json`, if it names a registered type. @internal */
  extensionOf(path: string): string | undefined {
    if (this.#options.favorPathExtension === false || !path.includes('.')) return undefined
    const dot = path.lastIndexOf('.')
    // Without its extension, `/...json` would be a dot segment.
    if (dot <= path.lastIndexOf('/') + 1 || /\/\.\.?$/.test(path.slice(0, dot))) return undefined
    return this.#mediaTypes.has(path.slice(dot + 1).toLowerCase()) ? path.slice(dot) : undefined
  }

  /** The media type that the application means by `text/csv`, or by a registered name such as `csv`. @internal */
  mediaType(name: string): string {
    const type = name.includes('/') ? name : this.#mediaTypes.get(name.toLowerCase())
    if (type !== undefined) return essenceOf(type)
    throw new ConfigurationError(`${quote(name)} is not a media type. ${suggestion(name, this.#mediaTypes.keys())}`)
  }

  /** The client's wish, or else the default. A default that the action's `produces` leaves out does not count. */
  #wishFor(request: ActionRequest): string {
    const { defaultContentType: type } = this
    return this.wishOf(request) ?? (type && (producesOf(request)?.includes(type) ?? true) ? type : '*/*')
  }

  /** What each resolver has for a name. A view without a content type cannot be negotiated, and is passed over. */
  async #viewsNamed(name: string, request: ActionRequest): Promise<View[]> {
    const views: View[] = []
    for (const resolver of this.resolvers) {
      const view = await resolver.resolve(name, request)
      if (isView(view)) views.push(view)
    }
    return views
  }

  /** The format that a URL names. A forward that names none keeps that of the URL before it. */
  #formatAt(location: Pick<RequestLocation, 'path' | 'query' | 'forward'>): string | null {
    for (let at: typeof location | undefined = location; at; at = at.forward?.from) {
      const extension = this.extensionOf(at.path)
      if (extension) return extension.slice(1)
    }
    const { favorParameter, parameterName = 'format' } = this.#options
    return favorParameter ? new URLSearchParams(location.query).get(parameterName) : null
  }
}

function producesOf(request: ActionRequest): readonly string[] | undefined {
  return request instanceof DispatcherRequest ? request.handler?.action.produces : undefined
}

function returnsList(request: ActionRequest): boolean {
  const isOwnResult = request instanceof DispatcherRequest && !request.errors.handled
  return isOwnResult && request.handler?.action.declaredResult?.isList === true
}

/** A view of a type such as `application/*+xml` is offered as each type of that kind which the client names. */
function withConcreteType(view: View, wish: string): View | View[] {
  if (!view.contentType.includes('*')) return view
  const [start = '', end = ''] = essenceOf(view.contentType).replace('*/*', '*').split('*')
  const plain = start + end.slice(1)
  const named = wish
    .split(',')
    .map(essenceOf)
    .filter((type) => /^[\w.+-]+\/[\w.+-]+$/.test(type))
  const types = named.filter((type) => type.startsWith(start) && type.endsWith(end))
  return [...types, ...(end === '' ? [] : [plain])].map((contentType) => ({
    contentType,
    render: view.render.bind(view),
  }))
}

/** The resolvers that a `views` option stands for. */
export function resolversOf(views: Views = []): ViewResolver[] {
  return [views].flat().map((one) => {
    if (typeof one === 'string') return new NunjucksViewResolver({ root: one })
    if (typeof one?.resolve === 'function') return one
    throw new ConfigurationError('The option views is a folder, an object with resolve(), or an array of these.')
  })
}
