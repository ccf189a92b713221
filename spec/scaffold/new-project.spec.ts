import assert from 'node:assert/strict'
import { existsSync, readdirSync } from 'node:fs'
import { join, relative } from 'node:path'
import { test } from 'node:test'
import { newProject } from '../../lib/tools/scaffold/new-project.js'
import { filesIn, scratch, snapshot } from './projects.js'

const log = () => undefined

test('new names the project for its folder, lists what it wrote, and says what to do next', async (t) => {
  const folder = join(scratch(t), 'deep', 'Mein Gärtchen')
  const lines: string[] = []
  const { name, created } = await newProject({ folder, package: '1.2.3', log: (line) => void lines.push(line) })
  assert.equal(name, 'mein-gartchen')
  const files = [...snapshot(folder)].filter(([, text]) => text !== undefined).map(([path]) => path)
  assert.deepEqual(created, files)
  assert.deepEqual(lines.slice(2, 4), [`  cd "${folder}"`, '  npm install'])
})

test('--package takes a version, a URL or a path from the working directory', async (t) => {
  const here = filesIn(scratch(t))
  here.write('ours.tgz', '')
  const tarball = join(here.folder, 'ours.tgz')
  const git = 'git+https://example.com/ours.git#v1'
  for (const [given, expected] of [
    ['^1.2.3', '^1.2.3'],
    ['koa-multiaction@2', '2'],
    [git, git],
    [relative('.', tarball), `file:${tarball}`],
  ]) {
    const { folder, read } = filesIn(scratch(t))
    await newProject({ folder, package: given, log })
    assert.equal(JSON.parse(read('package.json')).dependencies['koa-multiaction'], expected)
    assert.ok(!existsSync(join(folder, 'vendor')))
  }
})

test('new refuses a folder that holds something, a file and a missing tarball, and writes nothing', async (t) => {
  const { folder, write } = filesIn(scratch(t))
  write('notes.txt', 'mine')
  for (const [options, message] of [
    [{ folder }, /is not empty/],
    [{ folder: join(folder, 'notes.txt') }, /is a file/],
    [{ folder: join(folder, 'notes.txt', 'below') }, /Nothing was written/],
    [{ folder: '' }, /Name the folder/],
    [{ folder: join(folder, 'new'), package: './missing.tgz' }, /there is no .*missing\.tgz/],
  ] as const) {
    await assert.rejects(newProject({ package: '1', ...options, log }), { name: 'ConfigurationError', message })
  }
  assert.deepEqual(readdirSync(folder), ['notes.txt'])
})
