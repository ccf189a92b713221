import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

const textsIn = (folder: string) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(md|ts|js|njk)$/.test(name))
    .map((name) => `${folder}/${name}`)

test('only the page about Spring shows an unused request or response argument', () => {
  const files = ['README.md', ...textsIn('docs'), ...textsIn('samples')]
  const showing = files.filter((file) => /\b_(request|response)\b/.test(readFileSync(join(ROOT, file), 'utf8')))
  assert.deepEqual(showing, ['docs/coming-from-spring.md'])
})
