// Builds of the package are measured as copies in a temporary folder. There they all use the top level's dependencies,
// and are safe from a build that is made during the run.
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

export const DIST = join(ROOT, 'dist')

/** Copies a dist folder, and gives the URL to import. */
export function copyBuild(dist) {
  if (!existsSync(join(dist, 'index.js'))) throw new Error(`${dist} has no index.js.`)
  const folder = mkdtempSync(join(tmpdir(), 'koa-multiaction-bench-'))
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
  cpSync(dist, join(folder, 'dist'), { recursive: true, dereference: true })
  cpSync(join(ROOT, 'package.json'), join(folder, 'package.json'))
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction')
  return pathToFileURL(join(folder, 'dist', 'index.js')).href
}
