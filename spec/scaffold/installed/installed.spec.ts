import assert from 'node:assert/strict'
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, describe, test, type TestContext } from 'node:test'
import type { Page } from 'playwright-core'
import { FIELD_TYPES } from '../../../lib/tools/scaffold/resource/field-types.js'
import { describeInBrowser, fill, press, pressUnchecked, violations } from '../../support/browser.js'
import { Client } from '../../support/http.js'
import { codeBlocks } from '../../support/markdown.js'
import { describeWithRedis } from '../../support/redis.js'
import { AWKWARD, filesIn, PLANT, scratch } from '../projects.js'
import { pack, ROOT, run, SERVE, start } from './installation.js'
import { assertOutlivesLock } from './locks.js'
import { BLOCKS, follow, transcript } from './tutorial.js'

const JSON_ONLY = { accept: 'application/json' }
const HTML_ONLY = { accept: 'text/html' }
const CHECKS = 'npm run typecheck\nnpm run check -- --strict'

/** Checks a page on a narrow dark screen and a wide light one. Set SCREENSHOTS to a folder to see them. */
async function audit(page: Page, heading: string) {
  assert.equal(await page.locator('h1').innerText(), heading)
  for (const [width, colorScheme] of [
    [320, 'dark'],
    [1100, 'light'],
  ] as const) {
    await page.setViewportSize({ width, height: 700 })
    await page.emulateMedia({ colorScheme })
    assert.deepEqual(await violations(page), [])
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), width)
    const { SCREENSHOTS } = process.env
    if (SCREENSHOTS) await page.screenshot({ path: `${SCREENSHOTS}/${Date.now()}-${width}.png`, fullPage: true })
  }
}

describe('a project from the packed package', { timeout: 1_800_000, concurrency: 2 }, () => {
  const home = scratch({ after })
  const installed = join(home, 'garden')
  const tarball = join(home, 'koa-multiaction-0.1.0.tgz')
  const fromSources = join(home, 'from-sources')

  // All projects share what the tutorial's first commands install. While those wait for the registry, another is built.
  before(async () => {
    const { code } = BLOCKS.find(({ label }) => label === 'new')!
    cpSync(await pack(home), tarball)
    await Promise.all([
      run(home, code.replace(/path\/to\/\S+/, tarball)),
      run(ROOT, `node --import tsx lib/tools/cli/main.ts new "${fromSources}"`),
    ])
    rmSync(join(home, 'clone'), { recursive: true })
  })

  /** A copy of the new project with these resources. It shares the installed packages. */
  async function project(t: Pick<TestContext, 'after'>, ...resources: string[]) {
    const folder = scratch(t)
    cpSync(installed, folder, { recursive: true, filter: (path) => !path.endsWith('node_modules') })
    symlinkSync(join(installed, 'node_modules'), join(folder, 'node_modules'))
    const generate = (words: string) =>
      run(folder, `set -f; node_modules/.bin/koa-multiaction generate resource ${words}`)
    for (const words of resources) await generate(words)
    return { ...filesIn(folder), generate }
  }

  async function assertTestsPass(folder: string, count: number) {
    assert.match(await run(folder, 'npm test'), new RegExp(`^\\S pass ${count}$`, 'm'))
    assert.ok(!existsSync(join(folder, 'data')), "The tests must not touch the application's data.")
  }

  /** Runs all the test files in one process, since starting one for each takes far longer than the tests do. */
  async function assertTestsPassTogether(folder: string) {
    const files = readdirSync(join(folder, 'test')).filter((name) => name.endsWith('.test.ts'))
    const tests = files.flatMap((name) => readFileSync(join(folder, 'test', name), 'utf8').match(/^test\(/gm)!)
    filesIn(folder).write('test/all.ts', files.map((name) => `import './${name}'\n`).join(''))
    assert.match(await run(folder, 'node --import tsx test/all.ts'), new RegExp(`^\\S pass ${tests.length}$`, 'm'))
  }

  test('gets the same copy of the package as one that is written from the sources of a clone', async () => {
    const list = (one: string) => run(one, 'tar -tzf vendor/koa-multiaction-*.tgz')
    assert.match(await list(fromSources), /^package\/dist\/index\.js$/m)
    assert.equal(await list(fromSources), await list(installed))
  })

  test('passes its checks and tests before anything is generated', async (t) => {
    const { folder } = await project(t)
    await run(folder, CHECKS)
    await assertTestsPass(folder, 2)
  })

  test('with a reference to a resource that does not exist, it passes them too, builds and starts on PORT', async (t) => {
    const { folder, edit } = await project(t, PLANT)
    await run(folder, 'npm run build\nnpm run check -- --strict')
    await assertTestsPass(folder, 17)

    const built = await start(t, folder, 'PORT=0 NODE_ENV=production node dist/server.js')
    assert.equal((await new Client(built.origin).post('/beds', { json: { name: 'North' } })).status, 201)
    await built.stop()
    const { origin } = await start(t, folder, `PORT=${new URL(built.origin).port} npm start`)
    assert.equal(origin, built.origin)
    const client = new Client(origin)
    assert.deepEqual((await client.get('/beds.json')).json, { beds: [{ id: 1, name: 'North' }], page: 1, pageCount: 1 })
    assert.equal((await client.get('/style.css')).type, 'text/css')

    edit('resources/plants/plant-table.ts', (text) => text.replace('height: form.height', 'height: 1'))
    const failing = run(folder, 'node --import tsx test/plants.test.ts')
    await assert.rejects(
      failing,
      /(?:not ok \d+ -|✖) a program adds a plant/,
      'The generated tests must be able to fail.',
    )
  })

  test('every type and every awkward name passes the checks and its own tests', async (t) => {
    const { folder } = await project(t, PLANT, ...AWKWARD)
    await run(folder, CHECKS)
    await assertTestsPassTogether(folder)
  })

  test('values come back as they were sent, or are refused', async (t) => {
    const { folder } = await project(t, 'Note body:text? size:integer? ratio:number? price:decimal? done:boolean?')
    const client = new Client((await start(t, folder, SERVE)).origin)
    for (const json of [
      { body: ' \'"; 😀\r\n<b> ', size: 2 ** 53 - 1, ratio: 0.1 + 0.2, price: '12345678901234567890.10', done: true },
      { body: '007', size: 0, ratio: 0, price: '0', done: false },
      { body: null, size: null, ratio: null, price: null, done: null },
    ]) {
      const { location } = (await client.post('/notes', { json })).headers
      const { id: _, ...saved } = (await client.get(location!, JSON_ONLY)).json.note
      assert.deepEqual(saved, json)
    }
    assert.doesNotMatch((await client.get('/notes/2', HTML_ONLY)).text, /–/)
    assert.equal((await client.get('/notes/3', HTML_ONLY)).text.match(/–/g)?.length, 5)
    for (const body of ['before\0after', 'half \ud83d']) {
      const { status, json } = await client.post('/notes', { json: { body } })
      assert.deepEqual([status, json.errors[0].field, json.errors[0].code], [422, 'body', 'unstorable'])
    }
    await client.send('DELETE', '/notes/3')
    assert.equal((await client.post('/notes', { json: {} })).headers.location, '/notes/4')
  })

  test('what was confirmed is committed, also after another program has held the database', async (t) => {
    await assertOutlivesLock(t, (await project(t, 'Bed name')).folder)
  })

  test('a project of format 2 is upgraded as the manual says, opens whole and takes more resources', async (t) => {
    const folder = scratch(t)
    const fixture = join(ROOT, 'spec/scaffold/fixtures/format-2')
    await run(folder, `tar -xzf "${fixture}/garden.tar.gz"`)
    const page = codeBlocks(join(ROOT, 'docs/upgrading.md'))
    const steps = page.slice(page.findIndex(({ label }) => label === 'upgrade')).slice(0, 3)
    for (const step of steps) await follow(folder, { ...step, code: step.code.replace(/path\/to\/\S+/, tarball) })
    const generate = (words: string) => run(folder, `node_modules/.bin/koa-multiaction generate resource ${words}`)
    assert.doesNotMatch(await generate('Pot size:integer plant:reference'), /can lose rows/)

    const server = await start(t, folder, SERVE)
    for (const [name, served] of Object.entries(JSON.parse(filesIn(fixture).read('served.json')))) {
      assert.deepEqual((await new Client(server.origin).get(`/${name}`, { accept: '*/*' })).json, served)
    }
    await server.stop()
    await assertOutlivesLock(t, folder)

    await generate('Bed width:number --replace-placeholder')
    await run(folder, CHECKS)
    await assertTestsPassTogether(folder)
  })

  test('a client that accepts anything gets JSON, and still the pages that have none', async (t) => {
    const { folder } = await project(t, 'Bed name')
    const { origin } = await start(t, folder, SERVE)
    const typeOf = async (path: string) => (await fetch(origin + path)).headers.get('content-type')?.split(';')[0]
    await new Client(origin).post('/beds', { json: { name: 'North' } })
    for (const path of ['/beds', '/beds/1']) assert.equal(await typeOf(path), 'application/json')
    assert.equal(await typeOf('/beds/2'), 'application/problem+json')
    for (const path of ['/', '/beds/new', '/beds/1/edit']) assert.equal(await typeOf(path), 'text/html')
  })

  test('ON DELETE RESTRICT is a 409, and an INTEGER that a number cannot hold is not rounded', async (t) => {
    const { folder, write } = await project(t, 'Bed name size:integer')
    write(
      'migrations/0002.sql',
      `INSERT INTO beds VALUES (1, 'North', 9007199254740993);
       CREATE TABLE hoses (bed REFERENCES beds ON DELETE RESTRICT); INSERT INTO hoses VALUES (1)`,
    )
    const client = new Client((await start(t, folder, SERVE)).origin)
    assert.equal((await client.send('DELETE', '/beds/1')).status, 409)
    assert.match((await client.get('/beds/1', HTML_ONLY)).text, /9007199254740993/)
    for (const answer of [
      await client.get('/beds/1.json'),
      await client.get('/beds/1/edit'),
      await client.send('PATCH', '/beds/1', { json: { name: 'South' } }),
    ]) {
      assert.ok(answer.status >= 400 || answer.text.includes('9007199254740993'), answer.text)
    }
    assert.match((await client.get('/beds/1', HTML_ONLY)).text, /9007199254740993/)
  })

  test('a placeholder that is generated afterwards keeps its records', async (t) => {
    const { folder, generate } = await project(t, PLANT)
    const first = await start(t, folder, SERVE)
    await new Client(first.origin).post('/beds', { json: { name: 'North' } })
    await first.stop()

    await generate('Bed width:number dug:day garden:reference best:reference:Plant --replace-placeholder')
    await run(folder, CHECKS)
    await assertTestsPassTogether(folder)
    const client = new Client((await start(t, folder, SERVE)).origin)
    const { bed } = (await client.get('/beds/1', JSON_ONLY)).json
    assert.deepEqual(bed, { id: 1, name: 'North', width: null, dug: null, garden: null, best: null })
    assert.equal((await client.get('/beds/1/edit')).status, 200)
    assert.equal((await client.post('/beds', { json: { name: 'South' } })).json.errors.length, 3)
  })

  test('a migration that fails, breaks a foreign key or was edited stops the server, and changes nothing', async (t) => {
    const { folder, write, edit } = await project(t, 'Pot bed:reference')
    const serve = () => start(t, folder, SERVE)
    const first = await serve()
    await new Client(first.origin).post('/beds', { json: { name: 'North' } })
    await new Client(first.origin).post('/pots', { json: { bed: 1 } })
    await first.stop()

    write('migrations/0003.sql', 'DELETE FROM pots; DELETE FORM beds')
    await assert.rejects(serve(), /migrations\/0003\.sql failed: near "FORM"/)
    write('migrations/0003.sql', 'DELETE FROM beds')
    await assert.rejects(serve(), /would break a foreign key/)
    write('migrations/0003.sql', "\ufeffUPDATE beds SET name = 'Süd'; -- a comment")
    edit('migrations/0001-create-beds.sql', (text) => text.replaceAll('\n', '\r\n'))
    const second = await serve()
    assert.deepEqual((await new Client(second.origin).get('/pots/1.json')).json.pot.bed, { id: 1, label: 'Süd' })
    await second.stop()
    edit('migrations/0003.sql', (text) => `DELETE FROM pots; ${text}`)
    await assert.rejects(serve(), /0003\.sql has run already/)
  })

  describeWithRedis('with REDIS_URL', (redis) => {
    test('two processes share their flash messages and their database', async (t) => {
      const { folder } = await project(t, 'Bed name')
      const serve = async () => (await start(t, folder, `REDIS_URL=${redis.url} ${SERVE}`)).origin
      const [one, other] = (await Promise.all([serve(), serve()])).map((origin) => new Client(origin))
      const { location } = (await one!.post('/beds', { form: { name: 'North' }, headers: HTML_ONLY })).headers
      for (const [name, value] of one!.cookies) other!.cookies.set(name, value)
      assert.match((await other!.get(location!, HTML_ONLY)).text, /The bed was added/)
      assert.deepEqual(readdirSync(join(folder, 'data')), ['database.sqlite'])
    })
  })

  describeInBrowser('in a browser', (visit) => {
    test('a person adds, corrects and deletes records, and axe-core finds nothing on any page', async (t) => {
      const { folder } = await project(t, PLANT, AWKWARD[0]!)
      const { origin } = await start(t, folder, SERVE)
      const page = await visit(t, origin)

      await audit(page, 'Garden')
      await press(page, 'Plants')
      await audit(page, 'Plants')
      await press(page, 'New plant')
      await press(page, 'Add a bed')
      await fill(page, { Name: 'North <wall>' })
      await press(page, 'Save')
      await page.goto(`${origin}/plants/new`)
      await fill(page, { Name: 'Leek', Notes: 'One\nTwo', Bed: 'North <wall>' })
      await pressUnchecked(page, 'Save')
      await audit(page, 'New plant')
      await fill(page, { Height: '40', Sown: '2030-03-01' })
      await press(page, 'Save')
      await audit(page, 'Leek')
      const details = ['40', 'Mar 1, 2030', 'One\nTwo', 'North <wall>']
      assert.deepEqual(await page.locator('dd').allInnerTexts(), details)
      await press(page, 'Edit')
      await fill(page, { Name: 'Winter leek' })
      await press(page, 'Save')
      assert.deepEqual(await page.locator('dd').allInnerTexts(), details)

      await press(page, 'North <wall>')
      await press(page, 'Delete')
      await audit(page, 'Conflict')
      await page.goto(`${origin}/plants/1`)
      await press(page, 'Delete')
      await page.goto(`${origin}/plants/1`)
      await audit(page, 'Not found')

      const json = { name: 'Long'.repeat(12), height: 1, sown: '2030-01-01', bed: 1 }
      for (let count = 0; count < 21; count++) await new Client(origin).post('/plants', { json })
      await press(page, 'Plants')
      await audit(page, 'Plants')
      await press(page, 'Next')
      assert.equal(await page.locator('tbody tr').count(), 1)
      await page.goto(`${origin}/specimens/new`)
      await audit(page, 'New specimen')
    })

    test('saving a form as it is shown changes nothing, and a box can be unticked', async (t) => {
      const { folder } = await project(t, PLANT, AWKWARD[0]!, AWKWARD[1]!)
      const client = new Client((await start(t, folder, SERVE)).origin)
      await client.post('/beds', { json: { name: 'North' } })
      await client.post('/plants', { json: { name: 'Leek', height: 1, sown: '2030-01-01', bed: 1 } })
      const examples = Object.entries(FIELD_TYPES).map(([name, type]) => [name, type.examples[0]])
      const exact = { dateTime: '2030-05-17T09:30:15.250Z', time: '09:30:15', number: 1e-7, decimal: '0.000100' }
      const json = { ...Object.fromEntries(examples), ...exact, state: 'closed', plant: 1 }
      for (const [url, values] of [
        ['/sketches', {}],
        ['/sketches', json],
        ['/specimens', json],
      ] as const) {
        const saved = await client.post(url, { json: values })
        const page = await visit(t, `${client.origin}${saved.headers.location}/edit`)
        await press(page, 'Save')
        assert.equal(await page.getByRole('status').count(), 1)
        assert.deepEqual((await client.get(saved.headers.location!, JSON_ONLY)).json, saved.json)
      }
      const page = await visit(t, `${client.origin}/specimens/1/edit`)
      await fill(page, { Boolean: false })
      await press(page, 'Save')
      assert.equal((await client.get('/specimens/1', JSON_ONLY)).json.specimen.boolean, false)
    })

    test('the tutorial works from its first command to its last', async (t) => {
      const { folder, edit } = await project(t)
      const deployment = BLOCKS.findIndex(({ code }) => code.startsWith('npm ci'))
      const steps = BLOCKS.slice(1, deployment).filter(({ language }) => language !== 'console')
      for (const block of steps) await follow(folder, block)

      const dev = await start(t, folder, 'PORT=0 PASSWORD=rhubarb npm run dev')
      for (const { command, printed } of transcript()) {
        assert.equal(await run(folder, command.replace('localhost:3000', `--noproxy '*' ${dev.origin}`)), printed)
      }
      const page = await visit(t, `${dev.origin}/plants/1/edit`)
      await press(page, 'Log in')
      await audit(page, 'Log in')
      await fill(page, { Password: 'rhubarb' })
      await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')])

      // The server reloads, and the gardener is still logged in.
      edit('resources/plants/plant-controller.ts', (text) => text.replace('was saved', 'was stored'))
      await page.goto(`${await dev.started()}/plants/1/edit`)
      await audit(page, 'Edit plant')
      await page.getByLabel('Remove').check()
      await page.getByLabel('Action').last().selectOption('feed')
      await page.getByLabel('Every days').last().fill('14')
      await press(page, 'Save')
      assert.equal(await page.getByRole('status').innerText(), 'The plant was stored.')
      assert.equal(await page.locator('dd').last().innerText(), 'Feed every 14 days')
      const here = page.url()
      await page.goto(`${new URL(here).origin}/no/such/page`)
      assert.equal(await page.getByRole('link', { name: 'Log in' }).count(), 0)
      await page.goto(here)
      await press(page, 'Log out')
      assert.equal((await page.goto(`${page.url()}plants/new`))?.status(), 401)
      await dev.stop()

      rmSync(join(folder, 'node_modules'))
      await follow(folder, BLOCKS[deployment]!)
      const command = BLOCKS[deployment + 1]!.code.replace('3000', '0').replace('/var/lib/garden', join(folder, 'live'))
      const client = new Client((await start(t, folder, command)).origin)
      const login = await client.post('/login', {
        json: { password: 'rhubarb' },
        headers: { 'x-forwarded-proto': 'https' },
      })
      assert.match(String(login.headers['set-cookie']), /; secure/i)
      assert.equal(BLOCKS.length, deployment + 2)
    })
  })
})
