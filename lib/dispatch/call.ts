import type { DataBinder } from '../binding/data-binder.js'
import type { Controller } from '../controllers/controller.js'
import type { ErrorHandlerTable } from '../controllers/error-handlers.js'
import { SessionRequiredError } from '../errors.js'
import { answersNotModified, setCacheHeaders } from '../http/caching.js'
import { NOTHING, type Exchange, type Target } from '../http/exchange.js'
import { discardAnswer, isAnswered } from '../http/response.js'
import type { SiteViews } from '../views/site-views.js'
import type { Model } from '../views/view.js'
import { errorOf, report, statusOf } from './failures.js'
import { intercept } from './interceptors.js'
import type { MappedAction } from './mapped-controller.js'
import type { Mapping } from './mappings.js'
import { render, type Stage } from './rendering.js'
import type { DispatcherSite } from './site.js'

/** How a request came to an address, and how it goes on to another. */
export interface Journey {
  readonly site: DispatcherSite
  readonly exchange: Exchange
  /** The model of the action that forwarded here; there is none unless one did. */
  readonly inherited?: Model
  forward(url: string, model: Model): Promise<void>
}

/** One action at work on one request: interceptors, guards, the action, its error handlers and its view. */
export class Call implements Target, Stage {
  readonly exchange: Exchange
  /** Whether `handleNoSuchAction` left the request to the next middleware. */
  hasDeclined = false

  constructor(
    private readonly journey: Journey,
    private readonly mapping: Mapping,
    readonly action: MappedAction,
  ) {
    this.exchange = journey.exchange
  }

  get controller(): Controller {
    return this.mapping.mapped.controller
  }

  get name(): string {
    return this.action.name
  }

  get pattern(): string {
    return this.mapping.pattern
  }

  get home(): string {
    return this.mapping.mapped.patterns[0]!
  }

  get produces(): readonly string[] | undefined {
    return this.action.produces
  }

  get defaultView(): string {
    return this.action.view ?? this.mapping.defaultView(this.action.name)
  }

  get views(): SiteViews {
    return this.journey.site.views
  }

  get inherited(): Model | undefined {
    return this.journey.inherited
  }

  forward(url: string, model: Model): Promise<void> {
    return this.journey.forward(url, model)
  }

  async binderFor(command: object, objectName: string): Promise<DataBinder> {
    const binder = await this.controller.createBinder(this.exchange, command)
    binder.objectName = objectName
    return binder
  }

  async run(): Promise<void> {
    const { exchange, action } = this
    exchange.address.target = this
    exchange.ctx.state['action'] = { controller: this.controller, name: action.name, request: exchange }
    try {
      await (action.interceptors.length === 0
        ? this.#act()
        : intercept(exchange.ctx, action.interceptors, () => this.#act()))
    } catch (thrown) {
      await recover(this, thrown, [this.mapping.mapped.blueprint.handlers, ...this.journey.site.advice])
    }
  }

  async respond(work: () => unknown): Promise<void> {
    const { exchange } = this
    let result: unknown
    try {
      result = await work()
    } catch (thrown) {
      return recover(this, thrown, [this.mapping.mapped.blueprint.handlers, ...this.journey.site.advice])
    }
    this.hasDeclined = result == null && this.name === 'handleNoSuchAction' && !isAnswered(exchange.ctx)
    try {
      if (!this.hasDeclined) await render(this, result)
    } catch (thrown) {
      throw (exchange.unhandled = errorOf(thrown))
    }
  }

  async #act(): Promise<void> {
    const { exchange, action } = this
    const { options } = this.mapping.mapped.blueprint
    if (options.requireSession && !(await exchange.session({ create: false }))) {
      return recover(this, new SessionRequiredError(), this.journey.site.advice)
    }
    if (action.lastModified && (await this.#isNotModified())) return
    if (this.name !== 'handleNoSuchAction') setCacheHeaders(exchange.ctx, options)
    try {
      if (action.produces) this.views.negotiator.choose(exchange, action.produces, action.produces)
      // Before any lock, so that a slow client holds up no one else.
      if (exchange.hasUnreadBody) await exchange.readBody()
    } catch (thrown) {
      return this.respond(() => Promise.reject(errorOf(thrown)))
    }
    const session = options.synchronizeOnSession && (await exchange.session({ create: false }))
    if (!session) return this.respond(() => action.run(exchange))
    await action.beforeWaiting?.(exchange)
    await exchange.lock(`turn:${session.owner}`, async () => {
      await exchange.sessions!.refresh()
      // The request before this one may have ended the session.
      if (options.requireSession && !(await exchange.session({ create: false }))) {
        return recover(this, new SessionRequiredError(), this.journey.site.advice)
      }
      try {
        await this.respond(() => action.run(exchange))
      } finally {
        await exchange.sessions!.commit()
      }
    })
  }

  /** A page that shows a flash message, or another action's model, is not the one that the client has. */
  async #isNotModified(): Promise<boolean> {
    const { exchange, action } = this
    const isRead = exchange.method === 'GET' || exchange.method === 'HEAD'
    if (!isRead || exchange.flash !== NOTHING || this.inherited) return false
    if (action.needsSession && !(await exchange.session({ create: false }))) return false
    try {
      const modified = await action.lastModified!(exchange)
      const date = typeof modified === 'number' && modified >= 0 ? new Date(modified) : modified
      return date instanceof Date && !Number.isNaN(date.getTime()) && answersNotModified(exchange.ctx, date)
    } catch (error) {
      // The time is then not known. If the cause lasts, the action meets it too, and a handler gets it.
      report(exchange.ctx, error)
      return false
    }
  }
}

/** Answers with the first of `tables` that handles the error. No error is offered twice, nor one that a handler throws. */
export async function recover(stage: Stage, thrown: unknown, tables: readonly ErrorHandlerTable[]): Promise<void> {
  const { exchange } = stage
  const { ctx } = exchange
  const error = errorOf(thrown)
  const isOpen = error !== exchange.unhandled && !ctx.res.headersSent
  const handler = isOpen ? tables.map((table) => table.find(error)).find(Boolean) : undefined
  if (!handler) throw (exchange.unhandled = error)
  try {
    discardAnswer(ctx, statusOf(error))
    // As Koa does for `ctx.throw(401, { headers })`.
    const { expose, headers } = error as { expose?: boolean; headers?: Record<string, string> }
    if (expose === true && headers) ctx.set(headers)
    await render(stage, await handler(exchange, ctx.response, error))
  } catch (failure) {
    exchange.unhandled = errorOf(failure)
    // The handler's own failure must not hide what it was called for.
    if (exchange.unhandled !== error && statusOf(error) >= 500 && statusOf(exchange.unhandled) >= 500)
      report(ctx, error)
    throw exchange.unhandled
  }
  if (ctx.status >= 500) report(ctx, error)
}
