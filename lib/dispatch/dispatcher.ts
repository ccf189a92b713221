import { tmpdir } from 'node:os'
import type Router from '@koa/router'
import type { Middleware } from 'koa'
import { standalone, type Controller } from '../controllers/controller.js'
import type { DispatcherOptions } from '../controllers/dispatcher-options.js'
import { takesUploads } from '../controllers/forms/kept/kept-uploads.js'
import type { MultiActionController } from '../controllers/multi-action-controller.js'
import { mountedPath } from '../http/paths.js'
import { sweepRegularly } from '../http/upload-folders.js'
import { callerOf } from './routing/caller.js'
import { dispatch } from './dispatch.js'
import { nestedRouter } from './routing/nested-router.js'
import { openApiOf, type OpenApiDocument, type OpenApiOptions } from './openapi/document.js'
import { checkReach } from './routing/reach.js'
import { DispatcherConfig } from './config.js'
import type { ResourceOptions } from './routing/resource-options.js'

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

  /** Gives each action of a controller its URL below `base`: `list` is `GET base`, `show` is `GET base/{id}`, and so on. */
  resource(base: string, controller: MultiActionController, options: ResourceOptions = {}): this {
    // oxlint-disable-next-line typescript/unbound-method -- it only marks a place on the stack
    this.config.mappings.addResource(base, controller, options, callerOf(this.resource))
    return this
  }

  /** For `app.use()` and koa-mount. */
  middleware(): Middleware {
    start(this.config)
    return (ctx, next) => dispatch(this.config, ctx, next, mountedPath(ctx))
  }

  /** For nesting in a @koa/router: `host.use('/t/:tenant', dispatcher.router().routes())`. */
  router(): Router {
    start(this.config)
    return nestedRouter(this.config)
  }

  /** An OpenAPI 3.1 document of the declared actions and commands. `x-omissions` lists what it cannot express. */
  openapi(options: OpenApiOptions = {}): OpenApiDocument {
    return openApiOf(this.config, options)
  }
}

/** What can be done only when every controller has been mapped. */
function start({ mappings, uploadFolder, sessions }: DispatcherConfig): void {
  checkReach(mappings)
  const actions = [...mappings.controllers.values()].flatMap(({ definition }) => definition.actions)
  // The process before this one may have crashed, and left uploads behind.
  if (uploadFolder !== undefined || actions.some(({ command }) => command && takesUploads(command))) {
    sweepRegularly(uploadFolder ?? tmpdir(), sessions.idleSeconds)
  }
}

standalone.middleware = (controller, options) => new Dispatcher(options).map('/**', controller).middleware()
