// The samples of each release are programs that were written against it. They are taken from the history as they were.
// The project installs node-sqlite3-wasm only because the samples of the first release store their data with it.
import assert from 'node:assert/strict'
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { newFolder, ordersOf, startSamples, Tab } from '../support/samples.js'
import { tsc } from '../support/tsc.js'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const HTML = { accept: 'text/html' }
const LOGIN = { username: 'demo', password: 'open-sesame' }

const RELEASES = [
  { name: 'first', commit: '8f209342fe5b28a3fa7218d8692d3958641088bc', hasTracker: false },
  { name: 'second', commit: 'd5c2b313d909419662e01d3fb554995729c2e07f', hasTracker: true },
]

for (const { name, commit, hasTracker } of RELEASES) {
  const isInHistory = spawnSync('git', ['cat-file', '-e', commit], { cwd: ROOT }).status === 0
  const skip = !isInHistory && !process.env.REQUIRE_ALL_SPECS && `this clone does not have the commit ${commit}`

  describe(`the samples of the ${name} release`, { skip }, () => {
    const cleanUps: (() => unknown)[] = []
    const DATA_DIR = newFolder()
    let folder: string
    let samples: Awaited<ReturnType<typeof startSamples>>

    before(async () => {
      const archive = execFileSync('git', ['archive', commit, 'samples', 'config', 'tsconfig.json'], { cwd: ROOT })
      // Within the project, so that the samples find today's package by its name.
      folder = mkdtempSync(join(ROOT, 'spec/package/release-'))
      cleanUps.push(() => rmSync(folder, { recursive: true, force: true }))
      execFileSync('tar', ['-xf', '-'], { cwd: folder, input: archive })
      samples = await startSamples({ after: (cleanUp) => cleanUps.unshift(cleanUp) }, { DATA_DIR }, folder)
    })
    after(async () => {
      for (const cleanUp of cleanUps) await cleanUp()
    })

    test('compile', () => {
      const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ts'))
      assert.ok(files.length > 15)
      assert.equal(tsc(files.map((file) => join(folder, file))), '')
    })

    test('serve every page that their index links to', async () => {
      const client = samples.visitor()
      const links = [...(await client.get('/', HTML)).text.matchAll(/href="(\/[^"]*)"/g)].map(([, path]) => path!)
      assert.ok(links.length > 10)
      for (const path of links) assert.ok([200, 302].includes((await client.get(path)).status), path)
    })

    test('show a bad contact as it was typed, and save a good one', async () => {
      const tab = await Tab.open(samples.visitor(), '/contacts/add')
      await tab.submit({ name: 'Ada', born: 'long ago' })
      assert.deepEqual([tab.status, tab.text.includes('value="long ago"')], [422, true])
      await tab.submit({ born: '10-12-1815' })
      assert.match(tab.text, /Ada was saved/)
      assert.equal((await samples.visitor().get(`${tab.path}.json`)).json.contact.name, 'Ada')
    })

    test('sell a gift card once, however often its receipt is loaded', async () => {
      const tab = await Tab.open(samples.visitor(), '/orders/gift-card')
      await tab.submit({ customer: 'Ada', recipient: 'grace@example.com', amount: '20' })
      await tab.reload()
      assert.equal(tab.status, 200)
      assert.deepEqual(await ordersOf(tab.client, 'Ada'), [{ items: 'Gift card', cents: 2000 }])
    })

    test('log in', async () => {
      const tab = await Tab.open(samples.visitor(), '/login.do')
      await tab.submit(LOGIN)
      assert.deepEqual([tab.status, tab.path], [200, '/login.do?command=account'])
    })

    if (hasTracker) {
      test('add an issue to the tracker', async () => {
        const client = samples.visitor()
        await client.post('/login.do?command=login', { form: LOGIN })
        const { status, headers } = await client.post('/tracker/projects/1/issues', { json: { title: 'Slow' } })
        assert.equal(status, 201)
        assert.equal((await client.get(`${headers.location}.json`)).json.issue.title, 'Slow')
      })

      test("leave a tracker that today's samples open, and in which their one account may still do everything", async (t) => {
        const earlier = samples.visitor()
        await earlier.post('/login.do?command=login', { form: LOGIN })
        const issues = (await earlier.post('/tracker/projects', { json: { name: 'Old' } })).headers.location!
        const url = (await earlier.post(issues, { json: { title: 'Kept', assignee: 1 } })).headers.location!
        const client = (await startSamples(t, { DATA_DIR })).visitor()
        await client.post('/login.do?command=login', { form: LOGIN })
        const { title, assignee, state } = (await client.post(`${url}/close`, { json: {} })).json.issue
        assert.deepEqual([title, assignee.id, state], ['Kept', 1, 'closed'])
      })
    }

    test('log no error and no warning', () => assert.equal(samples.stderr(), ''))
  })
}
