// One request for a page: JSP's scopes and implicit objects.
import { templateHelpers, type ActionRequest, type ActionResponse, type Model, type Session } from 'koa-multiaction'
import { plain } from './el.js'

export type Scope = 'request' | 'session' | 'application'

/** What a page needs of its view resolver. */
export interface Renderer {
  render(view: string, variables: object): string
  safe(markup: string): unknown
  viewAt(path: string): string
  themed(code: string, locale: string): string | undefined
}

const RESERVED = new Set([
  // #region reserved
  'form',
  // #endregion
])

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
  for (
    let owner = Object.getPrototypeOf(model);
    owner && owner !== Object.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const name of Object.getOwnPropertyNames(owner)) if (name !== 'constructor') values[name] = model[name]
  }
  return values
}

export class Page {
  readonly model: Model
  readonly helpers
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
    private readonly renderer: Renderer,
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
    if (scope === 'session' && (value != null || name in this.#scopes.session))
      this.#sessionChanges.set(name, plain(value))
    if (value == null) delete this.#scopes[scope][name]
    else this.#scopes[scope][name] = value
  }

  /** Renders another view, with more parameters before those of the request. */
  include(view: string, parameters: readonly (readonly [string, string])[], variables: object = {}): unknown {
    const outer = this.#parameters
    this.#parameters = [...parameters, ...outer]
    try {
      return this.safe(this.renderer.render(view, { ...this.variables(), ...variables }))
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
    return this.renderer.safe(markup)
  }

  viewAt(path: string): string {
    return this.renderer.viewAt(path)
  }

  themed(code: string): string | undefined {
    return this.renderer.themed(code, this.request.locale)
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
