import { spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { ConfigurationError } from '../../errors.js'
import { quote } from '../../text/wording.js'
import type { Files } from './skeleton-folder.js'

const ROOT = dirname(createRequire(import.meta.url).resolve('koa-multiaction/package.json'))

interface Manifest {
  readonly name: string
  readonly version: string
  readonly engines: object
  readonly prettier: object
  readonly devDependencies: Readonly<Record<string, string>>
}

/** Our own package.json. A new project starts with the versions of the tools that we are tested with. */
export function ownManifest(): Manifest {
  return JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as Manifest
}

/**
 * Where a new project gets our package: from `given`, which is anything that npm can install, or else from a copy of
 * the running package in its own `vendor` folder. The copy still installs when npx has emptied its cache, when the clone
 * has moved, and on another machine.
 */
export function packageSource(given: string | undefined): { spec: string; files: Files } {
  if (given !== undefined) return { spec: specOf(given), files: new Map() }
  const { name, version } = ownManifest()
  const path = `vendor/${name}-${version}.tgz`
  return { spec: `file:${path}`, files: new Map([[path, gzipSync(tarOf(ownFiles()))]]) }
}

/** A path is meant from the working directory, but npm would read it from the new project. */
function specOf(given: string): string {
  const spec = given.trim().replace(/^koa-multiaction@/, '')
  if (spec === '') throw new ConfigurationError('--package needs a version, a URL or the path of a tarball.')
  if (spec === 'koa-multiaction') return 'latest'
  const path = spec.startsWith('file://') ? fileURLToPath(spec) : spec.replace(/^file:/, '')
  const isUrl = /^[a-z][\w+.-]+:/i.test(path)
  const isPath = path !== spec || /^(?:\.{1,2}(?:[/\\]|$)|[/\\]|[a-z]:[/\\])|\.(?:tgz|tar|tar\.gz)$/i.test(path)
  if (isUrl || !(isPath || existsSync(join(path, 'package.json')))) return spec
  if (!existsSync(path)) throw new ConfigurationError(`--package: there is no ${quote(resolve(path))}.`)
  return `file:${resolve(path).replaceAll(sep, '/')}`
}

/** What `npm pack` would take. That command runs `prepare`, which an installed package has no sources for. */
function ownFiles(): [path: string, bytes: Buffer][] {
  const manifest = JSON.stringify({ ...ownManifest(), scripts: undefined }, null, 2)
  const texts = ['README.md', 'LICENSE'].filter((name) => existsSync(join(ROOT, name)))
  return [
    ['package.json', Buffer.from(`${manifest}\n`)],
    ...texts.map((name): [string, Buffer] => [name, readFileSync(join(ROOT, name))]),
    ...(import.meta.url.endsWith('.ts') ? freshBuild() : builtFiles(join(ROOT, 'dist'))),
  ]
}

function builtFiles(dist: string): [path: string, bytes: Buffer][] {
  return readdirSync(dist, { recursive: true, encoding: 'utf8' })
    .sort()
    .filter((name) => statSync(join(dist, name)).isFile())
    .map((name) => [`dist/${name.replaceAll(sep, '/')}`, readFileSync(join(dist, name))])
}

/** When we run from the sources of a clone, its `dist` may be missing or old. */
function freshBuild(): [path: string, bytes: Buffer][] {
  const dist = mkdtempSync(join(tmpdir(), 'koa-multiaction-'))
  try {
    const built = spawnSync(process.execPath, ['config/build.js', dist], { cwd: ROOT, encoding: 'utf8' })
    if (built.status !== 0) {
      throw new ConfigurationError(
        `The clone in ${ROOT} does not build. Pass --package.\n${built.stdout}${built.stderr}`,
      )
    }
    return builtFiles(dist)
  } finally {
    rmSync(dist, { recursive: true, force: true })
  }
}

const BLOCK = 512

/** A ustar archive. It has no times, so the same package always gives the same bytes. */
function tarOf(files: readonly [path: string, bytes: Buffer][]): Buffer {
  const entries = files.flatMap(([path, bytes]) => {
    const padding = Buffer.alloc((BLOCK - (bytes.length % BLOCK)) % BLOCK)
    return [tarHeader(`package/${path}`, bytes.length), bytes, padding]
  })
  return Buffer.concat([...entries, Buffer.alloc(2 * BLOCK)])
}

function tarHeader(path: string, size: number): Buffer {
  const header = Buffer.alloc(BLOCK)
  const octal = (value: number, at: number, digits: number): number =>
    header.write(value.toString(8).padStart(digits, '0'), at)
  const slash = path.lastIndexOf('/')
  header.write(path.slice(slash + 1), 0)
  header.write(path.slice(0, slash), 345)
  octal(0o644, 100, 7)
  octal(size, 124, 11)
  for (const at of [108, 116, 136]) octal(0, at, 7) // owner, group, time
  header.write('        0', 148) // the checksum counts as spaces, and 0 is the type of a plain file
  header.write('ustar\u000000', 257)
  const checksum = header.reduce((sum, byte) => sum + byte, 0)
  octal(checksum, 148, 7)
  return header
}
