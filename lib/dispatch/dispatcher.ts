import type Router from '@koa/router'
import type { Middleware } from 'koa'
import { standalone, type Controller } from '../controllers/controller.js'
import type { DispatcherOptions } from '../controllers/dispatcher-options.js'
import { mountedPath } from '../http/paths.js'
import { callerOf } from './routing/caller.js'
import { dispatch } from './dispatch.js'
import { nestedRouter } from './routing/nested-router.js'
import { openApiOf, type OpenApiDocument, type OpenApiOptions } from './openapi/document.js'
import { checkReach } from './routing/reach.js'
import { DispatcherConfig } from './config.js'

/** Sends each request to the controller whose pattern fits it best, and leaves the rest to the next middleware. */
export class Dispatcher {
  /** @internal */
  readonly config: DispatcherConfig

  constructor(options: DispatcherOptions = {}) {
    this.config = new DispatcherConfig(options)
  }

  /** Maps Ant patterns, relative to the mount, to a controller. A mistake in its declarations throws here. */
  map(patterns: string | readonly string[], controller: Controller): this {
    // oxlint-disable-next-line typescript/unbound-method -- it only marks a place on the stack
    this.config.mappings.add([patterns].flat(), controller, callerOf(this.map))
    return this
  }

  /** For `app.use()` and koa-mount. */
  middleware(): Middleware {
    checkReach(this.config.mappings)
    return (ctx, next) => dispatch(this.config, ctx, next, mountedPath(ctx))
  }

  /** For nesting in a @koa/router: `host.use('/t/:tenant', dispatcher.router().routes())`. */
  router(): Router {
    checkReach(this.config.mappings)
    return nestedRouter(this.config)
  }

  /** An OpenAPI 3.1 document of the declared actions and commands. `x-omissions` lists what it cannot express. */
  openapi(options: OpenApiOptions = {}): OpenApiDocument {
    return openApiOf(this.config, options)
  }
}

standalone.middleware = (controller, options) => new Dispatcher(options).map('/**', controller).middleware()
