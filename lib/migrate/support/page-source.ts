import { RESERVED_NAMES } from '../jsp/nunjucks-code.js'

/** support/page.ts of the new project. */
export const PAGE_SOURCE: string = String.raw`// One request for a page: JSP's scopes and implicit objects.
import { templateHelpers, type ActionRequest, type ActionResponse, type Model, type Session } from 'koa-multiaction'
import { plain } from './el.js'

export type Scope = 'request' | 'session' | 'application'

/** What a page needs of its view resolver. */
export interface Site {
  render(view: string, variables: object): string
  safe(markup: string): unknown
  viewAt(path: string): string
  themed(code: string, locale: string): string | undefined
}

const RESERVED = new Set(
  '${RESERVED_NAMES.join(' ')}'.split(' '),
)

/** What every request shares, as a ServletContext's attributes were. */
export const applicationScope: Model = Object.create(null)

/** Templates have helpers such as "message" and "url", so a variable of such a name is "message_" or "url_" in them. */
export function variableName(name: string): string {
  return RESERVED.has(name) ? name + '_' : name
}

function record<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  return Object.assign(Object.create(null), Object.fromEntries(entries))
}

/** In EL, map.key reads an entry. A Map in the model gets its keys as properties, and so do the Maps in it. */
function withKeys(value: unknown): unknown {
  if (!(value instanceof Map)) return value
  return new Proxy(value, {
    get(map, key) {
      const member = Reflect.get(map, key)
      return typeof member === 'function' ? member.bind(map) : map.has(key) ? withKeys(map.get(key)) : member
    },
  })
}

/** A model's values, with those of the getters of its class. */
function valuesOf(model: Model): Model {
  const values = { ...model }
  for (let owner = Object.getPrototypeOf(model); owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) if (name !== 'constructor') values[name] = model[name]
  }
  return values
}

export class Page {
  readonly model: Model
  readonly helpers: ReturnType<typeof templateHelpers>
  readonly contextPath: string
  /** What else every template of this request sees. */
  globals: Model = {}
  readonly #scopes: Record<Scope, Model>
  readonly #sessionChanges = new Map<string, unknown>()
  #parameters: (readonly [string, string])[]
  #ending: (() => unknown) | undefined

  constructor(
    model: Model,
    readonly request: ActionRequest,
    readonly response: ActionResponse,
    private readonly session: Session | undefined,
    private readonly site: Site,
  ) {
    this.model = valuesOf(model)
    this.helpers = templateHelpers(this.model, request)
    this.contextPath = this.helpers.url.path('/').slice(0, -1)
    this.#parameters = [...request.parameters]
    const { action: _action, ...attributes } = request.ctx.state
    this.#scopes = {
      request: record(Object.entries({ ...attributes, ...request.flash, ...this.model })),
      session: record(session?.keys().map((key) => [key, session.get(key)]) ?? []),
      application: applicationScope,
    }
  }

  get hasEnded(): boolean {
    return this.#ending !== undefined
  }

  /** What a template starts with. A name is looked for in the model, ctx.state, the session and the application. */
  variables(): Model {
    const { request, session, application } = this.#scopes
    const attributes = Object.entries({ ...application, ...session, ...request })
    return {
      ...Object.fromEntries(attributes.map(([name, value]) => [variableName(name), withKeys(value)])),
      ...this.#implicitObjects(),
      ...this.globals,
    }
  }

  find(name: string): unknown {
    const { request, session, application } = this.#scopes
    return request[name] ?? session[name] ?? application[name]
  }

  /** Sets an attribute, or removes it if the value is missing. */
  put(scope: Scope, name: string, value: unknown): void {
    if (scope === 'session' && (value != null || name in this.#scopes.session)) this.#sessionChanges.set(name, plain(value))
    if (value == null) delete this.#scopes[scope][name]
    else this.#scopes[scope][name] = value
  }

  /** Renders another view, with more parameters before those of the request. */
  include(view: string, parameters: readonly (readonly [string, string])[], variables: object = {}): unknown {
    const outer = this.#parameters
    this.#parameters = [...parameters, ...outer]
    try {
      return this.safe(this.site.render(view, { ...this.variables(), ...variables }))
    } finally {
      this.#parameters = outer
    }
  }

  /** Leaves the template, and responds in another way. */
  end(respond: () => unknown): never {
    this.#ending = respond
    throw new Error('The page has ended.')
  }

  /** Called when the template has been rendered, or has ended. */
  async finish(): Promise<void> {
    for (const [name, value] of this.#sessionChanges) {
      if (value == null) this.session?.delete(name)
      else (await this.request.session()).set(name, value)
    }
    this.#ending?.()
  }

  /** Marks markup as safe to print. */
  safe(markup: string): unknown {
    return this.site.safe(markup)
  }

  viewAt(path: string): string {
    return this.site.viewAt(path)
  }

  themed(code: string): string | undefined {
    return this.site.themed(code, this.request.locale)
  }

  /** The request's locale, with the properties of Java's. */
  get locale(): object {
    const { language, region: country = '' } = new Intl.Locale(this.request.locale)
    return { language, country, toString: () => language + (country && '_' + country) }
  }

  #implicitObjects(): Model {
    const { ctx } = this.request
    const { contextPath, locale } = this
    const paramValues = record<string[]>([])
    for (const [name, value] of this.#parameters) (paramValues[name] ??= []).push(value)
    const cookies = [...ctx.get('Cookie').matchAll(/([^=;\s]+)="?([^;"]*)/g)].reverse()
    const requestURI = ctx.originalUrl.replace(/\?.*/s, '')
    const problem = this.model['problem'] as { status: number; detail: string } | undefined
    const request = {
      contextPath,
      locale,
      requestURI,
      requestURL: ctx.protocol + '://' + ctx.host + requestURI,
      servletPath: this.request.path,
      queryString: ctx.querystring || null,
      method: ctx.method,
      scheme: ctx.protocol,
      secure: ctx.secure,
      serverName: ctx.hostname,
      serverPort: Number(/:(\d+)$/.exec(ctx.host)?.[1] ?? (ctx.secure ? 443 : 80)),
      remoteAddr: ctx.ip,
    }
    return {
      param: record(this.#parameters.toReversed()),
      paramValues,
      header: ctx.headers,
      headerValues: record(Object.entries(ctx.headers).map(([name, value]) => [name, [value].flat()])),
      cookie: record(cookies.map(([, name = '', value]) => [name, { name, value }])),
      requestScope: this.#scopes.request,
      sessionScope: this.#scopes.session,
      applicationScope,
      pageContext: {
        request,
        response: { locale },
        servletContext: { contextPath },
        errorData: problem && { statusCode: problem.status, requestURI },
      },
      ...(problem && { exception: this.model['exception'] ?? { message: problem.detail } }),
    }
  }
}
`

/** support/jsp-views.ts of the new project. */
export const JSP_VIEWS_SOURCE: string = String.raw`// Renders the migrated templates, and gives them what a JSP had.
import { MessageSource, NunjucksViewResolver, type Model, type View } from 'koa-multiaction'
import { el } from './el.js'
import { escapeXml, fn } from './functions.js'
import { jspTags } from './jsp-tags.js'
import { Page, type Site } from './page.js'
import { springTags } from './spring-tags.js'

type Options = ConstructorParameters<typeof NunjucksViewResolver>[0]
type Environment = Parameters<NonNullable<Options['configure']>>[0]

export interface JspOptions extends Options {
  /** The folder of the old web application that became the root, such as /WEB-INF/jsp/. */
  base: string
  /** The context parameters of web.xml that pages read. */
  initParam?: Record<string, string>
  /** The base name of the bundle that spring:theme reads. */
  theme?: string
  /** The name under which pages have Spring's RequestContext. */
  requestContextAttribute?: string
}

export class JspViewResolver extends NunjucksViewResolver {
  readonly #options: JspOptions
  readonly #site: Site

  constructor(options: JspOptions) {
    const { root, prefix, suffix, base, configure } = options
    let nunjucks!: Environment
    super({
      root,
      prefix,
      suffix,
      configure(environment) {
        nunjucks = environment
        // The template of a JSP document keeps its line breaks, which are not printed.
        const safe = environment.getFilter('safe')
        environment.addFilter('compact', (markup: string) => safe(markup.replace(/>[ \t]*\n\s*</g, '><')))
        configure?.(environment)
      },
    })
    const theme = options.theme === undefined ? undefined : new MessageSource({ basename: options.theme })
    this.#options = options
    this.#site = {
      render: (view, variables) => nunjucks.render(view + '.njk', variables),
      safe: (markup) => nunjucks.getFilter('safe')(markup),
      viewAt(path) {
        const within = path.startsWith(base) ? path.slice(base.length) : path.replace(/^\/(?:WEB-INF\/)?/, '')
        return within.replace(/\.jsp[fx]?(?=\?|$)/i, '')
      },
      themed(code, locale) {
        const found = theme?.message(code, [], locale)
        return found === code ? undefined : found
      },
    }
  }

  /** A name may also be the path of the old JSP. */
  override resolve(name: string): View | undefined {
    const view = super.resolve(/\.jspx?$/.test(name) ? this.#site.viewAt(name) : name)
    if (!view) return undefined
    return {
      contentType: view.contentType,
      render: async (model, request, response) => {
        const page = new Page(model, request, response, await request.session({ create: false }), this.#site)
        page.globals = this.#globals(page)
        try {
          await view.render(page.variables(), request, response)
        } catch (error) {
          if (!page.hasEnded) throw error
        }
        await page.finish()
      },
    }
  }

  /** A template with attributes of its own below the model. A locale or a language may have another view. */
  view(name: string, attributes: Model = {}, byLocale: Record<string, View> = {}): View {
    return {
      contentType: 'text/html',
      render: async (model, request, response) => {
        const other = byLocale[request.locale] ?? byLocale[request.locale.split('-')[0]!]
        if (other) return other.render(model, request, response)
        const view = this.resolve(name)
        if (!view) throw new Error('There is no template for the view "' + name + '".')
        await view.render({ ...attributes, ...model }, request, response)
      },
    }
  }

  #globals(page: Page): Model {
    const { initParam = {}, theme, requestContextAttribute } = this.#options
    const { contextPath, locale, helpers } = page
    const requestContext = { contextPath, locale, theme: { name: theme?.split('/').at(-1) }, getMessage: helpers.message }
    return {
      el,
      fn: { ...fn, escapeXml: (value: unknown) => page.safe(escapeXml(value)) },
      jsp: jspTags(page),
      spring: springTags(page),
      initParam,
      ...(requestContextAttribute && { [requestContextAttribute]: requestContext }),
    }
  }
}
`
