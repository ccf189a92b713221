import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs'
import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { ConfigurationError } from '../../../errors.js'

/** One file to write. */
export interface Change {
  readonly path: string
  readonly content: Buffer
  /** What the file must hold until then. Without it, there must be no such file. */
  readonly before?: Buffer | undefined
}

/** Makes all the changes, in their order, or none. Each file is written in full before the first is put in place. */
export function applyChanges(root: string, changes: readonly Change[]): void {
  const undoing: (() => void)[] = []
  let drafts: string | undefined
  try {
    const folder = (drafts = mkdtempSync(join(root, '.draft-')))
    changes.forEach(({ content }, index) => writeFileSync(join(folder, String(index)), content))
    changes.forEach((change, index) => putInPlace(join(folder, String(index)), root, change, undoing))
  } catch (cause) {
    for (const undo of undoing.reverse()) undo()
    throw new ConfigurationError(`Nothing was changed. ${(cause as Error).message}`, { cause })
  } finally {
    if (drafts) rmSync(drafts, { recursive: true, force: true })
  }
}

function putInPlace(draft: string, root: string, { path, before }: Change, undoing: (() => void)[]): void {
  if (before) {
    const file = realpathSync(join(root, path))
    if (!readFileSync(file).equals(before)) throw new Error(`${path} was edited just now. Run the command again.`)
    chmodSync(draft, statSync(file).mode)
    renameSync(draft, file)
    undoing.push(() => writeFileSync(file, before))
    return
  }
  const file = join(root, path)
  const firstCreated = mkdirSync(dirname(file), { recursive: true })
  if (firstCreated) undoing.push(() => rmSync(firstCreated, { recursive: true, force: true }))
  if (existsSync(file)) throw new Error(`${path} exists already.`)
  renameSync(draft, file)
  undoing.push(() => rmSync(file))
}
