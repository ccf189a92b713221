import assert from 'node:assert/strict'
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { templatesIn } from '../../lib/tools/scaffold/template.js'
import { Client } from '../support/http.js'
import { codeBlocks } from '../support/markdown.js'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const SOURCES = [
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  '.npmrc',
  '.gitignore',
  'README.md',
  'LICENSE',
  'lib',
  'config',
  'docs',
  'samples',
]
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const example = (language: string) =>
  codeBlocks(join(ROOT, language === 'js' ? 'docs/actions.md' : 'README.md')).find(
    (block) => block.language === language,
  )!.code

// npm would otherwise take the project's own settings from the script that runs these specs.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(?:config_local_prefix|package_|lifecycle_)|^NODE_TEST/.test(name),
  ),
)

async function run(cwd: string, command: string, ...args: string[]) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env })).stdout
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout: string }).stdout}`, { cause: error })
  }
}

const tool = (name: string) => join(ROOT, 'node_modules/.bin', name)

async function assertServesContacts(cwd: string, file: string) {
  const preload = new URL('../support/any-port.js', import.meta.url).href
  const server = spawn(process.execPath, ['--import', preload, file], {
    cwd,
    env: { ...env, KEEP_LISTENING: '1' },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  try {
    const [printed] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')])
    assert.match(String(printed), /^http:/)
    const client = new Client(String(printed).trim())
    const created = await client.post('/contacts', { json: { name: 'Ada', born: '1815-12-10' } })
    assert.deepEqual([created.status, created.headers.location], [201, '/contacts/1'])
    const refused = await client.post('/contacts', { form: 'name=Ada&born=soon' })
    assert.deepEqual([refused.status, refused.json.errors[0].field], [422, 'born'])
    const patched = await client.send('PATCH', '/contacts/1', { json: { name: 'Ada King' } })
    assert.deepEqual(patched.json, { id: 1, name: 'Ada King', born: '1815-12-10' })
    assert.equal((await client.send('PATCH', '/contacts/2', { json: {} })).status, 404)
  } finally {
    server.kill()
  }
}

describe('the package, outside its checkout', () => {
  const folder = mkdtempSync(join(tmpdir(), 'package-'))
  const clone = join(folder, 'clone')
  let packed: { filename: string; files: { path: string }[] }

  before(async () => {
    for (const name of SOURCES) cpSync(join(ROOT, name), join(clone, name), { recursive: true })
    await run(clone, 'git', 'init', '--quiet')
    await run(clone, 'git', 'add', '.')
    await run(
      clone,
      'git',
      '-c',
      'user.name=spec',
      '-c',
      'user.email=spec@example.com',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '--quiet',
      '--message=All',
    )
    symlinkSync(join(ROOT, 'node_modules'), join(clone, 'node_modules'), 'junction')
    const output = await run(clone, 'npm', 'pack', '--json', '--foreground-scripts=false')
    packed = JSON.parse(output.slice(output.search(/^\[/m)))[0]
  })
  after(() => rmSync(folder, { recursive: true, force: true }))

  test('holds the built code, the templates, the licence and the README alone', () => {
    const others = packed.files.map(({ path }) => path).filter((path) => !/^dist\/.*\.(?:c?js|d\.c?ts)$/.test(path))
    const templates = templatesIn('.').map((path) => `dist/templates/${path}`)
    assert.deepEqual(others.sort(), [
      'LICENSE',
      'README.md',
      'dist/commonjs/package.json',
      ...templates,
      'package.json',
    ])
  })

  test('passes publint and attw', async () => {
    assert.match(await run(clone, tool('publint'), 'run', packed.filename, '--strict'), /All good/)
    assert.match(await run(clone, tool('attw'), packed.filename), /No problems found/)
  })

  const origins = {
    'npm pack': () => join(clone, packed.filename),
    'a git URL': () => `git+${pathToFileURL(clone).href}`,
  }
  for (const [origin, locate] of Object.entries(origins)) {
    describe(`installed from ${origin}`, () => {
      const app = join(folder, origin.replaceAll(' ', '-'))

      before(async () => {
        mkdirSync(app)
        writeFileSync(join(app, 'package.json'), JSON.stringify({ private: true, type: 'module' }))
        const peers = ['koa', '@types/koa'].map((name) => `${name}@${devDependencies[name]}`)
        await run(app, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', locate(), ...peers)
      })

      const modes = {
        'standard decorators': ['app.ts', {}],
        experimentalDecorators: ['app.ts', { experimentalDecorators: true }],
        'a CommonJS project': ['app.cts', {}],
      } as const
      for (const [mode, [file, options]] of Object.entries(modes)) {
        test(`runs the README's example from TypeScript, with ${mode}`, async () => {
          writeFileSync(join(app, file), `${example('ts')}import 'koa-multiaction/testing'\n`)
          // Every declaration file is checked too, so a type that needs another install would show.
          const compilerOptions = {
            target: 'es2023',
            module: 'nodenext',
            strict: true,
            skipLibCheck: false,
            outDir: 'out',
            ...options,
          }
          writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: [file] }))
          await run(app, tool('tsc'))
          await assertServesContacts(app, `out/${file.replace(/ts$/, 'js')}`)
        })
      }

      test("compiles a program that has given the request members with a call's names", async () => {
        const source = `import { action, MultiActionController, type ActionRequest } from 'koa-multiaction'
          import 'koa-multiaction/testing'
          declare module 'koa-multiaction' {
            interface ActionRequest { user?: string; record?: number; command?: string; message?: string }
          }
          export class Own extends MultiActionController {
            @action() show(request: ActionRequest) {
              return { name: request.user?.toUpperCase(), next: (request.record ?? 0) + 1 }
            }
          }`
        writeFileSync(join(app, 'own.ts'), source)
        for (const experimentalDecorators of [false, true]) {
          const compilerOptions = {
            target: 'es2023',
            module: 'nodenext',
            strict: true,
            experimentalDecorators,
            outDir: 'out',
          }
          writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['own.ts'] }))
          assert.equal(await run(app, tool('tsc')), '')
        }
      })

      test('names the type of every field in the declarations of a module that exports it', async () => {
        const source = "import { field } from 'koa-multiaction'\nexport const text = field.string, all = { ...field }\n"
        writeFileSync(join(app, 'fields.ts'), source)
        const compilerOptions = { module: 'nodenext', strict: true, declaration: true, outDir: 'out' }
        writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['fields.ts'] }))
        await run(app, tool('tsc'))
        assert.match(readFileSync(join(app, 'out/fields.d.ts'), 'utf8'), /import\("koa-multiaction"\)\.StringOptions/)
      })

      test("runs the manual's example from plain JavaScript", async () => {
        writeFileSync(join(app, 'plain.js'), example('js'))
        await assertServesContacts(app, 'plain.js')
      })

      test("runs the manual's example through require", async () => {
        writeFileSync(
          join(app, 'required.cjs'),
          example('js').replace(/^import (.*) from (.*)$/gm, 'const $1 = require($2)'),
        )
        await assertServesContacts(app, 'required.cjs')
      })

      test('is one module to import and to require, although it has a second build for Jest', async () => {
        const same = (name: string, member: string) =>
          `require('${name}').${member} === (await import('${name}')).${member}`
        const checks = [same('koa-multiaction', 'Dispatcher'), same('koa-multiaction/testing', 'testClient')]
        assert.equal(
          await run(app, process.execPath, '-e', `(async () => console.log(${checks.join()}))()`),
          'true true\n',
        )
      })

      test('has its command, which reads TypeScript once tsx is installed', async () => {
        const routes = (file: string) => run(app, join(app, 'node_modules/.bin/koa-multiaction'), 'routes', file)
        for (const language of ['js', 'ts']) {
          writeFileSync(
            join(app, `routes.${language}`),
            example(language).replace(/^new Koa.*$/m, 'export default dispatcher'),
          )
        }
        assert.match(await routes('routes.js'), /\/contacts\/\{id\}/)
        await assert.rejects(routes('routes.ts'), /tsx/)
        symlinkSync(join(ROOT, 'node_modules/tsx'), join(app, 'node_modules/tsx'), 'junction')
        assert.match(await routes('routes.ts'), /\/contacts\/\{id\}/)
      })
    })
  }
})
