import { once } from 'node:events'
import { createServer, request, type IncomingHttpHeaders, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'
import type { TestContext } from 'node:test'
import Koa from 'koa'

export interface Sending {
  headers?: Record<string, string>
  /** Sent as it stands. */
  body?: string | Uint8Array
  form?: string | Record<string, string> | [string, string][]
  json?: unknown
  multipart?: FormData
}

export interface Answer {
  status: number
  headers: IncomingHttpHeaders
  /** The media type, without its parameters. */
  type: string | undefined
  bytes: Buffer
  text: string
  json: ReturnType<typeof JSON.parse>
}

/** A client that sends a path exactly as written, follows no redirect, and keeps cookies. */
export class Client {
  readonly cookies = new Map<string, string>()

  constructor(readonly origin: string) {}

  get(path: string, headers?: Record<string, string>) {
    return this.send('GET', path, { headers })
  }

  post(path: string, sending?: Sending) {
    return this.send('POST', path, sending)
  }

  async send(method: string, path: string, sending: Sending = {}): Promise<Answer> {
    const { body, type } = await encode(sending)
    const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join('; ')
    const length = body === undefined ? undefined : String(Buffer.byteLength(body))
    const headers = {
      ...(cookie && { cookie }),
      ...(type && { 'content-type': type }),
      ...(length && { 'content-length': length }),
      ...sending.headers,
    }
    const outgoing = request(this.origin, { method, path, headers, agent: false })
    outgoing.end(body)
    const [incoming] = (await once(outgoing, 'response')) as [IncomingMessage]
    // A server that refuses a body may close the socket before all of it was written.
    outgoing.on('error', () => undefined)
    const bytes = await buffer(incoming)
    for (const line of incoming.headers['set-cookie'] ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!
      if (value === '') this.cookies.delete(name!)
      else this.cookies.set(name!, value!)
    }
    return {
      status: incoming.statusCode!,
      headers: incoming.headers,
      type: incoming.headers['content-type']?.split(';')[0],
      bytes,
      text: bytes.toString(),
      get json() {
        return JSON.parse(bytes.toString())
      },
    }
  }
}

/** Serves middleware on a free loopback port until the test ends. `errors` collects what the application emits. */
export async function serve(t: Pick<TestContext, 'after'>, ...middleware: Koa.Middleware[]) {
  const app = new Koa()
  for (const one of middleware) app.use(one)
  return listen(t, app)
}

/** `serve`, for an application that is set up already. */
export async function listen(t: Pick<TestContext, 'after'>, app: Koa) {
  const errors: Error[] = []
  app.on('error', (error: Error) => errors.push(error))
  const handle = app.callback()
  const server = createServer((req, res) => void handle(req, res)).listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.after(() => server.close().closeAllConnections())
  const { port } = server.address() as AddressInfo
  return Object.assign(new Client(`http://127.0.0.1:${port}`), { app, errors, port })
}

async function encode({
  body,
  form,
  json,
  multipart,
}: Sending): Promise<{ body?: string | Uint8Array; type?: string }> {
  if (json !== undefined) return { body: JSON.stringify(json), type: 'application/json' }
  if (form !== undefined) {
    const text = typeof form === 'string' ? form : String(new URLSearchParams(form))
    return { body: text, type: 'application/x-www-form-urlencoded' }
  }
  if (!multipart) return { body }
  const encoded = new Response(multipart)
  return { body: Buffer.from(await encoded.arrayBuffer()), type: encoded.headers.get('content-type')! }
}
