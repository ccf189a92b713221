import { isPending, type Awaitable } from '../awaitable.js'
import { BindingError, refusalOf, type BindingResult } from '../binding/binding-result.js'
import type { DataBinder } from '../binding/data-binder.js'
import { Refusal } from '../controllers/blueprint.js'
import type { Controller } from '../controllers/controller.js'
import type { ErrorHandlerTable } from '../controllers/error-handlers.js'
import { SessionRequiredError } from '../errors.js'
import { answersNotModified, setCacheHeaders } from '../http/caching.js'
import { NOTHING, type Exchange, type Target } from '../http/exchange.js'
import { discardAnswer, isAnswered } from '../http/response.js'
import { problemOf } from '../views/data/problem.js'
import type { SiteViews } from '../views/site-views.js'
import type { Model } from '../views/view.js'
import { answerProblem, errorOf, report, statusOf } from './failures.js'
import { intercept } from './interceptors.js'
import type { MappedAction } from './routing/mapped-controller.js'
import type { Mapping } from './routing/mappings.js'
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

  run(): Awaitable<void> {
    const { exchange, action } = this
    exchange.address.target = this
    exchange.ctx.state['action'] = { controller: this.controller, name: action.name, request: exchange }
    const { requireSession, synchronizeOnSession } = this.mapping.mapped.blueprint.options
    const isGuarded = action.interceptors.length > 0 || action.lastModified || requireSession || synchronizeOnSession
    return isGuarded ? this.#runGuarded() : this.#act()
  }

  respond(work: (exchange: Exchange) => unknown): Awaitable<void> {
    let result: unknown
    try {
      result = work(this.exchange)
    } catch (thrown) {
      return this.#recover(thrown)
    }
    if (!isPending(result)) return this.#show(result)
    return Promise.resolve(result).then(
      (settled) => this.#show(settled),
      (thrown) => this.#recover(thrown),
    )
  }

  #recover(thrown: unknown): Promise<void> {
    return recover(this, thrown, this.#handlers)
  }

  get #handlers(): readonly ErrorHandlerTable[] {
    return [this.mapping.mapped.blueprint.handlers, ...this.journey.site.advice]
  }

  async #runGuarded(): Promise<void> {
    const { exchange, action } = this
    const hasConditions = action.lastModified || this.mapping.mapped.blueprint.options.requireSession
    try {
      await intercept(exchange.ctx, action.interceptors, () => (hasConditions ? this.#actIfNeeded() : this.#act()))
    } catch (thrown) {
      await this.#recover(thrown)
    }
  }

  async #actIfNeeded(): Promise<void> {
    if (await this.#lacksSession()) return recover(this, new SessionRequiredError(), this.journey.site.advice)
    if (!this.action.lastModified || !(await this.#isNotModified())) await this.#act()
  }

  async #lacksSession(): Promise<boolean> {
    const { requireSession } = this.mapping.mapped.blueprint.options
    return Boolean(requireSession) && !(await this.exchange.session({ create: false }))
  }

  #act(): Awaitable<void> {
    const { exchange, action } = this
    const { options } = this.mapping.mapped.blueprint
    if (this.name !== 'handleNoSuchAction') setCacheHeaders(exchange.ctx, options)
    let reading: Awaitable<void> | undefined
    try {
      if (action.produces) this.views.negotiator.choose(exchange, action.produces, action.produces)
      // Before any lock, so that a slow client holds up no one else.
      if (exchange.hasUnreadBody) reading = exchange.readBody()
    } catch (thrown) {
      return this.#recover(thrown)
    }
    if (!(reading instanceof Promise)) return this.#runAction()
    return reading.then(
      () => this.#runAction(),
      (thrown) => this.#recover(thrown),
    )
  }

  #runAction(): Awaitable<void> {
    const { synchronizeOnSession } = this.mapping.mapped.blueprint.options
    return synchronizeOnSession ? this.#runInTurn() : this.respond(this.action.run)
  }

  #show(result: unknown): Awaitable<void> {
    if (result instanceof Refusal) return this.#refuse(result.result)
    this.hasDeclined = result == null && this.name === 'handleNoSuchAction' && !isAnswered(this.exchange.ctx)
    try {
      const rendering = this.hasDeclined ? undefined : render(this, result)
      return rendering instanceof Promise ? rendering.catch((thrown) => this.#giveUp(thrown)) : undefined
    } catch (thrown) {
      this.#giveUp(thrown)
    }
  }

  /** What a view throws is offered to no handler. */
  #giveUp(thrown: unknown): never {
    throw (this.exchange.unhandled = errorOf(thrown))
  }

  /** Without a handler the error is made only if something on its way out could notice it. */
  #refuse(result: BindingResult): Awaitable<void> {
    const { exchange } = this
    const isWatched =
      this.action.interceptors.length > 0 || this.inherited || exchange.sessions || exchange.ctx.res.headersSent
    if (isWatched || this.#handlers.some((table) => table.takes(BindingError)))
      return this.#recover(new BindingError(result))
    answerProblem(exchange, this.views, problemOf(refusalOf(result), [result]))
  }

  async #runInTurn(): Promise<void> {
    const { exchange, action } = this
    const session = await exchange.session({ create: false })
    if (!session) return this.respond(action.run)
    await action.beforeWaiting?.(exchange)
    await exchange.lock(`turn:${session.owner}`, async () => {
      await exchange.sessions!.refresh()
      // The request before this one may have ended the session.
      if (await this.#lacksSession()) return recover(this, new SessionRequiredError(), this.journey.site.advice)
      try {
        await this.respond(action.run)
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
