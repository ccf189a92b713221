import { createHash } from 'node:crypto'
import { rmSync } from 'node:fs'
import { mkdir, readdir, readFile, readlink, rename, rm, stat, utimes, writeFile } from 'node:fs/promises'
import { hostname, uptime } from 'node:os'
import { join } from 'node:path'
import { threadId } from 'node:worker_threads'
import { StoreError } from '../../errors.js'
import { pause } from './pause.js'

/** What a claim says of the process that made it. */
interface Claimant {
  readonly pid: number
  readonly host: string
  /** Linux only: the container's namespace of process ids, and when the process started. */
  readonly namespace?: string
  readonly started?: string
  readonly script?: string
}

const CLAIM = /^claim-[\da-f]{16}$/
/** A claim is touched this often. That is the only sign of life that a process in another container can see. */
const HEARTBEAT = 1000
const SILENT_AFTER = 5000
/** How long a process that is shutting down is waited for. */
const GRACE = 2000
const POLL = 100

const claimed = new Set<string>()

/**
 * This process's exclusive use of a folder. A process first writes a claim of its own and then looks for others, so two
 * cannot both succeed. The claim of a process that has died counts for nothing.
 */
export class FolderClaim {
  #file: string | undefined
  #claiming: Promise<void> | undefined
  #heartbeat: NodeJS.Timeout | undefined

  constructor(private readonly folder: string) {}

  /** Makes the claim if this process does not have it, or has lost it. Throws if another process has the folder. */
  async confirm(): Promise<void> {
    if (await this.#touch()) return
    await (this.#claiming ??= this.#claim().finally(() => (this.#claiming = undefined)))
  }

  async #touch(): Promise<boolean> {
    const now = new Date()
    return this.#file !== undefined && (await orAbsent(utimes(this.#file, now, now).then(() => true))) === true
  }

  async #claim(): Promise<void> {
    this.#file = undefined
    clearInterval(this.#heartbeat)
    await mkdir(this.folder, { recursive: true, mode: 0o700 })
    const self = await thisProcess()
    const text = JSON.stringify({ ...self, threadId })
    const file = join(this.folder, `claim-${createHash('sha256').update(text).digest('hex').slice(0, 16)}`)
    const firstSeen = new Map<string, number>()
    for (let waited = 0; ; waited += POLL) {
      await writeFile(`${file}.new`, text)
      await rename(`${file}.new`, file)
      const rival = await this.#rival(file, self, firstSeen, waited)
      if (!rival) break
      await rm(file, { force: true })
      if (rival.isSurelyAlive && waited >= GRACE) throw inUse(this.folder, rival.claimant)
      await pause(POLL * (0.5 + Math.random()))
    }
    this.#file = file
    this.#heartbeat = setInterval(() => void this.#touch().catch(() => undefined), HEARTBEAT).unref()
    if (claimed.size === 0) process.once('exit', removeClaims)
    claimed.add(file)
  }

  /** Another process that has a claim and may be alive. The claims of dead ones are removed. */
  async #rival(
    own: string,
    self: Claimant,
    firstSeen: Map<string, number>,
    waited: number,
  ): Promise<{ claimant: Claimant; isSurelyAlive: boolean } | undefined> {
    for (const name of await readdir(this.folder)) {
      const file = join(this.folder, name)
      if (!CLAIM.test(name) || file === own) continue
      const [text, stats] = await Promise.all([orAbsent(readFile(file, 'utf8')), orAbsent(stat(file))])
      const claimant = claimantIn(text)
      if (claimant && stats) {
        const { mtimeMs: touched } = stats
        if (!firstSeen.has(name)) firstSeen.set(name, touched)
        const isVisible = claimant.host === self.host && claimant.namespace === self.namespace
        const isSurelyAlive = isVisible ? await isRunning(claimant, touched) : firstSeen.get(name) !== touched
        const mayBeAlive = !isVisible && Math.max(waited, Date.now() - touched) < SILENT_AFTER
        if (isSurelyAlive || mayBeAlive) return { claimant, isSurelyAlive }
      }
      await rm(file, { force: true })
    }
    return undefined
  }
}

/** The result of a call on a file, or nothing if there is no such file. */
export async function orAbsent<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
    throw error
  }
}

async function thisProcess(): Promise<Claimant> {
  const { pid, argv } = process
  const namespace = await readlink('/proc/self/ns/pid').catch(() => undefined)
  return { pid, host: hostname(), namespace, started: await startOf(pid), script: argv[1] }
}

/** A power cut can leave a claim empty. */
function claimantIn(text: string | undefined): Claimant | undefined {
  try {
    return JSON.parse(text ?? '') as Claimant
  } catch {
    return undefined
  }
}

/** A process id may have been given to another program since. Linux tells by the start, and others only after a reboot. */
async function isRunning({ pid, started }: Claimant, touched: number): Promise<boolean> {
  if (started !== undefined) return (await startOf(pid)) === started
  try {
    process.kill(pid, 0)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false
  }
  return touched > Date.now() - uptime() * 1000
}

/** When a process started, on Linux. A zombie has ended, and only waits for its parent to notice. */
async function startOf(pid: number): Promise<string | undefined> {
  const line = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => '')
  const fields = line.slice(line.lastIndexOf(')') + 2).split(' ')
  return fields[0] === 'Z' ? undefined : fields[19]
}

function inUse(folder: string, { pid, host, script }: Claimant): StoreError {
  return new StoreError(
    `The FileStore in "${folder}" is in use by process ${pid}${script ? ` (${script})` : ''} on ${host}. ` +
      'Stop that process, or give this one another folder. Several processes need a RedisStore or a PostgresStore.',
  )
}

function removeClaims(): void {
  try {
    for (const file of claimed) rmSync(file, { force: true })
  } catch {
    // The next process removes what is left.
  }
}
