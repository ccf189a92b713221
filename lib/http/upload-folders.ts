/*
 * The folders that we make within `uploads.folder`, or within the system's temporary folder:
 *   multiaction-<host>_<pid>_<random>/<n>                 the files of one request
 *   multiaction-kept-<visitor>/<form>.<seconds>/<random>  the files of a kept form, which lives so long unused
 * The names say when a folder is no longer needed, so that any process can remove what another has left behind.
 */
import { createHash } from 'node:crypto'
import { readlinkSync } from 'node:fs'
import { readdir, rm, rmdir, stat } from 'node:fs/promises'
import { hostname } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import { ConfigurationError } from '../errors.js'
import { checkOptions } from '../text/wording.js'

/** The dispatcher's option `uploads`. */
export interface UploadOptions {
  /** Where uploads wait. Servers that share a store must share it too. Default: the system's temporary folder. */
  folder?: string
}

const KEPT = 'multiaction-kept-'
/** The name without a host is that of earlier releases. */
const REQUEST_FOLDER = /^multiaction-(?:([\da-f]{8})_(\d+)_)?[A-Za-z\d]{6}$/
/** No request takes this long. It frees what a process of another machine has left. */
const REQUEST_MILLISECONDS = 24 * 3600 * 1000
const SWEEP_SECONDS = 60

let host: string | undefined
const sweepers = new Map<string, { readonly seconds: number; readonly timer: NodeJS.Timeout }>()

/** Checks the option `uploads`, and gives its folder as an absolute path. */
export function uploadFolderFrom(options: UploadOptions = {}): string | undefined {
  const { folder } = options
  if (typeof options !== 'object' || (folder !== undefined && (typeof folder !== 'string' || folder === ''))) {
    throw new ConfigurationError("The option uploads is an object such as { folder: 'data/uploads' }.")
  }
  checkOptions('uploads', options, ['folder'])
  return folder && resolve(folder)
}

/** How the name of a folder for one of this process's requests starts. */
export function requestFolderPrefix(): string {
  return `multiaction-${hostId()}_${process.pid}_`
}

/** The folder for the files of one kept form. Its name does not give away the ids of the session or the form. */
export function keptFormFolder(parent: string, owner: string, formId: string, idleSeconds: number): string {
  return join(parent, KEPT + digestOf(owner, 32), `${digestOf(formId, 32)}.${Math.ceil(idleSeconds)}`)
}

/** Whether a file belongs to a kept form. */
export function isInKeptFolder(path: string): boolean {
  return basename(dirname(dirname(path))).startsWith(KEPT)
}

/** Removes a form's folder, and its visitor's too if that is then empty. */
export async function removeKeptFolder(folder: string): Promise<void> {
  await rm(folder, { recursive: true, force: true })
  await rmdir(dirname(folder)).catch(() => undefined)
}

/** Sweeps a folder now, and then at least every minute. The timer does not keep the process alive. */
export function sweepRegularly(parent: string, idleSeconds = SWEEP_SECONDS): void {
  const seconds = Math.min(idleSeconds, SWEEP_SECONDS)
  const running = sweepers.get(parent)
  if (running && running.seconds <= seconds) return
  clearInterval(running?.timer)
  sweepers.set(parent, { seconds, timer: setInterval(() => void sweep(parent), seconds * 1000).unref() })
  void sweep(parent)
}

/** Whether this process has had a reason to expect uploads in a folder. */
export function isSwept(parent: string): boolean {
  return sweepers.has(parent)
}

/** A folder that cannot be read or removed is another user's, or has just been removed by another process. */
async function sweep(parent: string): Promise<void> {
  for (const name of await readdir(parent).catch(() => [])) {
    if (!name.startsWith('multiaction-')) continue
    const sweepOne = name.startsWith(KEPT) ? sweepVisitor : sweepRequest
    await sweepOne(join(parent, name)).catch(() => undefined)
  }
}

async function sweepVisitor(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const seconds = Number(name.split('.')[1])
    // The form is stored a moment after its folder is touched, and so expires that much later.
    if ((await idleMilliseconds(join(folder, name))) > seconds * 1100) await removeKeptFolder(join(folder, name))
  }
  if ((await idleMilliseconds(folder)) > SWEEP_SECONDS * 1000) await rmdir(folder)
}

async function sweepRequest(folder: string): Promise<void> {
  const [name, itsHost, pid] = REQUEST_FOLDER.exec(basename(folder)) ?? []
  if (!name) return
  const isOrphan = itsHost === hostId() && !isRunning(Number(pid))
  if (!isOrphan && (await idleMilliseconds(folder)) < REQUEST_MILLISECONDS) return
  if ((await readdir(folder)).every((file) => /^\d+$/.test(file))) await rm(folder, { recursive: true })
}

async function idleMilliseconds(path: string): Promise<number> {
  return Date.now() - (await stat(path)).mtimeMs
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM'
  }
}

/** Process ids mean the same only on one machine, and on Linux only within one container. */
function hostId(): string {
  try {
    return (host ??= digestOf(hostname() + readlinkSync('/proc/self/ns/pid'), 8))
  } catch {
    return (host = digestOf(hostname(), 8))
  }
}

function digestOf(text: string, length: number): string {
  return createHash('sha256').update(text).digest('hex').slice(0, length)
}
