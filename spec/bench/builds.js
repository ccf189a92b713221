// Builds of the package are measured as copies in a temporary folder. There they all use the top level's dependencies,
// can be patched, and are safe from a build that is made during the run.
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

export const DIST = join(ROOT, 'dist')

/** The patch by which no request waits for others: a file, a pattern in it, and what replaces that. */
export const NO_BATCHING = ['chunks/runtime.js', /function (?:join|leave)Batch\(\w+\) \{/g, '$& return NOW;']

/** Copies a dist folder, applies the patch, and gives the URL to import. */
export function copyBuild(dist, [file, text, replacement] = ['index.js', /^/, '']) {
  if (!existsSync(join(dist, file))) throw new Error(`${dist} has no ${file}.`)
  const source = readFileSync(join(dist, file), 'utf8')
  if (source.search(text) < 0) throw new Error(`${file} has no ${text}.`)
  const folder = mkdtempSync(join(tmpdir(), 'koa-multiaction-bench-'))
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
  cpSync(dist, join(folder, 'dist'), { recursive: true, dereference: true })
  cpSync(join(ROOT, 'package.json'), join(folder, 'package.json'))
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction')
  writeFileSync(join(folder, 'dist', file), source.replace(text, replacement))
  return pathToFileURL(join(folder, 'dist', 'index.js')).href
}
