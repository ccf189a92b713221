import { setImmediate as nextTurn } from 'node:timers/promises'
import { Controller, Dispatcher, type ActionRequest, type DispatcherOptions, type Session } from 'koa-multiaction'
import type { Client } from '../../support/http.js'

type Work = (session: Session, request: ActionRequest) => unknown

/** A dispatcher that runs a test's own function on the session: under a lock at `/in-turn`, and else at any path. */
export function sessionSite(options?: DispatcherOptions) {
  const works: Work[] = []
  class Runner extends Controller {
    override async handleRequest(request: ActionRequest) {
      if (request.path === '/untouched') return {}
      if (request.path === '/peek') return { exists: (await request.session({ create: false })) !== undefined }
      return { value: await works[Number(request.parameters.get('work'))]!(await request.session(), request) }
    }
  }
  const dispatcher = new Dispatcher(options)
    .map('/in-turn', new Runner({ synchronizeOnSession: true, requireSession: true }))
    .map('/*', new Runner())
  const url = (work: Work, path = '/run') => `${path}?work=${works.push(work) - 1}`
  const send = (client: Client, work: Work, path?: string) => client.get(url(work, path))
  return {
    dispatcher,
    url,
    send,
    run: async (client: Client, work: Work) => (await send(client, work)).json.value as unknown,
    exists: async (client: Client) => (await client.get('/peek')).json.exists as boolean,
  }
}

/** Adds one to a count, and lets other requests run between reading and writing. */
export async function increment(session: Session) {
  const count = session.get<number>('count') ?? 0
  await nextTurn()
  session.set('count', count + 1)
}
