import Koa from 'koa'
import { Controller } from '../controllers/controller.js'
import type { DispatcherOptions } from '../dispatch/dispatcher-options.js'
import { Dispatcher } from '../dispatcher.js'
import { CookieJar } from './cookie-jar.js'
import { roundTrip, targetOf } from './round-trip.js'
import { encode, type TestRequest } from './test-request.js'
import { responseOf, type TestResponse } from './test-response.js'

/** One visitor, with cookies of its own. A request rejects with an error that nothing handled, in place of its 500. */
export interface TestClient {
  get(url: string, request?: TestRequest): Promise<TestResponse>
  post(url: string, request?: TestRequest): Promise<TestResponse>
  request(method: string, url: string, request?: TestRequest): Promise<TestResponse>
}

/** The clients of one dispatcher share an application, as they would share a server and its default store. */
const applications = new WeakMap<object, Koa>()
const emitted = new WeakMap<object, Error>()

/** A client for a dispatcher, or for a whole Koa application. It opens no socket. */
export function testClient(target: Dispatcher | Koa): TestClient
/** A client for one controller, mapped at `/**` of a new dispatcher that has `options`. */
export function testClient(controller: Controller, options?: DispatcherOptions): TestClient
export function testClient(target: Controller | Dispatcher | Koa, options?: DispatcherOptions): TestClient {
  if (target instanceof Controller) return testClient(new Dispatcher(options).map('/**', target))
  const app = applicationOf(target)
  if (options) throw new TypeError('testClient() takes options only with a controller. A dispatcher has its own.')
  const jar = new CookieJar()

  async function request(method: string, url: string, sending: TestRequest = {}): Promise<TestResponse> {
    const path = targetOf(url).path.split('?', 1)[0]!
    const { headers, body } = await encode(sending)
    const cookie = jar.headerFor(path, headers['cookie'])
    const trip = await roundTrip(app, { method, url, headers: { ...headers, ...(cookie && { cookie }) }, body })
    jar.keep(trip.headers['set-cookie'] ?? [], path)
    if (trip.thrown !== undefined && !isMeant(trip.thrown, trip.status)) throw trip.thrown
    return responseOf(trip, trip.ctx && emitted.get(trip.ctx))
  }

  return {
    get: (url, sending) => request('GET', url, sending),
    post: (url, sending) => request('POST', url, sending),
    request,
  }
}

function applicationOf(target: Dispatcher | Koa): Koa {
  let app = applications.get(target)
  if (app) return app
  if (target instanceof Dispatcher) app = new Koa().use(target.middleware())
  else if (typeof target?.callback === 'function') app = target
  else throw new TypeError('testClient() needs an instance of a controller, a Dispatcher or a Koa application.')
  // With a listener Koa logs nothing, and the test has the error in its answer.
  app.on('error', (error: Error, ctx?: object) => {
    if (ctx && !emitted.has(ctx)) emitted.set(ctx, error)
  })
  applications.set(target, app)
  return app
}

/** `ctx.throw(401)` is a way to answer, and no fault. */
function isMeant(thrown: unknown, status: number): boolean {
  return status >= 400 && (status < 500 || (thrown as { expose?: unknown }).expose === true)
}
