import Koa from 'koa'
import { Controller } from '../controllers/controller.js'
import type { DispatcherOptions } from '../dispatch/dispatcher-options.js'
import { Dispatcher } from '../dispatcher.js'
import type { CurrentUser } from '../http/request/call.js'
import { CookieJar } from './cookie-jar.js'
import { roundTrip, targetOf } from './round-trip.js'
import { submissionOf, type FormValues, type SubmitOptions } from './submission.js'
import { encode, type TestRequest } from './test-request.js'
import { responseOf, type TestResponse } from './test-response.js'

/** One visitor, with cookies of its own. A request rejects with an error that nothing handled, in place of its 500. */
export interface TestClient {
  get(url: string, request?: TestRequest): Promise<TestResponse>
  post(url: string, request?: TestRequest): Promise<TestResponse>
  request(method: string, url: string, request?: TestRequest): Promise<TestResponse>
  /** Gets a page as a browser does: it asks for HTML, and follows redirects. Given a response, it follows that one's. */
  open(target: string | TestResponse): Promise<TestResponse>
  /** Fills in a form of the page and sends it, with all else that it holds, as a browser does. A redirect is not followed. */
  submit(page: TestResponse, values?: FormValues, options?: SubmitOptions): Promise<TestResponse>
  /** Another visitor of the same application, who is this user without a login. `authenticate` is not called for them. */
  as(user: CurrentUser): TestClient
}

/** The clients of one dispatcher share an application, as they would share a server and its default store. */
const applications = new WeakMap<object, Koa>()
const emitted = new WeakMap<object, Error>()
/** The address from which each response came. */
const addresses = new WeakMap<TestResponse, string>()

const AS_BROWSER = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' }
const MOST_REDIRECTS = 20

/** A client for a dispatcher, or for a whole Koa application. It opens no socket. */
export function testClient(target: Dispatcher | Koa): TestClient
/** A client for one controller, mapped at `/**` of a new dispatcher that has `options`. */
export function testClient(controller: Controller, options?: DispatcherOptions): TestClient
export function testClient(target: Controller | Dispatcher | Koa, options?: DispatcherOptions): TestClient {
  if (target instanceof Controller) return testClient(new Dispatcher(options).map('/**', target))
  const app = applicationOf(target)
  if (options) throw new TypeError('testClient() takes options only with a controller. A dispatcher has its own.')
  return visitorOf(app, !(target instanceof Dispatcher) || target.config.authenticate !== undefined)
}

function visitorOf(app: Koa, takesUsers: boolean, user?: CurrentUser): TestClient {
  const jar = new CookieJar()

  async function request(method: string, url: string, sending: TestRequest = {}): Promise<TestResponse> {
    const path = targetOf(url).path.split('?', 1)[0]!
    const { headers, body } = await encode(sending)
    const cookie = jar.headerFor(path, headers['cookie'])
    const trip = await roundTrip(app, { method, url, headers: { ...headers, ...(cookie && { cookie }) }, body, user })
    jar.keep(trip.headers['set-cookie'] ?? [], path)
    if (trip.thrown !== undefined && !isMeant(trip.thrown, trip.status)) throw trip.thrown
    const response = responseOf(trip, trip.ctx && emitted.get(trip.ctx))
    addresses.set(response, url)
    return response
  }

  async function open(target: string | TestResponse): Promise<TestResponse> {
    let page = typeof target === 'string' ? await request('GET', target, { headers: AS_BROWSER }) : target
    for (let count = 0; page.redirect !== undefined; count++) {
      if (count === MOST_REDIRECTS) throw new Error(`The redirects do not end. The last leads to ${page.redirect}.`)
      page = await request('GET', new URL(page.redirect, addressOf(page)).href, { headers: AS_BROWSER })
    }
    return page
  }

  async function submit(
    page: TestResponse,
    values: FormValues = {},
    options: SubmitOptions = {},
  ): Promise<TestResponse> {
    const address = addressOf(page)
    const { method, url, request: sending } = submissionOf(page.text, address, values, options)
    const headers = { ...AS_BROWSER, referer: address.href, ...(method === 'POST' && { origin: address.origin }) }
    return request(method, url.href, { ...sending, headers: { ...headers, ...options.headers } })
  }

  return {
    get: (url, sending) => request('GET', url, sending),
    post: (url, sending) => request('POST', url, sending),
    request,
    open,
    submit,
    as(other) {
      if (!takesUsers) throw new TypeError('as() needs a dispatcher that has authenticate.')
      if (!other) throw new TypeError('as() needs a user. For a visitor without one, make another testClient().')
      return visitorOf(app, takesUsers, other)
    },
  }
}

function addressOf(page: TestResponse): URL {
  const url = addresses.get(page)
  if (url === undefined) throw new TypeError('This takes a response of a test client, such as await client.open(url).')
  const { isSecure, host, path } = targetOf(url)
  return new URL(`${isSecure ? 'https' : 'http'}://${host}${path}`)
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
