// Runs every *.property.spec.ts with FUZZ times the usual number of cases (default: 20) and a new seed.
// `SEED=<n> npm run fuzz -- <file or folder>` plays a failure again.
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'

const { FUZZ = '20', SEED = String(Date.now() % 2 ** 31) } = process.env

function propertySpecsIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : propertySpecsIn(path)
    return path.endsWith('.property.spec.ts') ? [path] : []
  })
}

const given = process.argv.slice(2)
const files = (given.length > 0 ? given : ['spec']).flatMap((path) =>
  path.endsWith('.ts') ? path : propertySpecsIn(path),
)
if (files.length === 0) throw new Error(`No *.property.spec.ts in ${given.join(', ')}`)

console.log(`FUZZ=${FUZZ} SEED=${SEED}, ${files.length} files`)
const env = { ...process.env, FUZZ, SEED }
process.exitCode = spawnSync(process.execPath, ['spec/run.js', ...files], { stdio: 'inherit', env }).status ?? 1
