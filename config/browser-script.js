// `npm run script` compiles lib/browser into one string, in lib/views/browser-script-text.cts.
//
// That file is committed. As a string in a module, the script is the same from source, from either build and inside an
// application's own bundle, where no file could be found and a function's text would have been rewritten.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'

const LIB = join(import.meta.dirname, '../lib')

const [{ text }] = buildSync({
  entryPoints: [join(LIB, 'browser/main.ts')],
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  write: false,
}).outputFiles

if (process.argv.includes('--print')) process.stdout.write(text)
else {
  const header = '// Compiled from lib/browser by `npm run script`. Do not edit.'
  writeFileSync(
    join(LIB, 'views/browser-script-text.cts'),
    `${header}\nconst text: string = ${JSON.stringify(text)}\nexport = text\n`,
  )
}
