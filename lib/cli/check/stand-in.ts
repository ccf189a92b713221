import { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { PassThrough } from 'node:stream'
import Koa from 'koa'
import type { Mapping } from '../../dispatch/routing/mappings.js'
import type { DispatcherSite } from '../../dispatch/site.js'
import { Exchange, NOTHING } from '../../http/exchange.js'
import { encodePath } from '../../http/paths.js'
import { examplePaths } from '../../text/ant/path-examples.js'

const PATIENCE_MILLISECONDS = 2000

/** Asks the application's own code a question that needs a request, with an empty GET to the mapping. */
export async function withStandIn<T>(
  site: DispatcherSite,
  mapping: Mapping,
  ask: (request: Exchange) => T | Promise<T>,
): Promise<T> {
  const [path = '/'] = examplePaths(mapping.pattern)
  const req = Object.assign(new IncomingMessage(new PassThrough() as unknown as Socket), {
    method: 'GET',
    url: encodePath(path),
  })
  const ctx = new Koa().createContext(req, new ServerResponse(req)) as Koa.Context
  const request = new Exchange(ctx, site, '', { path, query: '', extension: undefined, variables: NOTHING })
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
