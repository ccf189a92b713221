// Builds of the package are measured as copies in a temporary folder. There they all use the top level's dependencies,
// can be patched, and are safe from a build that is made during the run.
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

export const DIST = join(ROOT, 'dist')

/** The patch by which no request waits for others. */
export const NO_BATCHING = {
  'http/batching.js': 'const NOW = Promise.resolve()\nexport const joinBatch = () => NOW\n',
}

/** Copies a dist folder, replaces the files that `patch` names, and gives the URL to import. */
export function copyBuild(dist, patch = {}) {
  for (const file of ['index.js', ...Object.keys(patch)]) {
    if (!existsSync(join(dist, file))) throw new Error(`${dist} has no ${file}.`)
  }
  const folder = mkdtempSync(join(tmpdir(), 'koa-multiaction-bench-'))
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
  cpSync(dist, join(folder, 'dist'), { recursive: true, dereference: true })
  cpSync(join(ROOT, 'package.json'), join(folder, 'package.json'))
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction')
  for (const [file, text] of Object.entries(patch)) writeFileSync(join(folder, 'dist', file), text)
  return pathToFileURL(join(folder, 'dist', 'index.js')).href
}
