import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { Ajv2020 } from 'ajv/dist/2020.js'
import tracker from '../../samples/tracker/tracker.js'
import { startSamples } from '../support/samples.js'

const require = createRequire(import.meta.url)
const node = (folder: string, script: string, ...args: string[]) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [script, ...args], { cwd: folder, encoding: 'utf8' })
  assert.equal(status, 0, stdout + stderr)
}

test("a client generated from the tracker's document compiles and works, and every response fits the document", async (t) => {
  const folder = mkdtempSync(join(import.meta.dirname, 'generated-'))
  t.after(() => rmSync(folder, { recursive: true }))
  const document = tracker.openapi()
  writeFileSync(join(folder, 'tracker.json'), JSON.stringify(document))
  copyFileSync(join(import.meta.dirname, 'use-client.ts.txt'), join(folder, 'use-client.ts'))
  node(
    folder,
    join(require.resolve('openapi-typescript/package.json'), '../bin/cli.js'),
    'tracker.json',
    '-o',
    'tracker-api.ts',
  )
  node(
    folder,
    require.resolve('typescript/bin/tsc'),
    '--strict',
    '--skipLibCheck',
    '--types',
    'node',
    '--module',
    'nodenext',
    'use-client.ts',
  )

  const { origin, visitor } = await startSamples(t)
  const member = visitor()
  await member.post('/login.do?command=login', { form: { username: 'demo', password: 'open-sesame' } })
  const cookie = [...member.cookies].map((pair) => pair.join('=')).join('; ')
  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(document, 'api')
  const statuses: number[] = []
  const checkedFetch = async (request: Request) => {
    const response = await fetch(request)
    const path = new URL(request.url).pathname
      .replace(/^\/tracker/, '')
      .replace(/\d+/, '{project}')
      .replace(/\d+/, '{id}')
    const method = request.method.toLowerCase()
    const described = (document.paths[path]![method]!.responses as Record<number, { $ref?: string }>)[response.status]
    assert.ok(described, `${method} ${path} has no ${response.status}`)
    statuses.push(response.status)
    if (response.status === 204) return response
    const pointer = (text: string) => encodeURIComponent(text.replaceAll('/', '~1'))
    const place = described.$ref ?? `#/paths/${pointer(path)}/${method}/responses/${response.status}`
    const type = response.headers.get('content-type')!.split(';')[0]!
    const fits = ajv.getSchema(`api${place}/content/${pointer(type)}/schema`)!
    assert.ok(fits(await response.clone().json()), ajv.errorsText(fits.errors))
    assert.ok(!fits({}))
    return response
  }

  const { manageIssues } = await import(pathToFileURL(join(folder, 'use-client.js')).href)
  const headers = { cookie, accept: 'application/json' }
  assert.deepEqual(await manageIssues({ baseUrl: `${origin}/tracker`, headers, fetch: checkedFetch }), {
    state: 'closed',
    refused: ['due'],
    listed: [['First', 'Design team', 'idea']],
    removed: 204,
    gone: 'notFound',
  })
  assert.deepEqual(statuses, [201, 201, 200, 200, 422, 200, 204, 404])
})
