import { essenceOf, preferredType } from '../http/accept.js'
import { isReading } from '../http/caching.js'
import type { DispatcherRequest } from '../http/request/request.js'
import { discardAnswer, markAsData } from '../http/response.js'
import { boundedCache } from '../text/bounded-cache.js'
import { quote } from '../text/wording.js'
import { JsonView, XmlView } from './data/data-views.js'
import { sendProblem, type Problem, type ProblemFormat } from './data/problem.js'
import { NamedViewResolver, resolversByName } from './named-views.js'
import { ContentNegotiatingViewResolver, resolversOf } from './negotiation.js'
import { NunjucksViewResolver } from './templates/nunjucks-views.js'
import type { View, ViewResolver, Views } from './view.js'

/** What bears on the choice of a view, beside its name and the request. */
export interface ViewWanted {
  /** Whether the model has binding errors. */
  readonly isInvalid: boolean
  /** Whether the action has `returns`. */
  readonly isDeclared: boolean
  /** Whether the name is a default view, which the application never wrote. */
  readonly isDefault: boolean
}

const JSON_VIEW = new JsonView()
const XML_VIEW = new XmlView()
const PROBLEM_FORMATS: Record<string, ProblemFormat> = {
  'application/json': 'json',
  'application/problem+json': 'json',
  'application/xml': 'xml',
  'application/problem+xml': 'xml',
  'text/html': 'html',
  'text/xml': 'xml',
}
const PROBLEM_TYPES = Object.keys(PROBLEM_FORMATS)
const problemTypes = boundedCache(200, (wish) => PROBLEM_TYPES[preferredType(wish, PROBLEM_TYPES)])

/** The view resolvers of one dispatcher, and the choice of a format. */
export class ViewResolverChain {
  readonly resolvers: readonly ViewResolver[]
  /** The application's own, or else one by `Accept` alone, for problems and for the actions that have `produces`. */
  readonly negotiator: ContentNegotiatingViewResolver
  /** Whether the application has a negotiating resolver of its own. */
  readonly negotiates: boolean
  /** The resolvers that go by a view's name, also those inside a negotiating one. */
  readonly byName: readonly ViewResolver[]
  /** Those of `byName` that have nunjucks templates. */
  readonly templates: readonly NunjucksViewResolver[]
  /** Whether a view's name may stand for another name, or for a redirect. */
  readonly hasNamedViews: boolean
  /** The registered media types, and HTML if something has pages. */
  readonly #formats: readonly string[]
  /** The default views without a template that have had their warning. There is at most one for each action. */
  readonly #warned = new Set<string>()

  constructor(views: Views | undefined) {
    this.resolvers = resolversOf(views)
    this.negotiator =
      this.resolvers.find((resolver) => resolver instanceof ContentNegotiatingViewResolver) ??
      new ContentNegotiatingViewResolver({ views: this.resolvers, favorPathExtension: false })
    this.negotiates = this.resolvers.includes(this.negotiator)
    this.byName = resolversByName(this.resolvers)
    this.hasNamedViews = this.byName.some((resolver) => resolver instanceof NamedViewResolver)
    this.templates = this.byName.filter((resolver) => resolver instanceof NunjucksViewResolver)
    const { mediaTypes } = this.negotiator
    const lacksPages = this.byName.length > 0 && !mediaTypes.includes('text/html')
    this.#formats = lacksPages ? ['text/html', ...mediaTypes] : mediaTypes
  }

  /** The view for a name. Without any resolver, every name is JSON. */
  async viewFor(name: string, request: DispatcherRequest, wanted: ViewWanted): Promise<View> {
    const produces = request.handler?.action.produces
    const negotiates = produces !== undefined || this.negotiates
    const problem = wanted.isInvalid && negotiates ? this.#problemView(request) : undefined
    if (problem) return problem
    if (wanted.isDeclared && negotiates && this.#sentDataWithoutWish(request)) return this.dataViewFor(name, request)
    if (!produces && this.resolvers.length === 0) return JSON_VIEW

    let refusal: { negotiator: ContentNegotiatingViewResolver; offers: readonly View[] } | undefined
    for (const resolver of produces ? [this.negotiator] : this.resolvers) {
      if (resolver instanceof ContentNegotiatingViewResolver && isPlainNegotiator(resolver)) {
        const offers = await resolver.offersFor(name, request)
        if (offers.length > 0 && !offers.some(isPage)) await this.#checkMissingPage(name, request, wanted, offers)
        const view = resolver.select(request, offers)
        if (view) return view
        refusal ??= { negotiator: resolver, offers }
      } else {
        const view = await resolver.resolve(name, request)
        if (view && (!refusal?.offers.length || refusal.negotiator.select(request, [view]))) return view
      }
    }
    if (refusal?.offers.length === 0) await this.#checkMissingPage(name, request, wanted, [])
    // A write has been done, so a view that is missing altogether is the application's mistake and not the client's.
    if (!refusal || (refusal.offers.length === 0 && !isReading(request.method))) throw this.#missing(name)
    return refusal.negotiator.despiteWish(request, refusal.offers)
  }

  /** The view for a client that prefers data. */
  async dataViewFor(name: string, request: DispatcherRequest): Promise<View> {
    if (this.resolvers.length === 0 && !request.handler?.action.produces) return JSON_VIEW
    const offers = (await this.negotiator.offersFor(name, request)).filter((view) => !isPage(view))
    const type = this.#preferredType(request)
    const wished = this.negotiator.wishOf(request) && this.negotiator.select(request, offers)
    const view =
      wished ||
      (offers.find((offer) => essenceOf(offer.contentType) === type) ?? this.negotiator.select(request, offers))
    return (
      view ??
      this.negotiator.despiteWish(request, offers.length > 0 || isReading(request.method) ? offers : [JSON_VIEW])
    )
  }

  /** The page of this name, without negotiation. */
  async pageFor(name: string, request: DispatcherRequest): Promise<View> {
    const views = await this.#viewsNamed(name, request)
    if (views.length === 0) throw this.#missing(name)
    return views.find(isPage) ?? views[0]!
  }

  /** The key, such as `html` or `json`, of the format that the client prefers. */
  formatOf(request: DispatcherRequest): string {
    return this.negotiator.formatOf(this.#preferredType(request))
  }

  /** Whether the client prefers HTML, as a browser does. */
  prefersPage(request: DispatcherRequest): boolean {
    return isPage({ contentType: this.#preferredType(request) })
  }

  /** A page for a browser, XML for a client that asks for it, and JSON for all others. */
  problemFormat(request: DispatcherRequest): ProblemFormat {
    const { ctx } = request
    const named = problemTypeFor(this.negotiator.wishOf(request) ?? this.negotiator.defaultContentType)
    if (named) return PROBLEM_FORMATS[named]!
    // The URL may name a format, such as CSV, in which no problem can be written.
    ctx.vary('Accept')
    return PROBLEM_FORMATS[problemTypeFor(ctx.get('Accept')) ?? ''] ?? 'json'
  }

  /** Responds with a problem, in the format that suits the client. */
  sendProblem(request: DispatcherRequest, problem: Problem, format: ProblemFormat = this.problemFormat(request)): void {
    const { ctx } = request
    discardAnswer(ctx, problem.status)
    if (format !== 'html') markAsData(ctx, request.path, format)
    sendProblem(ctx.response, problem, format, request)
  }

  /**
   * The client's choice among the action's `produces`, or else among `mediaTypes`. If it states no wish, it gets the
   * default, else the format that it sent, else the first on offer. HTML is on offer only if something has pages,
   * and not to a client that asks only for other types.
   */
  #preferredType(request: DispatcherRequest): string {
    const { negotiator } = this
    const offers = request.handler?.action.produces ?? this.#formats
    const wish = negotiator.wishOf(request)
    const first = offers === this.#formats && this.byName.length > 0 ? 'text/html' : undefined
    const wishes =
      wish === undefined
        ? [negotiator.defaultContentType, sentTypeOf(request), first]
        : [wish, problemTypeFor(wish)?.replace(/^text\/(?=xml)|^application\/problem\+/, 'application/')]
    for (const one of wishes) {
      const index = one ? preferredType(one, offers) : -1
      if (index >= 0) return offers[index]!
    }
    const takesPage = this.byName.length > 0 && (!wish || wish.includes('html'))
    const isOffered = (contentType: string): boolean => takesPage || !isPage({ contentType })
    return offers.find(isOffered) ?? offers[0] ?? 'application/json'
  }

  #sentDataWithoutWish(request: DispatcherRequest): boolean {
    return (
      sentTypeOf(request) !== undefined && this.negotiator.wishOf(request) === undefined && !this.prefersPage(request)
    )
  }

  /** A browser accepts XML too, so for a view whose name is mistyped it would get the whole model as data. */
  async #checkMissingPage(
    name: string,
    request: DispatcherRequest,
    { isDefault }: ViewWanted,
    offers: readonly View[],
  ): Promise<void> {
    const wish = this.templates.length > 0 && (this.negotiator.wishOf(request) ?? this.negotiator.defaultContentType)
    const types = request.handler?.action.produces ?? [...offers.map((view) => view.contentType), 'text/html']
    if (!wish || types[preferredType(wish, types)] !== 'text/html') return
    if ((await this.#viewsNamed(name, request)).length > 0) return
    if (!isDefault) throw this.#missing(name)
    if (this.#warned.has(name)) return
    this.#warned.add(name)
    const remedy = "A browser gets the model as data. Add the template, or give the action produces: 'json'."
    process.emitWarning(`${this.#missing(name).message} ${remedy}`, 'ConfigurationWarning')
  }

  async #viewsNamed(name: string, request: DispatcherRequest): Promise<View[]> {
    const views: View[] = []
    for (const resolver of this.byName) {
      const view = await resolver.resolve(name, request)
      if (view) views.push(view)
    }
    return views
  }

  /** For the programs that negotiation would miss: one that asks only for a problem, or sends data and states no wish. */
  #problemView(request: DispatcherRequest): View | undefined {
    const wish = this.negotiator.wishOf(request)
    const type = problemTypeFor(wish ?? this.negotiator.defaultContentType ?? request.ctx.get('Content-Type'))
    if (!type || (wish !== undefined && !type.includes('problem'))) return undefined
    return { json: JSON_VIEW, xml: XML_VIEW, html: undefined }[PROBLEM_FORMATS[type]!]
  }

  #missing(name: string): Error {
    const places = this.templates.map((one) => ` There is no ${one.templateOf(name)} in ${one.folder.root}.`)
    return new Error(`No resolver has the view ${quote(name)}.${places.join('')}`)
  }
}

/** A subclass that overrides `resolve` is asked like any other resolver. */
function isPlainNegotiator(resolver: ContentNegotiatingViewResolver): boolean {
  return resolver.resolve === ContentNegotiatingViewResolver.prototype.resolve
}

function isPage({ contentType }: Pick<View, 'contentType'>): boolean {
  return /^(?:text\/html|application\/xhtml)/.test(contentType)
}

/** The format of a request's body, if that is JSON or XML. */
function sentTypeOf({ ctx }: DispatcherRequest): string | undefined {
  const [, format] = /[/+](json|xml)$/.exec(essenceOf(ctx.get('Content-Type'))) ?? []
  return format && `application/${format}`
}

function problemTypeFor(wish: string | undefined): string | undefined {
  return wish && problemTypes(wish)
}
