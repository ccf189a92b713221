import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve, sep } from 'node:path'
import { ConfigurationError } from '../../errors.js'
import { quote } from '../../text/wording.js'

/** What a file holds: text, bytes, or the same as another file, which is read only when the folder is written. */
export type Content = string | Uint8Array | { readonly copyOf: string }

/** The files of a project, by their paths within it, with forward slashes. */
export type Files = Map<string, Content>

/** Refuses anything but an empty folder, or a name that is still free. Call it before any long work. */
export function requireEmpty(folder: string): void {
  const stats = explained(folder, () => statSync(folder, { throwIfNoEntry: false }))
  if (!stats) return
  if (!stats.isDirectory()) throw new ConfigurationError(`${quote(folder)} is a file. Name a new or empty folder.`)
  if (explained(folder, () => readdirSync(folder)).length === 0) return
  throw new ConfigurationError(`The folder ${quote(folder)} is not empty. Name a new or empty folder.`)
}

/** Writes all the files into a new or empty folder. If one cannot be written, the folder is left as it was. */
export function writeFolder(folder: string, files: Files): void {
  requireEmpty(folder)
  const root = resolve(folder)
  const firstCreated = explained(folder, () => mkdirSync(root, { recursive: true }))
  const written: string[] = []
  try {
    // The draft lies inside the folder, which may be a mount point or someone's working directory.
    const draft = mkdtempSync(join(root, '.draft-'))
    written.push(draft)
    for (const [path, content] of files) writeFile(draft, path, content)
    for (const name of readdirSync(draft)) {
      renameSync(join(draft, name), join(root, name))
      written.push(join(root, name))
    }
    rmSync(draft, { recursive: true })
  } catch (cause) {
    for (const path of firstCreated ? [firstCreated] : written) rmSync(path, { recursive: true, force: true })
    throw unwritable(folder, cause)
  }
}

function writeFile(root: string, path: string, content: Content): void {
  const file = resolve(root, path)
  if (!file.startsWith(root + sep)) throw new Error(`The path ${quote(path)} leads out of the folder.`)
  mkdirSync(dirname(file), { recursive: true })
  if (typeof content === 'object' && 'copyOf' in content) copyFileSync(content.copyOf, file)
  else writeFileSync(file, content)
}

function explained<T>(folder: string, work: () => T): T {
  try {
    return work()
  } catch (cause) {
    throw unwritable(folder, cause)
  }
}

function unwritable(folder: string, cause: unknown): ConfigurationError {
  return new ConfigurationError(`Nothing was written to ${quote(folder)}. ${(cause as Error).message}`, { cause })
}
