// The workload `kept-form`: each connection is a visitor who opens a form and submits it, again and again.
import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { bytesOf } from './load.js'

const PATH = '/orders/save'
const FORM =
  'name=Ada&email=ada%40example.com&age=36&discount=0.25&newsletter=true&born=1990-12-10&address.street=A&address.city=B' +
  '&lines[0].sku=S-0&lines[0].quantity=3&lines[1].sku=S-1&lines[1].quantity=4'
const cookies = new WeakMap()

const headersOf = (connection) => ({ accept: 'application/json', cookie: cookies.get(connection) ?? '' })

async function show(connection) {
  const { head, body } = await connection.send(bytesOf({ method: 'GET', path: PATH, headers: headersOf(connection) }))
  const cookie = /^set-cookie: ([^;\r]+)/im.exec(head)?.[1]
  if (cookie) cookies.set(connection, cookie)
  return JSON.parse(body).formId
}

async function submit(connection, id) {
  const headers = { ...headersOf(connection), 'content-type': 'application/x-www-form-urlencoded' }
  const { status, body } = await connection.send(
    bytesOf({ method: 'POST', path: PATH, headers, body: `_form=${id}&${FORM}` }),
  )
  assert.ok(status === 200 && JSON.parse(body).units === 7, `${status} ${body}`)
}

export async function showAndSubmit(connection) {
  await submit(connection, await show(connection))
}

/** Starts a Redis for the servers, which ends with this process. It gives a client. */
export async function startRedis() {
  if (spawnSync('redis-server', ['--version']).status !== 0) throw new Error('kept-form needs redis-server.')
  const folder = mkdtempSync(join(tmpdir(), 'koa-multiaction-bench-'))
  const socket = (process.env.BENCH_REDIS = join(folder, 'redis.sock'))
  const server = spawn('redis-server', ['--port', '0', '--unixsocket', socket, '--save', ''], { stdio: 'ignore' })
  process.on('exit', () => {
    server.kill('SIGKILL')
    rmSync(folder, { recursive: true, force: true })
  })
  const { createClient } = await import('redis')
  const client = createClient({ socket: { path: socket, reconnectStrategy: 50 } })
  return client.on('error', () => undefined).connect()
}

/**
 * How often Redis reads from its socket while a form is shown, and while it is submitted. Commands that are sent together
 * count once. The visitor has a session already.
 */
export async function roundTrips(connection, redis) {
  const reads = async () => Number(/total_reads_processed:(\d+)/.exec(await redis.info('stats'))[1])
  const counted = async (step) => {
    const before = await reads()
    const result = await step()
    await setTimeout(50)
    return [(await reads()) - before - 1, result]
  }
  await showAndSubmit(connection)
  await setTimeout(50)
  const [shown, id] = await counted(() => show(connection))
  const [submitted] = await counted(() => submit(connection, id))
  return [String(shown), String(submitted)]
}
