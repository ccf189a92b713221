// Runs every *.spec.ts below the given files and folders (default: all), since Node 20's --test expands no globs.
// Arguments that start with a dash go to Node: `npm run spec -- spec/text --test-name-pattern=choice`.
import { spawnSync } from 'node:child_process'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

function specsIn(path) {
  if (!statSync(path).isDirectory()) return path.endsWith('.spec.ts') ? [path] : []
  return readdirSync(path).flatMap((name) => (name === 'node_modules' ? [] : specsIn(join(path, name))))
}

const flags = process.argv.slice(2).filter((argument) => argument.startsWith('-'))
const paths = process.argv.slice(2).filter((argument) => !argument.startsWith('-'))
const files = (paths.length > 0 ? paths : ['spec']).flatMap(specsIn)
if (files.length === 0) throw new Error(`No *.spec.ts in ${paths.join(', ')}`)

const node = ['--conditions=koa-multiaction-source', '--import=tsx', '--test', '--test-concurrency=2']
const reporter = flags.some((flag) => flag.startsWith('--test-reporter')) ? [] : ['--test-reporter=spec']
const { status } = spawnSync(process.execPath, [...node, ...reporter, ...flags, ...files], { stdio: 'inherit' })
process.exitCode = status ?? 1
