import { mkdirSync, realpathSync } from 'node:fs'
import { open, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { ConfigurationError } from '../../errors.js'
import { FolderClaim, orAbsent } from './folder-claim.js'
import { hashOf } from './ids.js'
import { LockQueue } from './lock-queue.js'
import { pause } from './pause.js'
import { takeOptions, type Store, type StoreOptions } from './store.js'
import { warnOfFailedSweep } from './sweep-failure.js'

/*
 * Format 1 of the folder: one file for each key, named by the SHA-256 of the key in hex. Its first line is when it
 * expires, in epoch milliseconds, and the rest is the text. A file is written as `<name>.new` and then renamed.
 */
const ENTRY = /^([\da-f]{64})(?:\.new)?$/
const SWEEP_EVERY = 600_000

/** What the stores on one folder share within this process. */
interface Folder {
  readonly path: string
  readonly claim: FolderClaim
  readonly locks: LockQueue
  /** The calls on one file run in the order in which they were made. Files share lanes, which bounds how many are open. */
  readonly files: LockQueue
  sweptAt: number
}

/** By their real paths, since a symbolic link gives one folder a second path. */
const folders = new Map<string, Folder>()

/** A store in a folder, for one process at a time. Its sessions and forms outlive a restart. */
export class FileStore implements Store {
  declare readonly takesOptions: boolean
  static {
    takeOptions(this)
  }
  readonly #path: string
  #opened: Folder | undefined

  /** The folder is created and claimed on first use, so a tool may import the application while it is running. */
  constructor(folder: string | URL) {
    if (!(folder instanceof URL) && (typeof folder !== 'string' || folder === '')) {
      throw new ConfigurationError("FileStore needs a folder, as in new FileStore('data/sessions').")
    }
    this.#path = resolve(folder instanceof URL ? fileURLToPath(folder) : folder)
  }

  async get(key: string): Promise<string | undefined> {
    return this.#use(key, read)
  }

  async set(key: string, text: string, ttlSeconds: number): Promise<void> {
    await this.#use(key, (file) => this.#write(file, text, ttlSeconds))
  }

  async delete(key: string): Promise<void> {
    await this.#use(key, (file) => rm(file, { force: true }))
  }

  async compareAndExchange(
    key: string,
    expected: string | undefined,
    text: string | undefined,
    ttlSeconds: number,
  ): Promise<string | undefined> {
    return this.#use(key, async (file) => {
      const before = await read(file)
      if (before === expected)
        await (text === undefined ? rm(file, { force: true }) : this.#write(file, text, ttlSeconds))
      return before
    })
  }

  async lock<T>(key: string, work: () => Promise<T>, options?: StoreOptions): Promise<T> {
    const { locks, claim } = this.#folder
    return locks.run(key, () => claim.confirm().then(() => work()), options?.signal)
  }

  get #folder(): Folder {
    return (this.#opened ??= openFolder(this.#path))
  }

  #use<T>(key: string, work: (file: string) => Promise<T>): Promise<T> {
    const { path, files, claim } = this.#folder
    const name = hashOf(key)
    return files.run(laneOf(name), () => claim.confirm().then(() => work(join(path, name))))
  }

  async #write(file: string, text: string, ttlSeconds: number): Promise<void> {
    const now = Date.now()
    const expires = Math.min(Math.ceil(now + ttlSeconds * 1000), Number.MAX_SAFE_INTEGER)
    await writeFile(`${file}.new`, `${expires}\n${text}`, { mode: 0o600, flush: true })
    await replace(`${file}.new`, file)
    if (now - this.#folder.sweptAt < SWEEP_EVERY) return
    this.#folder.sweptAt = now
    this.#sweep().catch((error: Error) => warnOfFailedSweep(this, error))
  }

  /** Removes what has expired, and what a killed process left half written. Files that are not ours are left alone. */
  async #sweep(): Promise<void> {
    const { path, files } = this.#folder
    for (const entry of await readdir(path)) {
      const name = ENTRY.exec(entry)?.[1]
      if (name === undefined) continue
      const file = join(path, entry)
      await files.run(laneOf(name), async () => {
        if (entry !== name || !isLive((await orAbsent(startOf(file))) ?? '')) await rm(file, { force: true })
      })
    }
  }
}

/** It runs once for a store, and does not wait, so that the store's first calls keep their order. */
function openFolder(given: string): Folder {
  mkdirSync(given, { recursive: true, mode: 0o700 })
  const path = realpathSync.native(given)
  if (!folders.has(path)) {
    const claim = new FolderClaim(path)
    folders.set(path, { path, claim, locks: new LockQueue(), files: new LockQueue(), sweptAt: -Infinity })
  }
  return folders.get(path)!
}

async function read(file: string): Promise<string | undefined> {
  const content = await orAbsent(readFile(file, 'utf8'))
  return content !== undefined && isLive(content) ? content.slice(content.indexOf('\n') + 1) : undefined
}

/** On Windows a rename fails for a moment while a virus scanner or an indexer has the file open. */
async function replace(from: string, to: string): Promise<void> {
  for (let wait = 10; ; wait *= 2) {
    try {
      return await rename(from, to)
    } catch (error) {
      const isBusy = /^E(?:PERM|ACCES|BUSY)$/.test(String((error as NodeJS.ErrnoException).code))
      if (!isBusy || wait > 1000) throw error
      await pause(wait)
    }
  }
}

function laneOf(name: string): string {
  return name.slice(0, 2)
}

/** The file may have been saved by an editor, or copied as text to Windows. */
function isLive(content: string): boolean {
  return Number(/^\ufeff?(\d+)[ \r]*\n/.exec(content)?.[1]) > Date.now()
}

async function startOf(file: string): Promise<string> {
  const handle = await open(file)
  try {
    return (await handle.read(Buffer.alloc(32), 0, 32)).buffer.toString()
  } finally {
    await handle.close()
  }
}
