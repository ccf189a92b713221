import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import { Command, Dispatcher, field, MemoryStore, SimpleFormController } from 'koa-multiaction'
import { TwoPhaseFormController, WizardFormController, type Controller, type DispatcherOptions } from 'koa-multiaction'
import { refuses } from '../../../support/dispatch.js'
import { outline, serveForm, until } from '../../../support/forms.js'
import type { Client } from '../../../support/http.js'
import { FROM_SOURCE, kill, newFolder } from '../../../support/samples.js'

class Scan extends Command({ file: field.file().optional() }) {}
class Claim extends Command({
  name: field.string(),
  receipt: field.file({ maxSize: 10 }),
  photos: field.list(field.file()).optional(),
  scan: field.object(Scan).optional(),
}) {}

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())

/** Waits until the folder holds just these contents. Files go a moment after the response. */
const holds = (folder: string, ...contents: string[]) =>
  until(() => {
    try {
      return (
        filesIn(folder)
          .map((path) => readFileSync(path, 'utf8'))
          .sort()
          .join() === contents.join()
      )
    } catch {
      return false
    }
  })

/** A value such as `@one` is a file with that content, and `@` an empty file input. */
function post(client: Client, id: string, values: string) {
  const multipart = new FormData()
  for (const [name, value] of new URLSearchParams(`_form=${id}&${values}`)) {
    if (value[0] === '@')
      multipart.append(name, new Blob([value.slice(1)]), value === '@' ? '' : `${value.slice(1)}.txt`)
    else multipart.append(name, value)
  }
  return client.post('/form', { multipart })
}

async function contentsOf({ receipt, photos, scan }: Claim) {
  const files = [receipt, ...(photos ?? []), scan?.file].filter((file) => file != null)
  return (await Promise.all(files.map(async (file) => `${file.name}=${await text(file.stream())}`))).join(' ')
}

async function start(t: TestContext, controller: Controller, options: DispatcherOptions = {}) {
  const folder = options.uploads?.folder ?? newFolder()
  const client = await serveForm(t, controller, { uploads: { folder }, ...options })
  const open = async () => (await client.get('/form')).json.formId as string
  return { client, folder, open, id: await open() }
}

function simple(submit: (claim: Claim) => Promise<unknown> = contentsOf) {
  const controller = new SimpleFormController({ commandClass: Claim, sessionForm: true, cancelView: 'bye' })
  controller.onSubmit = async (_request, _response, claim) => ({ got: await submit(claim) })
  return controller
}

describe('an upload in a kept form', () => {
  it('outlives an error elsewhere, at any depth, and is removed when the form ends', async (t) => {
    const { client, folder, id } = await start(t, simple())
    const first = await post(client, id, 'receipt=@a&photos=@b&photos=@c&scan.file=@d')
    assert.equal(outline(first), '422 form name:required')
    await holds(folder, 'a', 'b', 'c', 'd')
    assert.equal((await post(client, id, 'receipt=@e&photos=@&scan.file=@')).status, 422)
    await holds(folder, 'b', 'c', 'd', 'e')
    const done = await post(client, id, 'name=Ada&receipt=@&photos=@&scan.file=@')
    assert.equal(done.json.got, 'e.txt=e b.txt=b c.txt=c d.txt=d')
    await until(() => readdirSync(folder).length === 0)
  })

  it('is not kept if it was rejected, and goes when the form is cancelled', async (t) => {
    const { client, folder, id } = await start(t, simple())
    assert.equal(outline(await post(client, id, 'name=A&receipt=@far too large&photos=@b')), '422 form receipt:maxSize')
    await holds(folder, 'b')
    assert.equal(outline(await post(client, id, 'name=A')), '422 form receipt:required')
    await post(client, id, '_cancel=')
    await holds(folder)
  })

  it('is still there for another try if the submit moved it and then failed', async (t) => {
    const target = join(newFolder(), 'saved')
    let tries = 0
    const controller = simple(async ({ receipt }) => {
      await receipt.moveTo(target)
      if (tries++ === 0) return (rmSync(target), Promise.reject(new Error('The database is away.')))
    })
    const { client, folder, id } = await start(t, controller)
    await post(client, id, 'receipt=@a')
    assert.deepEqual([(await post(client, id, 'name=A')).status, (await post(client, id, 'name=A')).status], [500, 200])
    await holds(folder)
    assert.equal(readFileSync(target, 'utf8'), 'a')
  })

  it('reaches a second server that shares the store and the folder', async (t) => {
    const shared = { store: new MemoryStore(), uploads: { folder: newFolder() } }
    const [one, other] = [await start(t, simple(), shared), await start(t, simple(), shared)]
    await post(one.client, one.id, 'receipt=@a')
    for (const cookie of one.client.cookies) other.client.cookies.set(...cookie)
    assert.equal((await post(other.client, one.id, 'name=Ada')).json.got, 'a.txt=a')
  })

  it('is a field error if it has gone from the disk', async (t) => {
    const { client, folder, id } = await start(t, simple())
    await post(client, id, 'receipt=@a&scan.file=@b')
    for (const path of filesIn(folder)) if (readFileSync(path, 'utf8') === 'b') rmSync(path)
    assert.equal(outline(await post(client, id, 'name=Ada')), '422 form scan.file:fileGone')
    assert.equal((await post(client, id, 'name=Ada')).json.got, 'a.txt=a')
  })

  it('goes into the new form that takes the place of an expired one', async (t) => {
    const { client } = await start(t, simple())
    const again = await post(client, 'gone', 'name=Ada&receipt=@a')
    assert.equal(outline(again), '422 form formExpired')
    assert.equal((await post(client, again.json.formId, 'name=Ada')).json.got, 'a.txt=a')
  })

  it("is refused with an error past the visitor's limits, which count all forms", async (t) => {
    const { client, folder, id, open } = await start(t, simple(), { limits: { keptFiles: 2, keptSize: 6 } })
    await post(client, id, 'receipt=@aaaa')
    const other = await open()
    assert.equal(outline(await post(client, other, 'receipt=@bbb')), '422 form name:required receipt:keptFilesFull')
    assert.match(outline(await post(client, other, 'receipt=@b&photos=@c')), /photos\[0\]:keptFilesFull$/)
    assert.equal(outline(await post(client, id, 'receipt=@ddddd')), '422 form name:required')
    await holds(folder, 'b', 'ddddd')
    assert.equal((await post(client, other, 'name=Ada&photos=@large')).json.got, 'b.txt=b large.txt=large')
  })

  it('is swept when its form has expired', async (t) => {
    const { client, folder, id } = await start(t, simple(), { sessions: { idleSeconds: 2 } })
    await post(client, id, 'receipt=@a')
    await holds(folder, 'a')
    await holds(folder)
  })

  it('outlives the errors of a two-phase form', async (t) => {
    const controller = new TwoPhaseFormController({ commandClass: Claim, successView: 'done' })
    const got: string[] = []
    controller.doSubmitAction = async (claim) => got.push(await contentsOf(claim))
    const { client, folder, id } = await start(t, controller)
    await post(client, id, 'receipt=@a')
    assert.equal(outline(await client.get((await post(client, id, 'name=Ada')).headers.location!)), '200 done')
    assert.deepEqual(got, ['a.txt=a'])
    await holds(folder)
  })
})

describe('an upload in a wizard', () => {
  class ClaimWizard extends WizardFormController<Claim> {
    constructor() {
      const pages = [
        { view: 'name', fields: ['name'] },
        { view: 'files', fields: ['receipt', 'photos', 'scan'] },
        { view: 'review' },
      ]
      super({ commandClass: Claim, pages })
    }
    async processFinish(_request: unknown, _response: unknown, claim: Claim) {
      return { got: await contentsOf(claim) }
    }
  }

  it('outlives its page, also when that is posted again', async (t) => {
    const { client, folder, id } = await start(t, new ClaimWizard())
    for (const values of [
      'name=Ada&_target1=',
      'receipt=@a&scan.file=@b&_target0=',
      'name=Eve&_target1=',
      'receipt=@&_target2=',
    ])
      assert.equal((await post(client, id, values)).status, 200, values)
    assert.equal((await post(client, id, '_finish=')).json.got, 'a.txt=a b.txt=b')
    await holds(folder)
  })

  it('stops the finish if it was rejected and its page was left anyway', async (t) => {
    const { client, id } = await start(t, new ClaimWizard())
    await post(client, id, '_page=1&receipt=@far too large&_target0=')
    assert.equal(outline(await post(client, id, 'name=Ada&_finish=')), '422 files receipt:maxSize')
  })

  it('keeps the person on its page if there is no room for it', async (t) => {
    const { client, id } = await start(t, new ClaimWizard(), { limits: { keptFiles: 1 } })
    assert.equal(
      outline(await post(client, id, '_page=1&receipt=@a&scan.file=@b&_target2=')),
      '422 files scan.file:keptFilesFull',
    )
  })
})

it('what a killed process left is swept by the next, and nothing else in the folder is', async (t) => {
  const folder = newFolder()
  const script = `
    import Koa from 'koa'
    import { Controller } from 'koa-multiaction'
    const upload = Object.assign(new Controller(), { handleRequest() {} })
    const app = new Koa().use(upload.middleware({ uploads: { folder: process.argv[1] } }))
    const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port))`
  const child = spawn(process.execPath, [...FROM_SOURCE, '--input-type=module', '-e', script, folder])
  t.after(() => kill(child))
  const port = Number(String(await once(child.stdout, 'data')))
  const headers = { 'content-type': 'multipart/form-data; boundary=b' }
  const upload = request({ host: '127.0.0.1', port, method: 'POST', headers }).on('error', () => undefined)
  upload.write(`--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\n${'x'.repeat(100_000)}`)
  await until(() => filesIn(folder).length === 1)
  await kill(child)

  const longAgo = new Date(Date.now() - 48 * 3600_000)
  const others = {
    'multiaction-abc123': '0',
    'multiaction-00000000_1_abc123': '0',
    'multiaction-mynote': 'a.txt',
    mine: '0',
  }
  for (const [name, file] of Object.entries(others)) {
    mkdirSync(join(folder, name))
    writeFileSync(join(folder, name, file), '')
    if (!name.includes('_1_')) utimesSync(join(folder, name), longAgo, longAgo)
  }
  new Dispatcher({ uploads: { folder } }).middleware()
  await until(() => readdirSync(folder).length === 3)
  assert.deepEqual(readdirSync(folder).sort(), ['mine', 'multiaction-00000000_1_abc123', 'multiaction-mynote'])
})

it('a mistake in the option uploads is refused', () => {
  refuses(() => new Dispatcher({ uploads: 'data' as never }), "{ folder: 'data/uploads' }")
  refuses(() => new Dispatcher({ uploads: { dir: 'data' } as never }), 'no option "dir"')
})

describe('a file that the form cannot keep', () => {
  function formOf(fields: Parameters<typeof Command>[0]) {
    const commandClass = Command({ ...fields, name: field.string() })
    return new SimpleFormController({ commandClass, sessionForm: true, formView: 'form', successView: 'done' })
  }

  it('leaves a required list unanswered, and not empty', async (t) => {
    const files = field.list(field.file({ maxSize: 3 }))
    const { client, id } = await start(t, formOf({ required: files, preset: files.default([]) }))
    assert.equal((await post(client, id, 'required=@large&preset=@large&name=Ada')).json.errors.length, 2)
    assert.equal(outline(await post(client, id, 'required=@&preset=@')), '422 form required:required')
    assert.equal(outline(await post(client, id, 'required=@one')), '200 done')
  })

  it('is asked for again if its union had no member', async (t) => {
    const proof = field.union('type', { text: Command({ words: field.string() }), scan: Scan })
    const { client, id } = await start(t, formOf({ rows: field.rows(Command({ proof })) }))
    const send = async (values: string) => outline(await post(client, id, `${values}&name=Ada`))
    const gone = 'rows[0].proof.file:fileGone rows[0].proof.type'
    assert.equal(await send('rows[4].proof.file=@one'), `422 form ${gone}:required`)
    assert.equal(await send('rows[0].proof.file=@one&rows[0].proof.type=x'), `422 form ${gone}:typeMismatch`)
    assert.equal(await send('rows[0].proof.file=@one&rows[0].proof.type=text&rows[0].proof.words=a'), '200 done')
  })

  it('is asked for again if an earlier page names it in a row', async (t) => {
    const { client, id } = await start(t, formOf({ rows: field.rows(Scan) }))
    const answer = await post(client, id, '_rows[0].file=kept:earlier&rows[0].file=@&name=Ada')
    assert.equal(outline(answer), '422 form rows[0].file:fileGone')
  })
})
