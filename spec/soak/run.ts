// `npm run soak [-- <requests>]`: good and bad requests on loopback, with ever new addresses and sessions. It fails if
// the server's heap grows after the warm-up, an answer is wrong or another request's, or a temporary file is left.
import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { Agent, request, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { until, Wire } from '../security/wire.js'
import { FROM_SOURCE, newFolder } from '../support/samples.js'
import { VISITS, type Ask } from './visits.js'

const MB = 1024 ** 2
const TOTAL = Number(process.argv[2] ?? 500_000)
const CLIENTS = 16
/** The run is measured in tenths. The first two fill the store and the caches. */
const [ROUNDS, WARM_UP] = [10, 2]
/** Over 400,000 requests, 2 MB is five bytes for each. A short run ends while V8 is still compiling. */
const MOST_GROWTH = (TOTAL < 100_000 ? 6 : 2) * MB

assert.ok(Number.isInteger(TOTAL) && TOTAL >= 1000, 'Give a number of requests, 1000 or more.')
const temporary = newFolder()
const entries = Math.min(10_000, Math.max(300, TOTAL / 50))
const server = fork('spec/soak/server.ts', {
  execArgv: [...FROM_SOURCE, '--expose-gc', '--max-old-space-size=256'],
  env: { ...process.env, TMPDIR: temporary, ENTRIES: String(entries) },
})
server.on('exit', (code, signal) => assert.fail(`The server ended with ${code ?? signal}.`))
const [port] = (await once(server, 'message')) as [number]
const agent = new Agent({ keepAlive: true })
const statuses: Record<string, number> = {}
let [sent, visits] = [0, 0]

function count(outcome: string | number) {
  statuses[outcome] = (statuses[outcome] ?? 0) + 1
}

function askAs(token: string): Ask {
  return async (expected, line, headers, body) => {
    sent++
    const [method, path] = line.split(' ')
    const outgoing = request({ host: '127.0.0.1', port, method, path, headers, agent, timeout: 30_000 })
    outgoing.on('timeout', () => outgoing.destroy(new Error(`${line} was left hanging.`))).end(body)
    const [incoming] = (await once(outgoing, 'response')) as [IncomingMessage]
    const status = incoming.statusCode!
    const whole = JSON.stringify(incoming.headers) + (await text(incoming))
    const foreign = whole.match(/tok\d{9}/g)?.find((one) => one !== token)
    assert.ok(!foreign, `The answer to ${line} belongs to another request, ${foreign}.`)
    assert.equal(status, expected, `${line} got ${status}, and not ${expected}: ${whole}`)
    count(status)
    const cookie = incoming.headers['set-cookie']?.map((one) => one.split(';')[0]).join('; ') ?? ''
    return { status, text: whole, cookie }
  }
}

async function abort(start: string) {
  sent++
  const wire = await Wire.open(`http://127.0.0.1:${port}`)
  wire.socket.end(start)
  await wire.closed
  count('aborted')
}

async function visitUntil(goal: number) {
  while (sent < goal) {
    const serial = visits++
    const token = `tok${String(serial).padStart(9, '0')}`
    // Steps of the golden ratio give an order that is mixed, even, and the same in every run.
    const visit = VISITS[Math.floor(((serial * 0.618033988749895) % 1) * VISITS.length)]!
    await visit(askAs(token), token, serial, abort)
  }
}

const inMb = (bytes: number) => `${(bytes / MB).toFixed(2)} MB`
const started = performance.now()
const heaps: number[] = []
for (let round = 1; round <= ROUNDS; round++) {
  await Promise.all(Array.from({ length: CLIENTS }, () => visitUntil((TOTAL * round) / ROUNDS)))
  await until('no temporary file is left', () => !readdirSync(temporary).some((one) => one.startsWith('multiaction-')))
  server.send('measure')
  const [{ heap, rss }] = (await once(server, 'message')) as [{ heap: number; rss: number }]
  heaps.push(heap)
  console.log(`${String(sent).padStart(8)} requests: heap ${inMb(heap)}, resident ${inMb(rss)}`)
}
server.removeAllListeners('exit').disconnect()
agent.destroy()

// V8 resizes its tables in steps, so the lowest reading of the last two rounds is held against the first warm one.
const growth = Math.min(...heaps.slice(-2)) - heaps[WARM_UP - 1]!
console.log(`${sent} requests in ${Math.round((performance.now() - started) / 1000)} s: ${JSON.stringify(statuses)}`)
assert.ok(growth <= MOST_GROWTH, `The heap is not flat: it grew by ${inMb(growth)} after the warm-up.`)
console.log(`The heap changed by ${inMb(growth)} after the warm-up, and every answer was its request's own.`)
