import type { Exchange } from '../http/exchange.js'
import { preferredType } from '../http/accept.js'
import { quote } from '../text/wording.js'
import { JsonView } from './data-views.js'
import { ContentNegotiatingViewResolver, resolversOf } from './negotiation.js'
import { NunjucksViewResolver } from './nunjucks-views.js'
import type { ProblemFormat } from './problem.js'
import type { View, ViewResolver, Views } from './view.js'

const JSON_VIEW = new JsonView()
const PROBLEM_FORMATS: Record<string, ProblemFormat> = {
  'application/json': 'json',
  'application/problem+json': 'json',
  'application/xml': 'xml',
  'application/problem+xml': 'xml',
  'text/html': 'html',
  'text/xml': 'xml',
}
const PROBLEM_TYPES = Object.keys(PROBLEM_FORMATS)

/** The views of one dispatcher. */
export class SiteViews {
  readonly resolvers: readonly ViewResolver[]
  /** The application's own, or else one by `Accept` alone, for problems and for the actions that have `produces`. */
  readonly negotiator: ContentNegotiatingViewResolver

  constructor(views: Views | undefined) {
    this.resolvers = resolversOf(views)
    this.negotiator =
      this.resolvers.find((resolver) => resolver instanceof ContentNegotiatingViewResolver) ??
      new ContentNegotiatingViewResolver({ views: this.resolvers, favorPathExtension: false })
  }

  /** Every resolver of nunjucks templates, also those inside a negotiating one. */
  get templates(): NunjucksViewResolver[] {
    const all = new Set([...this.resolvers, ...this.negotiator.resolvers])
    return [...all].filter((resolver) => resolver instanceof NunjucksViewResolver)
  }

  /** The view for a name. Without any resolver, every name is JSON. */
  viewFor(name: string, exchange: Exchange): View | Promise<View> {
    if (exchange.address.target?.produces) return this.negotiator.resolve(name, exchange)
    return this.resolvers.length === 0 ? JSON_VIEW : this.#resolve(name, exchange)
  }

  /** A page for a browser, XML for a client that asks for it, and JSON for all others. */
  problemFormat(exchange: Exchange): ProblemFormat {
    const wish = this.negotiator.wishOf(exchange)
    const type =
      wish === undefined ? undefined : PROBLEM_TYPES[preferredType(wish || exchange.ctx.get('Accept'), PROBLEM_TYPES)]
    return type === undefined ? 'json' : PROBLEM_FORMATS[type]!
  }

  async #resolve(name: string, exchange: Exchange): Promise<View> {
    for (const resolver of this.resolvers) {
      const view = await resolver.resolve(name, exchange)
      if (view) return view
    }
    const places = this.templates.map((one) => ` There is no ${one.templateOf(name)} in ${one.folder.root}.`)
    throw new Error(`No resolver has the view ${quote(name)}.${places.join('')}`)
  }
}
