import { once } from 'node:events'
import { connect, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

/** A connection to one of our servers, for what no HTTP client would send. */
export class Wire {
  /** Everything that has come back. */
  text = ''
  readonly closed: Promise<unknown>

  private constructor(readonly socket: Socket) {
    socket.on('data', (chunk) => (this.text += chunk.toString('latin1'))).on('error', () => undefined)
    this.closed = new Promise((resolve) => socket.on('close', resolve))
  }

  static async open(origin: string) {
    const socket = connect({ host: '127.0.0.1', port: Number(new URL(origin).port), noDelay: true })
    await once(socket, 'connect')
    return new Wire(socket)
  }

  /** Sends one request, with a character for each byte, and reads until the server closes. */
  static async ask(origin: string, line: string, headers: Record<string, string> = {}, body = '') {
    const wire = await Wire.open(origin)
    wire.write(head(line, { ...headers, connection: 'close', 'content-length': body.length }) + body)
    await wire.closed
    return wire
  }

  get status() {
    return Number(this.text.slice(9, 12))
  }

  get body() {
    return this.text.slice(this.text.indexOf('\r\n\r\n') + 4)
  }

  header(name: string) {
    return new RegExp(`^${name}: (.*)`, 'im').exec(this.text.split('\r\n\r\n', 1)[0]!)?.[1]
  }

  write(text: string) {
    this.socket.write(text, 'latin1')
    return this
  }
}

/** A request's head. `line` is like `GET /books`. */
export function head(line: string, headers: Record<string, string | number> = {}) {
  const lines = Object.entries({ host: 'shop.example', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`)
  return `${line} HTTP/1.1\r\n${lines.join('')}\r\n`
}

/** Waits for a state that nothing announces, and fails if it never comes. */
export async function until(state: string, isReached: () => unknown) {
  for (let tries = 0; !(await isReached()); tries++) {
    if (tries === 1000) throw new Error(`Gave up waiting until ${state}.`)
    await sleep(10)
  }
}
