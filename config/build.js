// `node config/build.js [folder]` builds the package, by default into dist.
//
// Node takes three times as long to import two hundred ES modules as one, and keeps more memory afterwards. So the compiled
// files are joined. Rollup does that because it keeps the names of classes, which show in messages and decide some rules.
import { execFileSync } from 'node:child_process'
import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, relative, resolve } from 'node:path'
import { rollup } from 'rollup'

/** The command line of another copy of the package loads `cli/commands` from this one. */
const ENTRIES = {
  index: 'index',
  'testing/index': 'testing/index',
  'cli/main': 'tools/cli/main',
  'cli/commands': 'tools/cli/commands',
}
const TOOLS = /^(?:tools|testing)[/\\]|^index\.js$/

const dist = resolve(process.argv[2] ?? 'dist')
const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc')
const compile = (config, outDir) =>
  execFileSync(process.execPath, [tsc, '-p', join(import.meta.dirname, config), '--outDir', outDir], {
    stdio: 'inherit',
  })

rmSync(dist, { recursive: true, force: true })
compile('tsconfig.build.json', dist)

const bundle = await rollup({
  input: Object.fromEntries(Object.entries(ENTRIES).map(([name, source]) => [name, join(dist, `${source}.js`)])),
  external: (id, importer) =>
    importer !== undefined && !/^\..*\.js$/.test(id) && !(id.startsWith(dist) && id.endsWith('.js')),
  treeshake: false,
  onwarn(warning) {
    throw new Error(warning.message)
  },
})
for (const name of readdirSync(dist, { recursive: true })) if (name.endsWith('.js')) rmSync(join(dist, name))
await bundle.write({
  dir: dist,
  chunkFileNames: 'chunks/[name].js',
  manualChunks: (id) => (TOOLS.test(relative(dist, id)) ? undefined : 'runtime'),
  minifyInternalExports: false,
  hoistTransitiveImports: false,
})

// The generators copy these files into projects, so they ship as they are.
cpSync(join(import.meta.dirname, '../lib/tools/templates'), join(dist, 'templates'), { recursive: true })

compile('tsconfig.commonjs.json', join(dist, 'commonjs'))
writeFileSync(join(dist, 'commonjs/package.json'), JSON.stringify({ type: 'commonjs' }))
