import type { Middleware } from 'koa'
import { OPTIONS } from './actions/definition.js'
import { Controller } from './controllers/controller.js'
import { MultiActionController } from './controllers/multi-action-controller.js'
import { DispatcherConfig } from './dispatch/config.js'
import { middlewareOf, start } from './dispatch/dispatch.js'
import type { DispatcherOptions } from './dispatch/dispatcher-options.js'
import { PAGE_SERVICES } from './dispatch/page-services.js'
import { callerOf } from './dispatch/routing/caller.js'
import { nestedRouter } from './dispatch/routing/nested-router.js'
import type { ResourceOptions } from './dispatch/routing/resource-options.js'
import { ConfigurationError } from './errors.js'
import { openApiOf, type OpenApiDocument, type OpenApiOptions } from './openapi/document.js'
import type Router from '@koa/router'

/** Sends each request to the controller whose pattern fits it best, and leaves the rest to the next middleware. */
export class Dispatcher {
  /** @internal */
  readonly config: DispatcherConfig

  constructor(options: DispatcherOptions = {}) {
    this.config = new DispatcherConfig(options, PAGE_SERVICES)
  }

  /** Maps Ant patterns, relative to the mount, to a controller. A mistake in its declarations throws here. */
  map(patterns: string | readonly string[], controller: Controller): this {
    checkInstance('map()', controller)
    // oxlint-disable-next-line typescript/unbound-method -- it only marks a place on the stack
    this.config.mappings.add([patterns].flat(), controller, callerOf(this.map))
    return this
  }

  /** Gives each action of a controller its URL below `base`: `list` is `GET base`, `show` is `GET base/{id}`, and so on. */
  resource(base: string, controller: MultiActionController, options: ResourceOptions = {}): this {
    checkInstance('resource()', controller)
    if (!(controller instanceof MultiActionController) || controller[OPTIONS].methodNameResolver) {
      throw new ConfigurationError('resource() needs a MultiActionController that has no methodNameResolver.')
    }
    // oxlint-disable-next-line typescript/unbound-method -- it only marks a place on the stack
    this.config.mappings.addResource(base, controller, options, callerOf(this.resource))
    return this
  }

  /** For `app.use()` and koa-mount. */
  middleware(): Middleware {
    return middlewareOf(this.config)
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

function checkInstance(caller: string, controller: unknown): void {
  if (controller instanceof Controller) return
  const remedy = typeof controller === 'function' ? `Write new ${controller.name}(…).` : 'Extend MultiActionController.'
  throw new ConfigurationError(`${caller} needs an instance of a controller. ${remedy}`)
}
