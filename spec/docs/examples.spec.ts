import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { after, describe, test } from 'node:test'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import nunjucks from 'nunjucks'
import { codeBlocks } from '../support/markdown.js'
import { tsc } from '../support/tsc.js'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const manual = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.md'),
)
const pages = ['README.md', 'CONTRIBUTING.md', ...manual.map((name) => `docs/${name}`)]

// Within the project, so that the examples find the package by its name.
const scratch = mkdtempSync(join(ROOT, 'spec/docs/examples-'))
after(() => rmSync(scratch, { recursive: true, force: true }))

/** Writes a page's blocks into a folder of its own: those that name a file under that name, and all its modules. */
function layOut(page: string) {
  const folder = join(scratch, page.replace(/\W/g, '-'))
  mkdirSync(join(folder, 'views'), { recursive: true })
  const modules: string[] = []
  for (const { language, label, code, line } of codeBlocks(join(ROOT, page))) {
    const isModule = language === 'ts' || language === 'js'
    if (label === 'fragment' || (label === '' && !isModule)) continue
    const file = join(folder, label || `line-${line}.${language}`)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, code)
    if (isModule) modules.push(file)
  }
  return { page, folder, modules }
}

// The tutorial's code belongs in a generated project, and spec/scaffold runs it there.
const laidOut = pages.filter((page) => page !== 'docs/tutorial.md').map(layOut)

test('the TypeScript in the README and the manual compiles', () => {
  const files = laidOut.flatMap(({ modules }) => modules).filter((file) => file.endsWith('.ts'))
  assert.ok(files.length > 20)
  assert.equal(tsc(files), '')
})

describe('the code of each page runs', () => {
  for (const { page, folder, modules } of laidOut.filter((one) => one.modules.length > 0)) {
    test(page, async () => {
      const main = join(folder, 'all.js')
      writeFileSync(main, modules.map((file) => `await import('${pathToFileURL(file).href}')\n`).join(''))
      const preload = new URL('../support/any-port.js', import.meta.url).href
      const flags = ['--conditions=koa-multiaction-source', '--import=tsx', `--import=${preload}`]
      const { NODE_TEST_CONTEXT: _, ...env } = process.env
      await assert.doesNotReject(
        promisify(execFile)(process.execPath, [...flags, main], { cwd: folder, env, timeout: 120_000 }),
      )
    })
  }
})

test('the templates compile', () => {
  const templates = pages.flatMap((page) => codeBlocks(join(ROOT, page)).filter(({ language }) => language === 'njk'))
  assert.ok(templates.length > 0)
  for (const { code } of templates)
    assert.doesNotThrow(() => new nunjucks.Template(code, undefined, undefined, true), code)
})

test('every link leads to a file and a heading, and the README lists every page', () => {
  const anchorsOf = (file: string) =>
    [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = pages.flatMap((page) => {
    const prose = readFileSync(join(ROOT, page), 'utf8').replace(/^```[^]*?^```$|`[^`\n]*`/gm, '')
    return [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const file = path ? join(ROOT, dirname(page), path) : join(ROOT, page)
      return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page}: ${link}`
    })
  })
  assert.deepEqual(broken, [])
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8')
  assert.deepEqual(
    manual.filter((name) => !readme.includes(`(docs/${name})`)),
    [],
  )
})
