import { createServer, request, type IncomingHttpHeaders, type IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import { Duplex } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import type Koa from 'koa'
import type { CurrentUser } from '../http/request/call.js'
import { TEST_USERS } from '../http/request/request-user.js'
import { traceViews, type ViewTrace } from '../views/view-trace.js'

/** A request, ready to be written. */
export interface Outgoing {
  readonly method: string
  /** A path, or a whole URL, which sets the host and the scheme and is never connected to. */
  readonly url: string
  /** Their names are in lower case. */
  readonly headers?: Readonly<Record<string, string>>
  readonly body?: Uint8Array
  /** Takes the place of what `authenticate` would find. */
  readonly user?: CurrentUser
}

/** Both ends of one request. */
export interface RoundTrip {
  readonly status: number
  readonly headers: IncomingHttpHeaders
  readonly bytes: Buffer
  /** There is none if Node refused the request before Koa saw it. */
  readonly ctx: Koa.Context | undefined
  readonly rendered: ViewTrace
  /** What was thrown on to Koa. */
  readonly thrown: unknown
}

/** The parts of a URL. Only what cannot stand in a request line is encoded, so that other spellings can be tried. */
export function targetOf(url: string): { isSecure: boolean; host: string; path: string } {
  const [, scheme = 'http', host = 'localhost', rest = ''] = /^(?:(https?):\/\/([^/?#]+))?([^#]*)/i.exec(url)!
  if (rest === url.split('#', 1)[0] && !rest.startsWith('/')) {
    throw new TypeError(`The address ${JSON.stringify(url)} must start with a slash, or be a whole URL.`)
  }
  const path = rest.replace(/[^!-~]+/g, (text) => encodeURIComponent(Buffer.from(text).toString()))
  return { isSecure: scheme.toLowerCase() === 'https', host, path: path.startsWith('/') ? path : `/${path}` }
}

/** Sends a request through Node's own HTTP client and server, joined by streams in memory in place of a socket. */
export async function roundTrip(app: Koa, { method, url, headers, body, user }: Outgoing): Promise<RoundTrip> {
  const { isSecure, host, path } = targetOf(url)
  let ctx: Koa.Context | undefined
  let rendered: ViewTrace = {}
  let thrown: unknown
  let handling: Promise<void> | undefined

  // An object that inherits from the application sees the context being made, and leaves the application itself as it is.
  const watched = Object.create(app) as Koa
  watched.createContext = (req, res) => {
    const made = (ctx = app.createContext(req, res)) as Koa.Context
    if (user) TEST_USERS.set(req, user)
    rendered = traceViews(made)
    const onerror = made.onerror.bind(made)
    made.onerror = (error) => {
      thrown ??= error ?? undefined
      onerror(error)
    }
    return made as never
  }
  const handle = watched.callback()

  const near: Duplex = endOfWire(() => far)
  const far: Duplex = endOfWire(() => near)
  Object.assign(far, { remoteAddress: '127.0.0.1', encrypted: isSecure })
  createServer((req, res) => void (handling = handle(req, res))).emit('connection', far)

  try {
    const incoming = await new Promise<IncomingMessage>((resolve, reject) => {
      const length = body && !headers?.['transfer-encoding'] && { 'content-length': String(body.length) }
      const options = { method, path, headers: { host, ...length, ...headers }, createConnection: () => near as Socket }
      request(options, resolve).on('error', reject).end(body)
    })
    const bytes = await buffer(incoming)
    await handling
    return { status: incoming.statusCode!, headers: incoming.headers, bytes, ctx, rendered, thrown }
  } catch (error) {
    // An answer that was cut short says nothing of why. What the application threw does.
    await handling
    throw thrown ?? error
  } finally {
    near.destroy()
    far.destroy()
  }
}

/**
 * Stands in for a socket. Node's `duplexPair` stalls on a streamed answer in Node 24, and before that does not tell one
 * end that the other has closed. A promise defers each write, since a test may have faked the timers.
 */
function endOfWire(other: () => Duplex): Duplex {
  const send = (chunk: Buffer | null, done: () => void): void =>
    void Promise.resolve().then(() => {
      other().push(chunk)
      done()
    })
  const end = new Duplex({
    read() {},
    write: (chunk: Buffer, _encoding, done) => send(chunk, done),
    final: (done) => send(null, done),
    destroy: (error, done) => send(null, () => done(error)),
  })
  // No timeout can run out in memory, but code that sets one must find the methods.
  return Object.assign(end, { setTimeout: () => end, setNoDelay: () => end, setKeepAlive: () => end })
}
