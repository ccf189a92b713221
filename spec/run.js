// Runs every *.spec.ts below the given files and folders (default: all), since Node 20's --test expands no globs.
// `--except=<path>,<path>` leaves some out. Other arguments that start with a dash go to Node:
// `npm run spec -- spec/text --test-name-pattern=choice`.
//
// A folder with its own lock file is left out until its packages are installed, unless REQUIRE_ALL_SPECS is set.
import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, statSync } from 'node:fs'
import { dirname, join, normalize, relative, sep } from 'node:path'

const EXCEPT = '--except='
const args = process.argv.slice(2)
const paths = args.filter((argument) => !argument.startsWith('-'))
const flags = args.filter((argument) => argument.startsWith('-') && !argument.startsWith(EXCEPT))
const exceptions = args
  .filter((argument) => argument.startsWith(EXCEPT))
  .flatMap((argument) => argument.slice(EXCEPT.length).split(','))

function specsIn(path) {
  if (!statSync(path).isDirectory()) return path.endsWith('.spec.ts') ? [normalize(path)] : []
  return readdirSync(path).flatMap((name) => (name === 'node_modules' ? [] : specsIn(join(path, name))))
}

/** The folder whose packages a spec needs, if they are not installed. */
function uninstalledFolderOf(path) {
  const folder = dirname(path)
  if (folder === dirname(folder)) return undefined
  if (!existsSync(join(folder, 'package-lock.json'))) return uninstalledFolderOf(folder)
  return existsSync(join(folder, 'node_modules')) ? undefined : folder
}

const isExcepted = (file) => exceptions.some((path) => relative(path, file).split(sep)[0] !== '..')
const wanted = (paths.length > 0 ? paths : ['spec']).flatMap(specsIn).filter((file) => !isExcepted(file))
if (wanted.length === 0) throw new Error(`No *.spec.ts in ${paths.join(', ')}`)
const files = wanted.filter((file) => !uninstalledFolderOf(file))
const leftOut = new Set(wanted.flatMap((file) => uninstalledFolderOf(file) ?? []))

if (files.length > 0) {
  const node = ['--conditions=koa-multiaction-source', '--import=tsx', '--test', '--test-concurrency=2']
  const reporter = flags.some((flag) => flag.startsWith('--test-reporter')) ? [] : ['--test-reporter=spec']
  const { status } = spawnSync(process.execPath, [...node, ...reporter, ...flags, ...files], { stdio: 'inherit' })
  process.exitCode = status ?? 1
}
for (const folder of leftOut) console.log(`Left out ${folder}. To run it too: npm --prefix ${folder} ci`)
if (leftOut.size > 0 && process.env.REQUIRE_ALL_SPECS) process.exitCode = 1
