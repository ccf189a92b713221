import { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { PassThrough } from 'node:stream'
import Koa from 'koa'
import type { DataBinder } from '../../../binding/data-binder.js'
import type { Mapping } from '../../../dispatch/routing/mapping.js'
import type { DispatcherConfig, Request } from '../../../dispatch/config.js'
import { locationOf } from '../../../dispatch/routing/request-path.js'
import { NOTHING } from '../../../http/request/location.js'
import { DispatcherRequest } from '../../../http/request/request.js'
import { encodePath } from '../../../http/paths.js'
import { examplePaths } from '../../../text/ant/path-examples.js'

const PATIENCE_MILLISECONDS = 2000

/** A binder as a controller's `initBinder` leaves it. */
export interface SampleBinder {
  readonly mapping: Mapping
  readonly binder: DataBinder
}

/** A binder for each command of each controller, made for an empty request. */
export async function sampleBinders(config: DispatcherConfig): Promise<SampleBinder[]> {
  const binders: SampleBinder[] = []
  for (const mapping of config.mappings.firstOfEach) {
    const { controller, definition } = mapping.mapped
    for (const command of new Set(definition.actions.flatMap((action) => action.command ?? []))) {
      try {
        const binder = await withSampleRequest(config, mapping, (request) =>
          controller.createBinder(request, new command()),
        )
        binders.push({ mapping, binder })
      } catch {
        // An initBinder may well need a real request, such as one with a user. What it does is then not known.
      }
    }
  }
  return binders
}

/** Asks the application's own code a question that needs a request, with an empty GET to the mapping. */
export async function withSampleRequest<T>(
  config: DispatcherConfig,
  mapping: Mapping,
  ask: (request: Request) => T | Promise<T>,
): Promise<T> {
  const [path = '/'] = examplePaths(mapping.pattern)
  const req = Object.assign(new IncomingMessage(new PassThrough() as unknown as Socket), {
    method: 'GET',
    url: encodePath(path),
  })
  const ctx = new Koa().createContext(req, new ServerResponse(req)) as Koa.Context
  const request = new DispatcherRequest(ctx, config, '', locationOf(config, path, '', NOTHING))
  let timer: NodeJS.Timeout | undefined
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('It did not answer in time.')), PATIENCE_MILLISECONDS)
  })
  try {
    return await Promise.race([ask(request), timeout])
  } finally {
    clearTimeout(timer)
  }
}
