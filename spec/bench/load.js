// The load generator: keep-alive connections on loopback, cheap enough for one core to keep two servers busy.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'

/** A request as it goes over the wire. */
export function bytesOf({ method, path, headers, body }) {
  const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) }
  const lines = Object.entries({ host: 'localhost', ...headers, ...length }).map(([name, text]) => `${name}: ${text}`)
  return Buffer.from([`${method} ${path} HTTP/1.1`, ...lines, '', body ?? ''].join('\r\n'))
}

/** One request at a time. It reads only answers that have a Content-Length, which those of all peers do. */
export class Connection {
  #socket
  #received = ''
  #waiting

  static async open(port) {
    const connection = new Connection(port)
    await once(connection.#socket, 'connect')
    return connection
  }

  constructor(port) {
    const callback = (length, buffer) => this.#read(buffer.toString('latin1', 0, length))
    this.#socket = connect({
      port,
      host: '127.0.0.1',
      noDelay: true,
      onread: { buffer: Buffer.alloc(65_536), callback },
    })
    this.#socket.on('error', (error) => this.#waiting?.reject(error))
    this.#socket.on('close', () => this.#waiting?.reject(new Error('The server closed the connection.')))
  }

  send(bytes) {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject }
      this.#socket.write(bytes)
    })
  }

  close() {
    this.#socket.destroy()
  }

  #read(text) {
    const received = (this.#received += text)
    const start = received.indexOf('\r\n\r\n') + 4
    if (start < 4) return
    const head = received.slice(0, start)
    const length = /^content-length: (\d+)/im.exec(head)?.[1]
    if (length === undefined) return this.#waiting.reject(new Error(`An answer has no Content-Length:\n${head}`))
    if (received.length < start + Number(length)) return
    this.#received = ''
    this.#waiting.resolve({ status: Number(head.slice(9, 12)), head, body: received.slice(start) })
  }
}

/** Throws unless the status, media type and body are as expected. Field errors may come in any order. */
export function checkAnswer(name, { status, head, body }, expected) {
  const type = /^content-type: ([^;\r]+)/im.exec(head)?.[1]
  const text = Buffer.from(body, 'latin1').toString()
  const data = type?.endsWith('json') ? JSON.parse(text) : text
  data.errors?.sort((a, b) => a.field.localeCompare(b.field))
  try {
    assert.deepEqual({ status, type, body: data }, expected)
  } catch (error) {
    throw new Error(`${name} gives another answer. ${error.message}`)
  }
}

/** Sends the same request again. The response must be that of the first time. */
export const repeating = (bytes, first) => async (connection) => {
  const { status, body } = await connection.send(bytes)
  if (status !== first.status || body !== first.body) throw new Error(`An answer changed to ${status} ${body}`)
}

/**
 * Calls `exchange` on every connection until `isOver()`, and gives the time that each call took in milliseconds. None is
 * outstanding at the end, so the server's CPU time belongs to exactly these requests.
 */
export async function load(connections, exchange, isOver) {
  const latencies = []
  const drive = async (connection) => {
    do {
      const start = performance.now()
      await exchange(connection)
      latencies.push(performance.now() - start)
    } while (!isOver())
  }
  await Promise.all(connections.map(drive))
  return latencies
}
