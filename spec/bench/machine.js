// Where things run: every measured process on one core, and this process, which makes the load, on another.
import { spawn, spawnSync } from 'node:child_process'
import { cpus, totalmem } from 'node:os'
import { fileURLToPath } from 'node:url'

const cores = allowedCores()
const [measuredCore, loadCore] = cores?.match(/\d+/g) ?? []
const isPinned = loadCore !== undefined

/** The cores that this process may use, as a list such as `0,2-3`, if there is a taskset. */
function allowedCores() {
  const { status, stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' })
  return status === 0 ? stdout.split(':').at(-1).trim() : undefined
}

function pin(pid, core) {
  if (!isPinned) return
  const { status, stderr } = spawnSync('taskset', ['-acp', core, String(pid)], { encoding: 'utf8' })
  if (status !== 0) throw new Error(`taskset failed: ${stderr}`)
}

export function pinLoadGenerator() {
  pin(process.pid, loadCore)
}

export function describeMachine() {
  const hardware = `${cpus()[0]?.model}, ${cpus().length} cores, ${Math.round(totalmem() / 2 ** 30)} GB`
  const pinning = isPinned
    ? `servers on core ${measuredCore}, load on core ${loadCore}`
    : 'NOT PINNED (that takes taskset and two cores), so the ratios are rougher'
  return `${hardware}; ${process.platform} ${process.arch}; Node ${process.version}; ${pinning}`
}

/** A script of this folder, in production mode. Until it is pinned it has every core, to start and warm up sooner. */
export class Child {
  #process
  #ended

  /** `build` is the URL of the package that it is to import. */
  constructor(script, { args = [], nodeFlags = [], build }) {
    const node = [process.execPath, ...nodeFlags, fileURLToPath(new URL(script, import.meta.url)), ...args.map(String)]
    const [command, ...rest] = isPinned ? ['taskset', '-c', cores, ...node] : node
    const env = { ...process.env, NODE_ENV: 'production', BENCH_BUILD: build }
    this.#process = spawn(command, rest, { env, stdio: ['ignore', 'inherit', 'inherit', 'ipc'] })
    this.#ended = new Promise((resolve) => this.#process.on('close', () => resolve(`${script} ${args.join(' ')}`)))
  }

  pin() {
    pin(this.#process.pid, measuredCore)
  }

  /** The next message that it sends. */
  message() {
    return new Promise((resolve, reject) => {
      this.#process.once('message', resolve)
      void this.#ended.then((name) => reject(new Error(`${name} ended before it answered.`)))
    })
  }

  ask(order) {
    this.#process.send(order)
    return this.message()
  }

  async stop() {
    this.#process.kill()
    await this.#ended
  }
}
