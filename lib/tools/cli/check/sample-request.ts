import { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { PassThrough } from 'node:stream'
import Koa from 'koa'
import type { Mapping } from '../../../dispatch/routing/mapping.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { locationOf } from '../../../dispatch/routing/request-path.js'
import { NOTHING } from '../../../http/request/location.js'
import { DispatcherRequest } from '../../../http/request/request.js'
import { encodePath } from '../../../http/paths.js'
import { examplePaths } from '../../../text/ant/path-examples.js'

const PATIENCE_MILLISECONDS = 2000

/** Asks the application's own code a question that needs a request, with an empty GET to the mapping. */
export async function withSampleRequest<T>(
  config: DispatcherConfig,
  mapping: Mapping,
  ask: (request: DispatcherRequest) => T | Promise<T>,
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
