import type { DispatcherRequest } from '../http/request/request.js'
import { preferredType } from '../http/accept.js'
import { boundedCache } from '../text/bounded-cache.js'
import { quote } from '../text/wording.js'
import { JsonView, XmlView } from './data/data-views.js'
import { ContentNegotiatingViewResolver, resolversOf } from './negotiation.js'
import { NunjucksViewResolver } from './templates/nunjucks-views.js'
import type { ProblemFormat } from './data/problem.js'
import type { View, ViewResolver, Views } from './view.js'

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

/** The views of one dispatcher. */
export class ViewResolverChain {
  readonly resolvers: readonly ViewResolver[]
  /** The application's own, or else one by `Accept` alone, for problems and for the actions that have `produces`. */
  readonly negotiator: ContentNegotiatingViewResolver

  constructor(views: Views | undefined) {
    this.resolvers = resolversOf(views)
    this.negotiator =
      this.resolvers.find((resolver) => resolver instanceof ContentNegotiatingViewResolver) ??
      new ContentNegotiatingViewResolver({ views: this.resolvers, favorPathExtension: false })
  }

  /** Whether the application has a negotiating resolver of its own. */
  get negotiates(): boolean {
    return this.resolvers.includes(this.negotiator)
  }

  /** Every resolver of nunjucks templates, also those inside a negotiating one. */
  get templates(): NunjucksViewResolver[] {
    const all = new Set([...this.resolvers, ...this.negotiator.resolvers])
    return [...all].filter((resolver) => resolver instanceof NunjucksViewResolver)
  }

  /** The view for a name. Without any resolver, every name is JSON. `isInvalid` says that the model has errors. */
  async viewFor(name: string, request: DispatcherRequest, isInvalid = false): Promise<View> {
    const produces = request.handler?.action.produces
    const problem = isInvalid && (produces !== undefined || this.negotiates) ? this.#problemView(request) : undefined
    if (problem) return problem
    if (produces) return this.negotiator.resolve(name, request)
    if (this.resolvers.length === 0) return JSON_VIEW
    for (const resolver of this.resolvers) {
      const view = await resolver.resolve(name, request)
      if (view) return view
    }
    const places = this.templates.map((one) => ` There is no ${one.templateOf(name)} in ${one.folder.root}.`)
    throw new Error(`No resolver has the view ${quote(name)}.${places.join('')}`)
  }

  /** A page for a browser, XML for a client that asks for it, and JSON for all others. */
  problemFormat(request: DispatcherRequest): ProblemFormat {
    const { ctx } = request
    const named = problemTypeFor(this.negotiator.wishOf(request) ?? this.negotiator.defaultContentType)
    if (named) return PROBLEM_FORMATS[named]!
    // The address may name a format, such as CSV, in which no problem can be written.
    ctx.vary('Accept')
    return PROBLEM_FORMATS[problemTypeFor(ctx.get('Accept')) ?? ''] ?? 'json'
  }

  /** For the programs that negotiation would miss: one that asks only for a problem, or sends data and states no wish. */
  #problemView(request: DispatcherRequest): View | undefined {
    const wish = this.negotiator.wishOf(request)
    const type = problemTypeFor(wish ?? this.negotiator.defaultContentType ?? request.ctx.get('Content-Type'))
    if (!type || (wish !== undefined && !type.includes('problem'))) return undefined
    return { json: JSON_VIEW, xml: XML_VIEW, html: undefined }[PROBLEM_FORMATS[type]!]
  }
}

function problemTypeFor(wish: string | undefined): string | undefined {
  return wish && problemTypes(wish)
}
