import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { after, before, describe, it } from 'node:test'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { codeBlocks } from '../support/markdown.js'

const HERE = fileURLToPath(new URL('.', import.meta.url))
const ROOT = join(HERE, '../..')
const scratch = mkdtempSync(join(tmpdir(), 'tools-'))
const built = join(scratch, 'package')
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_|^NODE_TEST/.test(name)))

/** The manual's block that starts with this, so that what it tells users to write is what is tested. */
const manual = (start: string) =>
  codeBlocks(join(ROOT, 'docs/compatibility.md')).find(({ code }) => code.startsWith(start))!.code

async function run(cwd: string, command: string, ...args: string[]) {
  try {
    const { stdout, stderr } = await promisify(execFile)(command, args, { cwd, env, timeout: 180_000 })
    return stdout + stderr
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout: string }).stdout}`, { cause: error })
  }
}

function link(target: string, path: string) {
  mkdirSync(dirname(path), { recursive: true })
  symlinkSync(target, path, 'junction')
}

/** A project with the application, the built package, some of this folder's packages, and its own files. */
function project(packages: readonly string[], files: Record<string, string | object>) {
  const folder = mkdtempSync(join(scratch, 'project-'))
  const modules = join(folder, 'node_modules')
  cpSync(join(HERE, 'application'), folder, { recursive: true })
  for (const name of ['dist', 'package.json'])
    cpSync(join(built, name), join(modules, 'koa-multiaction', name), { recursive: true })
  link(join(ROOT, 'node_modules'), join(modules, 'koa-multiaction/node_modules'))
  for (const name of ['koa', '@types/koa', '@types/node']) link(join(ROOT, 'node_modules', name), join(modules, name))
  for (const name of packages) link(join(HERE, 'node_modules', name), join(modules, name))
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content))
  return folder
}

const bin = (name: string) => join(HERE, 'node_modules/.bin', name)
const compilerOptions = {
  target: 'es2023',
  module: 'nodenext',
  strict: true,
  skipLibCheck: true,
  isolatedModules: true,
}

before(async () => {
  for (const name of ['lib', 'config', 'package.json', 'tsconfig.json'])
    cpSync(join(ROOT, name), join(built, name), { recursive: true })
  link(join(ROOT, 'node_modules'), join(built, 'node_modules'))
  await run(built, 'npm', 'run', 'build')
})
after(() => rmSync(scratch, { recursive: true, force: true }))

it('Jest runs an application in its default mode, with real timers and with fake ones', async () => {
  const folder = project(['ts-jest', 'typescript', '@types/jest'], {
    'package.json': {},
    'tsconfig.json': { compilerOptions },
    'jest.config.js': manual('// jest.config.js'),
    'real.test.ts': "import { exercise } from './app'\ntest('real', exercise, 60_000)",
    'fake.test.js': "jest.useFakeTimers()\ntest('fake', require('./app').exercise, 60_000)",
  })
  assert.match(
    await run(folder, bin('jest'), '--runInBand', '--no-cache', '--colors=false'),
    /Tests: +2 passed, 2 total/,
  )
})

describe('vitest runs an application, with real timers and with fake ones', () => {
  const settings = {
    'standard decorators': () => ({
      'tsconfig.json': { compilerOptions },
      'vitest.config.js': manual('// vitest.config.js'),
    }),
    experimentalDecorators: () => ({
      'tsconfig.json': { compilerOptions: { ...compilerOptions, experimentalDecorators: true } },
    }),
  }
  for (const [name, files] of Object.entries(settings)) {
    it(`with ${name}`, async () => {
      const test = "test('requests', (await import('./app.js')).exercise, 60_000)"
      const folder = project(['vitest', 'esbuild'], {
        ...files(),
        'package.json': { type: 'module' },
        'real.test.ts': `import { test } from 'vitest'\n${test}`,
        'fake.test.ts': `import { test, vi } from 'vitest'\nvi.useFakeTimers()\n${test}`,
      })
      assert.match(await run(folder, bin('vitest'), 'run', '--no-color', '--maxWorkers=1'), /Tests +2 passed \(2\)/)
    })
  }
})

describe('an application runs with timers that were faked before its first import', () => {
  const fakes = {
    'node:test': "(await import('node:test')).mock.timers.enable()",
    '@sinonjs/fake-timers': "(await import('@sinonjs/fake-timers')).install({ toFake: FAKED })",
  }
  for (const [name, fake] of Object.entries(fakes)) {
    it(`by ${name}`, async () => {
      const faked = "const FAKED = ['setTimeout', 'setInterval', 'setImmediate', 'Date', 'performance', 'hrtime']"
      const folder = project(['@sinonjs/fake-timers'], {
        'package.json': { type: 'module' },
        'main.js': `${faked}\n;${fake}\nawait (await import('./app.js')).exercise()\nconsole.log('done')`,
      })
      await run(folder, bin('esbuild'), 'app.ts', '--target=es2022', '--outfile=app.js')
      assert.match(await run(folder, process.execPath, 'main.js'), /^done$/m)
    })
  }
})

describe("a bundle that is minified with the manual's settings runs without node_modules", () => {
  const AWAITING = "await exercise()\nconsole.log('done')"
  for (const [label, file, main] of [
    ['esbuild-cjs', 'dist/server.cjs', "void exercise().then(() => console.log('done'))"],
    ['esbuild-esm', 'dist/server.mjs', AWAITING],
    ['rolldown', 'dist/server.mjs', AWAITING],
  ] as const) {
    it(label, async () => {
      const folder = project([], {
        'package.json': { type: 'module' },
        'tsconfig.json': { compilerOptions: { ...compilerOptions, types: ['node'] } },
        'server.ts': `import { exercise } from './app.js'\n${main}`,
      })
      for (const name of ['esbuild', 'rolldown', 'tsc']) link(bin(name), join(folder, 'node_modules/.bin', name))
      const { code } = codeBlocks(join(ROOT, 'docs/compatibility.md')).find((block) => block.label === label)!
      await run(folder, 'sh', '-ec', code)
      rmSync(join(folder, 'node_modules'), { recursive: true })
      assert.match(await run(folder, process.execPath, file), /^done$/m)
    })
  }
})

it('an application compiles with the types of Koa 2', async () => {
  const koa = join(HERE, 'node_modules/types-koa-2/index.d.ts')
  const options = { ...compilerOptions, noEmit: true, types: ['node'], paths: { koa: [koa] } }
  const folder = project([], { 'package.json': { type: 'module' }, 'tsconfig.json': { compilerOptions: options } })
  const files = await run(folder, join(ROOT, 'node_modules/.bin/tsc'), '--listFiles')
  assert.ok(files.includes(koa))
})
