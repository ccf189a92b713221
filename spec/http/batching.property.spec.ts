import assert from 'node:assert/strict'
import { once } from 'node:events'
import type { IncomingMessage } from 'node:http'
import { connect, type Socket } from 'node:net'
import { performance } from 'node:perf_hooks'
import { it, type TestContext } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import fc from 'fast-check'
import { Controller, Dispatcher, type ActionRequest } from 'koa-multiaction'
import { until } from '../support/forms.js'
import { serve } from '../support/http.js'
import { runs } from '../support/property.js'

const SMALL = 'text=small'
const LARGE = `text=${'x'.repeat(5000)}`
const FORM = 'Content-Type: application/x-www-form-urlencoded\r\n'
const BODIES = {
  none: '\r\n',
  small: `${FORM}Content-Length: ${SMALL.length}\r\n\r\n${SMALL}`,
  large: `${FORM}Content-Length: ${LARGE.length}\r\n\r\n${LARGE}`,
  chunked: `${FORM}Transfer-Encoding: chunked\r\n\r\na\r\n${SMALL}\r\n0\r\n\r\n`,
}

interface Request {
  readonly body: keyof typeof BODIES
  /** `computes` takes 50 ms on the spec's clock, and `waits` one turn of the event loop. */
  readonly action: 'quick' | 'waits' | 'computes' | 'computes-waits'
}

interface Visit {
  readonly requests: readonly Request[]
  readonly ending: 'stays' | 'halfCloses' | 'aborts'
}

const QUICK: Request = { body: 'none', action: 'quick' }
const alone = (request: Request, ending: Visit['ending'] = 'stays'): Visit => ({ requests: [request], ending })

const bytesOf = ({ body, action }: Request, id: string) =>
  `${body === 'none' ? 'GET' : 'POST'} /?id=${id}&action=${action} HTTP/1.1\r\nHost: a\r\n${BODIES[body]}`

/** Time passes only when an action computes, so a busy machine changes nothing. */
function stopClock(t: TestContext) {
  const clock = { now: performance.now() }
  performance.now = () => clock.now
  t.after(() => Reflect.deleteProperty(performance, 'now'))
  return clock
}

async function start(t: TestContext, clock: { now: number }, batching: boolean, isTapped = false) {
  /** `ran <id>` for each action, and `sent <id>` for each response that is handed to Koa. */
  const log: string[] = []
  class Site extends Controller {
    override async handleRequest({ parameters }: ActionRequest) {
      log.push(`ran ${parameters.get('id')}`)
      if (parameters.get('action')!.includes('computes')) clock.now += 50
      if (parameters.get('action')!.includes('waits')) await nextTurn()
      return { id: parameters.get('id'), length: parameters.get('text')?.length }
    }
  }
  let running = 0
  const watch = async (ctx: { req: IncomingMessage; query: Record<string, unknown> }, next: () => Promise<unknown>) => {
    running++
    if (isTapped) ctx.req.on('data', () => undefined)
    await next().finally(() => running--)
    log.push(`sent ${String(ctx.query['id'])}`)
  }
  const { origin } = await serve(t, watch, new Dispatcher({ batching }).map('/', new Site()).middleware())

  async function open() {
    const socket = connect({ port: Number(new URL(origin).port), host: '127.0.0.1', noDelay: true })
    const connection = { socket, bodies: [] as string[] }
    socket.on('error', () => undefined)
    socket.on('data', (chunk) => connection.bodies.push(...(String(chunk).match(/HTTP\/1.1 \d+|\{.*?\}/g) ?? [])))
    await once(socket, 'connect')
    return connection
  }

  /** Sends the visits at the same moment, on connections that have been busy for some rounds. */
  async function play(visits: readonly Visit[], rounds: number) {
    const connections = await Promise.all([...visits, alone(QUICK)].map(open))
    const send = (socket: Socket) => (socket.write(bytesOf(QUICK, 'warm')), once(socket, 'data'))
    for (let round = 0; round < rounds; round++) await Promise.all(connections.map(({ socket }) => send(socket)))
    await until(() => running === 0)
    log.length = 0
    await Promise.all(
      visits.map(async ({ requests, ending }, index) => {
        const { socket, bodies } = connections[index]!
        bodies.length = 0
        socket.write(requests.map((request, at) => bytesOf(request, `${index}.${at}`)).join(''))
        if (ending === 'halfCloses') socket.end()
        if (ending === 'aborts') socket.resetAndDestroy()
        while (!socket.closed && (ending !== 'stays' || bodies.length < 2 * requests.length)) await nextTurn()
      }),
    )
    await send(connections.at(-1)!.socket)
    await until(() => running === 0)
    for (const { socket } of connections) socket.destroy()
    return { log: log.filter((line) => !line.endsWith('warm')), responses: connections.map(({ bodies }) => bodies) }
  }
  return play
}

const request = fc.record<Request>({
  body: fc.constantFrom('none', 'small', 'large', 'chunked'),
  action: fc.constantFrom('quick', 'quick', 'waits', 'computes'),
})
const visit = fc.record<Visit>({
  requests: fc.array(request, { minLength: 1, maxLength: 4 }),
  ending: fc.constantFrom('stays', 'halfCloses', 'aborts'),
})

for (const isTapped of [false, true]) {
  it(`traffic has the same effects, in order, and responses with and without batching${isTapped ? ', when middleware listens to the bodies' : ''}`, async (t) => {
    const clock = stopClock(t)
    const [batched, unbatched] = [await start(t, clock, true, isTapped), await start(t, clock, false, isTapped)]
    await fc.assert(
      fc.asyncProperty(
        fc.array(visit, { minLength: 1, maxLength: 4 }),
        fc.constantFrom(0, 1, 40),
        async (visits, rounds) => {
          const outcomes = [await unbatched(visits, Math.min(rounds, 1)), await batched(visits, rounds)]
          for (const [index, { requests, ending }] of visits.entries()) {
            const ids = requests.map((_, at) => `${index}.${at}`)
            const answers = requests.flatMap(({ body }, at) => [
              'HTTP/1.1 200',
              JSON.stringify({ id: ids[at], length: { none: undefined, small: 5, large: 5000, chunked: 5 }[body] }),
            ])
            for (const { log, responses } of outcomes) {
              const ran = log.filter((line) => line.startsWith(`ran ${index}.`)).map((line) => line.slice(4))
              // A reset may take with it what the server has yet to read.
              assert.deepEqual(ran, ending === 'aborts' ? ids.filter((id) => ran.includes(id)) : ids)
              if (ending !== 'aborts') assert.deepEqual(responses[index], answers)
            }
          }
        },
      ),
      runs(isTapped ? 15 : 30),
    )
  })
}

for (const action of ['computes', 'computes-waits'] as const) {
  it(`a finished response waits for one slow action at most, and after that for none: ${action}`, async (t) => {
    const play = await start(t, stopClock(t), true)
    const visits = [QUICK, ...Array<Request>(8).fill({ body: 'none', action })].map((one) => alone(one))
    const ranMeanwhile = async (rounds: number) => {
      const { log } = await play(visits, rounds)
      return log.slice(log.indexOf('ran 0.0') + 1, log.indexOf('sent 0.0')).filter((line) => line.startsWith('ran'))
        .length
    }
    assert.deepEqual([await ranMeanwhile(40), await ranMeanwhile(3)], [1, 0])
  })
}

it('quick requests that arrive together all run before any is answered, but not with batching: false', async (t) => {
  const clock = stopClock(t)
  const orderWith = async (batching: boolean) => {
    const { log } = await (
      await start(t, clock, batching)
    )(
      [QUICK, QUICK, QUICK].map((one) => alone(one)),
      60,
    )
    return log.map((line) => line.split(' ')[0]).join(' ')
  }
  assert.deepEqual(
    [await orderWith(true), await orderWith(false)],
    ['ran ran ran sent sent sent', 'ran sent ran sent ran sent'],
  )
})
